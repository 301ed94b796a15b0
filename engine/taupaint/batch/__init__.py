"""A recipe over a whole file: on all cores or on a cluster, streaming, and able to resume."""

from taupaint.batch.report import Figures, Report
from taupaint.batch.reporting import write_report
from taupaint.batch.running import can_resume, run
from taupaint.batch.stackfile import write_stack
from taupaint.batch.stacking import Stacked, survey

__all__ = [
    "Figures",
    "Report",
    "Stacked",
    "can_resume",
    "run",
    "survey",
    "write_report",
    "write_stack",
]
