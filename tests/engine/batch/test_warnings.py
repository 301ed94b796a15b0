"""Runs whose recipe was made for other gathers: velocities by another key, and reverse shots."""

import json

import numpy as np
import pytest

import taupaint as tp
from taupaint import batch, io
from taupaint.batch.report import grouped
from taupaint.recipe import Source
from taupaint.recipe.locating import located, regathered
from tests.engine.batch.lines import EMPTY, RECIPE, line, stopped
from tests.engine.io import made

TIMES = 0.004 * np.arange(300)


def ricker(times, frequency=20):
    square = (np.pi * frequency * times) ** 2
    return (1 - 2 * square) * np.exp(-square)


def speed(place):
    """Its slowness squared is linear along the line, as between two picks."""
    return (1500.0**-2 + (2500.0**-2 - 1500.0**-2) * place / 220) ** -0.5


def shots(folder, first_cdp, numbered=True):
    """Shots 1 to 12, each over six CDPs, with an event at 0.6 s."""
    shot, trace = np.divmod(np.arange(72), 6)
    place, offsets = 20 * shot + 5 - trace, 150 * (trace + 1)
    samples = ricker(TIMES - np.hypot(0.6, offsets / speed(place))[:, None])
    words = {"fldr": shot + 1, "cdp": (first_cdp + place) * numbered, "offset": offsets}
    path = made.opened(folder, made.segy(samples, 5, **words), "shots.sgy").paths[0]
    return tp.open(path, gather_key="fldr", dt=0.004)


def picks(first, last, key):
    return tp.VelocityField(
        [(first, tp.Velocity([0], [1500])), (last, tp.Velocity([0], [2500]))], key
    )


def assert_flat(gathers):
    for gather in gathers:
        assert np.abs(TIMES[gather.samples.argmax(axis=1)] - 0.6).max() <= 0.0081


@pytest.mark.parametrize("key", ["cdp", None])
@pytest.mark.parametrize("first_cdp", [1, 3000], ids=["numbers overlap", "numbers apart"])
def test_velocities_by_cdp_flatten_shots(tmp_path, first_cdp, key):
    data, field = shots(tmp_path, first_cdp), picks(first_cdp, first_cdp + 220, key)
    recipe = EMPTY.replace(picks=field)
    report = batch.run(recipe, data, tmp_path / "out.sgy", corrected=tmp_path / "flat.npz")
    assert_flat(tp.open(tmp_path / "flat.npz"))
    (warning,) = report.warnings
    assert "located by CDP" in warning and warning in report.notes
    assert json.loads((tmp_path / "out.sgy.record.json").read_text())["warnings"] == [warning]
    in_a_pass = tp.Recipe([EMPTY.passes[0].replace(velocity=field)])
    for each in (recipe, in_a_pass):
        (column,) = batch.survey(each, data, gathers=[8])
        assert column.velocity[0] == pytest.approx(speed(163), rel=1e-3)
        assert column.warnings == (warning,)
    moved, _ = located(recipe, data)
    assert located(moved, data) == (moved, ())


def test_picks_that_were_made_on_shots_stay_on_them(tmp_path):
    data = shots(tmp_path, 1)
    recipe = EMPTY.replace(picks=picks(1, 12, None))
    same, (warning,) = located(recipe, data)
    assert same == recipe and "taken for Shot numbers" in warning
    saved = recipe.replace(source=Source((str(data.paths[0]),), data.options))
    assert located(saved, data) == (saved, ())


def test_picks_follow_their_traces_into_other_gathers(tmp_path):
    by_shot = shots(tmp_path, 1)
    by_cdp = tp.open(by_shot.paths[0], gather_key="cdp")
    moved, _ = regathered(EMPTY.replace(picks=picks(1, 12, None)), by_shot, by_cdp)
    assert moved.picks.at(162)(0) == pytest.approx(speed(160))


def test_velocities_by_shot_serve_cdps(tmp_path):
    data = tp.open(shots(tmp_path, 500).paths[0], gather_key="cdp")
    moved, warnings = located(EMPTY.replace(picks=picks(1, 12, "shot")), data)
    assert moved.picks.at(661)(0) == pytest.approx(speed(160))
    assert not warnings


def test_velocities_that_cannot_be_located_are_refused_or_doubted(tmp_path):
    recipe = EMPTY.replace(picks=picks(900, 950, "cdp"))
    with pytest.raises(tp.TaupaintError, match="traces have no CDP numbers"):
        batch.run(recipe, shots(tmp_path, 1, numbered=False), tmp_path / "out.sgy")
    report = batch.run(recipe, line(tmp_path), tmp_path / "out.sgy")
    assert "900 to 950, all lie beyond this data's CDP 101 to 112" in report.warnings[0]


@pytest.mark.parametrize("least", [-2.5e-3, -0.5e-3])
def test_a_reverse_shot_that_the_paths_miss_is_named_even_after_resuming(tmp_path, least):
    offsets = np.arange(10, 250, 10.0)
    roll = ricker(TIMES - 0.1 - offsets[:, None] / 600, 12)
    gathers = [tp.Gather(roll, 0.004, sign * offsets) for sign in (1, -1, -1, 1, -1)]
    data, out = io.MemoryDataset(gathers, "shots", kind="shot"), tmp_path / "out.npz"
    step = tp.Pass(tp.Linear(least, 2.5e-3, 81), mask=tp.Mask([tp.CutLine([(0, 1e-3)])]))
    stopped(3, tp.Recipe([step]), data, out)
    report = batch.run(tp.Recipe([step]), data, out, resume=True)
    assert [line.split(":")[0] for line in report.warnings if "do not suit this side" in line] == [
        "Shot 2 to 3, 5 (3 gathers)"
    ]
    report = batch.run(tp.Recipe([step.replace(sides="apart")]), data, out)
    assert not made.noted(report, "do not suit")
    assert min(each.removed_share for each in report.figures) > 0.7


def test_a_long_line_says_each_warning_once():
    remarks = [(key, ["Too few.", f"{key % 7} % is lost."][key % 2 :]) for key in range(1000)]
    assert grouped(remarks, "CDP") == [
        "CDP 0, 2, 4, 6, 8, 10 and more (500 gathers): Too few.",
        "CDP 0 to 999 (1,000 gathers): 0 % is lost. These are the figures of CDP 0.",
    ]


def test_the_key_is_blamed_only_when_every_gather_is_one_trace(tmp_path):
    full = line(tmp_path)[0]
    taper = [full.select(range(fold)).replace(key=key) for key, fold in enumerate((1, 8, 1))]
    report = batch.run(RECIPE, io.MemoryDataset(taper, "line"), tmp_path / "out.sgy")
    assert [each.key for each in report.failures] == [0, 2]
    assert "fold" in report.failures[0].failure and "key" not in report.failures[0].failure
    with pytest.raises(tp.TaupaintError, match="Check the gather key"):
        batch.run(RECIPE, io.MemoryDataset(taper[::2], "line"), tmp_path / "out.sgy")


@pytest.mark.parametrize("key", ["fldr", "cdp"])
@pytest.mark.parametrize(
    ("ends", "first"), [((512, 510), 1500), ((3, 1), 2500)], ids=["ep", "fldr"]
)
def test_velocities_by_shot_find_the_word_that_they_count(tmp_path, key, ends, first):
    shot = np.arange(12) // 4
    content = made.segy(made.noise(), fldr=1 + shot, ep=512 - shot)
    data = made.opened(tmp_path, content, gather_key=key)
    recipe, said = located(EMPTY.replace(picks=picks(*ends, "shot")), data)
    assert recipe.picks.at(data.keys[0])(1.0) == first and not said
    assert located(recipe, data) == (recipe, ())


def test_shot_numbers_that_could_be_either_word_are_warned_of(tmp_path):
    shot = np.arange(12) // 4
    data = made.opened(tmp_path, made.segy(made.noise(), cdp=0, fldr=1 + shot, ep=2 + shot))
    assert made.noted(located(EMPTY.replace(picks=picks(2, 3, "shot")), data)[1], "count ep")


def test_velocities_by_inline_find_the_bins_of_an_su_file(tmp_path):
    bins = {"cdp": 0, "iline": 10 + np.arange(16) // 8, "xline": 1 + np.arange(16) // 4 % 2}
    made.exported(made.opened(tmp_path, made.segy(made.noise(16), **bins)), tmp_path / "bins.su")
    recipe, _ = located(EMPTY.replace(picks=picks(10, 11, "inline")), tp.open(tmp_path / "bins.su"))
    assert [recipe.picks.at(key)(1.0) for key in (10_000_002, 11_000_001)] == [1500, 2500]
