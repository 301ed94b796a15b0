"""Estimated seconds of one core for one application of each method.

Only the ratios matter. The constants are fixed, not timed at run time, so that a recipe picks the
same method, and gives the same samples, everywhere. `python -m tests.benchmarks hyperbolic` prints
each estimate beside the measured time.
"""

from taupaint.transforms.butterfly.plan import Shape
from taupaint.transforms.butterfly.sizing import work
from taupaint.transforms.butterfly.trees import Domain
from taupaint.transforms.hyperbolic.fine import fine_period
from taupaint.transforms.hyperbolic.layout import Layout
from taupaint.transforms.hyperbolic.stretch import FINE_SHARE
from taupaint.transforms.hyperbolic.zones import Zoning

FFT_SAMPLE = 3.0e-9
LOOKUP = 1.1e-9  # Reading or writing a fine trace at one arrival.
BLEND = 0.12e-9  # One sample of one path in the stretch.
ZONE_PATH = 17e-9  # Starting a path in a zone.
PANEL_SAMPLE = 8.5e-9  # Resampling one sample of the panel from u to tau.
TABLE_ENTRY = 1.9e-9  # Applying one of the butterfly's phase factors.
SWITCH_ENTRY = 0.6e-9  # One number in its switch's table.
PRODUCT = 0.023e-9  # A multiply-add in its matrix products.
BUTTERFLY_STEP = 0.75e-4  # The calls that make one level.


def scan(layout: Layout, tolerance: float) -> float:
    return _transforms(layout, fine_period(layout.passband, tolerance)) + LOOKUP * layout.terms


def stretch(zoning: Zoning, tolerance: float) -> float:
    layout = zoning.layout
    path = BLEND * zoning.samples + ZONE_PATH * len(zoning.zones)
    return (
        _transforms(layout, fine_period(layout.passband, FINE_SHARE * tolerance))
        + len(layout.distances) * (LOOKUP * zoning.lookups + len(layout.p) * path)
        + PANEL_SAMPLE * len(layout.p) * len(layout.tau)
    )


def butterfly(layout: Layout, domain: Domain, shape: Shape) -> float:
    entries, products, switched = work(domain, shape)
    tables = TABLE_ENTRY * entries + SWITCH_ENTRY * switched
    steps = shape.splits * (shape.depth + 3)
    return _transforms(layout, 0) + tables + PRODUCT * products + BUTTERFLY_STEP * steps


def _transforms(layout: Layout, fine: int) -> float:
    return FFT_SAMPLE * len(layout.distances) * (layout.passband.period + fine)
