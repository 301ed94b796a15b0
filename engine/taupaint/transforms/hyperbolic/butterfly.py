"""The hyperbolic transform by the butterfly algorithm."""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Floats
from taupaint.cores import for_blocks
from taupaint.transforms.butterfly.plan import Plan, Shape
from taupaint.transforms.butterfly.sizing import plan_bytes
from taupaint.transforms.butterfly.trees import Domain
from taupaint.transforms.hyperbolic.base import HyperbolicOperator
from taupaint.transforms.hyperbolic.exact import measured_errors
from taupaint.transforms.hyperbolic.layout import Hyperbola, Layout

STEEP_ORDER = 10
_TRACES = 32
_NEWTON_STEPS = 6


@dataclass(frozen=True)
class Grading:
    """`x = knee (s - 1 + exp(-s))`: an axis x from zero, as a function of a tree's coordinate s.

    It starts as a parabola and turns straight past `knee`. Having no singularity, it does not
    slow the convergence of Chebyshev interpolation.
    """

    knee: float

    def __call__(self, s: Floats) -> Floats:
        return self.knee * (s + np.expm1(-s))

    def coordinate(self, x: Floats) -> Floats:
        """The inverse, by Newton's method, which falls to the root of a convex function."""
        s: Floats = np.sqrt(2 * x / self.knee) + x / self.knee
        for _ in range(_NEWTON_STEPS):
            s -= (self(s) - x) / (self.knee * np.maximum(-np.expm1(-s), 1e-30))
        return s


@dataclass(frozen=True)
class GradedHyperbola:
    """A hyperbola in the trees' coordinates, which `tau` and `distance` turn into their own.

    The mixed derivatives of the traveltime grow as `1 / t` towards `tau = h = 0`, where even boxes
    need twice the q, so boxes shrink towards that corner. Late boxes widen in return, which a low
    q cannot afford: the grading is steep from `STEEP_ORDER` points along tau, and gentle below.
    """

    curve: Hyperbola
    tau: Grading
    distance: Grading

    def __call__(self, tau: Floats, p: Floats, h: Floats) -> Floats:
        return self.curve(self.tau(tau), p, self.distance(h))


def graded(layout: Layout, steep: bool) -> GradedHyperbola:
    end, far = float(layout.tau[-1]), float(layout.distances[-1]) or 1.0
    by_tau, by_offset = (0.8, 1.0) if steep else (0.1, 0.2)
    return GradedHyperbola(layout.curve, Grading(by_tau * end), Grading(by_offset * far))


def domain_of(layout: Layout, steep: bool) -> Domain:
    curve = graded(layout, steep)
    offsets, tau = curve.distance.coordinate(layout.distances), curve.tau.coordinate(layout.tau)
    return Domain(curve, layout.passband.frequencies, offsets, tau, layout.p)


class ButterflyOperator(HyperbolicOperator):
    """Its cost follows frequency times traveltime, and hardly the size of gather or panel.

    `plan.shape` holds N and q, and `plan.butterflies` the trees with their Chebyshev grids.
    `grading` turns the coordinates of the tau and offset trees into seconds and distances.
    """

    method = "butterfly"

    def __init__(self, layout: Layout, shape: Shape) -> None:
        super().__init__(layout)
        steep = shape.orders.tau >= STEEP_ORDER
        self.grading = graded(layout, steep)
        self.plan = Plan(domain_of(layout, steep), shape)
        self.nbytes = plan_bytes(self.plan.domain, shape)
        self._weights = layout.passband.weights.astype(np.complex64)
        self.error, self.raw_error = measured_errors(self)

    @property
    def summary(self) -> str:
        shape = self.plan.shape
        bands = f" in {shape.splits} sub-bands" if shape.splits > 1 else ""
        orders = ", ".join(map(str, shape.orders))
        errors = f"error {self.error:.1e} ({self.raw_error:.1e} with no gain)"
        return f"Butterfly{bands}, N = {shape.boxes}, q = {orders}, {errors}"

    def _spread(self, values: Floats) -> Floats:
        spectra = self.plan.transpose(values)
        rows = np.empty((len(spectra), self.geometry.length), np.float32)

        def synthesise(start: int, stop: int) -> None:
            rows[start:stop] = self.layout.passband.synthesise(spectra[start:stop], self._weights)

        for_blocks(synthesise, len(rows), _TRACES)
        return rows

    def _stack(self, rows: Floats) -> Floats:
        spectra = np.empty((len(rows), len(self._weights)), np.complex64)

        def analyse(start: int, stop: int) -> None:
            spectra[start:stop] = self.layout.passband.analyse(rows[start:stop], self._weights)

        for_blocks(analyse, len(rows), _TRACES)
        return self.plan.apply(spectra)
