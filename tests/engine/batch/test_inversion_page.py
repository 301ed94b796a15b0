"""The part of the report that shows a panel and its fit."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import batch
from tests.engine.batch.pages import Page

OFFSETS, TIMES = 20.0 * np.arange(-24, 25), 0.004 * np.arange(250)
SLOW = tp.Mask([tp.CutLine([(0, 3e-4)], "above")])
STEP = tp.Pass(tp.Linear(-8e-4, 8e-4, 81), mask=SLOW)


def page_of(folder, step):
    """Of a flat event, and one that leaves the source at 2000 m/s."""
    arrivals = np.array([0.3 + 0 * OFFSETS, 0.5 + 5e-4 * np.abs(OFFSETS)])
    phase = (np.pi * 20 * (TIMES - arrivals[..., None])) ** 2
    samples = ((1 - 2 * phase) * np.exp(-phase)).sum(axis=0)
    tp.write_gathers(folder / "in.su", tp.Gather(samples, 0.004, OFFSETS))
    data, recipe = tp.open(folder / "in.su"), tp.Recipe([step])
    batch.write_report(folder / "r.html", batch.survey(recipe, data), data, recipe)
    return Page(folder / "r.html")


def test_the_painted_part_and_the_residual_show_where_the_slow_event_went(tmp_path):
    page = page_of(tmp_path, STEP.replace(sides="apart"))
    for title, p in (("Radon panel", 0), ("Painted part", 5e-4)):
        columns = page.levels(title).max(axis=0)
        place = round((p + 8e-4) / 16e-4 * len(columns))
        assert columns[place] > 50 and (p == 0 or not columns[: len(columns) // 2].any())
    assert "first of 2 panels" in page.text and np.abs(page.levels("Residual") - 31).mean() < 0.3
    narrow = page_of(tmp_path, tp.Pass(tp.Linear(-1e-4, 1e-4, 11), mask=SLOW))
    rows = np.abs(narrow.levels("Residual") - 31).mean(axis=1)
    assert rows[125:190].mean() > 3 * rows[60:90].mean()


@pytest.mark.parametrize(
    "changes",
    [
        {"window": 16, "sides": "apart"},
        {"times": (0.2, 0.6), "mode": "keep"},
        {"path": tp.Hyperbolic(2e-4, 8e-4, 21), "gain": tp.Gain(agc=0.2)},
        {"velocity": tp.Velocity([0, 1], [2000, 2500]), "solver": tp.Sparse(iterations=3, order=1)},
        {"mask": tp.Mask()},
    ],
)
def test_every_kind_of_pass_has_its_panel_shown(tmp_path, changes):
    assert page_of(tmp_path, STEP.replace(**changes)).levels("Radon panel").max() > 50


def test_a_pass_that_is_switched_off_has_no_panel(tmp_path):
    assert "The inversion" not in page_of(tmp_path, STEP.replace(enabled=False)).text
