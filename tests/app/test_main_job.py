"""Open, paint, undo, flip, save and export, through real mouse and key events."""

import subprocess
import sys

import numpy as np
import pytest

import taupaint as tp
from taupaint.synthetic import cases
from taupaint.synthetic.scene import score
from tests.app.driver import type_name


def pixels(plot):
    image = plot.grab(plot.mapFromScene(plot.box.sceneBoundingRect()).boundingRect()).toImage()
    return np.frombuffer(image.constBits(), np.uint8).astype(float)


def do_the_job(ui, source, folder, strokes):
    """Returns the gather that was exported."""
    ui.answer(type_name(source))
    ui.key("Ctrl+O")
    space, original = ui.filter, tp.open(source)[0]
    assert source.name in ui.window.windowTitle()
    assert isinstance(ui.document.step.path, tp.Parabolic)
    assert all(plot.image.picture is not None for plot in space.plots)
    np.testing.assert_array_equal(space.filtered.image.picture.values, original.samples)

    for _ in range(5):
        ui.key("]")
    blank = pixels(space.removed)
    ui.drag(space.panel, *strokes[0], release=False)
    assert not ui.document.history.done
    assert np.abs(pixels(space.removed) - blank).mean() > 1, "The gather must follow the brush."
    ui.release(space.panel, *strokes[0][-1])
    for stroke in strokes[1:]:
        ui.drag(space.panel, *stroke)
    ui.settle()
    painted = ui.frame.done.filtered.samples

    ui.drag(space.panel, (0, 1.0), (0, 3.0))
    assert not np.array_equal(ui.frame.done.filtered.samples, painted)
    ui.key("Ctrl+Z")
    assert len(ui.shapes) == len(strokes)
    np.testing.assert_array_equal(ui.frame.done.filtered.samples, painted)

    ui.key("F")
    np.testing.assert_array_equal(space.input.image.picture.values, painted)
    ui.key("F")
    np.testing.assert_array_equal(space.input.image.picture.values, original.samples)

    assert ui.window.isWindowModified()
    recipe, output, again = (folder / name for name in ("job.taupaint", "out.su", "again.su"))
    ui.answer(type_name(recipe))
    ui.key("Ctrl+S")
    assert not ui.window.isWindowModified()
    ui.answer(type_name(output))
    ui.key("Ctrl+E")
    exported = tp.open(output)[0]
    np.testing.assert_array_equal(exported.samples, space.filtered.image.picture.values)

    command = [sys.executable, "-m", "taupaint_app", "run", recipe, source, "-o", again]
    subprocess.run(command, check=True, capture_output=True)
    assert again.read_bytes() == output.read_bytes()
    return exported


def test_on_a_synthetic(ui, tmp_path):
    scene, source = cases.example().replace(noise=0), tmp_path / "synthetic.su"
    tp.write_gathers(source, scene.gather())
    strokes = [[(300, 1.0), (380, 3.7)], [(520, 1.0), (520, 3.7)]]
    exported = do_the_job(ui, source, tmp_path, strokes)
    assert score(scene.signal(), scene.gather().samples) < 3
    assert score(scene.signal(), exported.samples) > 12


def test_on_the_gulf_of_mexico_gather(ui, tmp_path, data_folder):
    source = data_folder / "field" / "marine_gom_cmp_nmo.su"
    exported = do_the_job(
        ui, source, tmp_path, [[(450, 3.5), (450, 6.9)], [(950, 3.5), (950, 6.9)]]
    )

    original, far = tp.open(source)[0], 15993
    path = tp.Parabolic.from_moveout(-0.6, 1.2, 226, far)
    textbook = tp.Pass(path, mask=tp.Mask([tp.CutLine([(0, 0.15 / far**2)])]), band=(2, 80))
    reference = tp.Recipe([textbook]).apply(original).filtered
    before = tp.radon(original, path, tp.L2())

    def kept(gather, times, moveouts):
        after = tp.radon(gather, path, tp.L2())
        rows = (before.p * far**2 > moveouts[0]) & (before.p * far**2 < moveouts[1])
        box = np.ix_(rows, (before.tau > times[0]) & (before.tau < times[1]))
        return np.sum(after.values[box] ** 2) / np.sum(before.values[box] ** 2)

    multiples = (3.75, 6.5), (0.35, 0.6)
    assert kept(exported, *multiples) == pytest.approx(kept(reference, *multiples), abs=0.005)
    assert kept(exported, (1.8, 3.4), (-0.1, 0.1)) == pytest.approx(1, abs=0.02)
    assert not exported.samples[:, :250].any(), "The muted zone stays zero."


def test_an_empty_mask_exports_the_same_bytes(ui, tmp_path, data_folder):
    source = data_folder / "field" / "marine_gom_cmp_nmo.su"
    ui.open(source)
    ui.answer(type_name(tmp_path / "same.su"))
    ui.key("Ctrl+E")
    assert (tmp_path / "same.su").read_bytes() == source.read_bytes()
