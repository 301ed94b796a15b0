"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

USE_BOTH = """
import taupaint as tp
from taupaint_app import launch
from taupaint_app.window import Window
from tests.app.driver import Driver

launch.application()
ui = Driver(Window())
ui.window.show()
ui.example()
ui.choose(ui.filter.transform.family, "Cubic")
ui.choose(ui.filter.inversion.kind, "Landweber")
ui.enter(ui.filter.inversion.solver, "steps", "7")
assert ui.frame.done.steps == 7 and 0 < ui.frame.misfit < 0.9
ui.document.recipe.save("new.taupaint")
assert tp.Recipe.load("new.taupaint").passes == ui.document.recipe.passes
assert "cubic" in open("new.taupaint").read()
ui.close()
"""


def examples(name):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / name).read_text("utf-8"), re.DOTALL)


def test_the_scripting_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples("scripting.md"):
        exec(example, names)
    assert names["dense"].samples.shape == (238, 950) and (tmp_path / "removed.sgy").exists()


def test_a_path_and_a_solver_are_one_file_and_one_name_each(tmp_path):
    engine = shutil.copytree(ROOT / "engine" / "taupaint", tmp_path / "taupaint")
    places = (("radon/paths", "Cubic", "AnyPath"), ("solvers", "Landweber", "AnySolver"))
    for code, (folder, name, table) in zip(examples("architecture.md"), places, strict=True):
        (engine / folder / f"{name.lower()}.py").write_text(code)
        listing = engine / folder / "__init__.py"
        added = f"from .{name.lower()} import {name}\n{table} = {name} | "
        listing.write_text(listing.read_text().replace(f"{table} = ", added))
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]),
        "NUMBA_CACHE_DIR": str(tmp_path / "kernels"),
    }
    subprocess.run([sys.executable, "-c", USE_BOTH], cwd=tmp_path, env=environment, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [p.name for p in PAGES[1:] if p.relative_to(ROOT).as_posix() not in readme] == []
