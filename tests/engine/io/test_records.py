import pickle
import sys
import zipfile

import numpy as np
import obspy
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from taupaint import Gather, TaupaintError, io
from tests.engine.io import made
from tests.engine.io.made import everything, exported, noise, noted, opened, sac

SAMPLES = noise(3, 40)
TIMES = -2 + 0.5 * np.arange(40)
X = np.array([10.0, 30, 35])


def pulse(times):
    return np.exp(-(((times - 12) / 1.5) ** 2))


@pytest.mark.parametrize("order", "<>")
def test_seg2(tmp_path, order):
    strings = {"SAMPLE_INTERVAL": 0.00025, "DELAY": -0.01, "DESCALING_FACTOR": [2, 4, 0.5]}
    places = {"SOURCE_LOCATION": "10 10 3", "RECEIVER_LOCATION": ["7 6 0", "13 14 0", "16 18 0"]}
    gather = opened(tmp_path, made.seg2(SAMPLES, order, **strings, **places), "1.dat")[0]
    assert (gather.dt, gather.t0, gather.unit) == (0.00025, -0.01, "ft")
    assert_allclose(gather.offsets, [-5, 5, 10])
    assert_array_equal(gather.samples, SAMPLES * [[2], [4], [0.5]])
    assert opened(tmp_path, made.seg2(SAMPLES, order, **strings)).undecided == ("offsets",)


@pytest.fixture
def section(tmp_path):
    for row, order in enumerate(["big", "little", "big"]):
        marks = {"b": 100.0 * row, "a": 100.0 * row + 1, "t1": 100.0 * row + 2}
        places = {"gcarc": X[row], "user0": 0.05 + row / 100, "kuser0": "rayparam"}
        sac(tmp_path / "in" / f"{row}.r", SAMPLES[row], order, **marks, **places)
    (tmp_path / "in" / "README").write_text("Three receiver functions.")
    return tmp_path / "in"


def test_a_folder_of_sac_files_is_one_section(section):
    data = io.open(section)
    assert (len(data), data.kind, data[0].unit, data[0].t0, data[0].dt) == (
        1,
        "section",
        "deg",
        -1,
        0.1,
    )
    assert_array_equal(data[0].samples, SAMPLES)
    assert_array_equal(data[0].offsets, X)
    assert noted(data, "marker a") and noted(data, "README") and len(data.paths) == 3
    chosen = io.open([section / "2.r", section / "0.r"], offsets="user0", align="t1")[0]
    assert (list(chosen.offsets), chosen.unit, chosen.t0) == ([0.07, 0.05], "s/km", -2)
    for option, value in (("align", "t5"), ("offsets", "user7")):
        with pytest.raises(io.NeedsDecision) as caught:
            io.open(section, **{option: value})
        assert caught.value.option == option
    assert list(io.describe(section).trace_headers["a"]) == [1, 101, 201]
    (section / "1.r").write_bytes((section / "1.r").read_bytes()[:-8])
    with pytest.raises(TaupaintError, match="has changed"):
        pickle.loads(pickle.dumps(data))[0]
    with pytest.raises(TaupaintError, match=r"1\.r.*cut short"):
        io.open(section)


@pytest.mark.parametrize(
    ("headers", "distance", "unit"),
    [
        ({"dist": 500.0}, 500, "km"),
        ({"evla": 0.0, "evlo": 10.0, "stla": 0.0, "stlo": 50.0}, 40, "deg"),
    ],
)
def test_sac_distances(tmp_path, headers, distance, unit):
    gather = io.open(sac(tmp_path / "one.sac", SAMPLES[0], **headers))[0]
    assert (gather.offsets[0], gather.unit) == (pytest.approx(distance), unit)


def test_sac_components_are_kept_apart_and_clocks_are_honoured(tmp_path):
    for row, name in enumerate(["BHZ", "BHT", "HHZ"]):
        sac(tmp_path / f"{row}.sac", SAMPLES[row], kcmpnm=name, gcarc=X[row], nzsec=row)
    data = io.open(tmp_path)
    assert [list(gather.offsets) for gather in data] == [[10, 35], [30]]
    assert_array_equal(data[0].samples[1], np.pad(SAMPLES[2], (20, 0)))
    assert noted(data, "1 is Z, 2 is T")


def test_sac_starts_lengths_and_rates_are_reconciled_and_restored(tmp_path):
    grids = [(0.0, 0.1, 300), (-2.0, 0.1, 250), (1.03, 0.1, 280), (0.5, 0.25, 100)]
    for row, (b, delta, count) in enumerate(grids):
        samples = pulse(b + delta * np.arange(count))
        sac(tmp_path / "in" / f"{row}.sac", samples, b=b, delta=delta, gcarc=30.0 + row)
    data = io.open(tmp_path / "in")
    assert (data[0].t0, data[0].dt, data[0].samples.shape) == (-2, 0.1, (4, 320))
    assert_allclose(data[0].samples, np.tile(pulse(data[0].times), (4, 1)), atol=1e-5)
    assert noted(data, "intervals differ") and noted(data, "Padded")
    exported(data, tmp_path / "out")
    assert all((tmp_path / "out" / p.name).read_bytes() == p.read_bytes() for p in data.paths)
    for factor in (0.8, 0.1):
        exported(data, tmp_path / "out", lambda samples, factor=factor: factor * samples)
        for path in data.paths:
            before, after = obspy.read(path)[0], obspy.read(tmp_path / "out" / path.name)[0]
            assert_allclose(after.data, factor * before.data, atol=1e-5)
            assert after.stats.starttime == before.stats.starttime
            assert after.stats.sac.depmax == after.data.max()


def test_sac_export_never_harms_a_folder(section, tmp_path):
    data = io.open(section)
    with pytest.raises(TaupaintError, match="never overwritten"):
        exported(data, section, np.negative)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "thesis.tex").write_text("years")
    with pytest.raises(TaupaintError, match=r"thesis\.tex"):
        exported(data, tmp_path / "mine")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "mine"]
    assert [path.name for path in (tmp_path / "mine").iterdir()] == ["thesis.tex"]
    exported(io.open(section / "0.r"), tmp_path / "one.sac", np.negative)
    assert_array_equal(obspy.read(tmp_path / "one.sac")[0].data, -SAMPLES[0])


def test_sac_on_new_distances(section, tmp_path):
    gather = Gather(noise(4, 30), 0.1, [10, 20, 30, 40], -0.5, unit="deg")
    io.write_gathers(tmp_path / "out", [gather], like=io.open(section))
    back = io.open(tmp_path / "out")[0]
    assert (back.geometry, back.unit) == (gather.geometry, "deg")
    assert_array_equal(back.samples, gather.samples)


def stream():
    start = obspy.UTCDateTime(2020, 1, 1)
    stats = {"network": "XX", "channel": "BHZ", "delta": 0.5}
    return obspy.Stream(
        obspy.Trace(SAMPLES[row], {**stats, "station": f"S{row}", "starttime": start + row})
        for row in range(3)
    )


@pytest.mark.parametrize("format", ["MSEED", "SLIST"])
def test_waveforms_with_a_table_of_distances(tmp_path, format):
    path, table = tmp_path / "event [1].dat", tmp_path / "distances.csv"
    stream().write(str(path), format)
    table.write_text("station;distance\nS2;35,0\nXX.S0;10\ns1;30\n", "utf-16")
    assert io.open(path).undecided == ("offsets",)
    for offsets in (table, str(table), {"S0": 10, "S1": 30, "S2": 35}, X):
        data = io.open(path, offsets=offsets)
        assert (list(data[0].offsets), data.undecided) == (list(X), ())
    assert_allclose(data[0].samples[1], np.pad(SAMPLES[1], 2), rtol=1e-6)
    assert_allclose(io.open(path, align="start")[0].samples, SAMPLES, rtol=1e-6)
    with pytest.raises(io.NeedsDecision, match=r"XX\.S1"):
        io.open(path, offsets={"S0": 10})


def test_miniseed_gaps_are_filled(tmp_path):
    first, second, _ = stream()
    second.stats.station, second.stats.starttime = "S0", first.stats.starttime + 25
    obspy.Stream([first, second]).write(str(tmp_path / "gap"), "MSEED")
    data = io.open(tmp_path / "gap")
    assert_array_equal(data[0].samples[0], np.r_[SAMPLES[0], np.zeros(10), SAMPLES[1]])
    assert noted(data, "gaps")


def test_without_obspy_the_extra_is_named(section, monkeypatch):
    monkeypatch.setitem(sys.modules, "obspy.io.sac.arrayio", None)
    with pytest.raises(TaupaintError, match="seismology"):
        io.open(section)


def saved(folder, suffix, **arrays):
    path = folder / f"in{suffix}"
    np.savez(path, **arrays) if suffix == ".npz" else scipy.io.savemat(path, arrays)
    return path


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
@pytest.mark.parametrize("names", [("t", "x"), ("a", "b")])
def test_axes_are_recognised_by_shape(tmp_path, suffix, turn, names):
    axes = dict(zip(names, (TIMES, X), strict=True))
    data = io.open(saved(tmp_path, suffix, d=turn(SAMPLES), other=np.arange(7), **axes))
    assert_array_equal(data[0].samples, SAMPLES)
    assert (data[0].dt, data[0].t0, list(data[0].offsets), data.undecided) == (0.5, -2, list(X), ())


def test_what_shape_cannot_settle_is_asked(tmp_path):
    path = saved(tmp_path, ".npz", raw=SAMPLES, clean=-SAMPLES, t=TIMES, x=X)
    with pytest.raises(io.NeedsDecision) as caught:
        io.open(path)
    assert (caught.value.option, caught.value.choices) == ("matrix", ("raw", "clean"))
    assert "clean: 3 x 40" in io.describe(path).text_header
    assert_array_equal(io.open(path, matrix="clean")[0].samples, -SAMPLES)

    path = saved(tmp_path, ".npz", d=noise(3, 3), t=TIMES[:3], x=X)
    assert io.open(path).undecided == ("traces_in",)
    assert_array_equal(io.open(path, traces_in="columns")[0].samples, noise(3, 3).T)
    assert io.open(saved(tmp_path, ".npz", d=SAMPLES, a=TIMES, b=[1, 2, 3])).undecided == ("times",)
    with pytest.raises(io.NeedsDecision, match="even steps"):
        io.open(saved(tmp_path, ".npz", d=SAMPLES, t=TIMES**3, x=X))


def test_a_bare_matrix(tmp_path):
    np.save(tmp_path / "in.npy", SAMPLES.T)
    with pytest.raises(io.NeedsDecision, match="dt="):
        io.open(tmp_path / "in.npy")
    assert set(io.open(tmp_path / "in.npy", dt=0.5).undecided) == {"offsets", "traces_in"}
    data = io.open(tmp_path / "in.npy", dt=0.5, offsets=X, t0=-2)
    assert_array_equal(everything(data), SAMPLES)
    assert (data[0].t0, data.undecided) == (-2, ())


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", np.array([{}, {}]))
    np.savez(tmp_path / "b.npz", d=np.array([{}, {}]))
    stream().write(str(tmp_path / "c.dat"), "PICKLE")
    calls = []
    for name in ("load", "loads"):
        monkeypatch.setattr(pickle, name, lambda *arguments, **_: calls.append(arguments))
    for path in tmp_path.iterdir():
        with pytest.raises(TaupaintError):
            io.open(path, dt=1)
    assert not calls


def test_a_huge_array_is_refused_before_it_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "in.npz", "w") as archive, archive.open("d.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(TaupaintError, match="limit"):
        io.open(tmp_path / "in.npz")


@pytest.mark.parametrize("compressed", [False, True])
def test_a_mat_file_may_hold_other_things(tmp_path, compressed):
    others = {"z": SAMPLES * 1j, "s": {"a": 1}, "c": np.array([1, "a"], object), "b": SAMPLES > 0}
    plain = {"d": SAMPLES, "dt": 0.5, "unit": "km", "nothing": [], "blank": ""}
    scipy.io.savemat(tmp_path / "a.mat", others | plain, do_compression=compressed)
    gather = io.open(tmp_path / "a.mat")[0]
    assert_array_equal(gather.samples, SAMPLES)
    assert (gather.dt, gather.unit) == (0.5, "km")


@pytest.mark.parametrize("code", [0, 8, 14, 200])
def test_a_type_code_that_would_crash_scipy_is_refused(tmp_path, code):
    scipy.io.savemat(tmp_path / "a.mat", {"d": SAMPLES})
    content = bytearray((tmp_path / "a.mat").read_bytes())
    assert content[176] == 7  # 32-bit floats
    content[176] = code
    with pytest.raises(TaupaintError, match=f"unknown type {code}"):
        made.opened(tmp_path, content, "a.mat", dt=1)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("count", [51, 60_000])
def test_a_miniseed_record_that_overstates_its_samples_is_refused(tmp_path, order, count):
    trace = obspy.Trace(SAMPLES.ravel())
    trace.write(str(tmp_path / "a"), "MSEED", reclen=256, byteorder=order)
    assert_array_equal(io.open(tmp_path / "a")[0].samples[0], trace.data)
    content = bytearray((tmp_path / "a").read_bytes())
    content[286:288] = np.array(count, order + "u2").tobytes()
    with pytest.raises(TaupaintError, match=f"byte 256 has no room for {count} samples"):
        opened(tmp_path, content, "a")


@pytest.mark.parametrize(
    ("variables", "asked"),
    [
        ({"dt": 4.0}, ("vertical",)),
        ({"dt_ms": 4.0}, ()),
        ({"dt": 0.004, "cdp": np.repeat([1, 2], 6)}, ("gather_key",)),
        ({"dt": 0.004, "cdp": np.arange(12)}, ()),
    ],
)
def test_an_array_in_milliseconds_or_of_several_gathers_is_questioned(tmp_path, variables, asked):
    np.savez(tmp_path / "a.npz", data=noise(), offset=100.0 * np.arange(12), **variables)
    assert io.open(tmp_path / "a.npz").undecided == asked
