"""The Proof strip, and the stack and the report from the window."""

import threading

import numpy as np
import pytest
import segyio
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint import qc
from tests.app.driver import LEFT, type_name
from tests.checks import error
from tests.engine.batch.lines import PICKS, RECIPE, filtering, line
from tests.engine.batch.pages import Page


@pytest.fixture
def marine(ui, tmp_path):
    ui.open(line(tmp_path, 4).paths[0])
    ui.document.edit("Mask", ui.document.recipe.replace(steps=RECIPE.steps, picks=PICKS))
    ui.settle()
    return ui


def test_the_proof_waits_to_be_asked_follows_the_whole_recipe_and_flips(marine, monkeypatch):
    ui, strip, threads, real = marine, marine.filter.proof, [], qc.proof
    monkeypatch.setattr(
        qc, "proof", lambda *a: threads.append(threading.current_thread()) or real(*a)
    )
    ui.key("PgDown")
    assert not threads and not strip.isVisible()
    QTest.mouseClick(strip.bar.toggle, LEFT)
    ui.settle()
    assert len(threads) == 1 and threads[0] is not threading.main_thread()
    recipe = ui.document.recipe
    recipe = recipe.replace(steps=[*recipe.steps, tp.Mute([(0, 0.2)])])
    ui.document.edit("Mute", recipe, step=0)
    ui.settle()
    wanted = real(recipe.apply(ui.document.gather), recipe)
    before, after = (plot.image.picture for plot in strip.semblances)
    assert error(after.values, wanted.semblance.after) < 1e-5 and before.high == after.high
    assert np.allclose(strip.spectrum.series[2].y, wanted.spectrum.removed, atol=0.01)
    ui.key("F")
    assert strip.semblances[0].image.picture is after and len(threads) == 2
    assert [plot.heading.title for plot in strip.correlations] == ["After", "Before"]
    ui.window.shared.times.show((late := 0.7 * wanted.before.times[-1], wanted.before.times[-1]))
    swings, times = strip.traces[0].getData()  # Flipped, Before is the second trace.
    assert np.abs(swings[times >= late] - 1).max() >= 0.45
    ui.window.resize(1280, 720)
    ui.settle()
    assert (ui.window.width(), ui.window.height()) == (1280, 720)


def test_the_report_needs_only_a_name(marine, tmp_path):
    marine.answer(type_name(tmp_path / "client"))
    marine.key("Ctrl+R")
    assert "Stack after" in Page(tmp_path / "client.html").titles


def test_survey_shows_warnings_and_exports_the_stack_that_it_has(marine, tmp_path):
    marine.command("Survey")
    survey = marine.window.workspace
    far = tp.VelocityField([(key, tp.Velocity([0], [1500])) for key in (900, 910)])
    marine.document.edit("Picks", marine.document.recipe.replace(picks=far))
    marine.settle()
    assert "CDP 101 to 104 (4 gathers): The velocities'" in survey.caution.message.text()
    marine.answer(type_name(tmp_path / "stack.sgy"))
    with filtering() as keys:
        QTest.mouseClick(survey.stacking.export, LEFT)
        marine.settle()
    with segyio.open(tmp_path / "stack.sgy", ignore_geometry=True) as file:
        assert not keys and np.array_equal(file.trace.raw[:], survey.stacks.after.samples)
