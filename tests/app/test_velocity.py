"""The Velocity workspace."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.workspaces.velocity import VelocityWorkspace
from tests.app.driver import CTRL, SHIFT, type_name

TRUTH = ((0.8, 1800), (1.5, 2200), (2.2, 2700))
SCENE = Scene(tuple(Event("hyperbolic", t, 1 / v) for t, v in TRUTH), spacing=30, noise=0.02)


@pytest.fixture
def space(ui, tmp_path):
    tp.write_gathers(tmp_path / "raw.su", [SCENE.gather().replace(key=key) for key in (1, 2, 3)])
    ui.open(tmp_path / "raw.su")
    ui.key("Ctrl+1")
    return ui.window.workspace_of(VelocityWorkspace)


def picks(ui):
    own = ui.document.recipe.picks.picked(ui.document.key)
    return np.column_stack([own.times, own.values]) if own else np.zeros((0, 2))


def test_picks_snap_move_and_go(ui, space):
    view = space.semblance
    ui.click(view, 2240, 1.53)
    np.testing.assert_allclose(picks(ui), [(1.5, 2200)], rtol=0.006)
    assert space.result.stack[375] == pytest.approx(1, abs=0.1)
    ui.click(view, 1860, 0.84, SHIFT)
    np.testing.assert_allclose(picks(ui)[0], (0.84, 1860), rtol=0.008)

    ui.drag(view, (2200, 1.5), (2500, 1.5), release=False)
    assert space.result.request.draft and abs(space.result.stack[375]) < 0.4
    ui.release(view, 2500, 1.5)
    ui.click(view, 1860, 0.84, CTRL)
    np.testing.assert_allclose(picks(ui), [(1.5, 2500)], rtol=0.008)
    for _ in range(4):
        ui.key("Ctrl+Z")
    assert not len(picks(ui)) and not ui.document.modified


def test_hovering_draws_the_trial_hyperbola(ui, space):
    ui.move(space.semblance, 2000, 1.2)
    x, times = space.gather._path.getData()
    np.testing.assert_allclose(times, np.hypot(1.2, x / 2000), atol=0.01)


def test_an_impossible_interval_is_flagged(ui, space):
    ui.click(space.semblance, 2800, 1.0, SHIFT)
    assert not space.picking.warning.isVisible()
    ui.click(space.semblance, 1900, 1.3, SHIFT)
    assert "1.00 to 1.30 s" in space.picking.warning.text()


def test_automatic_picks_carry_to_other_gathers_and_through_a_file(ui, space, tmp_path):
    ui.key("Ctrl+Shift+A")
    found = ui.document.recipe.picks
    for time, velocity in TRUTH:
        assert found.at(1)(time) == pytest.approx(velocity, rel=0.02)
    ui.key("PgDown")
    assert space.result.request.velocity == found.at(1) and not len(picks(ui))
    for name in ("v.par", "v.csv"):
        ui.answer(type_name(tmp_path / name))
        ui.command("export_velocities")
        ui.command("undo")
        assert not ui.document.recipe.picks and ui.document.key == 1
        ui.answer(type_name(tmp_path / name))
        ui.command("import_velocities")
        assert ui.document.recipe.picks == found


def test_the_round_trip_error_of_each_interpolant_is_shown(ui, space):
    ui.key("Ctrl+Shift+A")
    errors = []
    for words in ("Fourier", "sinc", "Linear", "Nearest"):
        ui.choose(space.nmo.settings.editors["interpolant"].box, words)
        errors.append(space.result.error)
        assert f"{errors[-1]:.1e}" in space.nmo.note.text()
    assert errors[0] < errors[1] < min(errors[2:])


def test_one_trace_gets_a_message(ui, tmp_path):
    tp.write_gathers(tmp_path / "one.su", SCENE.gather().select([5]))
    ui.open(tmp_path / "one.su")
    ui.key("Ctrl+1")
    assert "trace" in ui.window.workspace.banner.message.text()


@pytest.mark.parametrize("nmo", [True, False])
def test_viking_graben_from_picks_to_a_demultipled_gather(ui, data_folder, nmo):
    ui.open(data_folder / "field" / "marine_viking_graben_cmp807.sgy")
    ui.key("Ctrl+Shift+A")
    space, found = ui.window.workspace, ui.document.recipe.picks.at(807)
    for time, velocity in ((0.5, 1480), (2.1, 2100), (2.55, 2380)):
        assert found(time) == pytest.approx(velocity, rel=0.05)
    before = space.scan.spectrum
    ui.key("Ctrl+M")
    if nmo:
        ui.tick(ui.filter.prepare.rows, "nmo")
    assert isinstance(ui.document.step.path, tp.Parabolic if nmo else tp.Hyperbolic)
    ui.key("Ctrl+1")
    ui.choose(space.scanning.choices.editors["scanned"].box, "Filtered")
    after = space.scan.spectrum
    slow = (before.velocities >= 1500) & (before.velocities <= 1700)
    box = np.ix_(slow, (before.times > 2) & (before.times < 3.7))
    assert after.values[box].mean() < 0.25 * before.values[box].mean()
    primary = np.abs(before.velocities - 2380).argmin(), np.abs(before.times - 2.55).argmin()
    assert after.values[primary] > before.values[primary]
