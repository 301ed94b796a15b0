"""What to say when no method meets a request: the cause, and settings that would fit."""

import math
from dataclasses import replace

from taupaint.spectrum import round_figures
from taupaint.transforms.hyperbolic.layout import Layout
from taupaint.transforms.hyperbolic.options import Request, all_options

_SPARE = 0.3  # Advice leaves room for a butterfly to miss at first and aim this much lower.


def refusal(request: Request, aim: Request, layout: Layout) -> str:
    """`aim` is the request with the tolerance that planning had come down to."""
    ways, cause = [], "cannot be reached"
    if math.isfinite(needed := _bytes(aim, layout)):
        cause = f"needs up to {_megabytes(needed)}, and the budget is {_megabytes(request.budget)}"
        ways.append(f"raise the memory to {_megabytes(needed)}")
    for looser in (1e-4, 1e-3, 1e-2, 1e-1):
        if looser > request.tolerance and _fits(replace(request, tolerance=looser), layout):
            ways.append(f"raise the tolerance to {looser:g}")
            break
    if request.boxes or request.splits or any(request.orders):
        ways.append("leave N, q and the sub-bands unset")
    if "scan" not in request.methods:
        scan = _bytes(replace(request, method="scan"), layout)
        ways.append(f"use the scan method, which needs {_megabytes(scan)}")
    band = layout.passband
    for share in (0.7, 0.5, 0.3, 0.15):
        top = round_figures(band.low + share * (band.high - band.low))
        if top > band.low and _fits(request, request.layout(layout.geometry, (band.low, top))):
            ways.append(f"lower the top of the band to {top:g} Hz")
            break
    method = "any method" if len(request.methods) > 1 else f"the {request.methods[0]} method"
    return (
        f"With {method}, a tolerance of {request.tolerance:g} up to {band.high:g} Hz "
        f"on this gather {cause}. You can {', or '.join(ways)}."
    )


def _bytes(request: Request, layout: Layout) -> float:
    """The least memory with which a request should succeed."""
    if request.methods == ("butterfly",):
        request = replace(request, tolerance=_SPARE * request.tolerance)
    return min((option.nbytes for option in all_options(request, layout)), default=math.inf)


def _fits(request: Request, layout: Layout) -> bool:
    return _bytes(request, layout) <= request.budget


def _megabytes(count: float) -> str:
    return f"{math.ceil(count / 1e6):,} MB"
