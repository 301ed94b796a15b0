"""The stacked section before and after a recipe."""

import threading

import numpy as np
import pytest

import taupaint as tp
from taupaint import batch, io, progress
from taupaint.errors import Stopped
from taupaint.recipe import Source
from taupaint.synthetic.marine import Line
from tests.checks import error
from tests.engine.batch.lines import EMPTY, MASK, PATH, PICKS, RECIPE, filtering, line


def demultiple(picks):
    """The recipe that the manual gives for the synthetic line."""
    above_multiples = tp.Box([(-9, -1), (0.6, 1)], erase=True)
    step = tp.Pass(
        tp.Parabolic.from_moveout(-0.1, 1.2, 201, 3050),
        tp.Sparse(damping=0.03),
        tp.Mask([tp.Slower(1.7), above_multiples]),
        band=(2, 70),
        velocity="picks",
        nmo=tp.NmoSettings(stretch_mute=1.5),
        ignore_mutes=True,
    )
    return tp.Recipe([step], picks)


def test_the_multiples_of_a_line_are_down_by_15_db_in_the_stack():
    survey, indices = Line(count=1000), [25, 270, 520, 775]
    picked = [*range(0, 1000, 50), 999]
    picks = tp.VelocityField([(survey.cdp(at), survey.velocity(at)) for at in picked])
    assert np.ptp([survey.velocity(at).values[-1] for at in indices]) > 100
    columns = list(batch.survey(demultiple(picks), Source(line=survey).open(), gathers=indices))
    # Whatever differs from the stack without multiples counts, damage to primaries included.
    truth = [tp.stack_trace(tp.nmo(survey.without_multiples(at), picks, 1.5)) for at in indices]
    before = error([each.before for each in columns], truth)
    after = error([each.after for each in columns], truth)
    assert 20 * np.log10(before / after) >= 15


def test_the_stack_of_a_hyperbola_is_its_wavelet():
    def ricker(times):
        square = (np.pi * 20 * times) ** 2
        return (1 - 2 * square) * np.exp(-square)

    times, offsets = 0.004 * np.arange(400), 20.0 * np.arange(8)
    gathers = [
        tp.Gather(ricker(times - np.hypot(1, offsets / speed)[:, None]), 0.004, offsets, key=key)
        for key, speed in ((101, 1500), (112, 2500))
    ]
    columns = batch.survey(EMPTY.replace(picks=PICKS), io.MemoryDataset(gathers, "two"))
    for column, speed in zip(columns, (1500, 2500), strict=True):
        assert error(column.before, ricker(times - 1)) < 0.01
        assert np.array_equal(column.before, column.after)
        assert np.allclose(column.velocity, speed)
        assert (column.dt, column.t0, column.misfit, column.removed_share) == (0.004, 0, None, 0)


def test_columns_come_in_order_with_their_figures_or_their_failure(tmp_path):
    data = line(tmp_path, dead=[3])
    columns = list(batch.survey(RECIPE, data, jobs=3))
    report = batch.run(RECIPE, data, tmp_path / "out.sgy")
    assert report.figures == tuple(
        batch.Figures(
            each.index, each.key, each.misfit, each.removed_share, each.failure, each.warnings
        )
        for each in columns
    )
    assert columns[3].failure and columns[3].after is None
    assert columns[5].velocity is None
    assert error(columns[5].before, data[5].samples.mean(axis=0)) < 1e-6
    assert error(columns[5].after, RECIPE.apply(data[5]).filtered.samples.mean(axis=0)) < 1e-6


def test_without_picks_the_velocity_of_a_pass_is_used_and_killed_traces_are_left_out(tmp_path):
    data, velocity = line(tmp_path), tp.Velocity([0], [4000])
    step = tp.Pass(PATH, mask=MASK, velocity=velocity, nmo=tp.NmoSettings(stretch_mute=2))
    (column,) = batch.survey(tp.Recipe([step], killed=[(101, 0)]), data, gathers=[0])
    wanted = tp.stack_trace(tp.nmo(data[0].select(np.arange(1, 8)), velocity, 2))
    assert error(column.before, wanted) < 1e-5


def test_a_survey_streams_and_can_be_abandoned_or_stopped(tmp_path):
    data, monitor = line(tmp_path, 40), progress.Monitor()
    with filtering() as keys:
        columns = batch.survey(EMPTY, data, jobs=1)
        assert next(columns).key == 101
        columns.close()
    assert 0 < len(set(keys)) <= 3
    with progress.watched(monitor), pytest.raises(Stopped):
        for _ in batch.survey(RECIPE, data):
            monitor.stop()
    assert not [each for each in threading.enumerate() if each.name.startswith("taupaint-batch")]
