import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import httpx
import pytest
from typer.testing import CliRunner

import preclassifier
from defect_model.fonts import bundled_face
from service.cli import app
from tests.service.helpers import DIGITS, JOB, TINY_JOB, blank_png, look_up, samples
from tests.workers.helpers import wait_until

PROGRAM = [sys.executable, "-c", "from service.cli import main; main()"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("GLYPHSIEVE_")]:
        monkeypatch.delenv(name)


def run(*arguments):
    return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)


@contextmanager
def started(*arguments):
    """The real program, which is sent Ctrl-C when the block ends."""
    with subprocess.Popen([*PROGRAM, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(60)


def test_help_loads_no_heavy_library():
    code = "import sys, service.cli; print({'numpy', 'fastapi', 'redis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_private_build_gives_the_bytes_that_the_service_gave(tmp_path, tree_file):
    (tmp_path / "job.json").write_text(json.dumps(JOB, indent=1), "utf-16", newline="\r\n")
    arguments = ["build", "job.json", "--out", "new/tree.npz", "--workers", "1", "--json"]
    result = json.loads(subprocess.check_output([*PROGRAM, *arguments], timeout=300))
    assert result["job"]["status"] == "succeeded"
    assert (tmp_path / "new/tree.npz").read_bytes() == tree_file.read_bytes()


def test_build_uploads_font_files_and_lets_options_override_the_file(api, tmp_path):
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs/own.otf").write_bytes(bundled_face("schola-bold").data)
    (tmp_path / "jobs/job.json").write_text(json.dumps({**TINY_JOB, "fonts": ["own.otf"]}))
    (tmp_path / "symbols.txt").write_text("é\r\n\r\nß\r\nx\r\n", "utf-8-sig")
    options = ["--alphabet-file", "symbols.txt", "--out", "tree.npz", "--url", api.base_url]
    result = run("build", "jobs/job.json", *options)
    assert result.exit_code == 0, result.output
    tree = preclassifier.load("tree.npz")
    assert {report.symbol for report in tree.class_reports()} == set("éßx")
    assert tree.id in result.stdout


def test_build_takes_the_terms_of_the_certificate(api):
    terms = ["--rule", "martingale", "--confidence", 0.9, "--target-error", 0.1]
    classes = ["--font", "termes-regular", "--alphabet", "ox"]
    result = run("build", *classes, *terms, "--out", "t.npz", "--url", api.base_url, "--json")
    certificate = json.loads(result.stdout)["tree"]["certificate"]
    promised = [certificate[name] for name in ("rule", "confidence", "target_error")]
    assert promised == ["martingale", 0.9, 0.1]


def test_an_uncertified_tree_is_saved_with_exit_code_3(api, tmp_path):
    (tmp_path / "job.json").write_text(json.dumps({**TINY_JOB, "max_samples_per_class": 10}))
    assert run("build", "job.json", "--out", "tree.npz", "--url", api.base_url).exit_code == 3
    assert not preclassifier.load("tree.npz").certified


def test_ctrl_c_cancels_the_job(idle_api):
    def jobs():
        return idle_api.get("/v1/jobs").json()["jobs"]

    with started(
        "build", "--alphabet", "ab", "--out", "t.npz", "--url", idle_api.base_url
    ) as build:
        wait_until(lambda: 'route="/v1/jobs/{job_id}"' in idle_api.get("/metrics").text)
    assert build.returncode == 130
    assert [job["status"] for job in jobs()] == ["cancelled"]


def test_generate_and_lookup_agree_with_the_api(api, tree_id, tree_file, tmp_path):
    fonts = [word for font in DIGITS["fonts"] for word in ("--font", font)]
    result = run("generate", *fonts, "--alphabet", "38", "--count", 3, "--seed", 9, "--out", "out")
    assert result.exit_code == 0, result.output
    served = samples(api, fonts=DIGITS["fonts"], alphabet="38", count=3, seed=9)
    paths = [tmp_path / "out" / row["file_name"] for row, _ in served]
    assert [path.read_bytes() for path in paths] == [png for _, png in served]

    expected = look_up(api, tree_id, [png for _, png in served]).json()["results"]
    printed = json.loads(run("lookup", tree_file, *paths, "--json").stdout)["results"]
    assert [entry.pop("file") for entry in printed] == list(map(str, paths))
    assert printed == expected

    (tmp_path / "blank.png").write_bytes(blank_png())
    result = run("lookup", tree_file, "blank.png", paths[0])
    assert (result.exit_code, "blank.png" in result.stderr) == (3, True)
    assert result.stdout == f"{paths[0]}\t{' '.join(expected[0]['symbols'])}\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("build absent.json --out t.npz", "absent.json"),
        ("build text.txt --out t.npz", "not JSON"),
        ("build --target-error 2 --out t.npz", "target_error"),
        ("build --alphabet-file latin1.txt --out t.npz", "Latin-1"),
        ("build --alphabet a --alphabet-preset ascii --out t.npz", "only one"),
        ("build --out text.txt/t.npz", "Cannot write"),
        ("build --out t.npz --workers 0", "--workers"),
        ("build --out t.npz --url nonsense", "http://"),
        ("build --out t.npz --url {url} --font absent", "absent"),
        ("build --out t.npz --url {url} --font text.txt", "text.txt"),
        ("generate --font absent.ttf --out o", "absent.ttf"),
        ("generate --font absent --out o", "absent"),
        ("generate --defects absent --out o", "print"),
        ("generate --count 0 --out o", "count"),
        ("lookup text.txt text.txt", "text.txt"),
        ("lookup {tree} text.txt", "text.txt"),
        ("lookup {tree} absent.png", "absent.png"),
        ("serve --port 70000", "--port"),
        ("worker", "--redis-url"),
        ("worker --redis-url nonsense", "redis://"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(api, tree_file, tmp_path, line, cause):
    (tmp_path / "text.txt").write_text("plain text")
    (tmp_path / "latin1.txt").write_text("é", "latin-1")
    result = run(*(word.format(url=api.base_url, tree=tree_file) for word in line.split()))
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr


def test_a_port_that_is_taken_or_does_not_answer_is_explained():
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        serve = run("serve", "--port", port, "--data-dir", "data")
        build = run("build", "--out", "t.npz", "--url", f"http://127.0.0.1:{port}")
    assert (serve.exit_code, f"port {port}" in serve.stderr) == (2, True)
    assert (build.exit_code, "Cannot reach" in build.stderr) == (1, True)


def test_serve_stops_on_ctrl_c_and_keeps_its_tree_across_a_restart(tmp_path):
    command = ["serve", "--port", 0, "--data-dir", "data", "--json", "--workers"]
    with started(*command, 1) as serve:
        url = json.loads(serve.stdout.readline())["url"]
        result = run("build", "--alphabet", "ox", "--leaves", 4, "--out", "t.npz", "--url", url)
        assert result.exit_code == 0, result.output
    assert serve.returncode == 0
    with started(*command, 0) as serve:
        url = json.loads(serve.stdout.readline())["url"]
        route = f"{url}/v1/trees/{preclassifier.load('t.npz').id}/file"
        fetched = httpx.get(route, timeout=60, trust_env=False)
        assert fetched.content == (tmp_path / "t.npz").read_bytes()
