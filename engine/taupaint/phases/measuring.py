"""The time and slowness of a phase, with their uncertainty from a bootstrap over traces."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.phases.beams import Beams
from taupaint.recipe import PassResult, Result
from taupaint.spectrum import round_figures
from taupaint.transforms.paths import Axis

# The search, in periods of time and in cells of resolution either way, and its steps.
_LAGS, _TURNS, _STEPS = 0.35, 0.8, 41
# The best of the many stacks that are searched is this many standard errors high in pure noise.
_SIGNIFICANT = 4.0


@dataclass(frozen=True, eq=False)
class Phase:
    """The peak of the stack of a phase. Each error is a standard deviation over the draws.

    The bootstrap takes the traces to be independent. Where neighbours are running averages of the
    same records, the true errors are larger.

    Attributes:
        time: Its tau in seconds, which is its time at `offset`.
        slowness: Its p. On straight lines, that is in seconds per offset unit.
        amplitude: The mean over the traces along its path, with its sign, after any gain.
        time_error: In seconds.
        slowness_error: In the unit of `slowness`.
        amplitude_error: In the unit of `amplitude`.
        offset: The distance at which the path's time is tau, in `unit`.
        unit: That of the gather's offsets.
        axis: How the panel labels p.
        draws: `[draw, 2]`: the time and slowness of each resampled section.
        traces: How many traces were stacked.
        warnings: Why the measurement is doubtful, as sentences.
    """

    time: float
    slowness: float
    amplitude: float
    time_error: float
    slowness_error: float
    amplitude_error: float
    offset: float
    unit: str
    axis: Axis
    draws: Floats
    traces: int
    warnings: tuple[str, ...]

    def rows(self, axis: Axis | None = None) -> list[tuple[str, str]]:
        """Labels and values, rounded to their errors. `axis` is another way to label p."""
        axis = axis or self.axis
        slowness = _with_error(axis.scale * self.slowness, abs(axis.scale) * self.slowness_error)
        power = math.floor(math.log10(abs(self.amplitude) or 1))
        size = 10.0**power if abs(power) >= 3 else 1.0
        amplitude = _with_error(self.amplitude / size, self.amplitude_error / size)
        return [
            (
                f"Time at {self.offset:g} {self.unit}",
                f"{_with_error(self.time, self.time_error)} s",
            ),
            (axis.name, f"{slowness} {axis.unit}".strip()),
            ("Amplitude", amplitude if abs(power) < 3 else f"({amplitude}) × 1e{power}"),
        ]

    def __str__(self) -> str:
        return "; ".join(f"{label}: {value}" for label, value in self.rows())


def measure_phase(result: Result | PassResult, draws: int = 400, seed: int = 0) -> Phase:
    """Measure the strongest peak under the mask of a pass, such as `isolate_phase` gives.

    The mask only says where to look. The peak is that of the plain stack of the traces along the
    paths, found between the samples, so it does not depend on the solver or on the panel's grid.
    Each draw takes as many traces again, with replacement, and finds the peak anew.

    Args:
        result: From `Recipe.apply`. Its last pass is used.
        draws: How many times the traces are resampled.
        seed: Of the draws, so that a measurement can be repeated.

    Example:
        >>> phase = tp.measure_phase(tp.isolate_phase(section, -235, -0.5).apply(section))
        >>> print(phase.time, phase.time_error, phase.slowness, phase.slowness_error)
    """
    passes = result.passes if isinstance(result, Result) else (result,)
    if not passes or not any(factors.any() for factors in passes[-1].factors):
        raise TaupaintError("No phase is masked on the panel. Isolate or paint one first.")
    if draws < 2:
        raise TaupaintError(f"A bootstrap needs two draws or more, not {draws}.")
    beams, sign = _strongest(passes[-1])
    weights = beams.gather.weights
    count = len(weights)
    taken = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), draws)
    shares = np.vstack([weights, taken * weights])
    places, heights, strayed = _peaks(beams, sign * shares / shares.sum(axis=1, keepdims=True))
    points = np.array([beams.point(*place) for place in places.tolist()])
    errors, spread = points[1:].std(axis=0, ddof=1), float(heights[1:].std(ddof=1))
    warnings = []
    if heights[0] < _SIGNIFICANT * spread:
        warnings.append(
            f"This peak may be noise: its stack is under {_SIGNIFICANT:g} times its own error."
        )
    elif strayed.mean() > 0.05:
        warnings.append(
            "The peak is not distinct from its neighbours, so the errors are too small."
        )
    gather = beams.gather
    return Phase(
        float(points[0, 0]),
        float(points[0, 1]),
        sign * float(heights[0]),
        float(errors[0]),
        float(errors[1]),
        spread,
        float(getattr(beams.path, "reference", 0.0)),
        gather.unit,
        beams.path.axes(round_figures(gather.geometry.far), gather.unit)[0],
        points[1:],
        count,
        tuple(warnings),
    )


def _strongest(done: PassResult) -> tuple[Beams, float]:
    """Beams about the highest peak of the plain stack under the mask, and that peak's sign."""
    best = None
    for panel, mask in zip(done.panels, done.factors, strict=True):
        gather = panel.gather
        weighted = gather.live_samples * gather.weights[:, None].astype(np.float32)
        stack = panel.operator.adjoint(weighted.astype(np.float32))
        sizes = np.abs(stack)
        # The flank of a stronger neighbour may reach into the mask, and is no peak.
        heights = sizes * mask * np.where(sizes == scipy.ndimage.maximum_filter(sizes, 3), 1, 1e-3)
        row, column = np.unravel_index(heights.argmax(), heights.shape)
        if best is None or heights[row, column] > best[0]:
            best = heights[row, column], panel, panel.tau[column], panel.p[row], stack[row, column]
    assert best is not None
    _, panel, tau, p, value = best
    beams = Beams.of(panel.gather, panel.path, float(tau), float(p))
    return beams.narrowed(), math.copysign(1, value)


def _peaks(beams: Beams, shares: Floats) -> tuple[Floats, Floats, Floats]:
    """For each row of `shares[stack, trace]`: its peak's lag and turn, its height, and whether it
    lies at the edge of the search."""
    grid = np.linspace(-1, 1, _STEPS)
    lags, turns = _LAGS * beams.period * grid, _TURNS * beams.cell * grid
    stacks = np.empty((len(shares), _STEPS, _STEPS))
    for row, turn in enumerate(turns.tolist()):
        progress.report("Measuring the phase", row, _STEPS)
        stacks[:, row] = shares @ beams.aligned(lags, turn)
    found = np.array(
        np.unravel_index(stacks.reshape(len(shares), -1).argmax(axis=1), stacks.shape[1:])
    )
    rows, columns = inside = np.clip(found, 1, _STEPS - 2)
    # The top of the quadratic through the nine nearest values.
    near = np.lib.stride_tricks.sliding_window_view(stacks, (3, 3), axis=(1, 2))
    near = near[np.arange(len(shares)), rows - 1, columns - 1].reshape(-1, 9)
    y, x = (each.ravel() for each in np.mgrid[-1:2, -1:2])
    terms = np.column_stack([x**0, x, y, x * x, x * y, y * y])
    _, gx, gy, xx, xy, yy = np.linalg.lstsq(terms, near.T)[0]
    bend = 4 * xx * yy - xy**2
    bend = np.where(bend > 0, bend, np.inf)
    moves = np.clip([(xy * gy - 2 * yy * gx) / bend, (xy * gx - 2 * xx * gy) / bend], -1, 1)
    steps = np.arange(_STEPS)
    places = np.interp(columns + moves[0], steps, lags), np.interp(rows + moves[1], steps, turns)
    return np.column_stack(places), stacks.max(axis=(1, 2)), (found != inside).any(axis=0)


def _with_error(value: float, error: float) -> str:
    """The error to two figures, and the value to the same place."""
    smallest = max(error, 1e-5 * abs(value)) or 1.0
    places = min(max(1 - math.floor(math.log10(smallest)), 0), 15)
    return f"{value:.{places}f} ± {error:.{places}f}".replace("-", "−")
