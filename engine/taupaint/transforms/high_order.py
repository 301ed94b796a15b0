"""The high-order transform: events whose amplitude is a polynomial in offset.

`d(x, t) = sum over k of P_k(x) (L m_k)(x, t)`, with one panel `m_k`, a term, for each polynomial.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Floats
from taupaint.transforms.base import Operator

# How far past the live traces, in half spreads, a polynomial is followed before it is held.
_BEYOND = 1.5


@dataclass(frozen=True, eq=False)
class Polynomials:
    """`P_0 = 1, P_1, ...`, orthogonal and of unit mean square over the weighted traces.

    Their variable is the path's `amplitude_axis`. One for which there are too few traces is zero.
    """

    centre: float
    half_spread: float
    coefficients: Floats

    @classmethod
    def over(cls, axis: Floats, weights: Floats, order: int) -> "Polynomials":
        live = weights > 0
        low, high = float(axis[live].min()), float(axis[live].max())
        centre, half = (low + high) / 2, (high - low) / 2 or 1.0
        powers = np.vander((axis[live] - centre) / half, order + 1, increasing=True)
        shares = weights[live] / weights.sum()
        coefficients = np.eye(order + 1)
        for k in range(1, order + 1):
            earlier = coefficients[:k]
            coefficients[k] -= (earlier @ powers.T) @ (shares * powers[:, k]) @ earlier
            size = float(shares @ (powers @ coefficients[k]) ** 2) ** 0.5
            coefficients[k] *= 1 / size if size > 1e-6 else 0.0
        return cls(centre, half, coefficients)

    def __call__(self, axis: Floats) -> Floats:
        """`P[k, trace]` in float32."""
        place = np.clip((axis - self.centre) / self.half_spread, -_BEYOND, _BEYOND)
        powers = np.vander(place, len(self.coefficients), increasing=True)
        return np.asarray(self.coefficients @ powers.T, np.float32)


def combined(model: Callable[[Floats], Floats], terms: Floats, gains: Floats) -> Floats:
    """The sum over `terms[k]` of its `model`, times `gains[k, trace]`, of which the first is 1."""
    samples = model(terms[0])
    for term, gain in zip(terms[1:], gains[1:], strict=True):
        samples += gain[:, None] * model(term)
    return samples


class HighOrderOperator(Operator):
    """`plain` with the polynomials `gains[k, trace]`. Its panel is the terms, one below another."""

    def __init__(self, plain: Operator, gains: Floats) -> None:
        super().__init__(plain.geometry, plain.tau, np.tile(plain.p, len(gains)), plain.band)
        self._plain, self._gains = plain, gains

    def diagonal(self, weights: Floats) -> float:
        return self._plain.diagonal(weights)

    def approximate_inverse(
        self, weights: Floats, damping: float
    ) -> Callable[[Floats], Floats] | None:
        inverse = self._plain.approximate_inverse(weights, damping)
        if inverse is None:
            return None
        return lambda values: np.concatenate([inverse(term) for term in self._terms(values)])

    def _forward(self, values: Floats) -> Floats:
        return combined(self._plain.forward, self._terms(values), self._gains)

    def _adjoint(self, samples: Floats) -> Floats:
        return np.concatenate(
            [self._plain.adjoint(samples * gain[:, None]) for gain in self._gains]
        )

    def _terms(self, values: Floats) -> Floats:
        return values.reshape(len(self._gains), *self._plain.panel_shape)
