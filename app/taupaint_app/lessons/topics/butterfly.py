"""The butterfly algorithm (Hu, Fomel, Demanet and Ying 2013)."""

import timeit
from functools import cache
from typing import Annotated, Literal

import numpy as np

from taupaint import Hyperbolic, Pass, Recipe, Stack, operator, progress
from taupaint.arrays import Complexes, Floats
from taupaint.settings import Control, Settings
from taupaint.synthetic.reflectivity import BAND, SLOWNESSES, reflections
from taupaint.synthetic.scene import Event, Scene
from taupaint.transforms.butterfly.trees import Tree, lagrange
from taupaint.transforms.hyperbolic.base import HyperbolicOperator
from taupaint.transforms.hyperbolic.exact import stack_error
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.charts import Chart, Curve, image
from taupaint_app.lessons.staging import OUTPUTS, exhibit, played, relative, scene_of, staged

_SCENE = Scene(
    tuple(
        Event("hyperbolic", tau, 1 / (1500 + 500 * tau), (-1) ** n)
        for n, tau in enumerate((0.5, 0.9, 1.4, 1.8, 2.3, 2.7, 3.2))
    ),
    traces=200,
    first=0,
    spacing=25,
    length=1000,
    frequency=10,
)
# The paper's square gather has N = 32 boxes along each axis. In km and s/km here.
_DEPTH = 5
_FREQUENCY, _OFFSET, _TAU, _SLOWNESS = BAND, (0.0, 5.0), (0.0, 4.0), (0.1, 0.7)
_DATA, _PANEL = ("Offset (km)", "Frequency (Hz)"), ("Slowness (s/km)", "Intercept time τ (s)")
# The boxes that are followed hold these points, as shares of each axis.
_IN_DATA, _IN_PANEL = (0.6, 0.4), (0.55, 0.6)
_POINTS = 20

Order = Annotated[int, Control("q", "Chebyshev points along a box's side.", low=3, high=14)]


class Level(Settings, frozen=True):
    level: Annotated[
        int, Control("Level", "How often the panel has been halved.", low=0, high=_DEPTH)
    ] = 1


class Grids(Settings, frozen=True):
    order: Order = 9


class Race(Settings, frozen=True):
    size: Annotated[
        Literal[250, 500, 1000],
        Control("Traces", "The number of traces, and of slownesses, over the same ranges."),
    ] = 500


def slides() -> tuple[Slide, ...]:
    path = Hyperbolic(*SLOWNESSES, 200, "butterfly")
    recipe = staged(_SCENE, Pass(path, Stack(), band=BAND))
    return (
        Slide(recipe, _same_sum, ("Transform",), unused=OUTPUTS),
        exhibit(recipe, _trees, Level()),
        exhibit(recipe, _trees, Level(4)),
        exhibit(recipe, _grids, Grids()),
        exhibit(recipe, _race, Race()),
    )


def _same_sum(recipe: Recipe) -> Findings:
    pair = played(recipe).panels[0].operator
    assert isinstance(pair, HyperbolicOperator)
    error = stack_error(pair, scene_of(recipe).gather().samples)
    terms = np.prod(pair.panel_shape) * _SCENE.traces
    return Findings(error < 0.02, {"error": error, "terms": terms / 1e6})


class _Box:
    """One box of a quad tree over `ranges`: that of `level` which holds a point."""

    def __init__(
        self, ranges: tuple[tuple[float, float], ...], at: tuple[float, float], level: int
    ) -> None:
        self.ranges, self.level = ranges, level
        self.edges = [Tree(*each, 2).edges(level) for each in ranges]
        starts = [int(share * 2**level) for share in at]
        self.sides = [edges[n : n + 2] for edges, n in zip(self.edges, starts, strict=True)]

    def spread(self, local: Floats) -> tuple[Floats, Floats]:
        """The box's points, for places from -1/2 to 1/2 along each side."""
        x, y = np.meshgrid(
            *(side.mean() + np.ptp(side) * local for side in self.sides), indexing="ij"
        )
        return x.ravel(), y.ravel()

    def chart(self, title: str, names: tuple[str, str], colour: int) -> Chart:
        (left, right), (top, bottom) = self.sides
        across, down = self.edges
        x = [v for e in across for v in (e, e, np.nan)] + [*self.ranges[0], np.nan] * len(down)
        y = [*self.ranges[1], np.nan] * len(across) + [v for e in down for v in (e, e, np.nan)]
        outline = [left, right, right, left, left], [top, top, bottom, bottom, top]
        curves = Curve(x, y, "", "dim", "thin"), Curve(*outline, "", colour, "thick")
        return Chart(title, *names, curves, remark=f"{4**self.level} in all", down=True)


def _pair(level: int, data_level: int | None = None) -> tuple[_Box, _Box]:
    data = _Box(
        (_OFFSET, _FREQUENCY), _IN_DATA, _DEPTH - level if data_level is None else data_level
    )
    return _Box((_SLOWNESS, _TAU), _IN_PANEL, level), data


def _kernel(panel: tuple[Floats, Floats], data: tuple[Floats, Floats]) -> Complexes:
    """`exp(2 pi i f sqrt(tau^2 + p^2 h^2))` as `[panel point, data point]`."""
    (p, tau), (h, f) = panel, data
    return np.asarray(np.exp(2j * np.pi * f * np.hypot(tau[:, None], p[:, None] * h)))


@cache
def _singular_values(level: int, data_level: int | None = None) -> Floats:
    panel, data = _pair(level, data_level)
    even = np.linspace(-0.5, 0.5, _POINTS)
    values = np.linalg.svd(_kernel(panel.spread(even), data.spread(even)), compute_uv=False)
    return np.asarray(values / values[0])


def _trees(knobs: Level) -> Findings:
    panel, data = _pair(knobs.level)
    paired, whole = _singular_values(knobs.level), _singular_values(0, 0)
    rank, full = (int((each > 1e-2).sum()) for each in (paired, whole))
    numbers = np.arange(1, 81)
    curves = (
        Curve(numbers, paired[:80], "A with B", 2),
        Curve(numbers, whole[:80], "No boxes", "dim"),
    )
    charts = (
        data.chart("Data: box B", _DATA, 1),
        panel.chart("Panel: box A", _PANEL, 0),
        Chart("The kernel's rank", "Term", "Singular value", curves, log="y", y_range=(1e-6, 2)),
    )
    counts = {
        "panel": 4**panel.level,
        "data": 4**data.level,
        "pairs": 4 ** (panel.level + data.level),
    }
    facts = {**counts, "level": knobs.level, "rank": rank, "full": full}
    return Findings(rank < full / 5, facts, (charts,))


def _grids(knobs: Grids) -> Findings:
    panel, data = _pair(2)
    even, centre = np.linspace(-0.5, 0.5, 48), np.zeros(1)
    targets = panel.spread(np.linspace(-0.5, 0.5, 5))

    def slow(local: Floats) -> Complexes:
        """The kernel on B, less the oscillation that it has at the centre of A."""
        points = data.spread(local)
        return _kernel(targets, points) / _kernel(panel.spread(centre), points)

    def error(order: int) -> float:
        basis = lagrange(even, order)
        guess = slow(Tree(-0.5, 0.5, order).nodes(0)) @ np.kron(basis, basis).T
        return relative(np.abs(guess - slow(even)), np.abs(slow(even)))

    orders = np.arange(3, 15)
    errors = np.array([error(order) for order in orders.tolist()])
    found = float(errors[knobs.order - 3])
    nodes = Curve(*data.spread(Tree(-0.5, 0.5, knobs.order).nodes(0)), "", "#000000", "dots")
    axes = [
        (name, side.mean() + np.ptp(side) * even)
        for name, side in zip(_DATA, data.sides, strict=True)
    ]
    whole = _kernel(targets, data.spread(even))
    curves = (
        Curve(orders, errors, style="joined"),
        Curve([knobs.order], [found], "This q", 1, "dots"),
    )
    charts = (
        image("The kernel on B", whole[-1].real.reshape(48, 48), axes[0], axes[1], 1, "coolwarm"),
        image(
            "Less A's centre",
            slow(even)[-1].real.reshape(48, 48),
            axes[0],
            axes[1],
            1,
            "coolwarm",
            curves=(nodes,),
        ),
        Chart("Interpolation", "Points along a side, q", "Relative error", curves, log="y"),
    )
    numbers = {"order": knobs.order, "error": found, "points": knobs.order**2}
    return Findings(bool((errors[2:] < errors[:-2] / 2).all()), numbers, (charts,))


def _race(knobs: Race) -> Findings:
    gather = reflections(np.linspace(0, 5000, knobs.size), 1000, 0.004)

    def measured(**settings: object) -> tuple[float, float]:
        progress.report("Timing")
        pair = operator(gather, Hyperbolic(*SLOWNESSES, knobs.size).replace(**settings), BAND)
        assert isinstance(pair, HyperbolicOperator)
        seconds = min(timeit.repeat(lambda: pair.adjoint(gather.samples), number=1, repeat=2))
        return 1e3 * seconds, stack_error(pair, gather.samples)

    orders = (5, 7, 9, 11, 13)
    axes = "q_frequency", "q_offset", "q_tau", "q_slowness"
    times, errors = np.array(
        [measured(boxes=32, splits=1, **dict.fromkeys(axes, q)) for q in orders]
    ).T
    scan = measured(method="scan")

    def chart(title: str, name: str, ours: Floats, theirs: float) -> Chart:
        curves = (
            Curve(orders, ours, "Butterfly, N = 32", 0, "joined"),
            Curve(orders, [theirs] * len(orders), "Scan", 1, "dash"),
        )
        return Chart(title, "Points along a side, q", name, curves, log="y")

    charts = (
        chart("Error against the exact sum", "Relative error", errors, scan[1]),
        chart("Time on this computer", "One transform (ms)", times, scan[0]),
    )
    numbers = {"error": errors[2], "time": times[2], "scan_error": scan[1], "scan_time": scan[0]}
    holds = bool((np.diff(errors) < 0).all()) and errors[2] < 0.03
    return Findings(holds, {**numbers, "size": knobs.size}, (charts,))
