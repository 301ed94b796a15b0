"""Fibre-optic records, as DASCore writes them."""

import pickle
import sys
from fractions import Fraction

import dascore as dc
import h5py
import numpy as np
import pytest

import taupaint as tp
from taupaint import io, limits
from taupaint.io.fibre import dataset
from taupaint_app import cli

pytestmark = pytest.mark.filterwarnings("ignore::tables.NaturalNameWarning")

START = np.datetime64("2024-05-01T12:00:00", "ns")
SAMPLES = np.random.default_rng(0).normal(size=(40, 600)).astype(np.float32)
PLACES = 120.5 + 2.0419 * np.arange(40)


def write(path, first=0, stop=600, places=PLACES, unit="m", name="distance", times=None, **attrs):
    if times is None:
        times = START + np.timedelta64(250, "us") * np.arange(first, stop)
    coords = {name: dc.get_coord(data=places, units=unit), "time": times}
    patch = dc.Patch(SAMPLES[:, first:stop].T, coords, ("time", name), attrs)
    patch.io.write(path, "dasdae")
    return path


def test_samples_interval_and_spacing(tmp_path):
    data = tp.open(write(tmp_path / "fibre.h5", data_type="strain_rate", data_units="1/s"))
    (gather,) = data
    assert np.array_equal(gather.samples, SAMPLES) and np.allclose(gather.offsets, PLACES)
    assert (gather.dt, gather.t0, gather.unit, data.undecided) == (0.00025, 0, "m", ())
    assert "strain_rate" in data.text_header and "2024-05-01T12:00:00" in " ".join(data.notes)


@pytest.mark.parametrize("places", [PLACES, PLACES[::-1], PLACES**1.1], ids=["up", "down", "bent"])
@pytest.mark.parametrize(
    ("channel", "times", "rows", "columns"),
    [
        ((5, 20), (0.01, 0.1), np.s_[5:21], np.s_[40:401]),
        ("30::4", ":0.05", np.s_[30::4], np.s_[:201]),
        ("7", (0.1, None), np.s_[7:8], np.s_[400:]),
    ],
)
def test_a_part_is_read(tmp_path, places, channel, times, rows, columns):
    path = write(tmp_path / "fibre.h5", places=places, unit="ft")
    gather = tp.open(path, channel=channel, time_range=times)[0]
    assert np.array_equal(gather.samples, SAMPLES[rows, columns])
    assert np.allclose(gather.offsets, places[rows]) and gather.unit == "ft"
    assert gather.t0 == pytest.approx(0.00025 * (columns.start or 0))


@pytest.mark.parametrize(
    "times", [np.arange(600) / 3000, START + dc.to_timedelta64(np.arange(600) / 3000)]
)
def test_an_interval_of_no_whole_nanoseconds(tmp_path, times):
    gather = tp.open(write(tmp_path / "fibre.h5", times=times), time_range="0.05:")[0]
    assert gather.dt == pytest.approx(1 / 3000, rel=1e-5)
    assert np.array_equal(gather.samples, SAMPLES[:, round(gather.t0 * 3000) :])


def test_files_that_follow_each_other_are_joined(tmp_path):
    for name, first, stop in (("b", 0, 200), ("a", 200, 400), ("c", 450, 600)):
        write(tmp_path / f"{name}.h5", first, stop)
    long, short = tp.open(tmp_path, time_range="0.025:0.075")
    assert np.array_equal(long.samples, SAMPLES[:, 100:301])
    assert np.array_equal(short.samples, SAMPLES[:, 550:])


def test_two_quantities_in_one_file_stay_apart(tmp_path):
    write(tmp_path / "two.h5", tag="raw")
    (dc.spool(tmp_path / "two.h5")[0] * 2).update_attrs(tag="twice").io.write(
        tmp_path / "two.h5", "dasdae"
    )
    once, twice = tp.open(tmp_path / "two.h5")
    assert np.array_equal(once.samples, SAMPLES) and np.array_equal(twice.samples, 2 * SAMPLES)


def test_channel_numbers_are_not_taken_for_distances(tmp_path):
    path = write(tmp_path / "fibre.h5", places=np.arange(40), unit=None, name="channel")
    assert tp.open(path).undecided == ("offsets",)
    assert tp.open(path, offsets=tp.Spaced(10, 2), channel="4:6")[0].offsets.tolist() == [
        10,
        12,
        14,
    ]


def test_a_large_file_is_asked_about_before_it_is_read(tmp_path, monkeypatch):
    path, sizes, read = write(tmp_path / "fibre.h5"), [], dc.read

    def watched(*arguments, **ranges):
        spool = read(*arguments, **ranges)
        sizes.append(spool[0].data.size)
        return spool

    monkeypatch.setattr(dc, "read", watched)
    monkeypatch.setattr(dataset, "PREVIEW_SAMPLES", 10_000)
    with pytest.raises(io.NeedsDecision, match=r"channels 0 to 39 .* 0 to 0.14975 s"):
        io.peek(path)
    monkeypatch.setattr(limits, "GATHER_SAMPLES", 10_000)
    with pytest.raises(io.NeedsDecision, match="limit is 10,000"):
        tp.open(path)
    assert tp.open(path, channel="0:9", time_range="0:0.01")[0].samples.size == sum(sizes) == 410


@pytest.mark.parametrize(
    ("option", "text"),
    [("channel", each) for each in ("BHZ", "40:50", "9:3", "1:9:0", "-1:4")]
    + [("time_range", each) for each in ("5:6", "0.1", "a:b", "nan:1", "0.1:0.01", "0:inf")],
)
def test_a_range_that_is_not_there(tmp_path, option, text):
    with pytest.raises(io.NeedsDecision, match="from 0 to") as asked:
        tp.open(write(tmp_path / "fibre.h5"), **{option: text})
    assert asked.value.option == option


def test_from_the_command_line_to_segy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "fibre.h5")
    recipe = tp.Recipe([tp.Bandpass(10, 20, 200, 400)])
    recipe.save("job.taupaint")
    command = "run job.taupaint fibre.h5 --channel 0:19 --time-range 0:0.1 -o out.sgy"
    assert cli.main(command.split()) == 0
    expected = recipe.apply(tp.Gather(SAMPLES[:20, :401], 0.00025, PLACES[:20])).filtered
    written = tp.open("out.sgy")[0]
    assert np.allclose(written.samples, expected.samples) and written.dt == 0.00025
    assert np.allclose(written.offsets, expected.offsets, atol=0.01)


def test_without_the_extra(tmp_path, monkeypatch):
    path = write(tmp_path / "fibre.h5")
    monkeypatch.setitem(sys.modules, "dascore", None)
    with pytest.raises(tp.TaupaintError, match=r"the das extra. Run: pip install dascore"):
        tp.open(path)


def test_other_and_damaged_files_are_refused(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["weights"] = np.ones(3)
    whole = write(tmp_path / "fibre.h5").read_bytes()
    (tmp_path / "cut.h5").write_bytes(whole[: len(whole) // 2])
    for name in ("other.h5", "cut.h5"):
        with pytest.raises(tp.TaupaintError, match="damaged"):
            tp.open(tmp_path / name)


def test_no_python_object_is_unpickled(tmp_path):
    path = write(tmp_path / "fibre.h5", tag="Ends in a full stop.")
    assert len(tp.open(path)) == 1
    with h5py.File(path, "a") as file:
        file.attrs["remark"] = np.bytes_(pickle.dumps(Fraction(1, 2), 0))
    with pytest.raises(tp.TaupaintError, match=r"fractions\.Fraction"):
        tp.open(path)
