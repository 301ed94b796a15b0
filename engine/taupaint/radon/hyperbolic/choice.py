"""From a tolerance and a memory budget to an operator, by estimate and then by measurement."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from taupaint import progress
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry
from taupaint.radon.base import Band
from taupaint.radon.butterfly.plan import Shape
from taupaint.radon.butterfly.sizing import ladder, plan_bytes, predicted_error, squared_errors
from taupaint.radon.butterfly.trees import Orders
from taupaint.radon.hyperbolic import costs
from taupaint.radon.hyperbolic.base import HyperbolicOperator
from taupaint.radon.hyperbolic.butterfly import ButterflyOperator, domain_of
from taupaint.radon.hyperbolic.exact import ExactOperator
from taupaint.radon.hyperbolic.layout import Hyperbola, Layout
from taupaint.radon.hyperbolic.scan import ScanOperator, scan_bytes
from taupaint.radon.hyperbolic.stretch import StretchOperator, stretch_bytes
from taupaint.radon.hyperbolic.zones import Zoning
from taupaint.spectrum import round_figures

# The share of the tolerance that the measured error may take. The rest allows for the sampling
# of the measurement, and for data that are less even than white noise.
_ACCEPTED = 0.6
_AIMED = 0.8  # The same for the butterfly's predicted error, which runs high.
_ATTEMPTS = 4
_MOST_BOXES = 1024
_KEPT = 8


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


_kept: dict[tuple[Request, Geometry, Band | None], HyperbolicOperator] = {}
_lock = threading.Lock()


def shared_operator(request: Request, geometry: Geometry, band: Band | None) -> HyperbolicOperator:
    """The operator for a request. Recent ones are kept, as far as the budget holds them all."""
    key = request, geometry, band
    with _lock:
        if key in _kept:
            _kept[key] = _kept.pop(key)
            return _kept[key]
    operator = new_operator(request, request.layout(geometry, band))
    with _lock:
        _kept[key] = operator
    _make_room(request.budget)
    return operator


def _make_room(budget: float) -> None:
    with _lock:
        while _kept and (len(_kept) > _KEPT or sum(k.nbytes for k in _kept.values()) > budget):
            del _kept[next(iter(_kept))]


def new_operator(request: Request, layout: Layout) -> HyperbolicOperator:
    """Build the cheapest option, and aim lower if direct sums show that it misses."""
    if request.method == "exact":
        return ExactOperator(layout)
    aim, accepted = request, _ACCEPTED * request.tolerance
    for _ in range(_ATTEMPTS):
        progress.report("Planning the transform")
        option = cheapest(aim, layout)
        if option is None:
            raise TaupaintError(_refusal(request, aim, layout))
        _make_room(request.budget - option.nbytes)
        operator = option.build()
        error = operator.error
        if error <= accepted or request.dictated:
            return operator
        del operator
        aim = replace(aim, tolerance=aim.tolerance * min(max(0.7 * accepted / error, 0.1), 0.7))
    raise TaupaintError(
        f"The {option.method} method reaches an error of {error:.1e} on this gather, too near "
        f"the tolerance of {request.tolerance:g} or above it. Raise the tolerance to "
        f"{2 * error:.1e}, or use the scan method."
    )


def cheapest(request: Request, layout: Layout) -> Option | None:
    """The option of least estimated cost within the budget."""
    best: Option | None = None
    for method in request.methods:
        for option in _OPTIONS[method](request, layout, best.cost if best else math.inf):
            if option.nbytes <= request.budget and (best is None or option.cost < best.cost):
                best = option
    return best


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
    """For each likely N and number of sub-bands, the least q that should meet the tolerance."""
    domain, options = domain_of(layout), []
    cycles = float(np.ptp(domain.frequencies)) * (layout.latest - layout.earliest)
    aim = _AIMED * request.tolerance

    def consider(boxes: int, splits: int) -> float:
        splits = min(splits, len(domain.frequencies) // 2)
        # No fewer points than this can follow the phase along frequency and tau.
        least = max(int(1.5 * cycles / (boxes * splits)), 3)
        guesses = (least, 3, least, 3)
        orders = Orders(*(q or guess for q, guess in zip(request.orders, guesses, strict=True)))
        if not request.dictated:
            if costs.butterfly(layout, domain, Shape(boxes, orders, splits)) > ceiling:
                return math.inf
            errors = squared_errors(domain, boxes, splits)
            good = (q for q in ladder(errors, request.orders) if predicted_error(errors, q) <= aim)
            if (found := next(good, None)) is None:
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
    if not request.splits and options:
        consider(max(boxes // 4, 2), 2)
    return options


_OPTIONS = {"scan": _scans, "stretch": _stretches, "butterfly": _butterflies}


def _top_that_fits(request: Request, layout: Layout) -> float | None:
    band = layout.passband
    for share in (0.7, 0.5, 0.3, 0.15):
        top = round_figures(band.low + share * (band.high - band.low))
        if top > band.low and cheapest(request, request.layout(layout.geometry, (band.low, top))):
            return top
    return None


def _refusal(request: Request, aim: Request, layout: Layout) -> str:
    options = [one for method in aim.methods for one in _OPTIONS[method](aim, layout, math.inf)]
    ways, cause = [], "cannot be reached"
    if options:
        megabytes = math.ceil(min(option.nbytes for option in options) / 1e6)
        cause = f"needs {megabytes:,} MB, and the memory budget is {request.budget / 1e6:,.0f} MB"
        ways.append(f"raise the memory to {megabytes:,} MB")
    for looser in (1e-4, 1e-3, 1e-2, 1e-1):
        if looser > request.tolerance and cheapest(replace(request, tolerance=looser), layout):
            ways.append(f"raise the tolerance to {looser:g}")
            break
    if request.boxes or request.splits or any(request.orders):
        ways.append("leave N, q and the sub-bands unset")
    if (scan := scan_bytes(layout, request.tolerance)) <= request.budget:
        ways.append(f"use the scan method, which needs {math.ceil(scan / 1e6)} MB")
    if top := _top_that_fits(aim, layout):
        ways.append(f"lower the top of the band to {top:g} Hz")
    if not ways:
        ways.append("use fewer traces or slownesses")
    method = "any method" if len(request.methods) > 1 else f"the {request.methods[0]} method"
    return (
        f"With {method}, a tolerance of {request.tolerance:g} up to {layout.passband.high:g} Hz "
        f"on this gather {cause}. You can {', or '.join(ways)}."
    )
