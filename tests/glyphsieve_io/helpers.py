"""Lowering a limit, making an archive, and running code in a process of its own."""

import io
import os
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from glyphsieve_io.limits import limits

ROOT = Path(__file__).parents[2]


@contextmanager
def limited(**values):
    """Set limits by their variables, as a user would, for the length of the block."""
    variables = {f"GLYPHSIEVE_{name.upper()}": str(value) for name, value in values.items()}
    limits.cache_clear()
    try:
        with patch.dict(os.environ, variables):
            yield
    finally:
        limits.cache_clear()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return file.getvalue()


def run_python(code, **variables):
    """What a fresh interpreter prints."""
    child = subprocess.run(
        [sys.executable, "-c", code],
        cwd=ROOT,
        env=os.environ | variables,
        capture_output=True,
        text=True,
        check=False,
    )
    assert child.returncode == 0, child.stderr
    return child.stdout.strip()
