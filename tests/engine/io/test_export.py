import errno
import pickle

import numpy as np
import obspy
import pytest
import scipy.io
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from taupaint import Gather, TaupaintError, io
from taupaint.io import writer as writers
from tests.engine.io import made
from tests.engine.io.made import everything, exported, noise, noted, opened, segy, traces

SAMPLES = noise()
ROWS = np.arange(12)


def peers_read(path, endian):
    """Samples, offsets, interval in µs and delay in ms, on which segyio and ObsPy must agree."""
    su = path.suffix == ".su"
    with (segyio.su.open if su else segyio.open)(path, ignore_geometry=True, endian=endian) as file:
        samples, offsets = file.trace.raw[:], file.attributes(37)[:]
        interval, delay = file.header[0][117], file.samples[0]
    stream = obspy.read(path, "SU" if su else "SEGY", unpack_trace_headers=True)
    name = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"
    assert_array_equal([trace.data for trace in stream], samples)
    assert [trace.stats["su" if su else "segy"].trace_header[name] for trace in stream] == list(
        offsets
    )
    assert stream[0].stats.delta == pytest.approx(interval / 1e6)
    return samples, offsets, interval, delay


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", made.CODES)
def test_an_unchanged_export_is_the_input(tmp_path, code, order):
    random = np.random.default_rng(code)
    content = bytearray(segy(made.whole_numbers(code), code, order, cdp=1 + ROWS % 3))
    content[-48:] = random.bytes(48)  # Values that float32 cannot hold, or unnormalised ones.
    content += b"cut"
    exported(opened(tmp_path, content), tmp_path / "out.segy")
    assert (tmp_path / "out.segy").read_bytes() == content


def test_unchanged_traces_keep_their_bytes_beside_changed_ones(tmp_path):
    samples = SAMPLES.copy()
    samples[1].view(np.uint32)[:2] = 0x7FA00001, 0x80000000
    data = opened(tmp_path, traces(samples), "in.su")
    changed = data[0].samples + np.float32([[1], [0], [0], [0]])
    with io.writing(data, tmp_path / "out.su") as writer:
        writer.write(0, data[0].replace(samples=changed))
    samples[0] += 1
    assert (tmp_path / "out.su").read_bytes() == traces(samples)


@pytest.mark.parametrize("order", "<>")
def test_ibm_is_written_to_the_nearest_word(tmp_path, order):
    new = SAMPLES * np.float32(10) ** np.linspace(-36, 36, 50, dtype=np.float32)
    data = opened(tmp_path, segy(SAMPLES, 1, order, cdp=1))
    exported(data, tmp_path / "out.sgy", lambda _: new)
    assert (tmp_path / "out.sgy").read_bytes() == segy(new, 1, order, cdp=1)
    with pytest.raises(TaupaintError, match="NaN"):
        exported(data, tmp_path / "out.sgy", lambda samples: samples * np.nan)


def test_a_wrong_label_is_corrected_only_if_samples_change(tmp_path):
    content = segy(SAMPLES, binary={3225: ("h", 1)})
    data = opened(tmp_path, content)
    assert not exported(data, tmp_path / "same.sgy").notes
    assert (tmp_path / "same.sgy").read_bytes() == content
    assert noted(exported(data, tmp_path / "out.sgy", np.negative), "format code")
    assert (tmp_path / "out.sgy").read_bytes() == segy(-SAMPLES)


@pytest.mark.parametrize("code", [2, 3, 7, 8, 9, 16])
def test_changed_integers_become_floats(tmp_path, code):
    samples = made.whole_numbers(code).astype(np.float32)
    data = opened(tmp_path, segy(samples, code))
    with io.writing(data, tmp_path / "out.sgy") as writer:
        writer.write(2, data[2])
        writer.write(1, data[1].replace(samples=data[1].samples * 1000.5))
    samples[4:8] *= 1000.5
    assert (tmp_path / "out.sgy").read_bytes() == segy(samples)
    assert noted(writer, "integer", "float")


@pytest.mark.parametrize("code", [1, 3, 5])
def test_a_plan_works_in_any_order_after_pickling(tmp_path, code):
    data = opened(tmp_path, segy(made.whole_numbers(code), code, cdp=1 + ROWS % 3))
    plan = pickle.loads(pickle.dumps(io.copy_plan(data, "out.sgy")))
    content, pieces = bytearray(plan.size), list(plan.frame())
    for index in (2, 0, 1):
        pieces += plan.encode(index, data[index].replace(samples=-data[index].samples))
    for position, piece in pickle.loads(pickle.dumps(pieces)):
        content[position : position + len(piece)] = piece
    exported(data, tmp_path / "out.sgy", np.negative)
    assert content == (tmp_path / "out.sgy").read_bytes()
    assert sum(len(piece) for _, piece in pieces) == plan.size
    assert io.copy_plan(data, "out.su") is None


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("make", [segy, traces])
@pytest.mark.parametrize("suffix", [".sgy", ".su"])
def test_peers_read_exports(tmp_path, make, suffix, order):
    data = opened(tmp_path, make(SAMPLES, order=order, cdp=1 + ROWS % 3, delrt=-20), "in.dat")
    target = tmp_path / f"out{suffix}"
    exported(data, target, np.negative)
    back = io.open(target)
    samples, offsets, interval, delay = peers_read(target, dict(back.facts())["Byte order"][:-7])
    assert_array_equal(samples, -SAMPLES)
    assert_array_equal(offsets, everything(data, "offsets"))
    assert (interval, delay, back[0].t0, list(back.keys)) == (4000, -20, -0.02, [1, 2, 3])


@pytest.mark.parametrize("suffix", [".sgy", ".su", ".npz", ".mat"])
def test_synthetics_export_like_any_other(tmp_path, suffix):
    gathers = [
        Gather(noise(n, 30, n), 0.002, 12.5 * np.arange(n), -0.1, np.arange(n) != 1) for n in (5, 3)
    ]
    data = io.MemoryDataset(gathers, "lesson", keys=[7, 9])
    with io.writing(data, tmp_path / f"out{suffix}") as writer:
        writer.write(1, data[1].replace(samples=-data[1].samples))
    back = io.open(tmp_path / f"out{suffix}")
    assert (list(back.keys), back.kind, back[1].dt, back[1].t0) == ([7, 9], "cmp", 0.002, -0.1)
    assert_array_equal(everything(back), np.vstack([gathers[0].samples, -gathers[1].samples]))
    for what in ("offsets", "weights"):
        assert_array_equal(everything(back, what), everything(data, what))
    if suffix in (".sgy", ".su"):
        assert noted(writer, "rounded")
        endian = "big" if suffix == ".sgy" else "little"
        assert_array_equal(peers_read(tmp_path / f"out{suffix}", endian)[0], everything(back))


@pytest.mark.parametrize(
    ("changes", "suffix", "cause"),
    [
        ({"dt": 1.0}, ".sgy", "interval of 1 s"),
        ({"dt": 1.4e-6}, ".su", "interval"),
        ({"t0": -1637.0}, ".su", "start time"),
        ({"offsets": [0, 3e9]}, ".sgy", "does not fit"),
        ({"samples": noise(2, 70000)}, ".sgy", "65,535"),
        ({"samples": np.full((2, 9), 1e60)}, ".sgy", "too large"),
        ({}, ".png", "which format"),
        ({}, "", "only for gathers read from SAC"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, changes, suffix, cause):
    gather = Gather(noise(2), 0.004, [0, 10]).replace(**changes)
    with pytest.raises(TaupaintError, match=cause):
        io.write_gathers(tmp_path / f"out{suffix}", [gather])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("t0", [-1637.0, 0.00025, 40.5])
def test_segy_holds_odd_start_times_with_its_scalar(tmp_path, t0):
    io.write_gathers(tmp_path / "out.sgy", Gather(noise(2), 0.004, [0, 10], t0))
    assert peers_read(tmp_path / "out.sgy", "big")[3] == pytest.approx(t0 * 1e3)
    assert io.open(tmp_path / "out.sgy")[0].t0 == t0


@pytest.mark.parametrize("suffix", [".sgy", ".su", ".npz"])
def test_a_failure_leaves_the_target_as_it_was(tmp_path, suffix):
    data, target = opened(tmp_path, segy(SAMPLES)), tmp_path / f"out{suffix}"
    target.write_bytes(b"before")
    for wrong in (data[0].select([0, 1]), data[0].select([3, 2, 1, 0]), data[0].replace(t0=1)):
        with (
            pytest.raises(TaupaintError, match="write_gathers"),
            io.writing(data, target) as writer,
        ):
            writer.write(1, data[1])
            writer.write(0, wrong)
    assert (target.read_bytes(), len(list(tmp_path.iterdir()))) == (b"before", 2)


def test_a_full_disk_is_named(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(writers, "put_pieces", full)
    with pytest.raises(TaupaintError, match="disk is full"):
        exported(opened(tmp_path, segy(SAMPLES)), tmp_path / "out.sgy")
    assert [path.name for path in tmp_path.iterdir()] == ["in.sgy"]


def test_an_input_is_never_overwritten(tmp_path):
    data = opened(tmp_path, segy(SAMPLES))
    (tmp_path / "link.su").hardlink_to(tmp_path / "in.sgy")
    for name in ("in.sgy", "link.su"):
        with pytest.raises(TaupaintError, match="never overwritten"):
            exported(data, tmp_path / name, np.negative)
        with pytest.raises(TaupaintError, match="never overwritten"):
            io.write_gathers(tmp_path / name, data, like=data)
    assert (tmp_path / "in.sgy").read_bytes() == segy(SAMPLES)


@pytest.mark.parametrize("key", ["cdp", "fldr"])
def test_gathers_on_new_offsets_get_right_headers(tmp_path, key):
    old = 100 + 50 * (ROWS % 4)
    sx = 50_000 - (3 * old if key == "cdp" else 0)
    places = {"sx": sx, "gx": sx + 6 * old, "sy": 9000 - 4 * old * (key == "cdp"), "scalco": -10}
    content = segy(SAMPLES, fldr=1 + ROWS // 4, spare=ROWS, gy=places["sy"] + 8 * old, **places)
    data = opened(tmp_path, content, gather_key=key)
    new = np.array([0, 110, 140, 240, 400])
    gather = Gather(noise(5), 0.004, new, weights=[1, 1, 0, 1, 1], key=data.keys[2])
    assert io.write_gathers(tmp_path / "out.sgy", [gather, (0, gather)], like=data) == []
    back = io.open(tmp_path / "out.sgy", gather_key=key)
    words = back.trace_headers(0)
    assert list(back.keys) == [data.keys[2], data.keys[0]]
    assert (list(words["uint1"]), list(words["trid"])) == ([8, 8, 9, 11, 11], [1, 1, 2, 1, 1])
    assert list(words["cdpt" if key == "cdp" else "tracf"]) == [1, 2, 3, 4, 5]
    assert list(back.trace_headers(1)["tracl"]) == [6, 7, 8, 9, 10]
    assert_array_equal([words["gx"] - words["sx"], words["gy"] - words["sy"]], [6 * new, 8 * new])
    assert_array_equal(words["sx"], 50_000 - 3 * new * (key == "cdp"))
    assert_array_equal(peers_read(tmp_path / "out.sgy", "big")[1], np.tile(new, 2))


@pytest.mark.parametrize("suffix", [".sgy", ".su", ".npz", ".mat"])
def test_a_panel_keeps_its_axes(tmp_path, suffix):
    tau, p = -0.6 + 0.004 * np.arange(50), np.linspace(-3e-9, 7e-8, 12)
    target = tmp_path / f"panel{suffix}"
    io.write_panel(target, SAMPLES, tau, p, "s/m²", key=1010)
    if suffix in (".npz", ".mat"):
        saved = np.load(target) if suffix == ".npz" else scipy.io.loadmat(target, squeeze_me=True)
        assert (str(saved["p_unit"]), saved["key"]) == ("s/m²", 1010)
        back = io.open(target)
    else:
        assert_array_equal(peers_read(target, "big" if suffix == ".sgy" else "little")[0], SAMPLES)
        back = io.open(target, offsets="233:f8")
        assert "P UNIT: s/m²" in back.text_header or "s/m²".encode() in target.read_bytes()
    assert_array_equal(back[0].samples, SAMPLES)
    assert_array_equal(back[0].offsets, p)
    assert_allclose(back[0].times, tau, atol=1e-12)
