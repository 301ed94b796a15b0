"""Public records through a fitting filter in the window, and out again in every format."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtWidgets import QApplication

import taupaint as tp
from taupaint.synthetic.marine import Line
from taupaint_app.document import edits
from tests.app.driver import type_name
from tests.app.test_opening import overriding
from tests.engine.io.made import everything


def export(ui, target, *extras, panel=False):
    """Returns what the window says about it in a message, if anything."""

    def answer(dialog):
        for name in () if panel else ("removed", "corrected"):
            getattr(dialog, name).setChecked(name in extras)
        type_name(target)(dialog)

    ui.answer(answer)
    ui.command("export_panel" if panel else "export")
    return ui.message() if QApplication.activeModalWidget() else ""


def paint_box(ui, first, second, mode):
    ui.choose(ui.filter.masking.mode.editors["mode"].box, mode)
    ui.command("box")
    ui.drag(ui.filter.panel, first, second)


def peak(ui, times):
    """The strongest `(p, tau)` between two times on the panel on show, in its own units."""
    picture = ui.filter.panel.image.picture
    tau = picture.y0 + picture.dy * np.arange(picture.values.shape[1])
    values = np.where((tau > times[0]) & (tau < times[1]), np.abs(picture.values), 0)
    column, row = np.unravel_index(values.argmax(), values.shape)
    return picture.x[column], tau[row]


def kept(ui, after, slownesses, times, band=None):
    """The share of the gained input's slant stack, in a box of s/km and s, that is left."""
    before, path = ui.document.gather, tp.Linear(*(each / 1e3 for each in slownesses), 21)
    gain, energies = ui.document.step.gain.factors(before), []
    for gather in (before, after):
        stack = tp.radon(gather.replace(samples=gather.samples * gain), path, tp.Stack("sum"), band)
        energies.append(
            np.sum(stack.values[:, (stack.tau > times[0]) & (stack.tau < times[1])] ** 2)
        )
    return energies[1] / energies[0]


def test_ss_precursors_give_s670s_on_a_regular_grid(ui, data_folder, tmp_path):
    ui.open(data_folder / "field" / "ss_precursors_schultz_gu.mat")
    space = ui.filter
    assert space.input.x_axis.caption == "Distance (deg)"
    assert space.panel.x_axis.caption == "Slowness (s/deg)"
    assert space.masking.taper.editors["taper"].box.text().endswith(" s")
    slowness, time = peak(ui, (-300, -190))
    assert -0.6 < slowness < -0.2 and -250 < time < -220

    paint_box(ui, (-1.6, -285), (0.8, -185), "Keep")
    space.output.head.click()
    ui.tick(space.output.rows, "on")
    for name, text in (("first", "104"), ("spacing", "2.6"), ("count", "21")):
        ui.enter(space.output.grid, name, text)
    export(ui, tmp_path / "s670s.mat")
    got = tp.open(tmp_path / "s670s.mat")[0]
    expected = np.load(data_folder / "expected" / "ss_precursors.npz")
    assert (got.unit, got.t0, got.dt) == ("deg", -1637, 1)
    assert_allclose(got.offsets, expected["distances"])
    assert_array_equal(got.samples, space.filtered.image.picture.values)
    # The authors' result comes from another mask and a far heavier damping.
    assert np.corrcoef(got.samples.ravel(), expected["s670s"].ravel())[0, 1] > 0.9

    assert "did not finish" in export(ui, tmp_path / "s670s.sgy")
    assert not list(tmp_path.glob("*s670s.sgy*"))
    export(ui, tmp_path / "panel.npz", panel=True)
    with np.load(tmp_path / "panel.npz") as panel:
        assert panel["p_unit"] == "s/deg" and panel["tau"][0] < -1637


def test_receiver_functions_give_a_panel_aligned_on_p(ui, data_folder, tmp_path):
    ui.open(data_folder / "field" / "receiver_functions_Z16A")
    assert_allclose(peak(ui, (-10, 190)), 0, atol=0.1)
    assert ui.filter.input.x_axis.caption == "Ray parameter (s/km)"
    assert isinstance(ui.document.step.path, tp.Parabolic)
    assert_allclose(peak(ui, (-10, 190)), 0, atol=0.3)

    paint_box(ui, (-4, -4), (4, 40), "Keep")
    export(ui, tmp_path / "clean", "removed")
    before = ui.document.gather
    after, removed = (
        tp.open(tmp_path / name, offsets="user2")[0] for name in ("clean", "clean_removed")
    )
    assert (after.geometry, len(list((tmp_path / "clean").glob("*")))) == (before.geometry, 29)
    assert_allclose(after.samples + removed.samples, before.samples, atol=1e-6)
    assert np.abs(after.times[after.samples.argmax(axis=1)]).max() < 0.3
    early = before.times < 30
    stacks = [each.samples[:, early].mean(axis=0) for each in (before, after)]
    scatter = [each.samples[:, early].std(axis=0).mean() for each in (before, after)]
    assert np.corrcoef(*stacks)[0, 1] > 0.95 and scatter[1] < 0.6 * scatter[0]


def test_surface_waves_are_taken_from_a_hammer_shot(ui, data_folder, tmp_path):
    ui.open(data_folder / "field" / "land_masw_shot6.seg2")
    assert 4 < peak(ui, (0, 0.3))[0] < 6.5
    paint_box(ui, (3, -0.04), (10, 0.3), "Remove")
    export(ui, tmp_path / "out.sgy")
    before, after = ui.document.gather, tp.open(tmp_path / "out.sgy")[0]
    assert after.geometry == before.geometry
    assert kept(ui, after, (4, 6.5), (0, 0.25), band=(5, 35)) < 0.1  # Above that, they alias.
    assert kept(ui, after, (-2, 2), (0.5, 0.9)) > 0.9


def test_guided_waves_are_taken_from_a_shot_without_offsets(ui, data_folder, tmp_path):
    ui.answer(overriding(offsets="spacing", first="1408", spacing="-25"))
    ui.open(data_folder / "field" / "marine_yilmaz_shot16.su")
    paint_box(ui, (0.42, 0.01), (1.05, 5.2), "Remove")
    export(ui, tmp_path / "out.su")
    after = tp.open(tmp_path / "out.su", offsets=tp.Spaced(1408, -25))[0]
    assert kept(ui, after, (0.5, 0.6), (0.05, 5)) < 0.1
    assert kept(ui, after, (0.05, 0.2), (0.5, 5)) > 0.9


def test_a_raw_line_opens_on_hyperbolas_and_loses_what_is_slow(ui, data_folder, tmp_path):
    ui.open(data_folder / "field" / "marine_10_cmps_raw.su")
    assert isinstance(ui.document.step.path, tp.Hyperbolic)
    assert 0.48 < peak(ui, (1.9, 2.2))[0] < 0.53
    ui.document.edit(
        "Pick", edits.with_picks(ui.document, tp.autopick(tp.semblance(ui.document.gather)))
    )
    ui.tick(ui.filter.prepare.rows, "nmo")
    assert isinstance(ui.document.step.path, tp.Parabolic)
    ui.command("mask_from_picks")
    export(ui, tmp_path / "out.su")
    velocity, slow = ui.document.recipe.picks.at(601), []
    for before, after in zip(ui.document.data, tp.open(tmp_path / "out.su"), strict=True):
        path = tp.Parabolic.from_moveout(0, 0.35, 36, before.geometry.far)
        panels = [
            tp.radon(tp.nmo(each, velocity, 1.5), path, tp.Stack("sum")) for each in (before, after)
        ]
        old, new = (each.values[:, (each.tau > 2.4) & (each.tau < 3.6)] ** 2 for each in panels)
        assert new[0].sum() > 0.8 * old[0].sum()
        slow.append(new[25:].sum() / old[25:].sum())
    assert np.mean(slow) < 0.5


@pytest.mark.parametrize("suffix", [".sgy", ".su", ".npz", ".mat"])
def test_every_product_exports_to_every_format(ui, tmp_path, suffix):
    tp.write_gathers(tmp_path / "line.sgy", list(Line(count=3, traces=24, length=400)))
    ui.open(tmp_path / "line.sgy")
    velocity = tp.Velocity([0.5, 1.5], [1600, 2200])
    ui.document.edit("Pick", edits.with_picks(ui.document, velocity))
    ui.tick(ui.filter.prepare.rows, "nmo")
    ui.command("mask_from_picks")
    export(ui, tmp_path / f"out{suffix}", "removed", "corrected")
    out, removed, flat = (tp.open(tmp_path / f"out{n}{suffix}") for n in ("", "_removed", "_nmo"))
    assert_array_equal(out[0].samples, ui.frame.done.filtered.samples)
    assert removed[0].samples.any() and list(flat.keys) == list(ui.document.data.keys)
    assert_allclose(everything(out) + everything(removed), everything(ui.document.data), atol=1e-5)
    mute = ui.document.step.nmo.stretch_mute
    assert_allclose(flat[2].samples, tp.nmo(out[2], velocity, mute).samples, atol=1e-4)

    export(ui, target := tmp_path / f"panel{suffix}", panel=True)
    p = "233:f8" if suffix in (".sgy", ".su") else None
    panel, back = ui.frame.done.panels[0], tp.open(target, offsets=p)[0]
    assert_array_equal(back.samples, panel.values)
    assert_allclose(back.times, panel.tau, atol=1e-6)
    assert_allclose(back.offsets, ui.filter.panel.image.picture.x, atol=1e-3)
