"""Phases in a record section: isolating one, measuring it, and predicting where it should be."""

from taupaint.phases.arrivals import Arrival, predict_arrivals
from taupaint.phases.isolation import isolate_phase
from taupaint.phases.measuring import Phase, measure_phase
from taupaint.phases.tables import read_arrivals

__all__ = [
    "Arrival",
    "Phase",
    "isolate_phase",
    "measure_phase",
    "predict_arrivals",
    "read_arrivals",
]
