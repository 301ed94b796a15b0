import numpy as np
import pytest

import taupaint as tp
from taupaint.surface.site import blows_of
from tests.engine.io import made
from tests.engine.surface.shots import SITE, layered, random_site, two_modes

CHECKED = np.arange(12, 35.1, 0.5)


def errors(curve, true, at=CHECKED):
    return np.abs(curve(at) / true(at) - 1)


def test_phase_shift_is_the_plain_sum():
    x = np.sort(np.random.default_rng(0).uniform(4, 70, 37))
    shot, velocities = two_modes(x, noise=0.1)[0], np.arange(90.0, 600, 7)
    image = tp.dispersion(shot, velocities, (5, 90))
    spectra = shot.samples @ np.exp(-2j * np.pi * np.outer(shot.times, image.frequencies))
    turns = np.exp(2j * np.pi * image.frequencies * (x / velocities[:, None])[:, :, None])
    plain = np.abs((turns * spectra / np.abs(spectra)).mean(axis=1))
    assert np.array_equal(image.velocities, velocities)
    assert np.abs(image.values - plain).max() < 1e-3


@pytest.mark.parametrize("method", ["phase_shift", "slant_stack", "sparse"])
def test_every_method_peaks_on_the_mode_whatever_the_scale(method):
    shot = two_modes(higher=0)[0]
    image = tp.dispersion(shot, (100, 800), (15, 60), method)
    peaks = image.velocities[image.values.argmax(axis=0)]
    assert np.abs(peaks / layered(*SITE, 0)(image.frequencies) - 1).max() < 0.03
    tiny = tp.dispersion(shot.replace(samples=1e-14 * shot.samples), (100, 800), (15, 60), method)
    assert np.allclose(tiny.values, image.values, atol=0.02)


def test_the_sparse_image_is_sharper_and_goes_back_to_traces():
    shot, (fundamental, _) = two_modes()
    sparse, plain = (tp.dispersion(shot, method=m) for m in ("sparse", "slant_stack"))
    assert np.mean(sparse.values > 0.3) < 0.5 * np.mean(plain.values > 0.3)
    assert np.linalg.norm(sparse.model().samples - shot.samples) < 0.1 * np.linalg.norm(
        shot.samples
    )
    slow = sparse.velocities[:, None] < 1.15 * layered(*SITE, 0)(sparse.frequencies)
    error = sparse.model(slow).samples - fundamental
    assert np.linalg.norm(error) < 0.25 * np.linalg.norm(fundamental)
    with pytest.raises(tp.TaupaintError, match="sparse"):
        plain.model()


@pytest.mark.parametrize("higher", [0.5, 3])
def test_both_modes_are_picked_whichever_is_stronger(higher):
    image = tp.dispersion(two_modes(higher=higher, noise=0.05)[0])
    at = np.arange(20, 50)
    for mode in (0, 1):
        assert errors(tp.pick_dispersion(image, mode), layered(*SITE, mode), at).max() < 0.03
    with pytest.raises(tp.TaupaintError, match="no evidence of mode 4"):
        tp.pick_dispersion(image, 4)


def test_the_fundamental_is_followed_on_varied_sites():
    good = 0
    for seed in range(100, 112):
        shot, true = random_site(seed)
        curve = tp.pick_dispersion(tp.dispersion(shot))
        error = errors(curve, true, curve.frequencies)
        assert np.median(error) < 0.03, seed
        good += bool(np.nanmax(errors(curve, true)) < 0.08)
    assert good >= 11


def test_reverse_split_and_dead_traces_give_the_same_curve():
    shot = two_modes()[0]
    x, damaged = shot.offsets, shot.samples.copy()
    damaged[5], damaged[9, 100] = 0, np.nan
    for other in (
        shot.replace(offsets=-x),
        shot.replace(offsets=x * (-1) ** np.arange(48)),
        shot.replace(offsets=x[::-1]),
        shot.replace(samples=damaged),
    ):
        image = tp.dispersion(other)
        assert errors(tp.pick_dispersion(image), layered(*SITE, 0)).max() < 0.04
        assert bool(image.notes) == (other.offsets[0] > abs(other.offsets[-1]))


def test_picks_stop_where_the_evidence_ends():
    shot = two_modes(higher=0, noise=0.3)[0]
    curve = tp.pick_dispersion(tp.dispersion(shot, band=(1, 200)))
    assert 55 < curve.frequencies[-1] < 100 and curve.wavelengths.max() < np.ptp(shot.offsets)
    assert np.isnan(curve(150))
    for seed in range(5):
        noise = shot.replace(samples=np.random.default_rng(seed).normal(size=(48, 1500)))
        assert tp.pick_modes(tp.dispersion(noise, (80, 800), (3, 80))) == ()


def test_blows_are_aligned_and_stacked_without_their_dead_traces():
    clean = two_modes()[0]
    blows = [two_modes(noise=0.5, seed=seed)[0] for seed in range(4)]
    blows[1] = blows[1].replace(samples=np.roll(blows[1].samples, 9, axis=1))
    blows[2] = blows[2].replace(weights=np.arange(48) != 0)
    stacked = tp.stack_blows(blows)
    assert (stacked.samples - clean.samples).std() < 0.27 * clean.samples.std()
    assert stacked.samples[0].std() == pytest.approx(clean.samples[0].std(), rel=0.05)
    with pytest.raises(tp.TaupaintError, match="Blow 2 has other offsets"):
        tp.stack_blows([clean, clean.replace(offsets=clean.offsets + 5)])
    assert np.array_equal(tp.channels(clean, 5, 24).offsets, clean.offsets[4:24])


def test_curves_combine_where_two_reach():
    curves = [tp.DispersionCurve(f, [v, v]) for f, v in (([5, 30], 190), ([10, 50], 210))]
    site = tp.combine_curves(curves)
    assert site.frequencies[[0, -1]] == pytest.approx([10, 30])
    assert np.allclose(site.velocities, 200) and np.allclose(site.spread, 200**0.5)


def test_each_format_holds_the_curve_in_its_own_units(tmp_path):
    curve = tp.DispersionCurve([20, 10], [500, 1000], unit="ft", mode=1)
    tp.write_dispersion(tmp_path / "a.txt", curve)
    expected = [[10, 1 / 304.8, 1.0513158], [20, 1 / 152.4, 1.0513158]]
    assert np.allclose(np.loadtxt(tmp_path / "a.txt"), expected)
    tp.write_dispersion(tmp_path / "a.csv", curve, min_spread=0.1)
    assert np.allclose(np.loadtxt(tmp_path / "a.csv", delimiter=",")[0], [10, 304.8, 30.48])
    assert "#rayleigh 1" in (tmp_path / "a.csv").read_text()
    tp.write_dispersion(tmp_path / "b.csv", [curve, curve], "csv")
    assert (tmp_path / "b.csv").read_text().splitlines()[1:3] == ["10,1000,,100,1", "20,500,,25,1"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda g: tp.dispersion(g.samples), "one Gather"),
        (lambda g: tp.dispersion(g, method="fk"), "no method"),
        (lambda g: tp.dispersion(g, [0, 100, 200]), "above zero"),
        (lambda g: tp.dispersion(g, [100, 300, 200]), "in order"),
        (lambda g: tp.dispersion(g, band=(600, 700)), "holds nothing above"),
        (lambda g: tp.dispersion(g, band=(10, 10.001)), "Widen the band"),
        (lambda g: tp.dispersion(g.replace(offsets=0 * g.offsets)), "Check its offsets"),
        (lambda g: tp.pick_dispersion(g), "needs the image"),
        (lambda g: tp.channels(g, 0, 5), "channels 1 to 48"),
        (lambda g: tp.DispersionCurve([1, 1], [2, 3]), "repeated"),
        (lambda g: tp.combine_curves([]), "two or more"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(tp.TaupaintError, match=words):
        call(two_modes()[0])


def test_components_are_not_taken_for_repeated_blows(tmp_path):
    samples = np.random.default_rng(0).normal(size=(24, 100))
    words = {"cdp": 0, "fldr": 1, "offset": np.tile(5 + 2 * np.arange(12), 2)}
    (tmp_path / "two.su").write_bytes(made.traces(samples, trid=np.repeat([13, 12], 12), **words))
    data = tp.open(tmp_path / "two.su")
    assert [blows_of(data, index) for index in range(len(data))] == [range(1), range(1, 2)]


@pytest.mark.parametrize("noise", [1, 2])
def test_white_noise_misleads_neither_the_band_nor_the_velocities(noise):
    shot, _ = two_modes(6 + 2.0 * np.arange(24), higher=0, noise=noise)
    image, at = tp.dispersion(shot), np.arange(15, 40.0)
    assert image.band[1] < 130 and image.velocities[0] < 140 < 400 < image.velocities[-1]
    assert tp.pick_dispersion(image)(at) == pytest.approx(layered(*SITE, 0)(at), rel=0.04)
