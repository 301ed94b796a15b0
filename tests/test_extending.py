"""The package that the manual describes, built and installed outside the checkout."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import taupaint as tp
from taupaint import registry
from taupaint.recipe import storage

ROOT = Path(__file__).parent.parent
IN_THE_WINDOW = """
import sys

import taupaint as tp
from taupaint_app import launch
from taupaint_app.window import Window
from tests.app.driver import Driver

assert "taupaint_extras" not in sys.modules
launch.application()
ui = Driver(Window())
ui.window.show()
ui.example()
ui.choose(ui.filter.transform.family, "Cubic")
ui.choose(ui.filter.inversion.kind, "Landweber")
ui.enter(ui.filter.inversion.solver, "iterations", "7")
ui.drag(ui.filter.panel, (200, 1.2), (350, 3.0))
assert ui.frame.done.iterations == 7 and 0 < ui.frame.misfit < 0.9
ui.add_step("Clip")
ui.enter(ui.filter.settings.form, "level", "2")
assert [plot.heading.title for plot in ui.filter.exhibits.plots] == ["Clipped"]
ui.document.recipe.replace(source=None).save("new.taupaint")
assert tp.Recipe.load("new.taupaint").steps == ui.document.recipe.steps
tp.write_gathers("in.su", ui.document.gather)
tp.write_gathers("shown.su", ui.frame.done.filtered)
ui.close()
"""


def test_another_package_adds_a_path_a_solver_and_a_step(tmp_path):
    text, package = (ROOT / "docs" / "architecture.md").read_text("utf-8"), tmp_path / "package"
    package.mkdir()
    for name, language in (("taupaint_extras.py", "python"), ("pyproject.toml", "toml")):
        blocks = re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
        (package / name).write_text("\n\n".join(blocks), "utf-8")

    def python(*arguments, installed=True):
        folders = [*[tmp_path / "site"] * installed, ROOT, os.environ.get("PYTHONPATH", "")]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        return subprocess.run([sys.executable, *arguments], **options)

    pip = "-m pip install --no-deps --no-index --no-build-isolation --target site ./package"
    run = "-m taupaint_app run new.taupaint in.su -o out.su"
    for arguments in (pip.split(), ["-c", IN_THE_WINDOW], run.split()):
        done = python(*arguments)
        assert done.returncode == 0, done.stderr
    given, shown, out = (tp.open(tmp_path / f"{name}.su")[0] for name in ("in", "shown", "out"))
    assert np.array_equal(out.samples, shown.samples)
    assert np.abs(out.samples).max() < 0.5 * np.abs(given.samples).max()

    refused = python(*run.split(), installed=False)
    assert refused.returncode == 2 and 'path "cubic" is not installed' in refused.stderr


@pytest.fixture
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_kinds", {base: {**k} for base, k in registry._kinds.items()})


def test_a_kind_is_saved_only_under_a_tag_of_its_own(own_registry):
    class Quartic(tp.Parabolic, frozen=True):
        pass

    class Tagged(tp.Parabolic, frozen=True, tag="tagged"):
        pass

    with pytest.raises(tp.TaupaintError, match='tag "parabolic" belongs to'):
        tp.register(Quartic)
    with pytest.raises(tp.TaupaintError, match="derive from"):
        tp.register(tp.Gain)
    for kind in (Quartic, Tagged):
        with pytest.raises(tp.TaupaintError, match=f"{kind.__name__} could not be read back"):
            storage.encode(tp.Recipe([tp.Pass(kind(0, 1, 3))]))
    recipe = tp.Recipe([tp.Pass(tp.register(tp.register(Tagged))(0, 1, 3))])
    assert storage.decode(tp.Recipe, storage.encode(recipe)) == recipe and Tagged.label == "Tagged"


def test_a_setting_that_is_not_frozen_is_refused_on_registering():
    class Taps(tp.Step, frozen=True, tag="taps"):
        taps: list[float] | None = None

    with pytest.raises(tp.TaupaintError, match=r"setting taps .* as a tuple"):
        tp.register(Taps)


def test_a_recipe_causes_no_import():
    text = b'{"format": "taupaint", "version": 2, "steps": [{"type": "wave.Wave_read"}]}'
    before = set(sys.modules)
    with pytest.raises(tp.TaupaintError, match=r'step "wave\.Wave_read" is not installed'):
        storage.decode(tp.Recipe, text)
    assert "wave" not in set(sys.modules) - before


def test_a_broken_package_is_named_and_does_no_more_harm(own_registry, tmp_path, monkeypatch):
    (folder := tmp_path / "broken-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (folder / "entry_points.txt").write_text("[taupaint]\nbroken = no_such_module\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry, "_asked", False)
    monkeypatch.setattr(registry, "_failures", [])
    with pytest.warns(UserWarning, match="broken"):
        assert tp.Mute in registry.kinds(tp.Step)
    with pytest.raises(tp.TaupaintError, match="no_such_module"):
        registry.named(tp.Step, "novel")
