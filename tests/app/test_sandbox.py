from pathlib import Path

import numpy as np
import pytest
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.document import scenes
from tests.app.driver import CTRL, LEFT, press, type_name, wait


@pytest.fixture
def box(ui):
    press(ui.window.welcome, "Sandbox")
    wait(lambda: ui.document.is_open)
    ui.settle()
    ui.section = ui.filter.sandbox.section
    return ui


def scene(ui):
    return ui.document.recipe.source.scene


def draw(ui, shape="Line", ends=((100, 0.5), (1100, 0.8))):
    ui.choose(ui.section.shape.editors["shape"].box, shape)
    ui.drag(ui.filter.input, *ends)
    return scene(ui).events[-1]


def peak(ui):
    picture = ui.filter.panel.image.picture
    column, row = np.unravel_index(picture.values.argmax(), picture.values.shape)
    return picture.y0 + row * picture.dy, picture.x[column]


def test_it_opens_empty_with_no_complaint(box):
    assert not scene(box).events and box.filter.banner.isHidden() and not box.document.modified
    box.click(box.filter.input, 500, 1.0)
    assert not box.document.history.done


@pytest.mark.parametrize("shape", ["Line", "Parabola", "Hyperbola"])
def test_an_event_is_drawn_through_the_ends_of_a_drag(box, shape):
    event = draw(box, shape)
    assert event.shape[:3] == shape.lower()[:3]
    assert event.times(np.array([100.0, 1100.0])) == pytest.approx([0.5, 0.8], abs=0.008)
    assert np.array_equal(box.document.gather.samples, scene(box).render((event,)))
    assert len(box.document.history.done) == 1
    box.key("Ctrl+Z")
    assert not box.document.gather.samples.any() and box.filter.banner.isHidden()
    assert box.filter.panel.image.picture is None


def test_the_panel_follows_a_drag_and_escape_takes_it_back(box):
    event = draw(box)
    assert peak(box) == pytest.approx((0.47, 0.3), abs=0.015)
    box.drag(box.filter.input, (600, 0.65), (600, 1.15), release=False)
    assert box.document.previewing
    assert peak(box) == pytest.approx((0.97, 0.3), abs=0.015)
    box.key("Esc")
    box.release(box.filter.input, 600, 1.15)
    assert scene(box).events == (event,) and len(box.document.history.done) == 1


def test_a_handle_turns_an_event_about_the_other(box):
    handles = np.array([72.0, 1128.0])
    near, far = draw(box, "Hyperbola").times(handles)
    box.drag(box.filter.input, (handles[1], far), (handles[1], 1.2))
    (event,) = scene(box).events
    assert event.times(handles) == pytest.approx([near, 1.2], abs=0.008)


def test_deleting_is_undone(box):
    first, second = draw(box), draw(box, ends=((100, 1.5), (1100, 1.2)))
    box.click(box.filter.input, 600, 0.65, CTRL)
    assert scene(box).events == (second,) and not box.section.delete.isEnabled()
    box.click(box.filter.input, 600, 1.35)
    QTest.mouseClick(box.section.delete, LEFT)
    assert not scene(box).events
    box.key("Ctrl+Z")
    box.key("Ctrl+Z")
    assert scene(box).events == (first, second)


def test_the_controls_shape_the_gather(box):
    draw(box, ends=((100, 1.0), (1100, 1.0)))
    section = box.section
    box.enter(section.arrival, "avo", "-50")
    heights = box.document.gather.samples.max(axis=1)
    assert heights[-1] / heights[0] == pytest.approx(0.5, abs=0.01)
    box.enter(section.scene, "spacing", "20")
    box.enter(section.scene, "noise", "0.1")
    box.choose(section.scene.editors["wavelet"].box, "Gabor")
    box.enter(section.spread, "gaps", "3, 90-92")
    gather = box.document.gather
    assert gather.offsets[1] == 20 and scene(box).wavelet == "gabor"
    assert np.flatnonzero(~gather.live).tolist() == [2, 89, 90, 91]
    assert gather.samples[gather.live, :100].std() == pytest.approx(0.1, rel=0.05)
    box.enter(section.spread, "traces", "50")
    assert scene(box).gaps == (2,)


@pytest.mark.parametrize("text", ["0", "5-3", "98", "many", "1-97"])
def test_bad_gaps_are_refused(text):
    with pytest.raises(tp.TaupaintError, match=r"1 to 97|no trace"):
        scenes.read_gaps(text, 97)


def test_any_two_points_give_an_event():
    for shape in ("linear", "parabolic", "hyperbolic"):
        for points in (((100, 1), (900, 0.2)), ((-300, 1), (300, 1.2)), ((500, 0.01), (600, 2))):
            event = scenes.through(Event(shape, 0, 0), *points)
            assert event.times(np.array([points[0][0]], float))[0] == pytest.approx(points[0][1])


def test_the_score_follows_the_brush(box):
    draw(box)
    draw(box, ends=((100, 1.6), (1100, 1.3)))
    box.tick(box.section.arrival, "unwanted")
    sandbox = box.filter.sandbox
    assert sandbox.score.after == pytest.approx(0, abs=0.05)  # Two events of equal energy.
    box.drag(box.filter.panel, (-0.5, 1.63), (0.0, 1.63), release=False)
    assert box.document.previewing and sandbox.score.after > 8
    box.release(box.filter.panel, 0.0, 1.63)
    box.settle()
    truth = scene(box).signal()
    error = box.document.recipe.apply(box.document.gather).filtered.samples - truth
    expected = 20 * np.log10(np.linalg.norm(truth) / np.linalg.norm(error))
    assert sandbox.score.after == pytest.approx(expected, abs=0.01)
    assert box.filter.filtered.heading.remark == f"score {expected:.1f} dB"


def test_an_exercise_is_saved_and_its_gather_exported(box, new_window):
    draw(box)
    box.drag(box.filter.panel, (0.1, 0.47), (0.5, 0.47))
    box.answer(type_name("exercise.taupaint"))
    box.command("save")
    box.answer(type_name("exercise.sgy"))
    QTest.mouseClick(box.section.export, LEFT)
    box.settle()
    assert np.array_equal(tp.open("exercise.sgy")[0].samples, scene(box).gather().samples)
    assert np.allclose(tp.open("exercise.sgy")[0].offsets, scene(box).offsets, atol=0.5)
    student = new_window()
    student.open(Path("exercise.taupaint"))
    assert scene(student) == scene(box) and student.filter.sandbox.section.head.isChecked()


def test_the_example_keeps_it_folded_and_files_have_none(example):
    section = example.filter.sandbox.section
    assert section.isVisible() and not section.head.isChecked()
    assert "score" not in example.filter.filtered.heading.remark
    tp.write_gathers("plain.sgy", Scene((Event("linear", 1, 0),), noise=0.1).gather())
    example.open(Path("plain.sgy"))
    assert section.isHidden() and not example.window.commands["event"].isEnabled()
