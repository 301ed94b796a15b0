"""A right result or a TaupaintError, and nothing else. TAUPAINT_FUZZ multiplies the examples."""

import os
from contextlib import suppress

import numpy as np
import obspy
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from taupaint import Gather, TaupaintError, io
from tests.engine.io import made
from tests.engine.io.made import everything, exported, noise, opened, segy, traces

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
examples = settings(max_examples=100 * int(os.environ.get("TAUPAINT_FUZZ", "1")))
orders = st.sampled_from("<>")
junk = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [b"\0\0", b"\xff\xff", b"\x7f\xff\xff\xff", b"\x80\0\0\0", b"\0\1", b"\2\0", b"\x7f\xc0\0\0"]
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def damaged(content, damage):
    content = bytearray(content)
    for position, patch in damage:
        position %= len(content)
        content[position : position + len(patch)] = patch[: len(content) - position]
    return bytes(content)


@examples
@given(
    st.sampled_from([0, *made.CODES]),
    orders,
    st.lists(st.integers(1, 4), min_size=1, max_size=30),
    st.integers(1, 300),
    st.integers(1, 65535),
    st.integers(-32768, 32767),
)
def test_any_sound_file_reads_and_exports(folder, code, order, keys, length, interval, delay):
    samples = made.whole_numbers(code, len(keys), length, seed=length)
    words = {"order": order, "cdp": keys, "dt": interval, "delrt": delay}
    content = segy(samples, code, **words) if code else traces(samples, **words)
    data = opened(folder, content, gather_key="cdp")
    assert_array_equal(everything(data), samples)
    assert (data[0].dt, data[0].t0) == (interval / 1e6, delay / 1e3)
    target = folder / f"out{data.suffix}"
    exported(data, target)
    assert target.read_bytes() == content
    exported(data, target, lambda samples: samples / -16)
    assert_array_equal(everything(io.open(target)), samples / -16)


@examples
@given(
    st.sampled_from([".sgy", ".su", ".npz", ".mat"]),
    st.lists(st.floats(-1e5, 1e5), min_size=1, max_size=9),
    st.integers(1, 60),
    st.sampled_from([0.004, 0.025, 1.0, 62.5e-6]) | st.floats(1e-6, 0.1),
    st.sampled_from([0, -0.5]) | st.floats(-2000, 2000),
)
def test_a_gather_comes_back_or_the_loss_is_told(folder, suffix, offsets, length, dt, t0):
    gather = Gather(noise(len(offsets), length), dt, offsets, t0)
    try:
        notes = io.write_gathers(folder / f"out{suffix}", [gather])
    except TaupaintError:
        assert suffix in (".sgy", ".su")
        return
    back = io.open(folder / f"out{suffix}")[0]
    assert_array_equal(back.samples, gather.samples)
    assert_allclose(back.offsets, offsets, atol=0.5 if made.noted(notes, "offsets") else 1e-6)
    if not made.noted(notes, "was rounded"):
        assert_allclose(back.times, gather.times, atol=dt * 2e-3 + 1e-9, rtol=0)


@examples
@given(
    st.sampled_from([0, 1, 3, 5]),
    orders,
    st.lists(st.tuples(st.integers(3200, 3599), junk), max_size=4),
    st.lists(
        st.tuples(st.integers(0, 11), st.integers(0, 236) | st.integers(106, 118), junk), max_size=4
    ),
    st.just(0) | st.integers(0, 3000),
)
def test_damaged_headers_never_change_the_samples(folder, code, order, in_binary, in_traces, cut):
    samples = made.whole_numbers(code or 5)
    content = segy(samples, code, order) if code else traces(samples, order=order)
    start = 3600 if code else 0
    stride = (len(content) - start) // 12
    damage = [(start + row * stride + byte, patch) for row, byte, patch in in_traces]
    broken = damaged(
        content, damage + [(at, patch[: 3600 - at]) for at, patch in in_binary if code]
    )
    # Another valid format code is a lie that nothing in the file can expose.
    honest = not code or broken[3224:3226] == content[3224:3226]
    broken = broken[: len(broken) - cut]
    try:
        data = opened(folder, broken, t0=0)
    except TaupaintError:
        return
    if honest:
        assert_array_equal(everything(data), samples[: (len(broken) - start) // stride])
    with suppress(TaupaintError):
        data = opened(folder, broken)
        data.facts()
        exported(data, folder / f"out{data.suffix}")
        assert (folder / f"out{data.suffix}").read_bytes() == broken
        exported(data, folder / ("out.su" if code else "out.sgy"))


@pytest.fixture(scope="module")
def records(folder):
    samples, axes = noise(3, 40), {"t": np.arange(40) / 2, "x": [1.0, 2, 4]}
    made.sac(folder / "sac", samples[0], gcarc=30.0, a=1.0)
    obspy.Stream([obspy.Trace(samples[0])]).write(str(folder / "mseed"), "MSEED", reclen=256)
    np.save(folder / "a.npy", samples)
    np.savez(folder / "a.npz", d=samples, **axes)
    scipy.io.savemat(folder / "a.mat", {**axes, "d": samples})
    scipy.io.savemat(folder / "z.mat", {**axes, "d": samples}, do_compression=True)
    strings = {
        "SAMPLE_INTERVAL": 0.001,
        "DELAY": 0.1,
        "SOURCE_LOCATION": 1,
        "RECEIVER_LOCATION": [2, 3, 4],
    }
    names = ("sac", "mseed", "a.npy", "a.npz", "a.mat", "z.mat")
    return [made.seg2(samples, **strings), *((folder / name).read_bytes() for name in names)]


@settings(examples, max_examples=2 * examples.max_examples)
@given(
    st.integers(0, 6),
    st.lists(st.tuples(st.integers(0, 700) | st.integers(-200, 0), junk), min_size=1, max_size=4),
    st.just(0) | st.integers(0, 300),
)
def test_other_damaged_records_open_or_are_refused(folder, records, which, damage, cut):
    content = damaged(records[which], damage)
    with suppress(TaupaintError):
        data = opened(folder, content[: len(content) - cut], "record", dt=1 if which == 3 else None)
        assert all(np.isfinite(gather.live_samples).all() for gather in data)
        assert data.facts() and data.trace_headers(0)
        exported(data, folder / "out.npz")
    with suppress(TaupaintError):
        io.describe(folder / "record")
