from contextlib import suppress

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from taupaint import TaupaintError, io, limits
from taupaint.units import Vertical
from tests.engine.io.made import noise, noted

SAMPLES = noise(5, 30).astype(float).round(4)
X = [5.0, 7.5, 10, 14, 20]
ROWS = [",".join(map(str, row)) for row in SAMPLES.T]
PLAIN = "\n".join(ROWS) + "\n"


def timed(step=0.002, first=-0.01):
    return "".join(f"{first + step * n:.6g},{row}\n" for n, row in enumerate(ROWS))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "shot.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        return io.open(tmp_path / "shot.txt", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", "\t").replace("\n", "\t\r\n"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " ").replace(".", ",").encode("utf-16"),
        "".join('"' + row.replace(",", '","').replace(".", ",") + '"\n' for row in ROWS),
        "Site 4, line 2\nDate: 12.05.2024\nChannels: 5\n\n" + PLAIN.replace(",", " "),
        "5 30 0.002\n" + PLAIN.replace(",", " "),
        '"Shot\n12",,\nch1,ch2,ch3,ch4,ch5\n' + PLAIN + ",,,,\nTotal,1,2,3,4\nEnd\n",
        "0,1,2,3,4\n" + PLAIN,
        ",0,1,2,3,4\n" + timed(1, 0),
        "Mælt á Íslandi\n".encode("cp1252") + PLAIN.encode(),
    ],
)
def test_every_form_gives_the_same_samples(read, text):
    data = read(text, dt=0.002, offsets=X)
    assert_allclose(data[0].samples, SAMPLES, rtol=1e-6)
    assert (data[0].dt, data[0].t0, list(data[0].offsets), data.undecided) == (0.002, 0, X, ())
    assert read(text, dt=0.002).undecided == ("offsets",)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("time,5,7.5,10,14,20\n" + timed(), "m"),
        (",5,7.5,10,14,20\n" + timed(), "m"),
        ("0,5,7.5,10,14,20\n" + timed(), "m"),
        ("5 7.5 10 14 20\n" + timed().replace(",", " "), "m"),
        ("Time (ms),5 ft,7.5 ft,10 ft,14 ft,20 ft\n" + timed(2, -10), "ft"),
        ("t_ms,x=5,x=7.5,x=10,x=14,x=20\n" + timed(2, -10), "m"),
        ("# offsets (km): 5 7.5 10 14 20\n# t a b c d e\n" + timed().replace(",", " "), "km"),
        ("dt = 2 ms\noffset,5,7.5,10,14,20\n" + timed(2, -10), "m"),
    ],
)
def test_the_axes_are_taken_from_the_table(read, text, unit):
    data = read(text)
    assert_allclose(data[0].samples, SAMPLES, rtol=1e-6)
    assert (data[0].dt, data[0].t0, list(data[0].offsets)) == (0.002, -0.01, X)
    assert (data[0].unit, data.undecided) == (unit, ())


@pytest.mark.parametrize(
    "line", ["Sample interval: 2 ms", "# dt=0.002", "Sampling rate (Hz),500", "dt (us) 2000"]
)
def test_the_interval_may_be_in_the_description(read, line):
    assert read(f"{line}\n{PLAIN}")[0].dt == 0.002


def test_what_the_table_does_not_say_is_asked(read):
    with pytest.raises(io.NeedsDecision) as caught:
        read(PLAIN)
    assert caught.value.option == "dt"
    assert read(timed(0.25), offsets=X).undecided == ("vertical",)
    assert read(timed(0.25), offsets=X, vertical="ms")[0].dt == 0.00025
    assert read(timed(), dt=1, times="none")[0].samples.shape == (6, 30)
    assert_allclose(read(PLAIN, dt=1, traces_in="rows")[0].samples, SAMPLES.T, rtol=1e-6)


@pytest.mark.parametrize("row", [0, 7, 29])
@pytest.mark.parametrize("bad", ["9,2,3,4", "1,2,x,4,5", "1,,3,4,5", "n/a,2,3,4,5", "1,2,1,2,1,2"])
def test_a_bad_row_is_refused_with_its_line(read, row, bad):
    rows = [*ROWS[:row], bad, *ROWS[row + 1 :]]
    with pytest.raises(TaupaintError, match=rf"shot\.txt: On line {row + 2}\b"):
        read("\n".join(["A title", *rows]), dt=1)


def test_one_trace_with_decimal_commas(read):
    assert_allclose(read("1,05\n-2,5\n7,25\n3,0\n", dt=1)[0].samples, [[1.05, -2.5, 7.25, 3]])


def test_a_missing_row_is_found_by_its_time(read):
    rows = timed().splitlines()
    with pytest.raises(io.NeedsDecision, match="line 11,"):
        read("\n".join(rows[:10] + rows[11:]))


def test_a_large_table_and_the_limit(read, tmp_path, monkeypatch):
    samples = noise(48, 3000)
    np.savetxt(tmp_path / "large.txt", samples.T, "%.9e", header="Shot 1")
    assert_array_equal(io.open(tmp_path / "large.txt", dt=1)[0].samples, samples)
    monkeypatch.setattr(limits, "SAMPLE_TABLE_BYTES", 100)
    with pytest.raises(TaupaintError, match="limit is 100"):
        read(PLAIN, dt=1)


def test_prose_is_not_seismic(read):
    with pytest.raises(TaupaintError, match="not seismic"):
        read("In 2024 we shot 12 lines.\n1. The first\n2\nwas 300 m long.\n" * 200, dt=1)


@pytest.mark.parametrize(
    ("name", "dt", "stored", "caption"),
    [
        ("depth_ft", 0.5, "ft", "Depth (ft)"),
        ("z", 0.5, "m", "Depth (m)"),
        ("time_ns", 5e-10, "s", "Time (ns)"),
        ("freq", 0.5, "Hz", "Frequency (Hz)"),
    ],
)
def test_an_axis_is_never_taken_for_seconds(read, tmp_path, name, dt, stored, caption):
    arrays = {"d": SAMPLES.T, "x": X, name: 0.5 * np.arange(30)}
    np.savez(tmp_path / "a.npz", **arrays)
    scipy.io.savemat(tmp_path / "a.mat", arrays, format="4")
    table = read(f"{name},5,7.5,10,14,20\n{timed(0.5, 0)}")
    for data in (io.open(tmp_path / "a.npz"), io.open(tmp_path / "a.mat"), table):
        gather = data[0]
        assert (gather.dt, gather.vertical, Vertical.of(gather).caption) == (dt, stored, caption)
        assert noted(data, "nanoseconds" if stored == "s" else "not time") and not data.undecided


def test_the_depths_of_receivers_are_no_vertical_axis(tmp_path):
    np.savez(tmp_path / "vsp.npz", d=SAMPLES, z=100.0 * np.arange(5), dt=0.002)
    gather = io.open(tmp_path / "vsp.npz")[0]
    assert (gather.vertical, gather.samples.shape, gather.offsets[1]) == ("s", (5, 30), 100)
    np.savez(tmp_path / "image.npz", d=SAMPLES, x=X, dz=10)
    assert io.open(tmp_path / "image.npz")[0].vertical == "m"


def test_components_are_not_taken_for_axes(read):
    assert read("Z,R,T,F,E\n" + PLAIN, dt=1)[0].samples.shape == (5, 30)
    last = "".join(f"{row},{2 * n}\n" for n, row in enumerate(ROWS))
    gather = read("a,b,c,d,e,time (ms)\n" + last)[0]
    assert (gather.samples.shape, gather.dt) == ((5, 30), 0.002)


PIECES = ["", *',;.\t \n"#=-e01(', "nan", "1e999", "Total", "time", "dt=0", "\n\n"]


@given(
    st.sampled_from([PLAIN, "time,5,7.5,10,14,20\n" + timed(), "1\n2\n5\n4\n"]),
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 2000), st.sampled_from(PIECES))),
)
def test_a_damaged_table_is_read_or_refused(tmp_path_factory, text, changes):
    for place, length, piece in changes:
        text = text[:place] + piece + text[place + length % 9 + length * (length > 1900) :]
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    path.write_text(text)
    with suppress(TaupaintError):
        assert io.open(path, dt=1)[0].samples.size <= 200


@pytest.mark.parametrize(
    ("lines", "dt", "t0", "vertical"),
    [
        ("dz = 0.5 m", 0.5, 0, "m"),
        ("Depth step (ft): 2", 2, 0, "ft"),
        ("dt = 1 ms\nDelay: -50 ms", 0.001, -0.05, "s"),
        ("dt = 1 ms\n# Pre-trigger (ms) 20", 0.001, -0.02, "s"),
    ],
)
def test_the_description_may_give_a_depth_step_or_a_delay(read, lines, dt, t0, vertical):
    gather = read(f"{lines}\n{PLAIN}", offsets=X)[0]
    assert (gather.dt, gather.t0, gather.vertical) == (dt, t0, vertical)


def test_a_delay_without_a_unit_is_asked_about(read):
    assert read("Delay 50\n" + PLAIN, dt=0.001, offsets=X).undecided == ("t0",)


@pytest.mark.parametrize("form", ["11.4E", "7.4f"])
def test_columns_of_fixed_width_may_touch(read, form):
    text = "\n".join("".join(f"{value:{form}}" for value in row) for row in SAMPLES.T)
    assert_allclose(read(text, dt=0.001, offsets=X)[0].samples, SAMPLES, rtol=1e-6)


def test_a_header_that_is_wider_than_its_rows_shifts_nothing(read):
    header = "time (ms),5 m,7.5 m,10 m,14 m,20 m,25 m\n"
    gather = read(header + timed(2, 0).replace("\n", ",\n"))[0]
    assert (gather.dt, list(gather.offsets)) == (0.002, X)
    with pytest.raises(TaupaintError, match="line 1 names 7 columns"):
        read(header + timed(2, 0))
    with pytest.raises(TaupaintError, match="line 2, column 7 holds 'ok'"):
        read(header + timed(2, 0).replace("\n", ",ok\n"))


@pytest.mark.parametrize("separator", ", ")
def test_names_of_two_words(read, separator):
    placed = ",".join(f"{x:g} m" for x in X) + "\n" + PLAIN
    assert list(read(placed.replace(",", separator), dt=0.002)[0].offsets) == X
    named = "time (ms)," + ",".join(f"Channel {n}" for n in range(1, 6)) + "\n" + timed(2, 0)
    assert read(named.replace(",", separator), offsets=X)[0].dt == 0.002


@pytest.mark.parametrize("name", ["Время", "时间", "Aika"])
def test_a_header_in_another_language_is_no_damaged_row(read, name):
    data = read(f"{name},100,150,200,250,300\n" + timed())
    assert_allclose(data[0].samples, SAMPLES, atol=1e-6)
    assert data[0].dt == 0.002 and "offsets" in data.undecided


@pytest.mark.parametrize(
    ("text", "dt"),
    [
        ("Sampling rate: 2,000 Hz\n" + PLAIN, 0.0005),
        ("Sample interval: 1,000 us\n" + PLAIN, 0.001),
        ("Sampling rate: 2.000 Hz\n" + PLAIN.replace(",", ";").replace(".", ","), 0.0005),
        ("Sampling rate: 2.000 Hz\n" + PLAIN, 0.5),
    ],
)
def test_thousands_in_the_description(read, text, dt):
    assert read(text)[0].dt == dt


def test_thousands_in_the_offsets(read):
    header = "950 m\t975 m\t1,000 m\t1,025 m\t1,050 m\n"
    gather = read(header + PLAIN.replace(",", "\t"), dt=0.004)[0]
    assert list(gather.offsets) == [950, 975, 1000, 1025, 1050]


def test_further_columns_of_times_are_no_traces(read):
    both = "".join(f"{0.002 * n:.3f},{2 * n},{row}\n" for n, row in enumerate(ROWS))
    named = read("time (s),time (ms)," + ",".join(f"{x} m" for x in X) + "\n" + both)
    assert list(named[0].offsets) == X
    rows = (",".join(f"{0.002 * n:.3f},{v}" for v in row) for n, row in enumerate(SAMPLES.T))
    paired = read("\n".join(rows))
    assert noted(paired, "Left out 4 columns")
    assert_allclose(paired[0].samples, SAMPLES)
