"""Sparsity on the time-domain panel, by the alternating direction method of multipliers."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

import numpy as np

from taupaint import papers
from taupaint.arrays import Floats
from taupaint.cores import for_blocks
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem
from taupaint.solvers.damped import Damped, Damping
from taupaint.solvers.envelopes import blur, dominant_period, propose, shrink, smooth_rows
from taupaint.solvers.fits import fit_near
from taupaint.solvers.noise import stacked_noise

_ROWS = 64
# The threshold starts this much higher, so that the strongest events claim their energy first,
# and falls to its own value over this share of the iterations.
_HEAD_START, _FALLING = 7.0, 0.6
# With higher terms, a long head start lets a strong event pass off its neighbours as its own change
# of amplitude. For the same reason the quadratic term is charged for more than its size.
_HIGH_ORDER_HEAD_START = 3.0
_TERM_SCALES = np.array([1, 1, 0.4], np.float32)
# The resolution in p, in rows, for which the coupling is tuned.
_USUAL_BLUR = 3
# The noise in the mean stack, over the data's RMS, up to which the damping is taken as it is.
_USUAL_NOISE = 0.007


class Sparse(Damped, frozen=True, tag="sparse"):
    """The panel of fewest wavelets: the best separation, and the one for gaps, aliasing and noise.

    It lowers `|W^1/2 (d - L m)|^2 / 2 + damping * diagonal * sum of penalty(envelope of m)`. The
    penalty is `level^2 * log(1 + focus * envelope / level) / focus`, where `level` follows the
    data's RMS. It charges weak energy as the L1 norm would and strong events hardly at all, so
    they keep their amplitudes. Because it sees whole wavelets, all frequencies choose the same few
    paths, which is what defeats gaps and aliasing.

    Args:
        damping: A fraction of the normal matrix's diagonal. More gives a sparser panel.
        rule: Where the damping comes from: "fixed", "corner", "noise" or "misfit". See `L2`.
        target: The residual's RMS over the data's, for the rule "misfit".
        noise: The noise's RMS in the data's units, for the rule "noise".
        focus: How far strong events are spared the damping; 0 is the plain L1 norm.
        iterations: How many to make. Paths that mix frequencies take a third as many, and an
            `order` above 0 half as many again.
        order: 0 gives each event one amplitude on all traces. 1 and 2 let it change with offset,
            as a polynomial of that degree, so that a primary which changes sign stays in one place.
        follow_noise: Whether the damping is scaled up with the noise that the data holds.

    Example:
        >>> import taupaint as tp
        >>> from taupaint.synthetic import cases
        >>> path = tp.Parabolic.from_moveout(-0.1, 0.4, 126, at_offset=3050)
        >>> panel = tp.radon(cases.separation(0).gather(), path, tp.Sparse(order=1), (1, 80))
        >>> panel.terms.shape[:2]
        (2, 126)
    """

    label: ClassVar[str] = "Sparse"
    references = (papers.BOYD_2011,)
    span: ClassVar[tuple[float, float]] = (1e-4, 1.0)

    damping: Damping = 0.016
    focus: Annotated[
        float,
        Control(
            "Focus",
            "How far strong events are spared the damping; 0 is the plain L1 norm.",
            low=0,
            high=1000,
            rare=True,
        ),
    ] = 25.0
    iterations: Annotated[
        int,
        Control(
            "Iterations",
            "More sharpen the panel further; hyperbolas take fewer, and high orders more.",
            low=1,
            high=10_000,
            rare=True,
        ),
    ] = 60
    order: Annotated[
        int,
        Control(
            "Amplitude order",
            "0 gives an event one amplitude at all offsets; 1 and 2 follow its change (AVO).",
            low=0,
            high=2,
        ),
    ] = 0
    follow_noise: Annotated[
        bool,
        Control("Follow the noise", "Scales the damping up on noisy data.", rare=True),
    ] = True

    def solve(self, problem: Problem, damping: float) -> Iterator[Iterate]:
        if self.follow_noise:
            damping *= max(stacked_noise(problem) / _USUAL_NOISE, 1.0)
        total = self.iterations if problem.operator.by_frequency else -(-self.iterations // 3)
        total += total // 2 if self.order else 0
        return _iterates(problem, damping, self.focus, total, self.order)


def _iterates(
    problem: Problem, damping: float, focus: float, total: int, order: int
) -> Iterator[Iterate]:
    """ADMM (Boyd and others 2011): fit the data near the last panel, shrink, and repeat."""
    # The coupling of the two halves is a damping that sets the speed of convergence. Below the
    # penalty's own curvature, `damping * focus`, the iteration would never settle.
    coupling = max(3.0 * max(damping, 1e-5) ** 0.5, damping * focus)
    if order:  # More unknowns settle sooner with less, but their fit is inexact and needs some.
        coupling = max(0.7 * coupling, 0.2)
    scales = _TERM_SCALES[: order + 1, None]
    gains = scales * problem.polynomials(order)

    def iterate(terms: Floats, number: int) -> Iterate:
        terms = terms * scales[:, :, None] if order > 1 else terms
        return Iterate(terms[0], number, total).with_terms(terms)

    fit = fit_near(problem, coupling, gains)
    change = fit(np.zeros((order + 1, *problem.operator.panel_shape), np.float32))
    yield iterate(change.copy(), 1)

    panel = _Shrinkage(change, focus)
    if panel.width > _USUAL_BLUR:  # Paths closer than need be raise the normal matrix's norm.
        coupling *= panel.width / _USUAL_BLUR
        fit = fit_near(problem, coupling, gains)
        change = fit(panel.prior)
    start = _HIGH_ORDER_HEAD_START if order else _HEAD_START
    for number in range(2, total + 1):
        if number > 2:
            change = fit(panel.prior)
        # A run of a few iterations has no time to come down from a head start.
        head_start = start ** (min(total / 20, 1) * max(1 - number / (_FALLING * total), 0))
        yield iterate(panel.shrunk(change, head_start * damping / coupling), number)


class _Shrinkage:
    """ADMM's state `[k, p, tau]`, with the scales of tau, p and amplitude of the first panel.

    The terms share one envelope, so an event has all of them or none.
    """

    def __init__(self, first: Floats, focus: float) -> None:
        self.prior, self._dual = np.zeros((2, *first.shape), np.float32)
        self._power = np.zeros_like(first[0])
        # Judging together the paths that the aperture cannot tell apart keeps an event whole.
        self.width = blur(first[0])
        self._reach = max(1, round(0.4 * dominant_period(first[0])))
        self._energy = np.square(first).sum(axis=0)
        smooth_rows(self._energy, self._reach)
        # The level is the geometric mean of the RMS overall, which is 1, and over some thirty
        # periods each way, so that a record's quiet parts are neither lost nor fitted as noise.
        local = self._energy.mean(axis=0, keepdims=True)
        smooth_rows(local, 40 * self._reach)
        self._level = (local[0] / (float(local.mean()) or 1.0) + 1e-3) ** 0.25
        self._relief = focus / self._level

    def shrunk(self, change: Floats, cut: float) -> Floats:
        """The next sparse panel, made in the place of what least squares adds to `prior`."""
        values, threshold = change, self._level * np.float32(cut)
        prior, dual, power, reach = self.prior, self._dual, self._power, self._reach
        # Higher terms hold what would be the smear of an event, so less of it is kept together.
        width = self.width if len(change) == 1 else min(self.width, max(self.width // 2, 1))

        def first(start: int, stop: int) -> None:
            propose(start, stop, prior, dual, reach, values, power)

        def second(start: int, stop: int) -> None:
            scales = threshold, self._relief, reach, width
            shrink(start, stop, power, *scales, values, prior, dual, self._energy)

        for_blocks(first, len(power), _ROWS)
        for_blocks(second, len(power), _ROWS)
        return values
