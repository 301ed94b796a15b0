"""Units of length, and what a gather's vertical axis measures."""

import re
from dataclasses import dataclass
from typing import Protocol, Self

from taupaint.errors import TaupaintError
from taupaint.wording import seconds

# Metres in each. A degree is one of arc at the Earth's surface.
METRES = {
    "m": 1.0,
    "km": 1e3,
    "cm": 1e-2,
    "mm": 1e-3,
    "ft": 0.3048,
    "kft": 304.8,
    "in": 0.0254,
    "mi": 1609.344,
    "deg": 111_194.93,
}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}

_SPELLINGS = {
    "m": "m|met(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "ft": "ft|feet|foot",
    "kft": "kft",
    "in": "in|inch(es)?",
    "mi": "mi|miles?",
    "deg": "°|deg|degs|degrees?",
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|millisec(ond)?s?",
    "us": "[uµμ]s|[uµμ]secs?|microsec(ond)?s?",
    "ns": "ns|nsecs?|nanosec(ond)?s?",
    "ps": "ps|picosec(ond)?s?",
    "Hz": "hz|hertz",
    "kHz": "khz",
    "MHz": "mhz",
    "GHz": "ghz",
}


def symbol(word: str) -> str | None:
    """The symbol of a unit however it is spelt, such as "ft" for "Feet"; None if it is not one."""
    word = word.strip().lower()
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, word)), None)


def length_ratio(source: str, target: str) -> float | None:
    """How many of `target` make one `source`; None unless both are lengths."""
    old, new = (METRES.get(symbol(unit) or "") for unit in (source, target))
    return old / new if old and new else None


def stored_unit(unit: str) -> tuple[str, float]:
    """The unit in which a gather keeps a vertical axis given in `unit`, and the factor to it.

    Times are kept in seconds and frequencies in hertz. Depths stay as they are.
    """
    known = symbol(unit) or ""
    if known in SECONDS:
        return "s", SECONDS[known]
    if known in HERTZ:
        return "Hz", HERTZ[known]
    if known in METRES and known != "deg":
        return known, 1.0
    raise TaupaintError(
        f"A vertical axis cannot be in {unit!r}. Choose from s, ms, us and ns for time, "
        "m, ft and km for depth, or Hz."
    )


class _Sampled(Protocol):
    dt: float
    vertical: str


@dataclass(frozen=True)
class Vertical:
    """How a vertical axis is shown: a stored value times `scale` is in `unit`."""

    name: str = "Time"
    unit: str = "s"
    scale: float = 1.0

    @classmethod
    def of(cls, gather: _Sampled) -> Self:
        return cls.sampled(gather.dt, gather.vertical)

    @classmethod
    def sampled(cls, step: float, stored: str = "s") -> Self:
        """Radar's times are shown in nanoseconds, and ultrasound's in microseconds."""
        if stored != "s":
            return cls("Frequency" if stored == "Hz" else "Depth", stored)
        if step < 2e-8:
            return cls("Time", "ns", 1e9)
        return cls("Time", "µs", 1e6) if step < 2e-6 else cls()

    @property
    def caption(self) -> str:
        return f"{self.name} ({self.unit})"

    def text(self, value: float) -> str:
        """A stored value in words, such as "0.4 ns"."""
        return f"{value * self.scale:g} {self.unit}"

    def interval(self, value: float) -> str:
        """As `text`, but for fractions of a second, which are given in milliseconds."""
        return seconds(value) if self.unit == "s" else self.text(value)
