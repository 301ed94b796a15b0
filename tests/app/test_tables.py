"""Text tables in the window: of samples, and of velocities."""

import numpy as np
import pytest

from taupaint import ReadOptions
from taupaint_app.dialogs.overrides import Overrides
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.panel_view import PanelView
from tests.app.driver import type_name
from tests.app.test_opening import overriding
from tests.engine.io.made import noise


def captions(ui):
    views = (ui.window.workspace.findChild(kind) for kind in (GatherView, PanelView))
    return [view.y_axis.caption for view in views]


def test_a_table_of_samples_takes_velocities_in_its_own_unit(ui, tmp_path):
    np.savetxt(tmp_path / "shot.txt", noise(12, 200).T, header="Line 4")
    ui.answer(overriding(dt="2 ms", offsets="First and", first="0.1", spacing="0.1", unit="km"))
    ui.open(tmp_path / "shot.txt")
    gather = ui.document.gather
    assert (gather.samples.shape, gather.dt, gather.unit) == ((12, 200), 0.002, "km")
    (tmp_path / "v.csv").write_text("time (s),velocity (m/s)\n0.2,1500\n")
    ui.answer(type_name(tmp_path / "v.csv"))
    ui.answer(lambda box: box.accept())
    ui.command("import_velocities")
    assert ui.document.recipe.picks.picked(1).values == (1.5,)


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("time (ns)", ["Time (ns)", "Intercept time τ (ns)"]),
        ("depth (ft)", ["Depth (ft)", "Intercept depth τ (ft)"]),
    ],
)
def test_the_vertical_axis_is_labelled_for_what_it_is(ui, tmp_path, name, right):
    table = np.column_stack([0.4 * np.arange(200), noise(12, 200).T])
    header = ",".join([name, *(f"{0.2 * n:g} m" for n in range(1, 13))])
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header=header)
    ui.open(tmp_path / "a.csv")
    assert captions(ui) == right


@pytest.mark.parametrize(
    ("vertical", "typed", "dt"),
    [("", "2", 2e-3), ("m", "2", 2.0), ("ns", "0.4", 4e-10), ("ns", "1e-3 µs", 1e-9)],
)
def test_a_bare_interval_is_in_the_unit_of_the_axis(qapp, vertical, typed, dt):
    form = Overrides()
    form.put(ReadOptions(vertical=vertical or None))
    form.boxes["dt"].setText(typed)
    options = form.read()
    assert options.dt == dt
    form.put(options)
    assert form.read() == options and form.boxes["dt"].text().endswith(" m") == (vertical == "m")


def test_a_folder_of_tables_opens_as_shots(ui, tmp_path):
    (tmp_path / "blows").mkdir()
    for number in (9, 10):
        np.savetxt(tmp_path / "blows" / f"{number}.txt", noise(12, 200, number).T)
    ui.answer(overriding(dt="2 ms", offsets="First and", first="5", spacing="2"))
    ui.open(tmp_path / "blows")
    data = ui.document.data
    assert list(data.keys) == [9, 10] and data[1].offsets[-1] == 27
