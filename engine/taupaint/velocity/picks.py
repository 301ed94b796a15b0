"""The picks that a reader finds in a file, before any change of unit."""

from dataclasses import dataclass, field
from typing import NamedTuple

from taupaint.velocity.function import Key

# A table without locations holds one function, which applies everywhere whatever its number.
ONLY_CDP = 1.0
# What TauPaint writes for velocities that have the unit of the offsets, whichever that is.
OWN_UNIT = "offset units/s"


class Pick(NamedTuple):
    cdp: float
    time: float
    value: float
    line: int


@dataclass
class Table:
    """The units and the key are those that the file states, if it does."""

    picks: list[Pick] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    time_unit: str | None = None
    velocity_unit: str | None = None
    key: Key | None = None
    par: bool = False
