import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("C*.md")), *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.skipif(not shutil.which("curl"), reason="The README's walk-through needs curl.")
def test_the_examples_of_the_readme_run_in_order(api, tmp_path):
    environment = os.environ | {
        "API": str(api.base_url).rstrip("/"),
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "no_proxy": "127.0.0.1",
    }
    runners = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}
    blocks = re.findall(r"```(sh|python)\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)
    over_http, commands, python = (
        subprocess.check_output(
            [*runners[language], code], cwd=tmp_path, env=environment, text=True, timeout=300
        )
        for language, code in blocks
    )
    assert "95% confidence" in over_http and '"symbols":["8"' in over_http
    assert "holds" in commands.lower() and "8.png\t8" in commands
    assert python.startswith("('8',")


def test_the_example_of_an_own_recogniser_prints_what_it_shows(capsys):
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    code, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
