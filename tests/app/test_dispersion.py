"""The Dispersion workspace, worked with the mouse."""

import numpy as np
import pytest
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint.synthetic.scene import score
from tests.app.driver import CTRL, LEFT, SHIFT, type_name
from tests.engine.surface.shots import SITE, layered, two_modes, write_site

FUNDAMENTAL, HIGHER = layered(*SITE, 0), layered(*SITE, 1)
AT = np.arange(20, 46.0)


@pytest.fixture(scope="module")
def shot(tmp_path_factory):
    gather, parts = two_modes(6 + 2.0 * np.arange(32), noise=0.02)
    path = tmp_path_factory.mktemp("shot") / "shot.su"
    tp.write_gathers(path, [gather])
    return path, parts


@pytest.fixture
def space(ui, shot):
    ui.open(shot[0])
    ui.command("Dispersion")
    return ui.window.workspace


def push(ui, button):
    assert button.isEnabled(), button.toolTip()
    QTest.mouseClick(button, LEFT)
    ui.settle()


def curve(space, mode=0):
    return space.curves.curve(space.document.committed, mode)


def test_a_curve_for_dinver_takes_three_actions(ui, shot, tmp_path):
    ui.window.resize(1280, 720)
    ui.open(shot[0])
    push(ui, ui.window.tools.widgetForAction(ui.window.commands["Dispersion"]))
    space = ui.window.workspace
    ui.answer(type_name(tmp_path / "site"))
    push(ui, space.picks.export)
    f, slowness, factor = np.loadtxt(tmp_path / "site.txt").T
    assert np.abs(np.interp(AT, f, slowness) * FUNDAMENTAL(AT) - 1).max() < 0.01
    assert np.allclose(factor, 1.0513, atol=1e-4) and not ui.document.modified
    scripted = tp.pick_dispersion(tp.dispersion(tp.open(shot[0])[0]))
    assert np.allclose(slowness * scripted.velocities, 1)
    named = [name.toPlainText() for name in space.image.names if name.isVisible()]
    assert named == ["Fundamental", "First higher"]
    assert not ui.window.commands["proof"].isEnabled()
    assert ui.window.width() == 1280
    assert space.sidebar.widget().width() <= space.sidebar.viewport().width()
    ui.command("Filter")
    assert ui.window.shared.toolbox.name == "brush"


def test_picks_by_hand_snap_to_the_ridge_and_can_be_undone(ui, space):
    automatic = curve(space)
    push(ui, space.picks.clear)
    assert curve(space) is None and not space.picks.export.isEnabled()
    ui.drag(space.image, *((f, FUNDAMENTAL(f) + 5) for f in (19, 25, 33, 47)))
    assert np.abs(curve(space)(AT) / FUNDAMENTAL(AT) - 1).max() < 0.025
    ui.choose(space.picks.choices.editors["mode"].box, "First higher")
    ui.click(space.image, 30, 300, SHIFT)
    assert curve(space, 1).velocities == pytest.approx([300], abs=2)
    ui.drag(space.image, (38, FUNDAMENTAL(38)), (48, FUNDAMENTAL(48)), keys=CTRL)
    assert 34 < curve(space).frequencies[-1] < 38
    ui.drag(space.image, (20, 250), (30, 250), release=False)
    ui.key("Esc")
    ui.release(space.image, 30, 250)
    assert len(curve(space, 1).frequencies) == 1
    ui.command("autopick")
    assert np.abs(curve(space, 1)(AT) / HIGHER(AT) - 1).max() < 0.03
    for _ in range(5):
        ui.command("undo")
    assert curve(space) is automatic and not ui.document.modified


@pytest.mark.parametrize(
    ("across", "up", "method"),
    [("Wavelength", "Phase velocity", "Slant stack"), ("Frequency", "Slowness", "Sparse")],
)
def test_other_axes_and_methods_show_the_ridge_where_it_is(ui, space, across, up, method):
    push(ui, space.picks.clear)
    for name, text in {"across": across, "up": up, "method": method}.items():
        ui.choose(space.settings.settings.editors[name].box, text)
    v = float(FUNDAMENTAL(25.0))
    place = np.log10(v / 25) if across == "Wavelength" else 25, 1e3 / v if up == "Slowness" else v
    assert space.image.image.picture.at(*place) > 0.5
    assert across in space.image.x_axis.caption and up in space.image.y_axis.caption
    ui.click(space.image, *place)
    assert curve(space).frequencies == pytest.approx([25], abs=0.7)
    assert curve(space).velocities == pytest.approx([v], rel=0.025)


def test_the_traces_follow_the_brush_and_the_mask_is_saved(ui, space, shot, tmp_path):
    ui.command("brush")
    plane = space.image.plane
    assert not space.traces.removed.image.picture.values.any()
    ui.drag(space.image, *((f, HIGHER(f) + 8) for f in (20, 30, 40)), release=False)
    assert ui.document.previewing and space.traces.removed.image.picture.values.any()
    ui.release(space.image, 40, HIGHER(40) + 8)
    ui.settle()
    assert space.image.plane is plane and len(space.image.image.washes) == 1
    ui.command("clear")
    push(ui, space.painting.keep)
    ui.document.save(tmp_path / "kept.taupaint")
    gather = tp.open(shot[0])[0]
    kept = tp.Recipe.load(tmp_path / "kept.taupaint").apply(gather).filtered.samples
    assert score(shot[1][0], kept) > 15
    balanced = kept / gather.samples.std(axis=1, keepdims=True)
    assert np.allclose(space.traces.filtered.image.picture.values, balanced, atol=1e-3)
    ui.choose(space.settings.settings.editors["of"].box, "Filtered")
    assert [each.mode for each in space.curves.automatic] == [0]
    space.set_range("band", (8, 60))
    ui.settle()
    assert ui.document.recipe.steps[-1].band == (8, 60) and space.image.xs.whole[1] <= 60


def test_blows_channels_and_shots_make_a_mean_with_its_spread(ui, tmp_path):
    ui.open(write_site(tmp_path / "site"))
    ui.command("Dispersion")
    space = ui.window.workspace
    ui.tick(space.settings.stack, "stack")
    assert "2 blows" in space.gather.heading.remark
    first = space.settings.ranges["channels"].boxes[0]
    for text in ("30", "3"):
        first.selectAll()
        QTest.keyClicks(first, f"{text}\r")
        ui.settle()
        assert space.settings.rows.error.isHidden() == (text == "3")
    assert space.image.plane.image.longest_wavelength == 42
    push(ui, space.picks.every)
    assert {key for key, _, _ in ui.document.recipe.curves} == {1, 3, 5}
    ui.command("next")
    assert space.curves.key == 1 and "3 shots" in space.picks.note.text()
    ui.choose(space.picks.output.editors["format"].box, "swprepost")
    ui.answer(type_name(tmp_path / "site.csv"))
    ui.command("export_curve")
    f, v, spread = np.loadtxt(tmp_path / "site.csv", delimiter=",").T
    # The three shots stand on ground that is 0.95, 1 and 1.05 times as fast.
    assert np.interp(AT, f, v) == pytest.approx(FUNDAMENTAL(AT), rel=0.02)
    assert np.interp(AT, f, spread / v) == pytest.approx(0.05, abs=0.015)
    ui.document.save(tmp_path / "site.taupaint")
    saved = tp.Recipe.load(tmp_path / "site.taupaint")
    assert saved.curves == ui.document.recipe.curves and saved.view.imaging.channels == (3, 24)


def test_a_record_with_no_surface_waves_says_so(ui, tmp_path):
    noise = tp.Gather(np.random.default_rng(0).normal(size=(24, 400)), 0.002, 2.0 * np.arange(24))
    tp.write_gathers(tmp_path / "noise.su", [noise])
    ui.open(tmp_path / "noise.su")
    ui.command("Dispersion")
    space = ui.window.workspace
    assert "No surface wave" in space.warnings()[-1] and not space.picks.export.isEnabled()
    space.set_range("channels", (1, 3))
    ui.settle()
    assert "4 or more" in space.problem and space.image.tool is None
