"""The ways to meet a request, each with its estimated cost and memory, before any is built."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from taupaint.gather import Geometry
from taupaint.transforms.base import Band
from taupaint.transforms.butterfly.plan import Shape
from taupaint.transforms.butterfly.sizing import ladder, plan_bytes, predicted_error, squared_errors
from taupaint.transforms.butterfly.trees import Orders
from taupaint.transforms.hyperbolic import costs
from taupaint.transforms.hyperbolic.base import HyperbolicOperator
from taupaint.transforms.hyperbolic.butterfly import STEEP_ORDER, ButterflyOperator, domain_of
from taupaint.transforms.hyperbolic.layout import Hyperbola, Layout
from taupaint.transforms.hyperbolic.scan import ScanOperator, scan_bytes
from taupaint.transforms.hyperbolic.stretch import StretchOperator, stretch_bytes
from taupaint.transforms.hyperbolic.zones import Zoning

_AIMED = 0.8  # The share of the tolerance for the butterfly's predicted error, which runs high.
_MOST_BOXES = 1024


@dataclass(frozen=True)
class Request:
    """What `Hyperbolic` asks for. `p` is (first, last, count), and `budget` is in bytes."""

    p: tuple[float, float, int]
    curve: Hyperbola
    apex: float
    method: str
    tolerance: float
    budget: float
    boxes: int | None
    orders: tuple[int | None, ...]
    splits: int | None

    @property
    def methods(self) -> tuple[str, ...]:
        if self.method != "auto":
            return (self.method,)
        if self.boxes or self.splits or any(self.orders):
            return ("butterfly",)
        return ("scan", "stretch", "butterfly") if self.curve.shift == 1 else ("scan", "butterfly")

    @property
    def dictated(self) -> bool:
        """Whether the user has chosen the butterfly's error, by giving N and every q."""
        return self.methods == ("butterfly",) and bool(self.boxes) and all(self.orders)

    def layout(self, geometry: Geometry, band: Band | None) -> Layout:
        return Layout(geometry, np.linspace(*self.p), self.curve, self.apex, band)


@dataclass(frozen=True)
class Option:
    """A way to meet a request: its estimated seconds on one core, and its bytes."""

    method: str
    cost: float
    nbytes: int
    build: Callable[[], HyperbolicOperator]


def cheapest(request: Request, layout: Layout) -> Option | None:
    """The option of least estimated cost within the budget."""
    best: Option | None = None
    for method in request.methods:
        for option in _OPTIONS[method](request, layout, best.cost if best else math.inf):
            if option.nbytes <= request.budget and (best is None or option.cost < best.cost):
                best = option
    return best


def all_options(request: Request, layout: Layout) -> list[Option]:
    """The options, whatever their memory."""
    return [
        one for method in request.methods for one in _OPTIONS[method](request, layout, math.inf)
    ]


def _scans(request: Request, layout: Layout, _: float) -> list[Option]:
    tolerance = request.tolerance
    build = partial(ScanOperator, layout, tolerance)
    return [Option("scan", costs.scan(layout, tolerance), scan_bytes(layout, tolerance), build)]


def _stretches(request: Request, layout: Layout, _: float) -> list[Option]:
    tolerance, options = request.tolerance, []
    for cycles in (4, 8, 16, 32, math.inf):
        for ratio in (1.4, 2.0):
            zoning = Zoning(layout, tolerance, cycles, ratio)
            if np.ptp(zoning.span) < 0.9 * layout.passband.duration:  # Or the fine grid would wrap.
                cost, nbytes = costs.stretch(zoning, tolerance), stretch_bytes(zoning, tolerance)
                options.append(
                    Option("stretch", cost, nbytes, partial(StretchOperator, zoning, tolerance))
                )
    return options


def _butterflies(request: Request, layout: Layout, ceiling: float) -> list[Option]:
    """For each likely N, the least q that should meet the tolerance.

    Sub-bands are tried only when N is given: doubling N costs about as much, and errs more evenly.
    """
    domain, options = domain_of(layout, True), []
    cycles = float(np.ptp(domain.frequencies)) * (layout.latest - layout.earliest)
    aim = _AIMED * request.tolerance

    def graded_orders(steep: bool, boxes: int, splits: int) -> Orders | None:
        errors = squared_errors(domain if steep else domain_of(layout, False), boxes, splits)
        good = (q for q in ladder(errors, request.orders) if predicted_error(errors, q) <= aim)
        return next(good, None)

    def least_orders(boxes: int, splits: int) -> Orders | None:
        if (fixed := request.orders[2]) is not None:
            return graded_orders(fixed >= STEEP_ORDER, boxes, splits)
        steep = graded_orders(True, boxes, splits)
        if steep is None or steep.tau >= STEEP_ORDER:
            return steep
        gentle = graded_orders(False, boxes, splits)
        return gentle if gentle and gentle.tau < STEEP_ORDER else steep._replace(tau=STEEP_ORDER)

    def consider(boxes: int, splits: int) -> float:
        splits = min(splits, len(domain.frequencies) // 2)
        # No fewer points than this can follow the phase along frequency and tau.
        least = max(int(1.5 * cycles / (boxes * splits)), 3)
        guesses = (least, 3, least, 3)
        orders = Orders(*(q or guess for q, guess in zip(request.orders, guesses, strict=True)))
        if not request.dictated:
            if costs.butterfly(layout, domain, Shape(boxes, orders, splits)) > ceiling:
                return math.inf
            if (found := least_orders(boxes, splits)) is None:
                return math.inf
            orders = found
        shape = Shape(boxes, orders, splits)
        cost, build = costs.butterfly(layout, domain, shape), partial(ButterflyOperator, layout)
        options.append(Option("butterfly", cost, plan_bytes(domain, shape), partial(build, shape)))
        return cost

    splits = request.splits or 1
    if request.boxes:
        tried = (splits,) if request.splits or request.dictated else (1, 2, 3, 4, 8)
        for count in tried:
            consider(request.boxes, count)
        return options
    boxes, before = 2, math.inf
    while boxes < min(cycles / (8 * splits), _MOST_BOXES):
        boxes *= 2
    while boxes <= _MOST_BOXES and (cost := consider(boxes, splits)) <= before:
        boxes, before = 2 * boxes, cost
    return options


_OPTIONS = {"scan": _scans, "stretch": _stretches, "butterfly": _butterflies}
