import weakref

import numpy as np
import pytest

from taupaint import Gather, TaupaintError, progress
from taupaint.errors import Stopped
from taupaint.synthetic.marine import Line
from taupaint.velocity import (
    SemblanceSettings,
    Velocity,
    VelocityField,
    autopick_line,
    dix,
    smooth_laterally,
)
from taupaint.velocity.line import supergather_members

RANGE = SemblanceSettings(v_min=1300, v_max=3600)
SHORT = Line(count=7, traces=30, spacing=80, length=500, reflectors=3)


def worst(field, line, index):
    truth = line.velocity(index)
    return np.abs(field.at(line.cdp(index))(truth.times) / truth.values - 1).max()


def test_picks_follow_lateral_change_at_every_gather():
    line = Line(count=200, seed=3, drift=0.12, noise=0.3, first_cdp=1001)
    field = autopick_line(line, every=12)
    assert field.cdps == (*range(1001, 1200, 12), 1200)
    assert max(worst(field, line, index) for index in range(200)) < 0.02
    first = VelocityField(field.functions[:1])
    assert max(worst(first, line, index) for index in range(200)) > 0.04
    for _, function in field.functions:
        assert len(function.times) <= 15
        assert not dix(function).impossible.any()
    assert field.notes == []


def test_smoothing_keeps_a_trend_and_drops_a_stray_function():
    def trend(cdp):
        return Velocity((0.5, 1.5, 3), np.array([1500, 2200, 2600]) * 1.001**cdp)

    field = VelocityField([(cdp, trend(cdp)) for cdp in (0, 10, 20, 35, 40, 50, 70)])
    times = np.linspace(0, 4, 81)
    for stray in field.cdps:
        smoothed = smooth_laterally(field.with_function(stray, Velocity((1, 2), (1500, 1520))))
        for cdp, function in smoothed.functions:
            np.testing.assert_allclose(function(times), trend(cdp)(times), rtol=0.003)
    assert smooth_laterally(field, 0) == field


def test_supergathers_are_streamed_and_progress_is_reported():
    alive, most, heard = weakref.WeakSet(), [], []

    class Watched:
        def __len__(self):
            return len(SHORT)

        def __getitem__(self, index):
            alive.add(gather := SHORT[index])
            most.append(len(alive))
            return gather

    with progress.watched(progress.Monitor(lambda *step: heard.append(step))):
        field = autopick_line(Watched(), RANGE.replace(supergather=3), every=3)
    assert field.cdps == (1, 4, 7)
    assert (len(most), max(most)) == (7, 3)
    assert heard == [("Picking velocities", done, 3) for done in range(4)]
    assert worst(field, SHORT, 3) < 0.02


def test_it_can_be_stopped():
    heard = []
    monitor = progress.Monitor(lambda _, done, __: (heard.append(done), done and monitor.stop()))
    with progress.watched(monitor), pytest.raises(Stopped):
        autopick_line(SHORT, RANGE)
    assert heard == [0, 1]


def test_a_guide_holds_the_picks():
    field = autopick_line(SHORT, RANGE, 6, guide=Velocity((0,), (1500,)), corridor=0.02)
    np.testing.assert_allclose(field.at(4).values, 1500, rtol=0.02)


def test_gathers_that_cannot_be_picked_are_named():
    gathers = [SHORT[0], SHORT[1].select([0]), SHORT[0], SHORT[3].replace(key=None), SHORT[4]]
    field = autopick_line(gathers, RANGE)
    assert field.cdps == (1, 5)
    for note, words in zip(field.notes, ("two live traces", "also CDP 1", "no CDP"), strict=True):
        assert words in note


def test_refusals():
    for call, words in (
        (lambda: autopick_line([]), "no gathers"),
        (lambda: autopick_line([SHORT[0].select([0])]), "No gather could.*two live traces"),
        (lambda: autopick_line(SHORT, every=0), "1 or more"),
        (lambda: autopick_line(SHORT, smoothing=1.5), "whole number"),
        (lambda: autopick_line(SHORT, corridor=0), "above zero"),
    ):
        with pytest.raises(TaupaintError, match=words):
            call()


def stretches(speeds):
    times, offsets = 0.004 * np.arange(350), np.arange(100, 1700, 100.0)
    for key, speed in speeds.items():
        square = (np.pi * 25 * (times - np.hypot(0.7, offsets / speed)[:, None])) ** 2
        noise = 0.02 * np.random.default_rng(key).standard_normal(square.shape)
        yield Gather((1 - 2 * square) * np.exp(-square) + noise, 0.004, offsets, key=key)


@pytest.mark.parametrize(("every", "smoothing", "step"), [(1, 0, 1), (5, 2, -2)])
def test_nothing_reaches_across_a_gap_in_the_line(every, smoothing, step):
    speeds = {start + step * n: v for start, v in ((300, 1700), (40, 2600)) for n in range(4)}
    field = autopick_line(list(stretches(speeds)), RANGE.replace(supergather=3), every, smoothing)
    assert {key: field.at(key)(0.7) for key in speeds} == pytest.approx(speeds, rel=0.01)
    assert "gaps" in field.notes[0]
    assert [supergather_members(list(speeds), at, 3) for at in (0, 3, 4)] == [
        [0, 1, 2],
        [2, 3],
        [4, 5],
    ]


def test_joining_gathers_that_all_lie_far_apart_is_noted():
    line = list(stretches({100: 2000, 200: 2000}))
    assert "100 CDPs apart" in autopick_line(line, RANGE.replace(supergather=3)).notes[0]
