"""What data centres and seismographs put in one file, and what has to stay apart."""

import struct

import numpy as np
import obspy
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import taupaint as tp
from taupaint import Gather, TaupaintError, io
from tests.engine.io import made
from tests.engine.io.made import exported, noise, noted, opened, sac

START = obspy.UTCDateTime(2020, 1, 1)
PLACES = {"A": 10, "B": 11, "C": 12}
SHOT = {"SAMPLE_INTERVAL": 0.001, "SOURCE_LOCATION": 100, "RECEIVER_LOCATION": [110, 112.5, 115]}


def trace(name, samples, start=0.0, rate=10.0):
    codes = dict(zip(("network", "station", "location", "channel"), name.split("."), strict=True))
    stats = codes | {"starttime": START + start, "sampling_rate": rate}
    return obspy.Trace(np.asarray(samples, np.float32), stats)


def miniseed(path, traces):
    obspy.Stream(list(traces)).write(str(path), "MSEED", reclen=512)
    return path


@pytest.mark.parametrize("format", ["MSEED", "SAC"])
def test_sensors_are_kept_apart_or_chosen(tmp_path, format):
    streams = ["00.VMZ", "20.HNZ", "00.BHZ", "10.HHZ", "00.LHZ"]
    (folder := tmp_path / "in").mkdir()
    for station in PLACES:
        for level, stream in enumerate(streams):
            each = trace(f"XX.{station}.{stream}", (level + 1) * noise(1, 50)[0])
            each.write(str(folder / each.id), format)
    data = io.open(folder, offsets=PLACES)
    assert [list(gather.offsets) for gather in data] == [[10, 11, 12]] * 5
    assert_allclose(data[0].samples, np.tile(3 * noise(1, 50), (3, 1)))
    assert noted(data, "accelerometer Z") and noted(data, "20.HNZ")
    chosen = io.open(folder, offsets=PLACES, channel="hn?")
    assert len(chosen) == 1 and noted(chosen, "12 traces")
    assert_allclose(chosen[0].samples, np.tile(2 * noise(1, 50), (3, 1)))
    if format == "SAC":
        exported(chosen, tmp_path / "out", np.negative)
        assert_allclose(obspy.read(tmp_path / "out" / "XX.B.20.HNZ")[0].data, -2 * noise(1, 50)[0])
    with pytest.raises(io.NeedsDecision) as caught:
        io.open(folder, channel="EHE")
    assert set(caught.value.choices) == set(streams)


def test_a_gap_in_biased_counts_does_not_reach_the_neighbours(tmp_path):
    x, t = np.arange(30.0, 38), 0.1 * np.arange(600)
    counts = 50_000 + 1000 * np.sinc(t - 2 * x[:, None] + 45) * np.exp(-((t - 22) ** 2) / 200)
    whole = [trace(f"XX.S{n}..BHZ", row) for n, row in enumerate(counts)]
    broken = [*whole[:3], whole[3].slice(None, START + 50), whole[3].slice(START + 52), *whole[4:]]
    mask = tp.Mask([tp.CutLine([(0, 1.0)], side="above")])
    recipe = tp.Recipe([tp.Pass(tp.Linear(-4, 4, 41), mask=mask, mode="keep", band=(0.1, 2))])
    right, got = (
        recipe.apply(io.open(miniseed(tmp_path / "a", each), offsets=x)[0]).filtered.samples
        for each in (whole, broken)
    )
    assert np.abs(got - right).max() < 10


def test_short_and_late_traces_are_padded_at_their_level(tmp_path):
    for row, (b, count) in enumerate([(0, 300), (5, 100), (2.03, 200)]):
        sac(tmp_path / "in" / f"{row}.sac", 9000 + noise(1, count)[0], b=b, gcarc=30.0 + row)
    shot = made.seg2(9000 + noise(3, 100), DELAY=[0, 0.02, 0.0105], **SHOT)
    for data in (io.open(tmp_path / "in"), opened(tmp_path, shot)):
        assert np.abs(data[0].samples - 9000).max() < 6
        assert noted(data, "own levels") and noted(data, "bias")


def test_events_weeks_apart_are_refused_before_they_are_joined(tmp_path, monkeypatch):
    pieces = [trace(f"XX.S{n}..HHZ", [1, 2], at, 100) for n in range(3) for at in (0, 20 * 86400)]
    monkeypatch.delattr(obspy.Stream, "merge")
    with pytest.raises(TaupaintError, match=r"limit.*one event"):
        io.open(miniseed(tmp_path / "two", pieces))


def test_pieces_at_two_rates_are_joined(tmp_path):
    slow, fast = np.sin(0.2 * np.arange(50)), np.sin(10 + 0.1 * np.arange(100))
    pieces = [trace("XX.A..BHZ", slow, 0, 5), trace("XX.A..BHZ", fast, 10)]
    samples = io.open(miniseed(tmp_path / "a", pieces))[0].samples[0]
    assert_allclose(samples[10:90], np.sin(0.1 * np.arange(10, 90)), atol=1e-2)
    assert_allclose(samples[100:], fast, atol=1e-6)


def test_miniseed_needs_no_record_numbers(tmp_path):
    for station, number in zip(PLACES, (bytes(6), b"     1", b"000001"), strict=True):
        path = miniseed(tmp_path / station, [trace(f"XX.{station}..BHZ", noise(1, 50)[0])])
        path.write_bytes(number + path.read_bytes()[6:])
    (tmp_path / "d.csv").write_text("network,station,distance (km)\nXX,C,3\nXX,A,1\nXX,B,2\nSum,,6")
    data = io.open(tmp_path, offsets=tmp_path / "d.csv")
    assert (list(data[0].offsets), data[0].unit) == ([1, 2, 3], "km") and noted(data, "a total")


def test_the_arc_is_between_geocentric_latitudes(tmp_path):
    path = sac(tmp_path / "a", noise(1, 9)[0], evla=-45.0, evlo=5.0, stla=45.0, stlo=5.0)
    # The two kinds of latitude differ by 11.55 minutes of arc at 45 degrees.
    assert io.open(path)[0].offsets[0] == pytest.approx(90 - 2 * 11.55 / 60, abs=1e-3)


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize(("footer", "t0"), [(86000.005, 0.005), (85000, 0.01)])
def test_sac_7_takes_its_footer_unless_that_is_stale(tmp_path, order, footer, t0):
    path, mark = (
        sac(tmp_path / "a", noise(1, 9)[0], order, b=86000.005, o=86000.0),
        "<>"[order == "big"],
    )
    content = bytearray(path.read_bytes())
    struct.pack_into(f"{mark}i", content, 304, 7)
    path.write_bytes(content + struct.pack(f"{mark}22d", 0.1, footer, 0, 86000, *[-12345] * 18))
    assert io.open(path)[0].t0 == pytest.approx(t0, abs=1e-9)


def test_picks_follow_traces_to_new_distances(tmp_path):
    for row, x in enumerate([60.0, 70, 80]):
        marks = {
            "b": 100.0 * row,
            "o": 100.0 * row,
            "t1": 100 * row + 8 * x,
            "az": (350 + x - 60) % 360,
        }
        sac(tmp_path / "in" / f"{row}.sac", noise(1, 30)[0], gcarc=x, kstnm="OLD", **marks)
    data = io.open(tmp_path / "in")
    io.write_gathers(tmp_path / "out", Gather(noise(3, 30), 0.1, [64, 76, 90], unit="deg"), data)
    first, second, beyond = (each.stats.sac for each in obspy.read(tmp_path / "out" / "*"))
    assert [(each.t1 - each.o, each.az) for each in (first, second)] == [(512, 354), (608, 6)]
    assert "t1" not in beyond and beyond.o == beyond.b and first.kstnm != "OLD"


def test_seg2_components_shots_and_marked_traces(tmp_path):
    twice = SHOT | {"RECEIVER_LOCATION": SHOT["RECEIVER_LOCATION"] * 2}
    for name, values in (("REGISTRATION_DIRECTION", "ZZZXXX"), ("SOURCE_LOCATION", "000999")):
        data = opened(tmp_path, made.seg2(noise(6, 40), **twice | {name: list(values)}))
        assert len(data) == 2 and noted(data, "kept apart")
        assert_array_equal(data[1].samples, noise(6, 40)[3:])
    kinds = ["UPHOLE", "SEISMIC_DATA", "DEAD"]
    data = opened(tmp_path, made.seg2(noise(3, 40), TRACE_TYPE=kinds, **SHOT))
    assert list(data[0].weights) == [0, 1, 0] and noted(data, "UPHOLE or DEAD")


@pytest.mark.parametrize(
    ("date", "day"),
    [
        ("25/NOV/2020", 330),
        ("11/25/2020", 330),
        ("2020-11-25", 330),
        ("Nov 25 2020", 330),
        ("25/OKT/20", 299),
        ("03/04/2020", 0),
        ("00/00/0000", 0),
    ],
)
def test_seg2_keeps_its_geometry_and_date_in_segy(tmp_path, date, day):
    top = {"ACQUISITION_DATE": date, "ACQUISITION_TIME": "10:11:12"}
    strings = SHOT | {"SHOT_SEQUENCE_NUMBER": 1017, "CHANNEL_NUMBER": [25, 26, 27]}
    words = opened(tmp_path, seg2_with(top, noise(3, 40), strings)).standard_words(0)
    assert [words[name][1] for name in ("fldr", "tracf", "sx", "gx")] == [1017, 26, 100, 112.5]
    assert (words.get("day", [0])[0], words["hour"][0]) == (day, 10)


def seg2_with(top, samples, strings):
    """A SEG-2 file with strings of its own in the file's descriptor."""
    content = made.seg2(samples, "<", **strings)
    texts = [f"{name} {value}\0".encode() for name, value in top.items()]
    more = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts)
    end = 32 + struct.unpack_from("<H", content, 4)[0]
    pointers = np.frombuffer(content[32:end], "<u4") + len(more)
    return content[:32] + pointers.tobytes() + more + content[end:]


def test_seg2_numbers_as_instruments_spell_them(tmp_path):
    strings = {"SAMPLE_INTERVAL": "0,00025", "DELAY": "-10 ms", "SOURCE_LOCATION": "1.0,2.0,0.0"}
    content = made.seg2(noise(2, 40), RECEIVER_LOCATION=["4, 6", "7 10"], **strings)
    gather = opened(tmp_path, content)[0]
    assert (gather.dt, gather.t0, list(gather.offsets)) == (0.00025, -0.01, [5, 10])
    with pytest.raises(TaupaintError, match="cut short"):
        opened(tmp_path, content[:-8])


def test_a_version_4_mat_file(tmp_path):
    arrays = {"d": noise(3, 40).T, "dt": 0.004, "offset_km": [1.0, 2, 4], "z": 1j, "note": "abc"}
    scipy.io.savemat(tmp_path / "a.mat", arrays, format="4")
    gather = io.open(tmp_path / "a.mat")[0]
    assert_array_equal(gather.samples, noise(3, 40))
    assert (gather.dt, gather.unit, list(gather.offsets)) == (0.004, "km", [1, 2, 4])


@pytest.mark.parametrize(
    ("kinds", "names"),
    [
        ([{"cmpinc": 0}, {"cmpinc": 90, "cmpaz": 2}, {"cmpinc": 90, "cmpaz": 92}], "Z, 2 is N"),
        ([{"cmpinc": 90, "cmpaz": az, "baz": 40} for az in (220, 310)], "R, 2 is T"),
        ([{"idep": "ivel"}, {"idep": "iacc"}], "velocity, 2 is acceleration"),
    ],
)
def test_sac_files_without_channels_are_told_apart_by_other_headers(tmp_path, kinds, names):
    for number, kind in enumerate(kinds):
        for name, arc in PLACES.items():
            path = tmp_path / "sac" / f"{name}{number}"
            sac(path, np.full(9, number + 1), kstnm=name, gcarc=arc, kcmpnm="-12345", **kind)
    data = io.open(tmp_path / "sac")
    assert [set(g.samples.ravel()) for g in data] == [{n + 1} for n in range(len(kinds))]
    assert noted(data, names)


@pytest.mark.parametrize(
    ("headers", "right", "unit"),
    [
        ([{"gcarc": 30}, {"dist": 4447.797}], [30, 40], "deg"),
        ([{"gcarc": 0, "dist": 10}, {"gcarc": 0, "dist": 12}], [10, 12], "km"),
    ],
)
def test_sac_distances_come_from_whichever_header_has_them(tmp_path, headers, right, unit):
    for number, each in enumerate(headers):
        sac(tmp_path / "sac" / f"{number}", noise(1)[0], **each)
    gather = io.open(tmp_path / "sac")[0]
    assert (list(gather.offsets), gather.unit) == (pytest.approx(right), unit)


def test_a_folder_of_any_format_that_obspy_reads(tmp_path):
    for name in PLACES:
        trace(f"XX.{name}..BHZ", np.arange(20)).write(str(tmp_path / name), "SLIST")
    (tmp_path / "ABOUT").write_text("Three stations")
    assert list(io.open(tmp_path, offsets=PLACES)[0].offsets) == [10, 11, 12]


def test_unmarked_components_of_seg2_are_noted(tmp_path):
    strings = SHOT | {"RECEIVER_LOCATION": 3 * SHOT["RECEIVER_LOCATION"]}
    assert noted(opened(tmp_path, made.seg2(noise(9), **strings)), "Each offset comes 3 times")


def test_distances_that_cannot_be_degrees_are_questioned(tmp_path):
    path = miniseed(tmp_path / "a.mseed", [trace(f"XX.{n}..BHZ", np.arange(20)) for n in PLACES])
    kilometres = {name: 111 * degrees for name, degrees in PLACES.items()}
    assert io.open(path, offsets=kilometres).undecided == ("unit",)
    assert not io.open(path, offsets=kilometres, unit="km").undecided


def test_scales_and_polarities_that_are_not_applied_are_noted(tmp_path):
    traces = [trace(f"XX.{name}..BHZ", np.arange(20)) for name in PLACES]
    traces[1].stats.calib = 10
    obspy.Stream(traces).write(str(tmp_path / "a.asc"), "SH_ASC")
    assert noted(io.open(tmp_path / "a.asc", offsets=PLACES), "calibration")
    assert noted(opened(tmp_path, made.seg2(noise(3), POLARITY=[1, -1, 1], **SHOT)), "POLARITY")
