import numpy as np
import pytest
import segyio

import taupaint as tp
from taupaint.prepare.nmo import inverse_nmo, nmo, nmo_shift
from taupaint.prepare.shift import round_trip_error
from taupaint.velocity import Velocity, autopick, dix, semblance, supergather

# Read from a plot. At the sea floor the spectrum's ridge lies some 3 % below this figure.
PRIMARIES = Velocity((0.5, 2.1, 2.55), (1480, 2100, 2380))
SPEEDS = np.arange(1300, 3600, 15.0)


@pytest.fixture(scope="module")
def viking(data_folder):
    path = data_folder / "field/marine_viking_graben_cmp807.sgy"
    with segyio.open(path, ignore_geometry=True) as file:
        return tp.Gather(file.trace.raw[:], 0.004, file.attributes(segyio.su.offset)[:])


def gained(gather):
    return gather.replace(samples=gather.samples * gather.times.astype(np.float32) ** 2)


@pytest.mark.parametrize("speeds", [SPEEDS, np.linspace(1400, 4400, 61), None])
@pytest.mark.parametrize("prepare", [lambda gather: gather, gained])
def test_automatic_picks_follow_the_primaries(viking, prepare, speeds):
    picks = autopick(semblance(prepare(viking), speeds))
    assert (np.abs(picks(PRIMARIES.times) / PRIMARIES.values - 1) < (0.045, 0.02, 0.02)).all()
    assert picks(3.5) > 2400
    assert len(picks.times) <= 15
    assert not dix(picks).impossible.any()


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-6), (np.float64, 1e-7)])
def test_nmo_comes_off_again(viking, dtype, tolerance):
    shift = nmo_shift(viking.geometry, PRIMARIES)
    assert shift.folded.any()
    assert round_trip_error(shift, viking.samples.astype(dtype)) < tolerance


def test_a_demultiple_on_automatic_picks_removes_the_slow_trend(viking):
    gather = gained(viking)
    before = semblance(gather, SPEEDS)
    picks = autopick(before)
    path = tp.Parabolic.from_moveout(-0.2, 1.2, 176, 3212)
    panel = tp.radon(nmo(gather, picks), path, tp.L2())
    slow = np.broadcast_to((np.linspace(-0.2, 1.2, 176) > 0.08)[:, None], panel.values.shape)
    noise = inverse_nmo(panel.model(slow.astype(np.float32)), picks)
    after = semblance(gather.replace(samples=gather.samples - noise.samples), SPEEDS)
    trend = np.ix_((SPEEDS >= 1500) & (SPEEDS <= 1700), gather.times > 2)
    assert after.values[trend].mean() < 0.3 * before.values[trend].mean()
    primary = np.ix_(np.abs(SPEEDS - 2380) < 50, np.abs(gather.times - 2.55) < 0.03)
    assert after.values[primary].max() > before.values[primary].max()


def test_ten_neighbouring_cmps_agree(data_folder):
    path = data_folder / "field/marine_10_cmps_raw.su"
    with segyio.su.open(path, ignore_geometry=True, endian="big") as file:
        line = tp.Gather(file.trace.raw[:], 0.008, file.attributes(segyio.su.offset)[:])
        cdps = file.attributes(segyio.su.cdp)[:]
    gathers, times = [line.select(cdps == cdp) for cdp in range(601, 611)], [0.7, 2.1, 2.7, 3.7]
    together = autopick(semblance(supergather(gathers[3:8])))(times)
    for gather in gathers:
        np.testing.assert_allclose(autopick(semblance(gather))(times), together, rtol=0.05)
