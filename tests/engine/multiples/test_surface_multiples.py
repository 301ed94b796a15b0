import dataclasses
import itertools

import numpy as np
import pytest
from scipy.signal import lfilter

import taupaint as tp
from taupaint import cores, progress
from taupaint.errors import Stopped
from taupaint.multiples import step
from taupaint.recipe import Pipeline

STEP = tp.SurfaceMultiples()


@pytest.fixture(scope="module")
def plain(sea):
    return STEP.result(sea().gather)


def test_the_synthetic_sea_floor_bounces_as_its_image_sources_do(sea):
    record = sea(water=400, count=1, noise=0, seed=2)
    gather = record.gather
    multiples = gather.samples[0] - record.primaries.samples[0]
    first, second = record.primaries.samples[0].argmax(), multiples.argmin()
    paths = np.hypot([800, 1600], gather.offsets[0])
    assert gather.times[[first, second]] == pytest.approx(paths / 1500, abs=gather.dt)
    times, speeds = np.array(record.velocity.times), np.array(record.velocity.values)
    rock = np.sqrt(np.diff(speeds**2 * times) / np.diff(times))[0]
    impedance = 0.31 * rock**1.25 / 1500  # The density is within 6 % of this.
    ratio = multiples[second] / gather.samples[0, first] * paths[1] / paths[0]
    assert ratio == pytest.approx((1 - impedance) / (1 + impedance), abs=0.04)


def test_it_removes_the_multiples_and_tells_what_it_found(sea, plain):
    assert sea().score(sea().gather) < 0 and sea().score(plain.filtered) > 20
    assert plain.found.water_time == pytest.approx(400 / 1500, abs=0.003)
    assert plain.found.dip == 0 and plain.final and not plain.warnings
    assert "Water time 26" in plain.note


@pytest.mark.parametrize(
    "changes",
    [
        {"water": 110, "seed": 1},
        {"water": 450, "seed": 2, "ghosts": (7, 10)},
        {"bubble": -0.45},
        {"dt": 0.001, "length": 1500, "frequency": 30, "first": 50, "spacing": 20, "seed": 3},
    ],
    ids=["shallow", "ghosts", "bubble", "finely sampled"],
)
def test_other_seas_sources_and_cables(sea, changes):
    record = sea(**changes)
    assert record.score(STEP.apply(record.gather)) > record.score(record.gather) + 18


def rung(record, source):
    gather, primaries = (
        each.replace(samples=lfilter(source, 1, each.samples))
        for each in (record.gather, record.primaries)
    )
    return dataclasses.replace(record, gather=gather, primaries=primaries)


@pytest.mark.parametrize(("lag", "size"), [(22, -0.5), (30, 0.4), (35, -0.5)])
def test_the_late_echoes_of_a_bubble_cost_nothing(sea, lag, size):
    record = sea(frequency=30)
    ringing = rung(record, np.bincount(lag * np.arange(4), size ** np.arange(4)))
    assert ringing.score(STEP.apply(ringing.gather)) > record.score(STEP.apply(record.gather))


def test_on_a_short_cable_the_water_time_is_not_taken_for_an_echo(sea):
    assert (
        STEP.result(sea(water=500, traces=24, spacing=12.5, bubble=-0.45, seed=0).gather).match
        > 0.68
    )


def test_nothing_is_removed_before_the_first_multiple(plain):
    early = plain.input.times < 2 * 400 / 1500 - 0.13
    assert np.abs(plain.removed.samples[:, early]).max() < 1e-3 * plain.removed.samples.max()


def test_order_sign_unit_and_scale_change_nothing(sea, plain):
    gather = sea().gather
    turned = tp.Gather(gather.samples[::-1] * -3e7, gather.dt, gather.offsets[::-1] / -0.3048)
    difference = STEP.apply(turned).samples[::-1] / -3e7 - plain.filtered.samples
    assert np.linalg.norm(difference) < 0.01 * np.linalg.norm(plain.removed.samples)


def test_a_late_start_a_split_spread_dead_traces_and_a_mute(sea):
    record = sea()
    gather, rows = record.gather, np.r_[0:40, 0:40:2]
    samples = gather.samples[rows, 30:].copy()
    samples[:, :25] = 0
    samples[11] = np.nan
    offsets = gather.offsets[rows] * np.where(np.arange(60) < 40, 1, -1)
    filtered = STEP.apply(tp.Gather(samples, gather.dt, offsets, 30 * gather.dt)).samples
    assert np.isnan(filtered[11]).all() and not filtered[12:, :25].any()
    np.testing.assert_allclose(filtered[40], filtered[0], atol=1e-6)
    whole = record.primaries.samples.copy()
    kept = np.setdiff1d(np.arange(40), [11])
    whole[kept, 30:] = filtered[kept]
    assert record.score(gather.replace(samples=whole)) > 15


def over_dipping_plates(dip, depths=(300, 520, 800), sizes=(0.35, 0.15, -0.15)):
    """A point source over thin plates in water, exactly, from its mirror images."""
    x, times = np.arange(60, 1500, 30.0), 0.004 * np.arange(500)
    normal = np.array([np.sin(np.radians(dip)), np.cos(np.radians(dip))])
    orders = np.zeros((4, len(x), len(times)))
    for order, traces in enumerate(orders):
        for plates in itertools.product(range(len(depths)), repeat=order + 1):
            image, size = np.stack([-x / 2, 0 * x], axis=1), 1.0
            for plate in plates:
                image = image * (1, -1)
                image = image + 2 * (depths[plate] - image @ normal)[:, None] * normal
                size *= -sizes[plate]
            path = np.hypot(image[:, 0] - x / 2, image[:, 1])[:, None]
            phase = (np.pi * 22 * (times - path / 1500)) ** 2
            traces -= size / path * (1 - 2 * phase) * np.exp(-phase)
    return tp.Gather(orders.sum(axis=0), 0.004, x), orders[0]


def test_it_finds_the_dip_and_follows_the_split_peg_legs():
    gather, primaries = over_dipping_plates(3)

    def left(filtered):
        errors = [(each.samples - primaries)[:, :450] for each in (filtered, gather)]
        return 20 * np.log10(np.linalg.norm(errors[0]) / np.linalg.norm(errors[1]))

    done, level = STEP.result(gather), STEP.replace(dip=0, iterations=4).result(gather)
    assert done.found.dip == pytest.approx(3, abs=0.15)
    assert left(done.filtered) < min(-15, left(level.filtered) - 5)
    assert left(level.filtered) < 0 and level.warnings == (step.PARTLY_MATCHED,)


def test_a_gather_without_multiples_is_left_alone(sea):
    done = STEP.result(sea().primaries)
    assert done.removed_share < 1e-4 and done.warnings == (step.UNMATCHED,)


def test_what_it_cannot_predict_passes_with_a_warning(sea):
    record = sea()
    flat = tp.nmo(record.gather, record.velocity, 1.5)
    noise = flat.replace(samples=np.random.default_rng(0).standard_normal(flat.samples.shape))
    few, silent = record.gather.select(range(4)), flat.replace(samples=0 * flat.samples)
    cases = [(flat, step.NO_SEA_FLOOR), (noise, step.NO_SEA_FLOOR), (few, step.FEW_TRACES)]
    for gather, warning in [*cases, (silent, step.FEW_TRACES)]:
        result = tp.Recipe([STEP]).apply(gather)
        assert result.warnings == (warning,) and len(result.steps[0].exhibits) == 3
        np.testing.assert_array_equal(result.filtered.samples, gather.samples)
    for time in (0.001, 0.3, 5):
        told = STEP.replace(water_time=time, iterations=3).result(noise)
        assert told.removed_share < 0.01


def test_a_line_lends_its_sea_floor_to_a_gather_that_shows_none(sea, monkeypatch):
    monkeypatch.setattr(step, "sea_floor", lambda _: None)
    guided = STEP.replace(sea_floor=[(10, 0.2), (20, 0.333)], iterations=4)
    assert sea().score(guided.apply(sea().gather.replace(key=15))) > 18


def test_it_shows_its_prediction_and_the_periodicity_going(sea, plain):
    predicted, before, after = plain.exhibits
    truth = sea().gather.samples - sea().primaries.samples
    assert np.corrcoef(predicted.samples[:20].ravel(), truth[:20].ravel())[0, 1] > 0.97
    lag = round(400 / 1500 / before.dy)
    bands = [np.abs(each.values[:3, lag - 3 : lag + 3]).max() for each in (before, after)]
    assert bands[1] < 0.5 * bands[0]


def test_it_refines_live_goes_on_after_a_stop_and_ignores_the_cores(sea, plain):
    pipeline, recipe, gather = Pipeline(), tp.Recipe([STEP]), sea().gather
    early = next(pipeline.follow(recipe, STEP, gather))()
    assert not early.final and sea().score(gather) + 3 < sea().score(early.filtered)
    monitor = progress.Monitor(lambda stage, done, total: done == 4 and monitor.stop())
    with progress.watched(monitor), pytest.raises(Stopped):
        pipeline.run(recipe, gather)
    with cores.one_core():
        resumed = pipeline.run(recipe, gather).filtered
    np.testing.assert_array_equal(resumed.samples, plain.filtered.samples)


def test_a_bubble_that_resonates_below_the_pulse_costs_under_4_db(sea):
    record = sea(frequency=25, water=300, count=30)
    lags = record.gather.times
    source = 0.12 * np.exp(-lags / 0.12) * np.sin(2 * np.pi * 9 * lags)
    source[0] = 1
    ringing = rung(record, source)
    plain = record.score(STEP.apply(record.gather))
    assert ringing.score(STEP.apply(ringing.gather)) > plain - 4
