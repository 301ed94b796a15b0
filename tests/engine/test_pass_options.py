"""Windows of traces and of time, tapered bands, blemishes, and the warnings of a pass."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import blemishes
from taupaint.recipe.defaults import default_pass
from taupaint.recipe.parts import parts_of, shares_at
from taupaint.synthetic.scene import Event, Scene, score
from tests.engine.test_pipeline import CURVED, FAR, SCENE, run

NOISY = SCENE.replace(noise=0.02).gather()
TIMES = 0.004 * np.arange(500)


def ricker(times, peak=20):
    square = (np.pi * peak * times) ** 2
    return (1 - 2 * square) * np.exp(-square)


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize("size", [4, 7, 16, 500])
def test_the_shares_of_windows_add_up_to_one(size, apart):
    random = np.random.default_rng(size)
    offsets = random.choice(random.uniform(-900, 1500, 50), 70)
    gather = tp.Gather(np.ones((70, 8)), 0.004, offsets, weights=random.random(70) > 0.3)
    parts, total = parts_of(gather, apart, size), np.zeros(70)
    for part, shares in zip(parts, shares_at(parts, offsets), strict=True):
        total[part.rows] += part.shares
        np.testing.assert_allclose(shares[part.rows], part.shares, atol=1e-6)
        assert 2 <= len(np.unique(part.gather.offsets[part.gather.live])) <= size
    np.testing.assert_allclose(total, 1, atol=1e-6)


def test_windows_follow_a_wave_that_bends():
    x = 10.0 * np.arange(1, 97)
    flat = ricker(TIMES - 1.0 + 0 * x[:, None])
    bent = 3 * ricker(TIMES - (0.2 + 1.4e-3 * x + 0.03 * np.sin(x / 60))[:, None])
    gather = tp.Gather(flat + bent, 0.004, x)
    settings = {"path": tp.Linear(-5e-4, 2.5e-3, 121), "solver": tp.Sparse()}
    settings["mask"] = tp.Mask([tp.CutLine([(0, 6e-4)])])
    whole, windowed = (run(gather, window=size, **settings) for size in (None, 12))
    assert score(flat, windowed.filtered.samples) > max(score(flat, whole.filtered.samples) + 5, 12)
    between = windowed.passes[0].at_offsets(x[:-1] + 5)
    assert score(flat[:-1], between.samples) > 12


def test_a_time_window_keeps_the_rest_out_of_the_fit():
    loud = NOISY.samples.copy()
    loud[:, 450:] *= 1000
    settings = {"times": (0.3, 1.75), "solver": tp.Cauchy(), "mode": "keep"}
    quiet, drowned = (run(each, **settings) for each in (NOISY, NOISY.replace(samples=loud)))
    assert score(quiet.filtered.samples, drowned.filtered.samples) > 60
    first = SCENE.render(tuple(CURVED[:1]))
    assert score(first[:, :320], quiet.filtered.samples[:, :320]) > 13
    with pytest.raises(tp.TaupaintError, match="Move the time window"):
        run(NOISY, times=(50, 60))


def test_a_tapered_band_fades_the_model_at_its_edges():
    gather = SCENE.gather()
    hard, soft = (run(gather, band=(10, 40), band_taper=t, mode="keep").filtered for t in (0, 8))
    spectra = [np.abs(np.fft.rfft(each.samples, 1000)).mean(axis=0) for each in (hard, soft)]
    ratio = (spectra[1] / spectra[0])[[4 * 12, 4 * 14, 4 * 25, 4 * 36]]
    np.testing.assert_allclose(ratio, [0.146, 0.5, 1, 0.5], atol=0.03)


def test_gain_can_follow_offset():
    factors = tp.Gain(offset_power=0.5).factors(NOISY)
    np.testing.assert_allclose(factors[:, 9], np.sqrt(NOISY.offsets / FAR), rtol=1e-6)


@pytest.mark.parametrize("gain", [tp.Gain(), tp.Gain(2), tp.Gain(agc=0.5)])
@pytest.mark.parametrize("bias", [0.03, 128, np.linspace(-3e3, 5e3, 60)[:, None]], ids=np.size)
def test_a_bias_is_kept_out_of_the_fit_and_in_the_data(bias, gain):
    gather = NOISY.replace(samples=NOISY.samples.astype(float))
    biased = gather.samples + bias
    for samples in (gather.samples, biased):
        samples[20, 500:520] = samples[40:, :60] = 0  # A gap, and a mute.
    right, got = (run(gather.replace(samples=s), gain=gain) for s in (gather.samples, biased))
    gained = right.passes[0].prepared.gained  # Taking t squared off amplifies early noise.
    assert score(gained(right.removed.samples), gained(got.removed.samples)) > 25
    assert "bias" in got.warnings[0] and not right.warnings


@pytest.mark.parametrize("size", [30, -1e3, 1e8, 1e30])
@pytest.mark.parametrize(
    "places", [[(20, 300)], [(0, 0), (59, 599)], [(9, 63), (9, 64), (10, 70)]], ids=str
)
def test_wild_samples_are_kept_out_of_the_fit_and_in_the_data(places, size):
    samples = NOISY.samples.copy()
    samples[tuple(zip(*places, strict=True))] = size
    spiked = NOISY.replace(samples=samples)
    assert sorted(blemishes.find(spiked).wild) == places
    assert default_pass(spiked) == default_pass(NOISY)
    right, got = run(NOISY), run(spiked)
    assert score(right.removed.samples, got.removed.samples) > 30 and "wild" in got.warnings[0]
    assert got.filtered.samples[places[0]] == pytest.approx(size, rel=0.1)


@pytest.mark.parametrize("count", [1, 12])
def test_a_damaged_stretch_is_wild_even_amid_silence(count):
    samples = SCENE.gather().samples.copy()
    samples[:, :100], samples[20, 20 : 20 + count] = 0, 1e6
    assert blemishes.find(NOISY.replace(samples=samples)).wild == tuple(
        (20, 20 + at) for at in range(count)
    )


def test_sound_gathers_have_no_blemishes():
    random, spikes = np.random.default_rng(0), np.zeros((24, 500))
    spikes[np.arange(24), 20 * np.arange(24)] = 1
    pulses = np.exp(-(((TIMES - 0.3) / 0.1) ** 2)) + np.zeros((24, 1))
    sound = [spikes, pulses, SCENE.gather().samples, NOISY.samples * TIMES[-1] ** -2]
    sound += [random.standard_normal((50, length)) for length in (64, 100, 300, 3000)]
    sound.append(random.standard_normal((50, 500)) * 10.0 ** random.uniform(-3, 3, (50, 1)))
    for samples in sound:
        gather = tp.Gather(samples, 0.004, np.arange(len(samples)))
        assert blemishes.cleaned(gather) is gather


def test_a_low_fold_is_warned_of():
    assert "too few traces" in run(NOISY.select([5, 25, 50])).warnings[0]
    assert not run(NOISY.select(np.arange(0, 60, 4))).warnings


def test_a_reverse_shot_is_filtered_like_the_forward_one_or_the_pass_says_why_not():
    events = Event("linear", 0.3, 1e-4), Event("linear", 0.1, 1.5e-3, unwanted=True)
    forward = Scene(events, first=10, spacing=10, traces=48).gather()
    reverse = forward.replace(offsets=-forward.offsets)
    step = default_pass(forward, "shot").replace(mask=tp.Mask([tp.CutLine([(0, 8e-4)])]))
    there, back = (tp.Recipe([step]).apply(each) for each in (forward, reverse))
    assert np.array_equal(there.filtered.samples, back.filtered.samples)
    assert there.removed_share > 0.3 and not back.warnings
    signed = tp.Recipe([step.replace(sides="together")])
    missed = signed.apply(reverse)
    assert "Sides apart" in missed.warnings[0] and not signed.apply(forward).warnings
    assert not any("Sides apart" in each for each in missed.warnings_for("section"))
