"""The bandpass in the window, which knows it only by its declaration."""

import numpy as np
import pytest


def test_its_corners_are_dragged_on_the_spectrum(example):
    ui = example
    ui.add_step("Bandpass")
    (chart,), before = ui.filter.exhibits.plots, ui.document.step
    ui.drag(chart, (before.high_pass, -20), (20, -20))
    ui.drag(chart, (before.high_cut, -20), (30, -20), (5, -20))
    step = ui.document.step
    assert step.high_pass == pytest.approx(20, abs=1) and 20 <= step.high_cut < 26
    assert chart.series[1].y[chart.series[1].x > 30].max() < -55
    filtered = ui.document.recipe.apply(ui.document.gather).filtered.samples
    np.testing.assert_array_equal(ui.filter.filtered.image.picture.values, filtered)
    ui.enter(ui.filter.settings.form, "low_cut", "50")
    assert "must rise" in ui.filter.settings.form.error.text() and ui.document.step == step
