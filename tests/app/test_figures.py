import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

import taupaint as tp
from taupaint.recipe import Source
from taupaint.synthetic import cases
from taupaint_app import figure
from taupaint_app.lessons import LESSONS
from taupaint_app.theme import theme
from taupaint_app.views import printing
from tests.app.driver import type_name

FAR = 3075
DATA = Source(scene=cases.example()).open()
STEP = tp.Pass(
    tp.Parabolic.from_moveout(-0.2, 0.6, 101, FAR), mask=tp.Mask([tp.CutLine([(1, 0.08 / FAR**2)])])
)


def words(path):
    return " ".join(" ".join(ElementTree.parse(path).getroot().itertext()).split())


def pixels(image):
    grey = image.convertToFormat(QImage.Format.Format_Grayscale8)
    rows = np.frombuffer(grey.constBits(), np.uint8).reshape(grey.height(), -1)
    return rows[:, : grey.width()].copy()


def test_the_qc_figure_names_its_axes_and_gives_the_true_figures(qapp, tmp_path):
    recipe = tp.Recipe([STEP])
    figure.draw_figure(recipe, DATA, 0, tmp_path / "qc.svg")
    (done,), text = recipe.apply(DATA[0]).passes, words(tmp_path / "qc.svg")
    for part in (
        "Input",
        "Radon panel",
        "Filtered",
        "Removed",
        "Spectra",
        "Time (s)",
        "Offset (m)",
    ):
        assert part in text
    assert f"Moveout at {FAR} m (ms)" in text
    assert f"Misfit {100 * done.misfit:.1f} %. Removed {100 * done.removed_share:.1f} %" in text


def test_each_pass_that_is_on_has_a_row(qapp, tmp_path):
    recipe = tp.Recipe([STEP, STEP.replace(enabled=False), STEP.replace(mode="rebuild")])
    figure.draw_figure(recipe, DATA, 0, tmp_path / "qc.svg")
    text = words(tmp_path / "qc.svg")
    assert [f"step {n}:" in text for n in (1, 2, 3)] == [True, False, True]


@pytest.mark.parametrize(
    ("passes", "name", "cause"),
    [
        ([STEP], "qc.bmp", ".png, .svg or .pdf"),
        ([], "qc.png", "no step"),
        ([STEP], "no/qc.png", "no"),
    ],
)
def test_a_refused_figure_leaves_nothing(qapp, tmp_path, passes, name, cause):
    with pytest.raises(tp.TaupaintError, match=cause):
        figure.draw_figure(tp.Recipe(passes), DATA, 0, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_a_lessons_figure_has_every_step(qapp, tmp_path, monkeypatch, lesson):
    monkeypatch.setattr(printing, "_RATIO", 0.5)
    figure.draw_lesson(lesson.name, tmp_path / "lesson.svg")
    text = words(tmp_path / "lesson.svg")
    assert all(page.title in text for page in lesson.pages) and "did not hold" not in text


def test_the_command_draws_with_no_display(tmp_path):
    bare = {k: v for k, v in os.environ.items() if not k.endswith(("DISPLAY", "QPA_PLATFORM"))}
    command = [sys.executable, "-m", "taupaint_app", "lesson", "slant-stack", "--figure", "a.pdf"]
    done = subprocess.run(command, env=bare, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "plugin" in done.stderr) == (0, False), done.stderr
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_the_workspace_is_copied_and_saved_on_white_at_print_quality(example):
    before = theme.name
    theme.apply("dark")
    example.command("copy_picture")
    copied, width = QApplication.clipboard().image(), sum(p.width() for p in example.filter.plots)
    assert copied.width() >= 3 * width and pixels(copied)[0].min() == 255
    for name in ("a.png", "a.pdf"):
        example.answer(type_name(name))
        example.command("save_picture")
    assert np.array_equal(pixels(QImage("a.png")), pixels(copied))
    assert QImage("a.png").dotsPerMeterX() * 0.0254 > 280
    assert b"DCTDecode" not in Path("a.pdf").read_bytes()  # JPEG would blur the traces.
    assert example.filter.input.backgroundBrush().color().name() == theme.colours.base != "#ffffff"
    theme.apply(before)


def test_a_plot_printed_alone_has_its_own_axes_and_no_brush(example):
    panel = example.filter.panel
    plain = pixels(printing.as_image([panel]))
    example.move(panel, 100, 1.5)
    assert np.array_equal(pixels(printing.as_image([panel])), plain)
    printing.save([panel], Path("panel.svg"))
    assert "Intercept time τ" in words("panel.svg") and not panel.y_axis.numbered


def test_lines_keep_their_weight_on_paper(example):
    view = example.filter.removed
    blank = pixels(printing.as_image([view]))
    view.curve("#000000", 2).setData([200, 3000], [2, 2])
    changed = pixels(printing.as_image([view])) != blank
    assert changed[:, changed.shape[1] // 2].sum() in (6, 7)
