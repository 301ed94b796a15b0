"""From a tolerance and a memory budget to an operator, by estimate and then by measurement."""

from dataclasses import replace

from taupaint import memory, progress
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry
from taupaint.transforms.base import Band
from taupaint.transforms.hyperbolic.base import HyperbolicOperator
from taupaint.transforms.hyperbolic.exact import ExactOperator
from taupaint.transforms.hyperbolic.layout import Layout
from taupaint.transforms.hyperbolic.options import Request, cheapest
from taupaint.transforms.hyperbolic.refusal import refusal

# The share of the tolerance that the measured error may take. The rest allows for the sampling
# of the measurement, and for data that are less even than white noise.
_ACCEPTED = 0.6
_ACCEPTED_RAW = 0.8  # For `raw_error`, whose data are uneven already.
_ATTEMPTS = 4

_kept: memory.Cache[HyperbolicOperator] = memory.Cache(8)


def shared_operator(request: Request, geometry: Geometry, band: Band | None) -> HyperbolicOperator:
    """The operator for a request. Recent ones are kept, as far as its budget holds them all."""
    key = request, geometry, band
    if (operator := _kept.find(key)) is None:
        operator = _kept.get(key, lambda: new_operator(request, request.layout(geometry, band)))
        _keep_only(request.budget)
    return operator


def _keep_only(size: float) -> None:
    _kept.trim(size, lambda operator: operator.nbytes)


def new_operator(request: Request, layout: Layout) -> HyperbolicOperator:
    """Build the cheapest option, and aim lower if direct sums show that it misses."""
    if request.method == "exact":
        return ExactOperator(layout)
    aim = request
    for _ in range(_ATTEMPTS):
        progress.report("Planning the transform")
        option = cheapest(aim, layout)
        if option is None:
            raise TaupaintError(refusal(request, aim, layout))
        _keep_only(min(request.budget, memory.budget()) - option.nbytes)
        memory.make_room(option.nbytes)
        operator = option.build()
        needed = max(operator.error / _ACCEPTED, operator.raw_error / _ACCEPTED_RAW)
        if needed <= request.tolerance or request.dictated:
            return operator
        method = option.method
        del operator
        lower = min(max(0.7 * request.tolerance / needed, 0.1), 0.7)
        aim = replace(aim, tolerance=lower * aim.tolerance)
    raise TaupaintError(
        f"The {method} method cannot be held to a tolerance of {request.tolerance:g} on "
        f"this gather. Raise the tolerance to {1.2 * needed:.1e}, or choose another method."
    )
