import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from taupaint import Recipe
from taupaint.synthetic import teleseismic
from taupaint_app import tutor
from taupaint_app.lessons import LESSONS
from taupaint_app.lessons.base import Findings, filled
from taupaint_app.lessons.topics import vsp
from taupaint_app.theme import theme
from tests.app.driver import LEFT, Driver, press, wait

NAMED = {lesson.name: lesson for lesson in LESSONS}


def settle(ui):
    wait(lambda: not ui.window.tutor.busy)
    ui.settle()


def start(ui, name):
    assert ui.window.tutor.start(name) is ui.window
    settle(ui)
    return ui.window.tutor


def click(ui, button):
    QTest.mouseClick(getattr(ui.window.tutor.guide, button), LEFT)
    settle(ui)


def choose_from_menu(ui, text):
    actions = ui.window.commands.menus["Lessons"].actions()
    next(action for action in actions if text in action.text()).trigger()


@pytest.fixture
def others(ui):
    """The windows that lessons open. None may outlive its closing."""
    yield tutor.windows
    for window in list(tutor.windows):
        Driver(window).close()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not tutor.windows


@pytest.mark.parametrize("name", NAMED)
def test_a_lesson_plays_to_its_end_and_every_claim_holds(ui, name):
    teacher, lesson, window = start(ui, name), NAMED[name], ui.window
    guide = teacher.guide
    for index, (slide, page) in enumerate(zip(lesson.slides, lesson.pages, strict=True)):
        assert teacher.index == index
        assert teacher.findings.holds, (page.claim, teacher.findings.numbers)
        assert guide.claim.text().startswith("✓")
        assert not re.search(r"[{}…]|\bnan\b", guide.body.text() + guide.claim.text())
        workspace = window.workspace
        assert workspace.name == slide.recipe.view.workspace
        assert workspace.banner.isHidden(), workspace.banner.message.text()
        titles = {section.title for section in workspace.sidebar.sections}
        assert set(slide.sections) <= titles | {"Semblance"}
        kept = [each for each in workspace.sidebar.sections if each.title in slide.sections]
        within = " ".join(label.text() for each in kept for label in each.findChildren(QLabel))
        asked = re.findall(r"(?:Set|Raise|Lower|Change the) (\w+)", page.invitation)
        for control in asked if slide.knobs is None else ():
            assert control.capitalize() in within.split(), f"F5 would hide {control}"
        assert set(slide.unused) < {plot.accessibleName() for plot in workspace.plots}
        assert "Synthetic gather" not in window.windowTitle()
        assert max(plot.height() for plot in workspace.plots) > 400
        assert window.width() <= 1366 and not ui.document.modified
        last = index == len(lesson.slides) - 1
        assert guide.next.isEnabled() != (last and lesson is LESSONS[-1])
        assert guide.next.text().startswith("Next lesson") == (last and lesson is not LESSONS[-1])
        if not last:
            click(ui, "next")


@pytest.mark.parametrize("name", NAMED)
def test_a_text_has_its_parts_and_a_step_can_be_saved(name, tmp_path):
    lesson = NAMED[name]
    assert lesson.title and lesson.summary.endswith(".")
    for slide, page in zip(lesson.slides, lesson.pages, strict=True):
        assert all((page.title, page.body, page.invitation, page.claim))
        slide.recipe.save(tmp_path / "slide.taupaint")
        assert Recipe.load(tmp_path / "slide.taupaint") == slide.recipe


def test_the_numbers_agree_with_theory():
    smear, aliases = (NAMED["slant-stack"].slides[n].findings().numbers for n in (2, 3))
    assert smear["ratio"] == pytest.approx(101 / 26, rel=0.02)
    assert aliases["found"] == pytest.approx(1e3 / (20 * 100), rel=0.05)
    assert NAMED["vsp"].slides[1].findings().numbers["singular"] == 7
    stretch = NAMED["nmo"].slides[2].findings().numbers
    least = np.hypot(0.3, 3600 / (7000 * np.sqrt(np.expm1(0.3) / 0.3))) / 0.3
    assert least <= stretch["first"] < 1.2 * least  # A velocity gradient adds to t / t0.


def test_a_claim_can_fail():
    assert not NAMED["vsp"].slides[2].findings(vsp.Shifted(0)).holds
    assert not NAMED["vsp"].slides[3].findings(vsp.Cut(length=40)).holds


def test_the_teleseismic_scenes_are_like_the_earth():
    section = teleseismic.ss_precursors()
    at_130 = [event.times(np.array([130.0]))[0] for event in section.events]
    assert at_130 == pytest.approx([0, -90, -157, -228], abs=5)
    assert not ((section.offsets > 110) & (section.offsets < 117)).any()
    assert np.ptp(np.diff(section.offsets[:15])) > 0.1
    at_67 = [e.times(np.array([67.0]))[0] for e in teleseismic.receiver_functions().events]
    assert at_67[4:] == pytest.approx([44, 68], abs=2)


def test_numbers_are_written_for_reading():
    found = Findings(True, {"a": -2.5e-7, "b": 0.125})
    assert filled("{a:.1e} and {b:.1%}", found) == "−2.5×10⁻⁷ and 12.5\u00a0%"
    assert filled("{a:.1e} s", None) == "… s"


def test_the_list_needs_no_qt():
    code = "import sys, taupaint_app.lessons as l; [e.title for e in l.LESSONS]; "
    subprocess.run([sys.executable, "-c", code + "sys.exit('PySide6' in sys.modules)"], check=True)


def test_the_welcome_page_starts_a_lesson_and_an_untouched_one_gives_way(ui, others):
    press(ui.window.welcome, f"{LESSONS.index(NAMED['ground-roll']) + 1}. Ground roll")
    settle(ui)
    assert ui.window.tutor.lesson is NAMED["ground-roll"]
    choose_from_menu(ui, "Lines become points")
    settle(ui)
    assert (ui.window.tutor.lesson, others) == (NAMED["slant-stack"], [])


@pytest.mark.parametrize("painted", [False, True])
def test_a_lesson_never_takes_the_place_of_the_users_data(example, others, painted):
    if painted:
        example.drag(example.filter.panel, (200, 1.2), (300, 2.0))
    recipe, gather = example.document.recipe, example.document.gather
    choose_from_menu(example, "Lines become points")
    (window,) = others
    wait(lambda: window.tutor.findings is not None)
    assert window.isVisible() and window.tutor.guide.isVisible()
    assert (example.document.recipe, example.document.gather) == (recipe, gather)
    assert example.window.tutor.guide.isHidden()


def test_a_changed_step_is_kept_and_can_be_reset(ui, others):
    teacher = start(ui, "slant-stack")
    ui.drag(ui.filter.panel, (0.2, 0.9), (0.2, 1.1))
    painted = ui.document.recipe
    assert ui.shapes and "as it began" in teacher.guide.claim.text()
    ui.key("PgDown")
    settle(ui)
    assert teacher.index == 1 and not ui.shapes
    assert teacher.start("ground-roll") is not ui.window
    click(ui, "back")
    assert ui.document.recipe == painted and ui.document.modified
    click(ui, "again")
    assert not ui.shapes and teacher.guide.claim.text().startswith("✓")
    ui.command("undo")
    assert ui.document.recipe == painted


def test_an_exhibit_follows_its_controls(ui):
    teacher = start(ui, "vsp")
    teacher.go(2)
    settle(ui)
    exhibit, before = ui.window.workspace, teacher.guide.body.text()
    ui.enter(exhibit.form, "shift", "50")
    assert teacher.guide.body.text() != before and "k + 50" in teacher.guide.body.text()
    assert teacher.guide.claim.text().startswith("Not so now")
    assert exhibit.plots[0].series[1].y.max() > 1e10
    ui.enter(exhibit.form, "shift", "999")
    assert "at most 280" in exhibit.form.error.text()


def test_opening_data_ends_the_lesson_and_gives_the_side_bar_back(ui):
    teacher = start(ui, "ground-roll")
    assert not ui.filter.masking.head.isChecked()
    start(ui, "vsp")
    ui.document.complete_recipe.save("slide.taupaint")
    ui.open(Path("slide.taupaint"))
    assert teacher.lesson is None and teacher.guide.isHidden()
    assert ui.window.workspace is ui.filter and ui.filter.masking.head.isChecked()
    assert not ui.window.commands["Exhibit"].isVisible()


def test_presentation_mode_has_large_type_and_few_controls_in_every_window(example, others):
    size = QApplication.font().pointSizeF()
    example.key("F5")
    assert QApplication.font().pointSizeF() > 1.5 * size and example.filter.sidebar.isHidden()
    window = example.window.tutor.start("ground-roll")
    wait(lambda: window.tutor.findings is not None)
    assert window.commands["present"].isChecked() and window.isFullScreen()
    assert [each.title for each in window.workspace.sidebar.sections if each.isVisible()] == [
        "Transform"
    ]
    example.key("F5")
    assert QApplication.font().pointSizeF() == size and not theme.large
    assert not window.isFullScreen() and not example.window.isFullScreen()
    assert window.workspace.sidebar.isVisible() and example.filter.sidebar.isVisible()


def test_esc_leaves_presentation_mode_unless_it_has_something_to_give_up(ui):
    for key in ("F5", "Esc"):
        QTest.keySequence(ui.window, key)
        assert theme.large == (key == "F5")
    ui.example()
    ui.key("F5")
    ui.command("isolate_phase")
    ui.key("Esc")
    QTest.mousePress(ui.filter.panel.viewport(), LEFT)
    assert ui.document.previewing
    QTest.keySequence(ui.window, "Esc")
    QTest.mouseRelease(ui.filter.panel.viewport(), LEFT)
    assert theme.large and not ui.shapes
    ui.key("Esc")
    assert not theme.large and not ui.window.isFullScreen()


@pytest.mark.parametrize("name", ["slant-stack", "nmo"])
def test_a_lesson_is_tabbed_through_while_presenting(ui, name):
    teacher = start(ui, name)
    for key in ("Tab", "PgDown", "Tab", "F5", "PgDown", *["Tab"] * 6, "Shift+Backtab", "F5"):
        ui.key(key)
        settle(ui)
    assert teacher.index == 2 and ui.window.focusWidget().isVisible()


def test_a_lecture_runs_from_the_keyboard_into_the_next_lesson_and_back(ui, others):
    teacher = start(ui, "slant-stack")

    def keys(*names):
        for name in names:
            ui.key(name)
            settle(ui)

    keys("F5")
    assert ui.filter.plots == [ui.filter.input, ui.filter.panel] and ui.filter.sidebar.isHidden()
    keys("PgDown")
    assert len(ui.filter.plots) == 4
    keys("PgDown", "PgDown")
    ui.window.setWindowState(Qt.WindowState.WindowNoState)
    ui.window.resize(1000, 720)
    settle(ui)
    assert teacher.guide.title.width() >= teacher.guide.title.sizeHint().width()
    spacing = ui.filter.sandbox.section.scene.editors["spacing"].box
    for _ in range(20):
        if ui.window.focusWidget() is not spacing:
            keys("Tab")
    keys("Down")
    changed = ui.document.recipe
    assert changed.source.scene.spacing < 100 and ui.document.data.name == "Straight events"
    keys("PgDown")
    assert (teacher.lesson, teacher.index, others) == (LESSONS[1], 0, [])
    keys("PgUp")
    assert ui.document.recipe == changed
    keys("Ctrl+0", "F5")
    assert ui.document.recipe.source.scene.spacing == 100 and len(ui.filter.plots) == 4
