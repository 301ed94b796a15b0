"""The jobs, from the welcome page to a file, counted in actions after the data is chosen."""

import shutil
import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint.multiples import strength_of
from taupaint.synthetic import cases
from taupaint.synthetic.scene import score
from taupaint_app.document import jobs
from tests.app.driver import LEFT, press, type_name, wait
from tests.engine.batch.pages import Page


@pytest.fixture
def start(ui, data_folder, tmp_path):
    """Chooses a job and a copy of a field record; an export goes beside its input."""

    def begin(job, name):
        copy = shutil.copyfile(data_folder / "field" / name, tmp_path / name)
        ui.answer(type_name(copy))
        press(ui.window.welcome, f"{job}…")
        ui.settle()
        return tp.open(copy)[0]

    return begin


def push(ui, job):
    QTest.mouseClick(ui.filter.jobs.buttons[job], LEFT)
    ui.settle()


def test_a_demultiple_with_its_report_takes_four_actions(ui, start, tmp_path):
    gather = start("Remove multiples", "marine_viking_graben_cmp807.sgy")
    ui.answer("Export")
    ui.command("export")
    ui.answer(type_name(tmp_path / "report.html"))
    ui.command("export_report")
    written = tp.open(tmp_path / "marine_viking_graben_cmp807_filtered.sgy")[0]
    assert score(tp.suggest_demultiple(gather).apply(gather).filtered.samples, written.samples) > 90
    assert score(ui.frame.result.filtered.samples, written.samples) > 90
    assert "Surface multiples" in Page(tmp_path / "report.html").text
    assert [change.label for change in ui.document.history.done] == ["Remove multiples"]


def test_a_ground_roll_removal_takes_two_actions(ui, start, tmp_path):
    gather = start("Remove ground roll", "land_split_spread_shot3360.su")
    ui.answer("Export")
    ui.command("export")
    written = tp.open(tmp_path / "land_split_spread_shot3360_filtered.su")[0]
    assert ui.document.recipe.steps == tp.suggest_ground_roll(gather).steps
    assert np.array_equal(ui.frame.result.filtered.samples, written.samples)
    assert ui.frame.removed_share > 0.1


def test_the_slider_and_the_brush_work_on_top_of_the_suggestion(example):
    ui, section, before = example, example.filter.jobs, example.document.recipe
    assert not section.strength.isVisible()
    push(ui, "demultiple")
    assert score(cases.example().signal(), ui.frame.result.filtered.samples) > 10
    panel, shares = ui.frame.radon.panels[0], []
    ui.drag(ui.filter.panel, (0, 0.55), (0, 0.65))
    for key in (Qt.Key.Key_Home, Qt.Key.Key_End):
        QTest.keyClick(section.strength, key)
        ui.settle()
        shares.append(ui.frame.removed_share)
    assert strength_of(ui.document.recipe) == 1 and shares[0] < shares[1]
    assert isinstance(ui.shapes[-1], tp.Stroke) and ui.frame.radon.panels[0] is panel
    ui.enter(ui.filter.masking.rows, "start", "2")
    ui.enter(ui.filter.masking.margin, "moveout", "50")
    assert (ui.shapes[0].start_at(1), ui.shapes[0].moveout) == (2, 0.05)
    while ui.document.history.done:
        ui.key("Ctrl+Z")
    assert ui.document.recipe == before


@pytest.mark.parametrize("meanwhile", ["slider", "brush", "stop"])
def test_what_the_user_does_during_refining_is_never_lost(example, monkeypatch, meanwhile):
    ui, gate = example, threading.Event()
    step = ui.document.radon.replace(mask=tp.Mask([tp.Margin()]))

    def refine(*_, **__):
        yield tp.Recipe([step])
        gate.wait(60)
        yield tp.Recipe([step.replace(band=(5, 50))])

    monkeypatch.setattr(jobs, "refine_demultiple", refine)
    ui.window.commands["demultiple"].trigger()
    wait(lambda: ui.document.radon == step)
    if meanwhile == "slider":
        QTest.keyClick(ui.filter.jobs.strength, Qt.Key.Key_End)
    elif meanwhile == "brush":
        QTest.mouseClick(ui.filter.panel.viewport(), LEFT)
    else:
        ui.window.commands["stop"].trigger()
    mask = ui.document.radon.mask
    gate.set()
    ui.settle()
    assert ui.document.radon.mask == mask and (mask != step.mask or meanwhile == "stop")
    assert (ui.document.radon.band == (5, 50)) == (meanwhile == "slider")
    assert ("early" in ui.filter.jobs.note.text()) == (meanwhile != "slider")


def test_a_job_that_finds_nothing_or_cannot_run_says_so(example, tmp_path):
    ui = example
    ui.add_step("Mute")
    mute = ui.document.step
    push(ui, "ground_roll")
    assert "No ground roll" in ui.filter.jobs.note.text() and ui.document.recipe.steps[0] == mute
    tp.write_gathers(tmp_path / "few.su", cases.example().gather().select([0, 40, 80]))
    ui.answer("Discard")
    ui.open(tmp_path / "few.su")
    push(ui, "ground_roll")
    assert "traces" in ui.filter.jobs.error.text() and not ui.document.modified


@pytest.mark.parametrize("link", ["A land shot", "A record section"])
def test_the_welcome_page_opens_its_examples(ui, link):
    press(ui.window.welcome, link)
    ui.settle()
    assert ui.frame.final and ui.window.tutor.lesson is None
    likely = [name for name, each in ui.filter.jobs.buttons.items() if each.property("role")]
    assert likely == ["ground_roll" if "land" in link else "isolate_phase"]
