import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import glyphsieve

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("C*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def run_first_shell_block(page, folder, **variables):
    code = re.search(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)[1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "no_proxy": "127.0.0.1", **variables}
    command = ["sh", "-ec", code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True, timeout=300)


@pytest.mark.skipif(not shutil.which("curl"), reason="The walk-through needs curl.")
def test_the_walk_through_of_the_api_runs(api, tmp_path):
    printed = run_first_shell_block("docs/api.md", tmp_path, API=str(api.base_url).rstrip("/"))
    assert "95% confidence" in printed and '"symbols":["8"' in printed
    assert glyphsieve.load(tmp_path / "tree.npz").certified


def test_the_commands_of_the_readme_run_in_order(tmp_path):
    printed = run_first_shell_block("README.md", tmp_path)
    assert "holds" in printed.lower() and ".png\t8" in printed
    assert (tmp_path / "c-library" / "tree.c").exists()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_python_example_prints_what_it_shows(page, capsys, tmp_path, monkeypatch):
    text = (ROOT / page).read_text("utf-8")
    code, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", text, re.DOTALL).groups()
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    words = shown.removesuffix(" ...\n").split()
    assert capsys.readouterr().out.split()[: len(words)] == words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
