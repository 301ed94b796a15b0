"""The QC workspace, through mouse and key events."""

import threading

import numpy as np
import pytest
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint import progress, qc
from taupaint.recipe import Source, View
from taupaint.solvers import tradeoff
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.views.chart import Chart, log_ticks, whole_ticks
from taupaint_app.workspaces.qc import PAGES, QcWorkspace, damping
from tests.app.driver import LEFT, press, wait

FAR = 1250.0
PRIMARY = Event("parabolic", 0.3, 0.0, 1.0, -0.5)
MULTIPLE = Event("parabolic", 0.6, 0.15 / FAR**2, -0.8, unwanted=True)
SCENE = Scene((PRIMARY, MULTIPLE), traces=24, first=100, length=250, noise=0.02)
PATH = tp.Parabolic.from_moveout(-0.1, 0.3, 41, FAR)


def right_of(moveout):
    p, end = moveout / FAR**2, 1 / FAR**2
    return tp.Mask([tp.Polygon([(-1, p), (2, p), (2, end), (-1, end)])])


STEP = tp.Pass(PATH, mask=right_of(0.075), band=(3, 70))


def show(ui, page, step=STEP, scene=SCENE):
    recipe = tp.Recipe([step], view=View(workspace="QC", qc_page=page))
    ui.window.opener.start(Source(scene=scene), recipe)
    ui.settle()
    return ui.window.workspace.page


def turn_to(ui, name):
    space = ui.window.workspace_of(QcWorkspace)
    QTest.mouseClick(space.tabs.buttons[name], LEFT)
    ui.settle()
    return space.page


def notices(ui):
    space = ui.window.workspace
    said = {plot.heading.title: space.notices[plot].text for plot in space.plots}
    return {title: text for title, text in said.items() if text}


def test_the_fit_is_that_of_the_panel_on_show(ui):
    page, gather = show(ui, "Fit"), SCENE.gather()
    residual = gather.samples - tp.radon(gather, PATH, tp.L2(), STEP.band).model().samples
    np.testing.assert_allclose(page.residual.image.picture.values, residual, atol=1e-5)
    each, whole = page.by_trace.series
    shares = np.linalg.norm(residual, axis=1) / np.linalg.norm(gather.samples, axis=1)
    np.testing.assert_allclose(each.y, 100 * shares, rtol=1e-3)
    assert whole.y[0] == pytest.approx(100 * ui.frame.misfit, rel=1e-3)
    spectrum = page.by_frequency.series[0]
    assert np.interp(25, spectrum.x, spectrum.y) < 20 < np.interp(1, spectrum.x, spectrum.y)
    assert list(notices(ui)) == ["Misfit by iteration"]

    ui.choose(ui.window.workspace.inversion.kind, "Sparse")
    steps = page.by_iteration.series[0].y
    assert len(steps) == ui.frame.done.steps > 1 and not notices(ui)
    assert steps[0] > steps[-1] == pytest.approx(100 * ui.frame.misfit)


def test_a_click_on_the_l_curve_sets_the_damping_in_one_step(ui):
    chart = show(ui, "Damping", STEP.replace(solver=tp.L2(rule="corner"))).chart
    found, before = chart.found, ui.document.recipe
    assert chart.present.x == pytest.approx(chart.corner.x, rel=1e-3)
    x, y = chart.places(chart.trials)
    ui.click(chart, x[-3], y[-3])
    assert ui.document.step.solver == tp.L2(damping=10)
    assert [change.label for change in ui.document.history.done] == ["Damping"]
    assert chart.found is found, "The curve does not depend on the damping."
    assert (chart.present.x[0], chart.present.y[0]) == pytest.approx(
        (100 * found.misfits[-3], found.norms[-3]), rel=1e-3
    )
    ui.click(chart, x[-4:-2].mean(), y[-4:-2].mean())
    assert ui.document.step.solver.damping == pytest.approx(10**0.75, rel=0.05)
    ui.key("Ctrl+Z")
    ui.key("Ctrl+Z")
    assert ui.document.recipe == before


def test_a_solver_without_damping_has_no_curve_to_click(ui):
    chart = show(ui, "Damping").chart
    x, y = chart.places(chart.trials)
    ui.choose(ui.window.workspace.inversion.kind, "Rho")
    assert "no damping" in notices(ui)["L-curve"]
    ui.click(chart, x[3], y[3])
    assert len(ui.document.history.done) == 1
    ui.key("Ctrl+Z")
    assert not notices(ui) and len(chart.trials.x) and len(chart.present.x)


def test_the_spectra_show_which_dips_went(ui):
    page = show(ui, "Spectra")
    given, kept, removed = page.chart.series
    assert given.y.max() == 0 and given.x[given.y.argmax()] == pytest.approx(25, abs=6)
    done = ui.frame.done
    plain = [
        np.linalg.norm(np.fft.rfft(each.samples), axis=0)
        for each in (done.input, done.filtered, done.removed)
    ]
    for series, size in zip((kept, removed), plain[1:], strict=True):
        np.testing.assert_allclose(series.y, 20 * np.log10(size / plain[0].max()), atol=0.01)
    pictures = [plot.image.picture for plot in page.fk]
    # At 25 Hz, in cycles per km: the flat primary, and the multiple at the middle of the spread.
    flat, dipping = 0.0, 1e3 * 25 * 2 * MULTIPLE.p * 675
    assert pictures[1].at(flat, 25) > pictures[2].at(flat, 25) + 12
    assert pictures[2].at(dipping, 25) > pictures[1].at(dipping, 25) + 12


def test_a_click_on_the_panel_gives_its_point_spread(ui):
    page = show(ui, "Resolution")
    ui.click(page.panel, 152, 0.604)
    assert ui.document.view.qc_point == pytest.approx((MULTIPLE.tau, MULTIPLE.p))
    assert not ui.document.modified
    picture = page.spread.image.picture
    column, row = np.unravel_index(picture.values.argmax(), picture.values.shape)
    assert (picture.x[column], picture.y0 + row * picture.dy) == pytest.approx((150, 0.6))
    undamped, damped = page.condition.series
    assert (damped.y >= 1).all() and (damped.y <= undamped.y).all()
    resolved = page.resolved.series[0].y
    assert resolved[0] < resolved[-1] <= SCENE.traces


def test_aliasing_limits_are_drawn_and_a_poor_axis_is_fixed(ui):
    panel = show(ui, "Resolution", STEP.replace(path=PATH.replace(count=7))).panel
    # Half a cycle between the two farthest traces.
    limit = 1e3 * FAR**2 / (2 * panel.aliasing.frequency * (FAR**2 - (FAR - 50) ** 2))
    assert panel.limits.getData()[0][-1] == pytest.approx(limit, rel=0.01)
    fix = ui.window.workspace.transform.fix
    assert "poor axis" in ui.window.workspace.transform.summary
    ui.window.workspace.transform.head.setChecked(True)
    assert fix.isVisible()
    QTest.mouseClick(fix, LEFT)
    ui.settle()
    assert ui.document.step.path.count > 30 and not fix.isVisible()


def test_leakage_lights_up_on_a_split_event(ui):
    def on_the_multiple(page):
        picture = page.similarity.image.picture
        return picture.at(600, MULTIPLE.tau + MULTIPLE.p * 600**2)

    def paint(mask):
        ui.document.edit("", ui.document.recipe.with_pass(0, step.replace(mask=mask)))
        ui.settle()

    step = STEP.replace(solver=tp.Sparse())
    page = show(ui, "Leakage", step)
    assert abs(on_the_multiple(page)) < 0.5
    # In the middle of a long taper, half of the event goes each way.
    paint(right_of(0.15).replace(taper=0.1))
    assert on_the_multiple(page) > 0.9
    paint(tp.Mask())
    assert "removes nothing" in notices(ui)["Local similarity"]


def test_amplitudes_are_read_without_the_gain(ui):
    page = show(ui, "Amplitudes", STEP.replace(solver=tp.Sparse(), gain=tp.Gain(power=2)))
    ui.click(page.panel, 0, PRIMARY.tau)
    truth = SCENE.signal()[:, round(PRIMARY.tau / SCENE.dt)]
    assert truth[-1] < 0.6 * truth[0]
    np.testing.assert_allclose(page.after.y, truth, atol=0.08)
    ui.click(page.panel, 150, MULTIPLE.tau)
    assert page.before.y.mean() == pytest.approx(-0.8, abs=0.03)
    assert np.abs(page.after.y).max() < 0.1


def test_four_solvers_at_one_misfit(ui):
    page, space = show(ui, "Compare"), ui.window.workspace
    ui.tick(space.reading.target, "target")
    ui.enter(space.reading.target, "target", "25")
    found = [page.found[view] for view in page.panels]
    assert [view.heading.title for view in page.panels] == ["L2", "L1", "Cauchy", "Sparse"]
    assert [each.misfit for each in found] == pytest.approx([0.25] * 4, rel=0.03)
    spread = [each.picture.values.sum() / each.picture.values.max() for each in found]
    assert spread[3] < spread[0] / 2


def test_only_the_page_on_show_is_computed_and_it_is_saved(ui, new_window, tmp_path, monkeypatch):
    calls = []
    for module, name in ((tradeoff, "l_curve"), (tradeoff, "at_misfit"), (qc, "point_spread")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=real: calls.append(f.__name__) or f(*a))
    show(ui, "no such page")
    assert ui.window.workspace.page.name == "Fit" and not calls
    for name in ("Damping", "Fit", "Damping"):
        turn_to(ui, name)
    ui.key("Ctrl+2")
    ui.choose(ui.filter.inversion.kind, "Cauchy")
    assert calls == ["l_curve"]
    ui.key("Ctrl+3")
    ui.document.save(tmp_path / "judged.taupaint")
    other = new_window()
    other.open(tmp_path / "judged.taupaint")
    assert other.window.workspace.page.name == "Damping"


def test_a_slow_measure_can_be_stopped_and_tried_again(ui, monkeypatch):
    real, free = damping.curve_of, threading.Event()

    def slow(*arguments):
        while not free.wait(0.005):
            progress.check()
        return real(*arguments)

    monkeypatch.setattr(damping, "curve_of", slow)
    show(ui, "Fit")
    space = ui.window.workspace
    ui.document.look(qc_page="Damping")
    wait(lambda: notices(ui) == {"L-curve": "Computing…"})
    ui.key("Ctrl+.")
    assert notices(ui) == {"L-curve": "Stopped."}
    free.set()
    press(space.banner, "Try again")
    ui.settle()
    assert not notices(ui) and space.banner.isHidden()


def test_each_side_of_a_split_spread_is_judged_alone(ui):
    scene = SCENE.replace(first=-575, events=(Event("linear", 0.5, 3e-4, 1.0),))
    step = tp.Pass(tp.Linear(-6e-4, 6e-4, 41), band=(3, 70), sides="apart")
    page, space = show(ui, "Amplitudes", step, scene), ui.window.workspace
    assert (page.before.x > 0).all() and page.before.y == pytest.approx(1, abs=0.1)
    ui.tick(space.reading.side, "negative")
    assert (page.before.x < 0).all() and page.before.y == pytest.approx(1, abs=0.1)


def test_every_page_is_drawn_or_says_why_not_with_hyperbolas(ui):
    scene = SCENE.replace(events=(Event("hyperbolic", 0.4, 1 / 2000, 1.0),), traces=12)
    step = tp.Pass(tp.Hyperbolic(3e-4, 7e-4, 21), tp.L2(iterations=3), band=(5, 60))
    show(ui, "Fit", step, scene)
    refused = {}
    for kind in PAGES:
        page = turn_to(ui, kind.name)
        refused |= notices(ui)
        for plot in page.plots:
            if plot.heading.title not in refused:
                assert plot.x_axis.caption and plot.y_axis.caption
                chart = isinstance(plot, Chart)
                assert any(len(each.x) for each in plot.series) if chart else plot.image.picture
        assert not ui.window.grab().isNull()
    assert set(refused) == {"Conditioning", "Paths resolved", "Local similarity"}
    assert "mix frequencies" in refused["Conditioning"]


def test_a_failed_inversion_leaves_no_picture_looking_current(ui):
    page = show(ui, "Fit")
    ui.document.edit("", ui.document.recipe.with_pass(0, STEP.replace(band=(200, 300))))
    ui.settle()
    assert ui.window.workspace.banner.isVisible()
    assert all(plot.heading.warning or plot.heading.title in notices(ui) for plot in page.plots)
    ui.key("Ctrl+Z")
    assert not any(plot.heading.warning for plot in page.plots)


def test_ticks():
    assert whole_ticks(1009.5, 1010.5, 8) == [(1010, "1010")]
    assert [text for _, text in whole_ticks(0.6, 20.4, 8)] == ["5", "10", "15", "20"]
    assert [text for _, text in log_ticks(-0.1, 1.1, 6)] == ["1", "2", "5", "10"]
    assert log_ticks(-0.5, 15.5, 4) == [(0, "1"), (4, "10⁴"), (8, "10⁸"), (12, "10¹²")]
    assert [text for _, text in log_ticks(np.log10(41), np.log10(52), 3)] == ["45", "50"]


def test_a_later_pass_is_judged_on_its_own_input_and_share(ui):
    recipe = tp.Recipe([tp.Mute([(0, 0.45)]), STEP], view=View(step=1, whole=True, workspace="QC"))
    ui.window.opener.start(Source(scene=SCENE), recipe)
    ui.settle()
    assert ui.window.workspace.page.data.heading.title == "Input to step 2"
    turn_to(ui, "Spectra")
    result = recipe.apply(SCENE.gather())
    assert abs(result.removed_share - result.steps[1].removed_share) > 0.01
    said = float(ui.window.workspace.finding.text().split()[3])
    assert said == pytest.approx(100 * result.steps[1].removed_share, abs=0.1)
