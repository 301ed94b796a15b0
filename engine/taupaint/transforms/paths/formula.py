"""The user's own paths (Beylkin 1987, 4.8 and 4.9)."""

from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint import limits, papers
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, Geometry
from taupaint.memory import cached
from taupaint.settings import Control
from taupaint.spectrum import Bandwidth, round_figures
from taupaint.transforms.base import Band, Operator
from taupaint.transforms.dense import CurveOperator, DenseOperator
from taupaint.transforms.formula import Expression, parse
from taupaint.transforms.paths.base import RadonPath
from taupaint.transforms.paths.linear import Linear
from taupaint.transforms.separable import SeparableOperator

_MATRIX_ENTRIES = 10_000_000
# Beyond these, squares leave single precision and phases lose their fractions.
_LEAST_WEIGHT, _LARGEST_WEIGHT = 1e-16, 1e9
_LARGEST_CYCLES = 1e12
_PROBES = 48


class Formula(RadonPath, frozen=True, tag="formula"):
    """Paths from formulas: `L(x, p, f) = weight * exp(-2 pi i ((f + shift) * delay + phase))`.

    Args:
        p_min: The least p, in whatever unit the formulas take it.
        p_max: The greatest p.
        count: How many even values of p span that range.
        delay: The time after tau in seconds, as a formula in p, offset x and frequency f in hertz.
        weight: The amplitude along a path, as such a formula.
        phase: A further lag in cycles, as such a formula.
        frequency: Where the formulas use f, `times` and `fit` take the group delay at this
            frequency, in hertz.
        shift: The spectrum shift of Beylkin's equation 8.1, in hertz.

    Example:
        >>> import taupaint as tp
        >>> path = tp.Formula(0, 2e-3, 201, delay="p * abs(x)", weight="1 / sqrt(1 + abs(x))")
        >>> round(float(path.times(0.1, 1e-3, -200.0)), 3)
        0.3
    """

    label: ClassVar[str] = "Formula"
    references = (papers.BEYLKIN_1987,)
    time_invariant: ClassVar[bool] = True
    preview_curves: ClassVar[bool] = True

    delay: Annotated[
        str, Control("Delay", "Seconds after tau, in terms of p, offset x and frequency f.", "s")
    ] = "p * x"
    weight: Annotated[
        str, Control("Weight", "The amplitude along a path, in terms of p, x and f.")
    ] = "1"
    phase: Annotated[
        str, Control("Phase", "A further phase lag, in terms of p, x and f.", "cycles", rare=True)
    ] = "0"
    frequency: Annotated[
        float,
        Control(
            "Drawn at",
            "The frequency at which paths that depend on f are drawn.",
            "Hz",
            positive=True,
            rare=True,
        ),
    ] = 25.0
    shift: Annotated[
        float,
        Control(
            "Spectrum shift",
            "Treats each frequency as this much higher, which steadies Beylkin's exact inverse.",
            "Hz",
            low=0,
            high=1e9,
            rare=True,
        ),
    ] = 0.0

    def check(self) -> None:
        super().check()
        if not any(term.uses("p") for term in self._terms()):
            raise TaupaintError(
                "No formula uses p, so every path would be the same. Write a delay such as p * x."
            )

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        line = Linear.suggest(gather, spectrum)
        sign = "-" if line.reference > 0 else "+"
        delay = f"p * (x {sign} {abs(line.reference):g})" if line.reference else "p * x"
        return cls(
            line.p_min, line.p_max, line.count, delay, frequency=round_figures(spectrum.dominant)
        )

    def times(self, tau: Floats | float, p: float, offsets: Floats) -> Floats:
        return tau + self._arrival(p, offsets)

    def fit(self, offsets: Floats, times: Floats) -> tuple[Floats, Floats]:
        events = times - times.mean(axis=-1, keepdims=True)
        step = 1e-6 * ((self.p_max - self.p_min) or abs(self.p_min) or 1.0)

        def shapes(p: Floats, checked: bool = False) -> Floats:
            delays = self._arrival(p[..., None], offsets, checked)
            return np.asarray(delays - delays.mean(axis=-1, keepdims=True))

        # The nearest path of the range finds the right valley. Gauss-Newton steps then descend
        # it, past the range if need be, and are halved where they fail or the formula ends.
        slopes = np.linspace(self.p_min, self.p_max, 257)
        known = shapes(slopes, checked=True)
        p = np.asarray(slopes[np.argmin((known**2).sum(axis=1) - 2 * events @ known.T, axis=-1)])
        trust = np.ones(p.shape)
        with np.errstate(all="ignore"):
            for _ in range(20):
                here = shapes(p)
                slope, left = (shapes(p + step) - here) / step, events - here
                trial = p + trust * (slope * left).sum(axis=-1) / (slope**2).sum(axis=-1)
                better = ((events - shapes(trial)) ** 2).sum(axis=-1) < (left**2).sum(axis=-1)
                p, trust = np.where(better, trial, p), np.where(better, 1.0, trust / 2)
        return (times - self._arrival(p[..., None], offsets)).mean(axis=-1), p[()]

    def leverage(self, geometry: Geometry) -> float:
        if self.p_min == self.p_max:
            p = self.p_min + 1e-6 * (abs(self.p_min) or 1.0) * np.arange(2.0)
        else:
            p = np.linspace(self.p_min, self.p_max, min(max(self.count, 2), 257))
        moves = np.diff(self._arrival(p[:, None], geometry.offsets), axis=0)
        # Paths that differ only in weight do not move: count one sample for the whole range.
        return float(np.abs(moves).max() / (p[1] - p[0]) or geometry.dt / np.ptp(p))

    def amplitude_axis(self, offsets: Floats) -> Floats:
        first, last = self._arrival(np.array([[self.p_min], [self.p_max]]), offsets)
        return np.asarray(last - first)

    def operator(self, geometry: Geometry, band: Band | None) -> Operator:
        return _operator(self, geometry, band)

    def _terms(self) -> tuple[Expression, Expression, Expression]:
        return parse(self.delay, "delay"), parse(self.weight, "weight"), parse(self.phase, "phase")

    def _arrival(self, p: Floats | float, x: Floats, checked: bool = True) -> Floats:
        """The group delay `d ((f + shift) delay + phase) / d f` at `frequency`."""
        delay, _, phase = (term if checked else term.unchecked for term in self._terms())
        if not any(term.uses("f") for term in self._terms()[::2]):
            return delay(p, x, self.frequency)
        low, high = self.frequency * (1 - 1e-4), self.frequency * (1 + 1e-4)
        turn = (high + self.shift) * delay(p, x, high) - (low + self.shift) * delay(p, x, low)
        return (turn + phase(p, x, high) - phase(p, x, low)) / (high - low)


@cached(2)
def _operator(path: Formula, geometry: Geometry, band: Band | None) -> Operator:
    """The fastest operator that is exact for the formulas on this geometry."""
    p, x = path.p, geometry.offsets
    limits.require_size(
        "A formula's matrix", len(x), len(p), _MATRIX_ENTRIES, "Use fewer p values."
    )
    delay, weight, phase = path._terms()
    fixed = {term: _table(term, p, x, 0.0) for term in (delay, weight, phase) if not term.uses("f")}

    if len(fixed) == 3 and not fixed[phase].any() and not path.shift:
        delays, gains = fixed[delay], fixed[weight]
        if not gains.any():
            raise TaupaintError(
                "The weight formula is zero on every path and trace. Use a weight such as 1."
            )
        largest = np.argmax(np.abs(p))
        moveout = delays[:, largest] / (p[largest] or 1.0)
        if (gains == 1).all() and np.abs(delays - np.outer(moveout, p)).max() < 1e-9 * geometry.dt:
            return SeparableOperator(geometry, p, moveout, band)
        return _strong_enough(CurveOperator(geometry, p, delays, gains, band))

    def at(term: Expression, f: float) -> Floats:
        return fixed[term] if term in fixed else _table(term, p, x, f)

    def terms(f: float) -> tuple[Floats, Floats]:
        return at(weight, f), (f + path.shift) * at(delay, f) + at(phase, f)

    # Energy arrives at the group delay, so that is what the tau axis must leave room for. It
    # changes fastest at low frequencies, where the probes are closest.
    low, high = band or (0.0, np.inf)
    high = min(high, 0.5 / geometry.dt)
    step = min(0.25 / (geometry.length * geometry.dt), (high - low) / 2)
    early = late = 0.0
    for f in low + (high - step - low) * np.linspace(0, 1, _PROBES) ** 2:
        group = (terms(f + step)[1] - terms(f)[1]) / step
        early, late = min(early, float(group.min())), max(late, float(group.max()))
    return _strong_enough(DenseOperator(geometry, p, terms, (early, late), band))


def _strong_enough(operator: DenseOperator) -> DenseOperator:
    traces = operator.geometry.shape[0]
    if 0 < operator.diagonal(np.full(traces, 1 / traces)) < _LEAST_WEIGHT**2:
        raise TaupaintError(
            f"The weight formula is below {_LEAST_WEIGHT:g} on average, which is too faint for "
            "single precision. Scale it up."
        )
    return operator


def _table(term: Expression, p: Floats, x: Floats, f: float) -> Floats:
    values = term.table(p, x, f)
    limit = _LARGEST_WEIGHT if term.name == "weight" else _LARGEST_CYCLES
    if max(values.max(), -values.min()) > limit:
        trace, slope = np.unravel_index(np.argmax(np.abs(values)), values.shape)
        place = f"p = {p[slope]:g}, x = {x[trace]:g}" + (f", f = {f:g}" if term.uses("f") else "")
        raise TaupaintError(
            f"The {term.name} formula reaches {values[trace, slope]:.3g} at {place}, and the limit "
            f"is {limit:g}. Scale it down, or narrow the range of p."
        )
    return values
