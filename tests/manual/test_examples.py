"""Every code block of the manual runs, on small synthetic files with the names that it uses."""

import copy
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest

import taupaint as tp
from taupaint import registry
from taupaint.synthetic import cases
from taupaint.synthetic.marine import Line
from taupaint.synthetic.scene import Event, Scene
from taupaint_app import cli, launch, scripting
from taupaint_app.cli.commands import COMMANDS
from tests.manual.pages import PAGES, ROOT, blocks, name_of

LINE = Line(count=3, first_cdp=1009, traces=24, spacing=120, length=400, dt=0.008, frequency=14)
PATH = tp.Parabolic.from_moveout(-0.1, 0.5, 41, at_offset=3000)
MASK = tp.Mask([tp.CutLine([(0.0, 0.08 / 3000**2)], side="above")])
PICKS = tp.VelocityField([(1009, tp.Velocity([0.5, 3], [1500, 2500]))])


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    tp.write_gathers(folder / "line.sgy", list(LINE))
    tp.write_gathers(folder / "cmp.sgy", LINE[0])
    tp.write_velocities(folder / "picks.csv", PICKS)
    for name in ("job", "demultiple"):
        tp.Recipe([tp.Pass(PATH, mask=MASK)], PICKS).save(folder / f"{name}.taupaint")

    roll = Event("linear", 0.05, 1 / 200, 10, frequency=18, dispersion=(1 / 450, 14))
    events = roll, Event("hyperbolic", 0.4, 1 / 1800)
    shot = Scene(events, traces=36, first=5, spacing=2, length=250, noise=0.02).gather()
    for name in ("shot.sgy", "shot.su"):
        tp.write_gathers(folder / name, shot)
    np.savetxt(folder / "shot.txt", shot.samples.T)
    tp.to_patch(shot).io.write(folder / "fibre.h5", "dasdae")
    tp.to_stream(shot).write(folder / "event.mseed")
    rows = "".join(f"{n + 1},{x}\n" for n, x in enumerate(shot.offsets))
    (folder / "distances.csv").write_text(f"station,distance (km)\n{rows}")
    return folder


@pytest.fixture
def folder(given, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(given, tmp_path / "here"))
    # What an example registers stays with it.
    monkeypatch.setattr(registry, "_kinds", {k: copy.copy(v) for k, v in registry._kinds.items()})
    # The window would wait for its user. The tests in tests/app work it.
    monkeypatch.setattr(launch, "launch", lambda *_: 0)
    monkeypatch.setattr(scripting, "_edited", lambda *_: tp.Recipe.load("job.taupaint"))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_a_page(page, folder):
    gather = cases.example().replace(traces=30, spacing=100, length=500).gather()
    names = {"__name__": __name__, "tp": tp, "np": np, "gather": gather, "picks": PICKS}
    names |= {"path": PATH, "band": (4, 70), "mask": MASK}
    for language, code in blocks(page):
        RUNNERS[language](code, names)


def python(code, names):
    exec(code, names)


def shell(code, _):
    """Our own commands run. Those that install software or need a cluster are only parsed."""
    if shutil.which("bash"):
        subprocess.run(["bash", "-n"], input=code, text=True, check=True)
    for script in re.findall(r"\b(?:installers|tests)/[\w/]+\.py", code):
        assert (ROOT / script).exists()
    for line in code.replace("\\\n", " ").splitlines():
        if line.startswith("taupaint "):
            alone = re.sub(r" --scheduler \S+", "", line).replace("/shared/", "")
            assert cli.main(shlex.split(alone, comments=True)[1:]) == 0, line


def text(code, _):
    """A diagram, or the form of some commands."""
    assert set(re.findall(r"^taupaint ([a-z][\w-]+)", code, re.MULTILINE)) <= set(COMMANDS)


def recipe(code, names):
    Path("shown.taupaint").write_text(code)
    assert tp.Recipe.load("shown.taupaint").apply(names["gather"]).removed_share > 0


def toml(code, _):
    """tests/test_extending.py also builds and installs it."""
    assert tomllib.loads(code)["project"]["entry-points"][registry.ENTRY_POINTS]


def lesson(code, names):
    """A lesson's text, filled in by the slides that came before it on the page."""
    (slide,) = names["slides"]()
    findings = slide.study(slide.recipe)
    assert findings.holds and " dB**" in code.format(**findings.numbers)


RUNNERS = {
    "python": python,
    "sh": shell,
    "text": text,
    "json": recipe,
    "toml": toml,
    "markdown": lesson,
    # A block that names no language may hold commands too.
    "": shell,
}
