"""What the geometry lets an inversion resolve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from taupaint.arrays import Floats, Integers
from taupaint.cores import for_blocks
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, real_array
from taupaint.solvers.base import Solver
from taupaint.solvers.panel import radon
from taupaint.transforms import operator as radon_operator
from taupaint.transforms.base import Operator
from taupaint.transforms.paths import RadonPath

# The largest condition number that double precision can tell from infinity.
SINGULAR = 1e15


@dataclass(frozen=True, eq=False)
class Conditioning:
    """Condition numbers at some of the band's frequencies.

    `undamped` is that of `sqrt(W) L`, and stops at `SINGULAR`. `damped` is that of the damped
    problem, the root of that of `L^H W L + damping * diagonal * I`. With more paths than traces,
    both leave out the panels that make no data at all. `resolved` counts the singular values that
    outweigh the damping: how many independent paths the data determines.
    """

    frequencies: Floats
    undamped: Floats
    damped: Floats
    resolved: Integers


@dataclass(frozen=True, eq=False)
class PointSpread:
    """The panel `values[p, tau]` recovered from a unit spike in the cell at `point = (tau, p)`.

    `peak` is the value in that cell. `tau_width` and `p_width` are full widths at half of it; the
    latter follows the largest amplitude at each p, since the smear is tilted.
    """

    values: Floats
    tau: Floats
    p: Floats
    point: tuple[float, float]
    peak: float
    tau_width: float
    p_width: float


def conditioning(
    operator: Operator, weights: ArrayLike | None = None, damping: float = 0.01, count: int = 40
) -> Conditioning:
    """Conditioning at `count` frequencies spread over the band (Beylkin 1987, V).

    Args:
        operator: From `taupaint.operator`, for paths that keep their shape at every tau.
        weights: One for each trace. None means ones.
        damping: A fraction of the normal matrix's diagonal, as for `L2`.
        count: How many frequencies to look at.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> found = qc.conditioning(tp.operator(gather, tp.Linear(0, 8e-4, 21)))
        >>> int(found.resolved[0])  # At zero frequency every path is the same.
        1
    """
    spectral = operator.by_frequency
    if spectral is None:
        raise TaupaintError(
            "These paths change shape with tau and so mix frequencies: they have no condition "
            "number by frequency. Look at a point-spread function instead."
        )
    traces = operator.geometry.shape[0]
    given = np.ones(traces) if weights is None else real_array("weights", weights).astype(float)
    if given.shape != (traces,) or not (given.min() >= 0 and 0 < given.max() < np.inf):
        raise TaupaintError(f"Give {traces} trace weights, none negative and not all zero.")
    if not (0 < damping < np.inf and count >= 1):
        raise TaupaintError("The damping and the count of frequencies must be above zero.")
    live, available = given > 0, len(spectral.frequencies)
    chosen = np.linspace(0, available - 1, min(count, available)).round().astype(int)
    values = np.empty((len(chosen), min(int(live.sum()), len(operator.p))))

    def one(row: int, _: int) -> None:
        matrix = spectral.matrices(chosen[row], chosen[row] + 1)[0, live]
        values[row] = np.linalg.svd(np.sqrt(given[live])[:, None] * matrix, compute_uv=False)

    for_blocks(one, len(chosen), 1, blas=True)
    largest, least = values[:, 0], values[:, -1]
    shift = damping * operator.diagonal(given) or damping
    undamped = np.full(len(chosen), SINGULAR)
    np.divide(largest, least, out=undamped, where=least * SINGULAR > largest)
    return Conditioning(
        spectral.frequencies[chosen],
        undamped,
        np.sqrt((largest**2 + shift) / (least**2 + shift)),
        (values**2 > shift).sum(axis=1),
    )


def point_spread(
    gather: Gather,
    path: RadonPath,
    solver: Solver,
    tau: float,
    p: float,
    band: ArrayLike | None = None,
) -> PointSpread:
    """What `solver` makes of one event at `(tau, p)`, on the gather's traces and weights.

    Args:
        gather: Gives the offsets, times and weights. Its samples are not used.
        path: The curves and their range of p.
        solver: The solver to judge.
        tau: The event's intercept time, in seconds.
        p: Its p, in seconds and the gather's offset unit.
        band: `(low, high)` in hertz, or None for every frequency.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> spread = qc.point_spread(gather, tp.Linear(0, 8e-4, 21), tp.L2(), 0.2, 4e-4)
        >>> 0 < spread.p_width < 8e-4
        True
    """
    pair = radon_operator(gather, path, band)
    dp = float(np.ptp(pair.p)) / max(len(pair.p) - 1, 1)
    if not (pair.tau[0] <= tau <= pair.tau[-1] and pair.p[0] - dp <= p <= pair.p[-1] + dp):
        raise TaupaintError(
            f"The point ({tau:g} s, {p:g}) is outside the panel. Choose tau from {pair.tau[0]:g} "
            f"to {pair.tau[-1]:g} s and p from {pair.p[0]:g} to {pair.p[-1]:g}."
        )
    row, column = int(np.abs(pair.p - p).argmin()), int(np.abs(pair.tau - tau).argmin())
    spike = np.zeros(pair.panel_shape, np.float32)
    spike[row, column] = 1
    event = np.where(gather.live[:, None], pair.forward(spike), 0)
    values = radon(gather.replace(samples=event), path, solver, band).values
    return PointSpread(
        values,
        pair.tau,
        pair.p,
        (float(pair.tau[column]), float(pair.p[row])),
        float(values[row, column]),
        gather.dt * _width(values[row], column),
        dp * _width(np.abs(values).max(axis=1), row),
    )


def _width(profile: Floats, centre: int) -> float:
    """The full width, in cells, at half of `profile[centre]`."""
    half = profile[centre] / 2
    if not half > 0:
        return 0.0
    width = 0.0
    for side in (profile[centre:], profile[centre::-1]):
        below = int(np.argmax(side < half))
        if below:
            width += below - float((half - side[below]) / (side[below - 1] - side[below]))
        else:
            width += len(side) - 1
    return width
