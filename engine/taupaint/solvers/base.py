"""What every solver is: a generator of ever better panels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from taupaint.arrays import Flags, Floats
from taupaint.radon.base import Operator
from taupaint.settings import Settings


@dataclass(frozen=True, eq=False)
class Problem:
    """Find a panel that `operator` maps close to `samples`, each trace's misfit times its weight.

    `samples` are finite float32, and zero on traces of weight zero. `known[trace, time]`, if
    given, is False at muted samples, which should not count in the misfit.
    """

    operator: Operator
    samples: Floats
    weights: Floats
    known: Flags | None = None


@dataclass(frozen=True, eq=False)
class Iterate:
    """Panel `values[p, tau]` in float32, after `number` of at most `total` steps.

    The caller may keep `values`. `note` tells the user of a choice that the solver made.
    """

    values: Floats
    number: int = 1
    total: int = 1
    note: str = ""


class Solver(Settings, frozen=True, tag_field="type"):
    """A way to turn data into a panel. The caller owns progress, display and stopping."""

    label: ClassVar[str]

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        """Yield at least one iterate; the last is the answer."""
        raise NotImplementedError
