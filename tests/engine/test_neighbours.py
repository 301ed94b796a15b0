"""Gathers as ObsPy's streams, DASCore's patches and a notebook's pictures."""

import subprocess
import sys
from xml.etree import ElementTree

import dascore as dc
import numpy as np
import obspy
import pytest

import taupaint as tp

SAMPLES = np.random.default_rng(0).normal(size=(4, 50)).astype(np.float32)


@pytest.mark.parametrize("unit", ["m", "ft", "deg", "s/km"])
@pytest.mark.parametrize("origin", [{}, {"origin": "2010-02-27T06:34:11"}])
@pytest.mark.parametrize(
    ("there", "back"), [(tp.to_stream, tp.from_stream), (tp.to_patch, tp.from_patch)]
)
def test_there_and_back(there, back, origin, unit):
    gather = tp.Gather(SAMPLES, 0.004, [30, -10, 20, 25], -0.1, [1, 0, 0.5, 1], unit=unit)
    again = back(there(gather, **origin))
    assert again.geometry == gather.geometry and again.unit == unit
    assert np.array_equal(again.samples, SAMPLES) and np.array_equal(again.weights, gather.weights)
    assert not np.shares_memory(again.samples, gather.samples)


def test_the_other_libraries_understand_the_axes():
    gather = tp.Gather(SAMPLES, 0.004, [1, 2, 3, 4], 2.0, unit="km")
    stream = tp.to_stream(gather, "2020-01-01").trim(obspy.UTCDateTime("2020-01-01T00:00:02.1"))
    assert stream[1].stats.distance == 2000
    patch = tp.to_patch(gather, "2020-01-01").select(time=(0.1, None), relative=True)
    assert patch.convert_units(distance="m").get_array("distance")[1] == pytest.approx(2000)
    for cut in (tp.from_stream(stream), tp.from_patch(patch)):
        assert cut.t0 == pytest.approx(2.1) and np.array_equal(cut.samples, SAMPLES[:, 25:])


def stations(**stats):
    return obspy.Stream(
        [
            obspy.Trace(trace, {"station": name, "delta": 0.5, "starttime": start, **stats})
            for trace, name, start in zip(SAMPLES, "ABCD", [10, 11, 10, 10], strict=True)
        ]
    )


def test_a_stream_of_stations_goes_on_one_grid():
    gather = tp.from_stream(stations(), {"D": 4, "C": 3, "B": 2, "A": 1}, unit="deg", origin=4)
    assert (gather.offsets.tolist(), gather.t0, gather.unit) == ([1, 2, 3, 4], 6, "deg")
    assert np.array_equal(gather.samples[1, 2:], SAMPLES[1]) and not gather.samples[1, :2].any()
    assert tp.from_stream(stations(sac={"gcarc": 12.5})).offsets.tolist() == [12.5] * 4


def test_a_foreign_patch():
    patch = dc.get_example_patch(shape=(6, 40)).transpose("time", "distance")
    gather = tp.from_patch(patch)
    assert np.array_equal(gather.samples, patch.data.T) and (gather.dt, gather.t0) == (0.004, 0)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: tp.from_stream(stations()), "no distances"),
        (lambda: tp.from_stream(stations() + stations(), range(8)), "gaps"),
        (lambda: tp.from_stream(obspy.read(), range(3)), "components E, N, Z"),
        (lambda: tp.from_stream(obspy.Stream()), "needs an ObsPy Stream"),
        (lambda: tp.from_patch(SAMPLES), "needs a DASCore Patch"),
        (lambda: tp.from_patch(dc.get_example_patch().dft("time")), "needs time"),
        (lambda: tp.to_patch(tp.Gather(SAMPLES, 1, range(4), vertical="m")), "in time"),
        (lambda: tp.to_patch(tp.Gather(SAMPLES, 4e-10, range(4))), "nanoseconds"),
    ],
)
def test_refusals(call, said):
    with pytest.raises(tp.TaupaintError, match=said):
        call()


@pytest.mark.parametrize(("traces", "images"), [(1, 0), (12, 0), (300, 1)])
def test_a_notebook_shows_a_picture_with_axes(traces, images):
    samples = np.random.default_rng(1).normal(size=(traces, 501))
    samples[-1, 0] = np.nan
    gather = tp.Gather(samples, 0.004, 10 * np.arange(traces), unit="<ft>")
    tree = ElementTree.fromstring(gather._repr_svg_())
    assert {"Offset (<ft>)", "Time (s)", "2"} <= {each.text for each in tree.findall("{*}text")}
    assert len(tree.findall("{*}image")) == images
    assert len(tree.findall("{*}svg/{*}path")) == 2 * (not images)


def test_the_engine_loads_neither_the_window_nor_the_extras():
    code = "import sys, taupaint; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"taupaint", "taupaint_app", "PySide6", "obspy", "dascore"} & set(loaded.split()) == {
        "taupaint"
    }
