import numpy as np
import pytest

import taupaint as tp
from taupaint.synthetic.scene import score
from tests.engine.surface.shots import land_shot


@pytest.mark.parametrize(("seed", "signs"), [(2, {-1, 1}), (11, None), (15, None)])
def test_varied_shots_lose_their_ground_roll(seed, signs):
    x, signal, noise = land_shot(seed)
    assert signs in (None, set(np.sign(x)))
    shot = tp.Gather(signal + noise, 0.004, x)
    filtered = tp.suggest_ground_roll(shot).apply(shot).filtered.samples
    assert score(signal, shot.samples) < -15
    for sign in set(np.sign(x)):
        assert score(signal[x * sign > 0], filtered[x * sign > 0]) > 18


def test_a_recipe_serves_the_reverse_shot_and_other_units(tmp_path):
    x, signal, noise = land_shot(11)
    shot = tp.Gather(signal + noise, 0.004, x)
    tp.suggest_ground_roll(shot).save(tmp_path / "roll.taupaint")
    reverse = tp.Gather(shot.samples[::-1], 0.004, -x[::-1])
    filtered = tp.Recipe.load(tmp_path / "roll.taupaint").apply(reverse).filtered
    assert score(signal[::-1], filtered.samples) > 18
    feet = tp.Gather(1e8 * shot.samples, 0.004, x / 0.3048, unit="ft")
    assert score(1e8 * signal, tp.suggest_ground_roll(feet).apply(feet).filtered.samples) > 18


@pytest.mark.parametrize("seed", range(6))
def test_a_shot_with_no_ground_roll_keeps_its_energy(seed):
    x, signal, _ = land_shot(seed, roll=False)
    for level in (0, 0.5):
        noise = level * signal.std() * np.random.default_rng(seed).normal(size=signal.shape)
        shot = tp.Gather(signal + noise, 0.004, x)
        removed = tp.suggest_ground_roll(shot).apply(shot).removed.samples
        assert np.sum(removed**2) < 0.01 * np.sum(shot.samples**2)


def test_fast_ground_roll_is_not_taken_for_signal():
    x, signal, noise = land_shot(15)
    shot = tp.Gather(signal + noise, 0.004, 2 * x)
    assert score(signal, tp.suggest_ground_roll(shot).apply(shot).filtered.samples) > 18


def test_a_mode_is_known_by_its_dispersion_where_feet_are_called_metres():
    x, signal, noise = land_shot(100)
    shot = tp.Gather(signal + noise, 0.004, x / 0.3048)
    assert score(signal, tp.suggest_ground_roll(shot).apply(shot).filtered.samples) > 18


def test_too_few_traces_are_refused():
    x, signal, noise = land_shot(11)
    for shot in (tp.Gather(noise[:6], 0.004, x[:6]), tp.Gather(0 * signal, 0.004, x)):
        with pytest.raises(tp.TaupaintError, match="8 or more live traces"):
            tp.suggest_ground_roll(shot)
