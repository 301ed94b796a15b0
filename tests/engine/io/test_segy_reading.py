import os
import pickle
import struct
from concurrent.futures import ThreadPoolExecutor

import msgspec
import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from taupaint import TaupaintError, io, limits, progress
from taupaint.errors import Stopped
from taupaint.io.segy import index, reader
from tests.engine.io import made
from tests.engine.io.made import everything, noise, noted, opened, segy, traces

SAMPLES = noise()
ROWS = np.arange(12)
REVISION_2 = {3501: ("B", 2)}


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("make", "name"), [(segy, "a.SU"), (segy, "a"), (traces, "a.sgy")])
def test_format_and_byte_order_come_from_the_content(tmp_path, order, make, name):
    data = opened(tmp_path, make(SAMPLES, order=order), name)
    assert data.format == ("SEG-Y" if make is segy else "SU")
    assert_array_equal(everything(data), SAMPLES)
    assert (data.key_name, data.kind, list(data.keys)) == ("CDP", "cmp", [101, 102, 103])
    assert (data[-1].key, data[-1].dt, data.index_of(102), data.undecided) == (103, 0.004, 1, ())
    assert_array_equal(data.trace_headers(1)["tracl"], [5, 6, 7, 8])
    with pytest.raises(IndexError):
        data[3]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("length", [1, 40, 256, 257, 514, 840, 1024, 1028])
@pytest.mark.parametrize("count", [1, 12])
def test_su_lengths_that_mimic_the_other_byte_order_or_segy(tmp_path, order, length, count):
    samples = noise(count, length)
    data = opened(tmp_path, traces(samples, order=order))
    assert (data.format, data[0].dt) == ("SU", 0.004)
    assert_array_equal(everything(data), samples)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", made.CODES)
def test_every_sample_format(tmp_path, code, order):
    samples = made.whole_numbers(code)
    assert_array_equal(everything(opened(tmp_path, segy(samples, code, order))), samples)


def test_ieee_labelled_ibm(tmp_path):
    content = segy(SAMPLES, binary={3225: ("h", 1)})
    data = opened(tmp_path, content)
    assert_array_equal(everything(data), SAMPLES)
    assert noted(data, "labelled IBM", "IEEE")
    assert not np.allclose(everything(opened(tmp_path, content, sample_format="ibm")), SAMPLES)


def test_ibm_labelled_ieee_is_questioned(tmp_path):
    samples = noise(12, 200)
    assert opened(tmp_path, segy(samples)).undecided == ()
    assert opened(tmp_path, segy(samples, 1, binary={3225: ("h", 5)})).undecided == (
        "sample_format",
    )


def test_unnormalised_ibm_and_dirty_zeros(tmp_path):
    content = segy(np.ones((1, 3)), 1)[:-12] + struct.pack(
        ">3I", 0xC3000100, 0x40000000, 0x41200000
    )
    assert_array_equal(opened(tmp_path, content)[0].samples, [[-0.0625, 0, 2]])


@pytest.mark.parametrize("label", [0, 4, 5, 99])
def test_a_format_code_that_cannot_be_right_is_asked_for(tmp_path, label):
    samples = made.whole_numbers(3)
    content = segy(samples, 3, binary={3225: ("h", label)})
    with pytest.raises(io.NeedsDecision) as caught:
        opened(tmp_path, content)
    assert (caught.value.option, caught.value.choices) == ("sample_format", ("int16", "uint16"))
    assert "A TEST LINE" in io.describe(tmp_path / "in.sgy").text_header
    assert_array_equal(everything(opened(tmp_path, content, sample_format="int16")), samples)


@pytest.mark.parametrize(
    ("in_binary", "in_traces", "used", "phrases"),
    [
        (0, 2000, 0.002, ["zero in the binary"]),
        (2000, 0, 0.002, ["zero in the trace"]),
        (1000, 2000, 0.002, ["1 ms", "Used 2 ms"]),
        (50000, 50000, 0.05, []),
    ],
)
def test_intervals(tmp_path, in_binary, in_traces, used, phrases):
    data = opened(tmp_path, segy(SAMPLES, binary={3217: ("H", in_binary)}, dt=in_traces))
    assert data[0].dt == used
    assert noted(data, *phrases) if phrases else not data.notes


def test_each_gather_keeps_its_own_interval(tmp_path):
    data = opened(tmp_path, traces(SAMPLES, dt=[4000] * 8 + [2000] * 4))
    assert ([gather.dt for gather in data], data.undecided) == ([0.004, 0.004, 0.002], ("dt",))


def test_a_missing_interval_is_never_invented(tmp_path):
    content = segy(SAMPLES, binary={3217: ("H", 0)}, dt=0)
    with pytest.raises(io.NeedsDecision, match="dt=") as caught:
        opened(tmp_path, content)
    assert pickle.loads(pickle.dumps(caught.value)).option == "dt"
    assert_array_equal(io.describe(tmp_path / "in.sgy").trace_headers["tracl"], ROWS + 1)
    assert opened(tmp_path, content, dt=0.5)[0].dt == 0.5


@pytest.mark.parametrize("make", [segy, traces])
def test_a_sample_count_above_32767(tmp_path, make):
    samples = noise(4, 40000)
    assert_array_equal(everything(opened(tmp_path, make(samples))), samples)


def test_revision_2_long_count_and_interval(tmp_path):
    samples = noise(4, 70000)
    binary = REVISION_2 | {3269: ("i", 70000), 3273: ("d", 62.5), 3217: ("H", 62)}
    data = opened(tmp_path, segy(samples, binary=binary, dt=62))
    assert_array_equal(everything(data), samples)
    assert data[0].dt == 62.5e-6


@pytest.mark.parametrize("wrong", [0, 7, 49, 160, 270, 1260, 60000])  # Some fit the size too.
@pytest.mark.parametrize("where", ["binary", "trace"])
def test_sample_counts_that_disagree(tmp_path, wrong, where):
    words = {"binary": {3221: ("H", wrong)}} if where == "binary" else {"ns": wrong}
    data = opened(tmp_path, segy(SAMPLES, **words))
    assert_array_equal(everything(data), SAMPLES)
    assert noted(data, "counts disagree", "Used 50") or (wrong, where) == (0, "trace")


@pytest.mark.parametrize("seed", range(20))
def test_junk_in_revision_and_unassigned_bytes(tmp_path, seed):
    content = bytearray(segy(SAMPLES))
    content[3260:3600] = np.random.default_rng(seed).bytes(340)
    if seed % 2:
        content[3500:3502] = b"\2\0"
    data = opened(tmp_path, content)
    assert_array_equal(everything(data), SAMPLES)
    assert data[0].dt == 0.004


@pytest.mark.parametrize("encoding", ["ascii", "cp037"])
@pytest.mark.parametrize("count", [2, -1, 0])
def test_extended_text_headers(tmp_path, encoding, count):
    texts = ("((A: Note)) more".ljust(3200) + "((SEG: EndText))".ljust(3200)).encode(encoding)
    content = segy(SAMPLES, binary={3505: ("h", count)}, texts=texts)
    data = opened(tmp_path, content)
    assert_array_equal(everything(data), SAMPLES)
    assert "((A: Note)) more" in data.text_header
    made.exported(data, tmp_path / "out.sgy")
    assert (tmp_path / "out.sgy").read_bytes() == content


@pytest.mark.parametrize("kind", "hi")
@pytest.mark.parametrize("name", [b"SEG00001", bytes(8)])
def test_extra_trace_headers_and_trailer(tmp_path, kind, name):
    extra, trailer = b"\7" * 232 + name + b"\5" * 240, b"((SEG: EndText))".ljust(3200)
    binary = REVISION_2 | {3507: (kind, 2), 3529: ("i", 1)}
    data = opened(tmp_path, segy(SAMPLES, binary=binary, extra=extra) + trailer)
    assert_array_equal(everything(data), SAMPLES)
    made.exported(data, tmp_path / "out.sgy", np.negative)
    assert (tmp_path / "out.sgy").read_bytes() == segy(
        -SAMPLES, binary=binary, extra=extra
    ) + trailer


@pytest.mark.parametrize("make", [segy, traces])
@pytest.mark.parametrize("missing", [1, 100, 200, 400])
def test_last_trace_cut_short(tmp_path, make, missing):
    data = opened(tmp_path, make(SAMPLES)[:-missing])
    assert_array_equal(everything(data), SAMPLES[:11])
    assert noted(data, "cut short")


@pytest.mark.parametrize("make", [segy, traces])
@pytest.mark.parametrize(
    "lengths",
    [
        [50, 60],
        [50, 40, 60, 50],
        [50] * 30 + [20],
        [50] * 30 + [160],
        [50] * 40 + [60] * 3,
        [9] + [50] * 30,
    ],
)
def test_traces_of_different_lengths_are_refused_by_name(tmp_path, make, lengths):
    with pytest.raises(TaupaintError, match="different lengths"):
        opened(tmp_path, make([noise(1, length)[0] for length in lengths]))


@pytest.mark.parametrize("make", [segy, traces])
@pytest.mark.parametrize("where", [3, 20, 36])
def test_bytes_lost_in_the_middle_are_refused(tmp_path, make, where):
    content = make(noise(40))
    cut = len(content) - (40 - where) * 440 - 50
    with pytest.raises(TaupaintError, match="damaged"):
        opened(tmp_path, content[:cut] + content[cut + 8 :])


@pytest.mark.parametrize(
    ("make", "delay", "scalar", "t0"),
    [
        (segy, -200, 0, -0.2),
        (segy, 12345, -100, 0.12345),
        (segy, 3, 10, 0.03),
        (segy, 8, 77, 0.008),
        (traces, 8, 10, 0.008),
    ],
)
def test_recording_delay(tmp_path, make, delay, scalar, t0):
    assert opened(tmp_path, make(SAMPLES, delrt=delay, sctrh=scalar))[0].t0 == pytest.approx(t0)


def test_delays_that_differ_put_each_trace_at_its_own_time(tmp_path):
    delays = [0, 8, -4, 0] * 3
    data = opened(tmp_path, segy(SAMPLES, delrt=delays))
    assert (data[0].t0, data[0].samples.shape) == (-0.004, (4, 53))
    assert_array_equal(data[0].samples[1], np.pad(SAMPLES[1], (3, 0)))
    made.exported(data, tmp_path / "out.sgy", np.negative)
    assert (tmp_path / "out.sgy").read_bytes() == segy(-SAMPLES, delrt=delays)


def test_offsets_from_coordinates(tmp_path):
    steps = np.tile([-2, -1, 1, 2], 3)
    places = {"sx": 10**6, "sy": 10**7, "gx": 10**6 + 303 * steps, "gy": 10**7 + 404 * steps}
    data = opened(tmp_path, segy(SAMPLES, offset=0, scalco=-10, **places))
    assert_allclose(everything(data, "offsets"), 50.5 * steps)
    assert noted(data, "coordinates") and not data.undecided
    for junk in ({"scalco": 32}, {"counit": 2}):
        assert opened(tmp_path, segy(SAMPLES, offset=0, **junk, **places)).undecided == ("offsets",)
    fine = opened(tmp_path, segy(SAMPLES, scalco=32, **places))
    assert_array_equal(fine[0].offsets, [100, 150, 200, 250])


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        (io.Spaced(300, -25), [300, 275, 250, 225]),
        (np.array([1.5, 2, 3, 4]), [1.5, 2, 3, 4]),
        (range(12), [4, 5, 6, 7]),
        ("tracl", [5, 6, 7, 8]),
        (233, [40, 50, 60, 70]),
        ("235:i2", [40, 50, 60, 70]),
    ],
)
def test_offsets_given(tmp_path, given, wanted):
    content = segy(SAMPLES, offset=0, spare=10 * ROWS)
    assert opened(tmp_path, content).undecided == ("offsets",)
    data = opened(tmp_path, content, offsets=given)
    assert_array_equal(data[1].offsets, wanted)
    saved = msgspec.json.decode(msgspec.json.encode(data.options), type=io.ReadOptions)
    assert_array_equal(io.open_with(data.source, saved)[1].offsets, wanted)
    assert not data.undecided


@pytest.mark.parametrize(
    "options",
    [
        {"offsets": (233, 25)},
        {"offsets": "nonsense"},
        {"offsets": "no.txt"},
        {"gather_key": 239},
        {"dt": -1},
        {"colour": 1},
        {"byte_order": "little"},
    ],
)
def test_impossible_options(tmp_path, options):
    with pytest.raises(TaupaintError):
        opened(tmp_path, segy(SAMPLES), **options)


def test_offsets_work_as_they_are(tmp_path):
    offsets = [300, -100, 300, 0] * 3
    data = opened(tmp_path, segy(SAMPLES, offset=offsets, binary={3255: ("h", 2)}))
    assert (list(everything(data, "offsets")), data[0].unit) == (offsets, "ft")
    assert opened(tmp_path, segy(SAMPLES), unit="km")[0].unit == "km"


@pytest.mark.parametrize(
    ("words", "options", "name", "keys"),
    [
        ({"cdp": ROWS + 1, "fldr": 7 + ROWS // 6}, {}, "Shot", [7, 8]),
        ({"cdp": ROWS % 4 + ROWS // 4, "fldr": 1 + ROWS // 4}, {}, "Shot", [1, 2, 3]),
        ({"cdp": 1, "fldr": 1 + ROWS // 4}, {}, "Shot", [1, 2, 3]),
        ({"cdp": 1 + ROWS // 2, "fldr": 9, "offset": ROWS}, {}, "Shot", [9]),
        ({"cdp": 5, "fldr": ROWS // 2, "offset": ROWS}, {}, "CDP", [5]),
        ({"cdp": 9 - ROWS % 3, "fldr": 1}, {}, "CDP", [9, 8, 7]),
        ({"cdp": ROWS + 1}, {}, "Gather", [1]),
        ({"spare": ROWS % 2}, {"gather_key": 233}, "uint1", [0, 1]),
        ({"fldr": ROWS % 2}, {"gather_key": "FieldRecord"}, "Shot", [0, 1]),
        ({}, {"gather_key": "none"}, "Gather", [1]),
    ],
)
def test_gather_keys(tmp_path, words, options, name, keys):
    data = opened(tmp_path, segy(SAMPLES, **words), **options)
    assert (data.key_name, list(data.keys)) == (name, keys)
    assert_array_equal(everything(data), SAMPLES)


@pytest.mark.parametrize("large", [False, True])
def test_unusable_traces_get_weight_zero(tmp_path, monkeypatch, large):
    if large:
        monkeypatch.setattr(reader, "SURVEY_SAMPLES_BELOW_BYTES", 0)
    samples = SAMPLES.copy()
    samples[4], samples[5, 3], samples[6, 9] = 0, np.nan, -np.inf
    data = opened(tmp_path, segy(samples, trid=[1, 2, 6, 11] + [1] * 8))
    assert list(everything(data, "weights")) == [1, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1, 1]
    assert_array_equal(everything(data), samples)
    assert all(noted(data, kind) for kind in ("1 dead", "1 auxiliary", "1 all-zero", "2 NaN"))


@pytest.mark.parametrize("make", [segy, traces])
@pytest.mark.parametrize("shape", [(1, 50), (4, 1), (1, 1)])
def test_one_trace_or_one_sample(tmp_path, make, shape):
    assert_array_equal(opened(tmp_path, make(noise(*shape)))[0].samples, noise(*shape))


def test_awkward_paths(tmp_path):
    folder = tmp_path / "données 地震 [1]"
    folder.mkdir()
    (folder / "línea 一.SGY").write_bytes(segy(SAMPLES))
    folder.chmod(0o555)
    try:
        assert_array_equal(everything(io.open(str(folder / "línea 一.SGY"))), SAMPLES)
        assert len(list(folder.iterdir())) == 1
    finally:
        folder.chmod(0o755)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"x",
        bytes(50_000),
        b"a" * (240 + 4 * 0x6161) * 3,
        b"Dear colleague, here is the line.\n" * 9000,
        "Dear colleague.\n".encode("utf-16") * 9000,
        b"\x89PNG\r\n\x1a\n" + np.random.default_rng(0).bytes(90_000),
        b"P6 300 300 255\n" + b"\x03\0\0" * 90_000,
        np.random.default_rng(1).bytes(900_000),
        noise(100, 500).tobytes(),
    ],
    ids=range(10),
)
def test_what_is_not_seismic_is_refused(tmp_path, content):
    with pytest.raises(TaupaintError, match="not seismic"):
        opened(tmp_path, content)


def test_a_file_that_changes_or_vanishes(tmp_path):
    data = opened(tmp_path, segy(SAMPLES))
    (tmp_path / "in.sgy").write_bytes(segy(SAMPLES[:8]))
    with pytest.raises(TaupaintError, match="has changed"):
        data[0]
    (tmp_path / "in.sgy").unlink()
    with pytest.raises(TaupaintError, match="no such file"):
        data[0]


def test_a_pickled_dataset_reads_from_many_threads(tmp_path):
    data = pickle.loads(pickle.dumps(opened(tmp_path, segy(SAMPLES))))
    with ThreadPoolExecutor(4) as pool:
        gathers = list(pool.map(data.__getitem__, [0, 1, 2] * 30))
    assert_array_equal(np.vstack([each.samples for each in gathers]), np.tile(SAMPLES, (30, 1)))


def test_a_gather_past_the_limit_is_refused(tmp_path, monkeypatch):
    data = opened(tmp_path, segy(SAMPLES))
    monkeypatch.setattr(limits, "GATHER_SAMPLES", 100)
    with pytest.raises(TaupaintError, match="gather key"):
        data[0]


@pytest.fixture
def large(tmp_path, monkeypatch):
    """A small file, with the sizes that count as large brought down to it."""
    monkeypatch.setenv("TAUPAINT_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(index, "CACHE_FROM_BYTES", 0)
    monkeypatch.setattr(index, "WINDOW_BYTES", 4400)
    monkeypatch.setattr(reader, "PEEK_BYTES", 4400)
    (tmp_path / "large.sgy").write_bytes(segy(noise(400)))
    return tmp_path / "large.sgy"


def passes(path, **options):
    heard = []
    with progress.watched(progress.Monitor(lambda stage, done, total: heard.append(done))):
        return io.open(path, **options), heard


def test_the_index_is_cached_and_notices_a_change(large, tmp_path):
    first, heard = passes(large)
    assert heard == list(range(0, 401, 10))
    again, heard = passes(large)
    assert (heard, again.notes, list(again.keys)) == ([], first.notes, list(first.keys))
    assert passes(large, gather_key="tracl")[1]

    before = large.stat()
    large.write_bytes(segy(noise(400), cdp=1 + np.arange(400) // 8))
    os.utime(large, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert len(io.open(large)) == 50
    (cache,) = (tmp_path / "home").rglob("*.npz")
    cache.write_bytes(cache.read_bytes()[:900])
    assert len(io.open(large)) == 50


def test_the_pass_can_be_stopped_and_survives_truncation(large):
    monitor = progress.Monitor(lambda *_: monitor.stop())
    with progress.watched(monitor), pytest.raises(Stopped):
        io.open(large)
    cutting = progress.Monitor(lambda stage, done, total: done and os.truncate(large, 5000))
    with progress.watched(cutting), pytest.raises(TaupaintError, match="has changed"):
        io.open(large)


def test_peek_gives_whole_first_gathers_and_cannot_be_exported(large, tmp_path):
    data = io.peek(large)
    assert (data.complete, list(data.keys), data.trace_count) == (False, [101, 102], 400)
    assert_array_equal(data[1].samples, noise(400)[4:8])
    with pytest.raises(TaupaintError, match="Only the start"):
        made.exported(data, tmp_path / "out.sgy")


def test_each_trace_of_a_shot_has_its_cdp(tmp_path):
    shots = opened(tmp_path, segy(SAMPLES, cdp=ROWS % 4 + ROWS // 4 + 1, fldr=1 + ROWS // 4))
    assert (shots.key_name, list(shots.cdps(1))) == ("Shot", [2, 3, 4, 5])
    assert opened(tmp_path, segy(SAMPLES, cdp=0, fldr=1 + ROWS // 4), "b.sgy").cdps(0) is None
    assert list(io.MemoryDataset([shots[0]], "line", keys=[7]).cdps(0)) == [7] * 4


@pytest.mark.parametrize(("order", "endian"), [("<", "little"), (">", "big")])
@pytest.mark.parametrize(("make", "peer"), [(segy, segyio), (traces, segyio.su)])
def test_a_file_that_segyio_has_open(tmp_path, make, peer, order, endian):
    (tmp_path / "in").write_bytes(make(SAMPLES, order=order))
    with peer.open(tmp_path / "in", "r+", ignore_geometry=True, endian=endian) as file:
        file.trace[11] = -SAMPLES[11]
        data = io.open(file)
    assert_array_equal(everything(data), np.vstack([SAMPLES[:11], -SAMPLES[11]]))
    assert list(data.keys) == [101, 102, 103]
