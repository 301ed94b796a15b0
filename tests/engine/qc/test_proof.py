"""Before and after, on gathers whose events are known."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import qc
from tests.checks import error

TIMES, X = 0.004 * np.arange(500), 50.0 * np.arange(1, 31)


def ricker(arrivals, hertz=25):
    square = (np.pi * hertz * (TIMES - np.asarray(arrivals)[..., None])) ** 2
    return (1 - 2 * square) * np.exp(-square)


def removing(wanted, noise, offsets=X, **labels):
    """The result of a perfect filter."""
    before, after = (tp.Gather(each, 0.004, offsets, **labels) for each in (wanted + noise, wanted))
    return tp.Result(before, after, (tp.StepResult(tp.Mute([(0, 0)]), before, after),))


def at(proof, values, x, time):
    return values[np.abs(proof.semblance.x - x).argmin(), round(time / 0.004)]


@pytest.mark.parametrize("picked", [True, False])
def test_a_multiple_leaves_the_semblance_and_the_primary_stays_in_the_stack(picked):
    primaries = ricker(np.hypot(0.6, X / 1800)) + ricker(np.hypot(1.5, X / 2500))
    floor = 0.02 * np.random.default_rng(0).standard_normal(primaries.shape)
    result = removing(primaries + floor, ricker(np.hypot(1.2, X / 1500)))
    picks = tp.VelocityField([(1, tp.Velocity([0.6, 1.5], [1800, 2500]))])
    proof = qc.proof(result, tp.Recipe([], picks) if picked else None)
    scans = proof.semblance
    assert at(proof, scans.before, 1500, 1.2) > 0.7 > 0.15 > at(proof, scans.after, 1500, 1.2)
    assert at(proof, scans.after, 2500, 1.5) > 0.8
    assert proof.stack.remark == ("NMO by the picks" if picked else "automatic NMO")
    assert proof.stack.velocity(1.5) == pytest.approx(2500, rel=0.02)
    peak = proof.after.samples[0].max()
    assert proof.stack.after[375] == pytest.approx(peak, rel=0.25)
    assert abs(proof.stack.removed[375]) < 0.1 * peak


def test_a_corrected_gather_is_stacked_as_it_is_and_scanned_in_residual_moveout():
    flat = sum(ricker(np.full(30, time)) for time in (0.3, 0.5, 0.8, 1.6))
    proof = qc.proof(removing(flat, ricker(1.2 + 0.1 * (X / 1500) ** 2)))
    assert (proof.stack.velocity, proof.semblance.unit) == (None, "ms")
    assert error(proof.stack.after, proof.after.samples[0]) < 1e-3
    scans = proof.semblance
    assert at(proof, scans.before, 100, 1.2) > 0.8 > 0.1 > at(proof, scans.after, 100, 1.2)


def test_the_spectrum_shows_which_frequencies_went_and_the_autocorrelation_what_repeats():
    flat = np.full(30, 0.3)
    section = {"offsets": 100 + X / 50, "unit": "deg"}
    proof = qc.proof(
        removing(ricker(flat, 40), 0.2 * ricker(flat + 1, 6), **section), kind="section"
    )
    spectra = proof.spectrum
    low, high = (np.abs(spectra.frequencies - hertz).argmin() for hertz in (6, 40))
    assert spectra.before.max() == 0 and spectra.before[low] - spectra.after[low] > 20
    assert spectra.after[high] == pytest.approx(spectra.before[high], abs=0.1)
    assert spectra.removed[high] == -60
    lags = qc.proof(removing(ricker(flat), -0.5 * ricker(flat + 0.4), **section), kind="section")
    before, after = lags.autocorrelation.before, lags.autocorrelation.after
    assert (
        before[:, 100] == pytest.approx(-0.5 / 1.25, abs=1e-3) and abs(after[:, 100]).max() < 1e-3
    )


def test_one_gain_serves_both_so_that_a_loss_of_amplitude_shows():
    shot = ricker(X / 900, 10) * (X[:, None] / 50) ** -2 + 1e-3 * ricker(np.hypot(1, X / 2500))
    proof = qc.proof(removing(shot / 2, shot / 2), kind="shot")
    assert proof.gained and error(2 * proof.after.samples, proof.before.samples) < 1e-5
    assert proof.spectrum.after.max() == pytest.approx(-6.02, abs=0.01)
    assert proof.semblance.x[-1] > 2500


@pytest.mark.parametrize("kind", ["cmp", "shot", "section"])
@pytest.mark.parametrize("fault", ["silent", "one trace", "NaN", "all removed"])
def test_odd_gathers_give_finite_measures(kind, fault):
    samples = ricker(np.hypot(1, X / 2000)) * (fault != "silent")
    samples[3, 7] = np.nan if fault == "NaN" else 0
    count, share = 1 if fault == "one trace" else 30, fault == "all removed"
    samples = samples[:count]
    proof = qc.proof(removing(samples * (1 - share), samples * share, X[:count]), kind=kind)
    assert (proof.semblance is None) == (fault in ("silent", "one trace"))
    for pair in filter(None, (proof.semblance, proof.stack, proof.spectrum, proof.autocorrelation)):
        assert np.isfinite(pair.before).all() and np.isfinite(pair.after).all()
