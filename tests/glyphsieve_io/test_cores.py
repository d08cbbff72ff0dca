import os

import pytest

from glyphsieve_io import cores

V2 = "0::/pods/ours"
V1 = "3:memory:/other\n2:cpu,cpuacct:/docker/ours"


@pytest.mark.parametrize(
    ("groups", "files", "quotas"),
    [
        (V2, {"pods/ours/cpu.max": "150000 100000\n"}, [1.5]),
        (V2, {"pods/ours/cpu.max": "max 100000\n", "pods/cpu.max": "50000 100000\n"}, [0.5]),
        (V2, {"cpu.max": "400000 100000\n"}, [4]),
        (V1, {"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, [2]),
        (V1, {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, []),
        (None, {}, []),
    ],
)
def test_a_containers_quota_is_found(tmp_path, groups, files, quotas):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(cores.cpu_quotas(tmp_path)) == quotas


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="quotas are Linux's")
@pytest.mark.parametrize(("quotas", "count"), [([], 8), ([0.2], 1), ([16, 2.5], 3)])
def test_the_count_of_cores_obeys_the_least_quota(monkeypatch, quotas, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    monkeypatch.setattr(cores, "cpu_quotas", lambda _: quotas)
    assert cores.core_count() == count
