"""The manual as a site. Building it runs the gallery."""

import json
import re
import subprocess
import sys

import taupaint as tp
from tests.manual.pages import DOCS, ROOT


def build(root, target):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", target]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


def test_it_is_whole_and_loads_nothing_from_outside(tmp_path):
    done = build(ROOT, tmp_path)
    assert done.returncode == 0, done.stderr
    pages = {page: page.read_text("utf-8") for page in tmp_path.rglob("*.html")}
    del pages[tmp_path / "404.html"]
    for page, text in pages.items():
        for address in re.findall(r'<(?:script|img|link)\b[^>]* (?:src|href)="([^"]*)"', text):
            assert (page.parent / address).is_file(), (page, address)
        assert 'class="arithmatex"' not in text, page
    assert "<math" in pages[tmp_path / "methods" / "solvers.html"]
    for script in DOCS.glob("gallery/*.py"):
        assert (tmp_path / "gallery" / f"{script.stem}.png").stat().st_size > 30_000
    entries = json.loads((tmp_path / "search" / "search_index.json").read_text("utf-8"))["docs"]
    titles = {re.sub("<.*?>", "", each["title"]).strip() for each in entries}
    assert {f"tp.{name}" for name in tp.__all__} - titles == set()


def test_a_broken_link_fails_the_build(tmp_path):
    settings = (ROOT / "mkdocs.yml").read_text("utf-8")
    (tmp_path / "mkdocs.yml").write_text(settings.partition("\nhooks:")[0])
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "index.md").write_text("# Home\n\n[a](gone.md) [b](#nowhere)\n")
    done = build(tmp_path, tmp_path / "site")
    assert done.returncode and "2 warnings in strict mode" in done.stdout + done.stderr
