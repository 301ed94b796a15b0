"""The level about which a trace swings: a constant bias, or one that drifts."""

import numpy as np
from numpy.polynomial import legendre

from taupaint.arrays import Flags, Floats
from taupaint.blemishes.blocks import BLOCK, block_sums, unmuted

# A trace is judged in parts. A bias counts from these shares of the RMS in the second quietest
# and in the second loudest.
_OF_QUIET, _OF_LOUD = 0.7, 0.015
_PARTS = 8
# A drift is a polynomial with at least three parts for each of its terms, which explains this
# share of how the parts' means differ.
_DRIFT_PARTS, _MOST_TERMS, _EXPLAINED = 24, 6, 0.9


def levelled(samples: Floats, bias: Floats, drifts: dict[int, Floats]) -> Floats:
    """A copy without the bias of each trace, and the drifts about it. Mutes stay zero."""
    recorded = unmuted(samples)
    level = samples - np.where(recorded, bias[:, None], 0).astype(samples.dtype)
    for trace, drift in drifts.items():
        level[trace] -= drift * recorded[trace]
    return level


def baselines(samples: Floats, sums: Floats) -> tuple[Floats, dict[int, Floats]]:
    """The bias of each trace, mostly zero, and by trace the drift of any about its bias."""
    bias, drifts = _bias(sums), {}
    for trace, curve in _drifts(samples, sums).items():
        bias[trace] = curve.mean()
        drifts[trace] = curve - bias[trace]
    return bias, drifts


def _in_parts(sums: Floats, parts: int) -> Floats:
    """Sums by block, along the last axis, added into at most this many parts."""
    starts = np.unique(np.linspace(0, sums.shape[-1], parts, endpoint=False).astype(int))
    return np.add.reduceat(sums, starts, axis=-1)


def _counts(size: Floats, spread: Floats, used: Flags) -> Flags:
    """Whether a baseline of this size matters beside the RMS of each part that is used."""
    quiet, loud = np.sort(np.where(used, spread, np.inf))[:, 1], np.sort(spread * used)[:, -2]
    return np.asarray((size > _OF_QUIET * quiet) & (size > _OF_LOUD * loud))


def _bias(sums: Floats) -> Floats:
    """The mean of each trace whose parts agree on one, the quiet parts counting most."""
    count, total, energy = _in_parts(sums[:3], _PARTS)
    used, count = count >= BLOCK // 2, np.maximum(count, 1)
    mean, power = total / count, energy / count
    # The floor keeps the tails of a noise-free wavelet from passing for a bias.
    floor = 1e-8 * np.median(power, axis=1, keepdims=True) + 1e-12 * np.median(power.max(axis=1))
    variance = np.maximum(power - mean**2, floor + np.finfo(float).tiny ** 0.5)
    weights = used * count * (variance.min(axis=1, keepdims=True) / variance)
    bias = (weights * mean).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)
    spread, size = np.sqrt(variance), np.abs(bias)
    agreed = (~used | (np.abs(mean - bias[:, None]) < 0.5 * (size[:, None] + spread))).all(axis=1)
    return np.where(agreed & _counts(size, spread, used), bias, 0.0)


def _moments(sums: Floats, length: int) -> tuple[Flags, Floats, Floats]:
    """Which parts are free of mutes, and the mean and the variance of each."""
    sizes = _in_parts(np.diff(np.arange(0, length, BLOCK), append=length), _DRIFT_PARTS)
    count, total, energy = _in_parts(sums[:3], _DRIFT_PARTS) / sizes
    return (count > 0.9) & (sizes >= BLOCK // 2), total, np.maximum(energy - total**2, 0)


def _drifts(samples: Floats, sums: Floats) -> dict[int, Floats]:
    """Slow curves under traces whose own waves are much faster."""
    length = samples.shape[1]
    used, mean, variance = _moments(sums, length)
    terms = min(used.shape[1] // 3, _MOST_TERMS)
    if terms < 2:
        return {}
    weights = used / (variance + np.sort(variance)[:, [used.shape[1] // 2]] + 1e-100)
    weights /= weights.sum(axis=1, keepdims=True) + 1e-300
    centre = (weights * mean).sum(axis=1, keepdims=True)
    mean = mean - centre
    scatter = (weights * mean**2).sum(axis=1)
    # Waves take the mean up and down from part to part, and a drift takes it on.
    persists = (np.sqrt(weights[:, 1:] * weights[:, :-1]) * mean[:, 1:] * mean[:, :-1]).sum(axis=1)
    rows = np.flatnonzero((persists > 0.5 * scatter) & (used.sum(axis=1) >= 2 * terms))
    if not len(rows):
        return {}

    basis = legendre.legvander(np.linspace(-1, 1, length), terms - 1).T
    blocks = _in_parts(np.add.reduceat(basis, np.arange(0, length, BLOCK), axis=1), _DRIFT_PARTS)
    design = blocks / blocks[0]
    weighted = weights[rows, None] * design
    normal = weighted @ design.T + 1e-12 * np.eye(terms)
    fit = np.linalg.solve(normal, weighted @ mean[rows, :, None])[..., 0]
    left = (weights[rows] * (mean[rows] - fit @ design) ** 2).sum(axis=1)
    smooth = left < (1 - _EXPLAINED) * scatter[rows]
    rows = rows[smooth]
    if not len(rows):
        return {}

    curves = fit[smooth] @ basis + centre[rows]
    rest = (samples[rows] - curves * unmuted(samples[rows])).astype(samples.dtype)
    _, mean, variance = _moments(block_sums(rest), length)
    # If what is left is slow too, the curve was only the longest of the trace's waves.
    fast = (used[rows] * (mean**2 - 0.25 * variance)).sum(axis=1) < 0
    keep = fast & _counts(np.sqrt(scatter[rows]), np.sqrt(variance), used[rows])
    return dict(zip(rows[keep].tolist(), curves[keep], strict=True))
