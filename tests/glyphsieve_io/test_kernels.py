"""The cache of compiled kernels is never stale, and never needed."""

import importlib
import logging
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from glyphsieve_io.kernels import compiling, folders

CALLER = """
from glyphsieve_io.kernels import kernel
from gain import amplified

@kernel
def answer(number):
    return amplified(number) + 1
"""
CALLEE = """
from glyphsieve_io.kernels import kernel

GAIN = {}

@kernel
def amplified(number):
    return GAIN * number
"""


@pytest.fixture
def start(tmp_path, monkeypatch, caplog):
    """Imports and calls a kernel as a new process would. Gives its answer and what was said."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "caller.py").write_text(CALLER)

    def start(gain):
        (tmp_path / "gain.py").write_text(CALLEE.format(gain))
        importlib.invalidate_caches()
        compiling._say_once.cache_clear()
        caplog.clear()
        try:
            with caplog.at_level(logging.WARNING, "glyphsieve.kernels"):
                return importlib.import_module("caller").answer(10), caplog.text
        finally:
            del sys.modules["caller"], sys.modules["gain"]

    return start


def test_compiling_is_announced_once_and_again_when_a_constant_elsewhere_changes(start):
    answer, said = start(2)
    assert (answer, "Compiling" in said) == (21, True)
    assert start(2) == (21, "")
    answer, said = start(3)
    assert (answer, "Compiling" in said) == (31, True)


HOLDER = """
import sys
from glyphsieve_io.kernels import folders
with folders.turn("caller.answer"):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_kernel_that_another_process_compiles_is_awaited_and_not_compiled_again(
    start, tmp_path, monkeypatch
):
    start(2)
    (file,) = (tmp_path / "cache").rglob("*.kernel")
    kept = file.rename(tmp_path / "kept")
    monkeypatch.setattr(compiling._DiskCache, "save_overload", None)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        ThreadPoolExecutor(1) as pool,
        subprocess.Popen([sys.executable, "-c", HOLDER], **pipes) as holder,
    ):
        holder.stdout.readline()
        waiting = pool.submit(start, 2)
        with pytest.raises(TimeoutError):
            waiting.result(0.3)
        kept.rename(file)
        holder.kill()
        assert waiting.result(30)[0] == 21


def test_a_paused_process_does_not_hold_a_kernel_up_for_ever(start, monkeypatch):
    monkeypatch.setattr(folders, "_PATIENCE_SECONDS", 0.1)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER], **pipes) as holder:
        holder.stdout.readline()
        assert start(2)[0] == 21


def test_a_damaged_file_is_compiled_again(start, tmp_path):
    start(2)
    (file,) = (tmp_path / "cache").rglob("*.kernel")
    file.write_bytes(file.read_bytes()[:-100])
    answer, said = start(2)
    assert (answer, "Compiling" in said) == (21, True)


def test_kernels_run_where_no_folder_can_be_written(start, tmp_path):
    for name in ("cache", "home", f"glyphsieve-kernels-{os.getuid()}"):
        (tmp_path / name).write_text("A file stands where the folder would, even for root.")
    answer, said = start(2)
    assert (answer, "NUMBA_CACHE_DIR" in said) == (21, True)


def test_a_temporary_folder_that_others_can_fill_is_not_read(start, tmp_path):
    shared = tmp_path / f"glyphsieve-kernels-{os.getuid()}"
    shared.mkdir(mode=0o700)
    (shared / "planted").write_bytes(b"code")
    assert list(folders.read("planted")) == [b"code"]
    shared.chmod(0o777)
    assert list(folders.read("planted")) == []
