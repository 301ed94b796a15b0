"""Computes a page's measures one after another, and keeps the newest value of each."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from taupaint import TaupaintError, progress
from taupaint_app.views.plot import Plot
from taupaint_app.workspaces.qc.page import Measure


@dataclass(frozen=True, eq=False)
class Outcome:
    """A measure's `value`, or else the `refusal` that says why it has none."""

    measure: Measure
    value: Any = None
    refusal: str = ""


def outcomes(measures: Sequence[Measure]) -> Iterator[tuple[Outcome, ...]]:
    """All that are finished so far, since a worker may drop any product but its last."""
    found: tuple[Outcome, ...] = ()
    for measure in measures:
        progress.report("Measuring")
        try:
            found += (Outcome(measure, measure.compute(*measure.arguments)),)
        except TaupaintError as error:
            found += (Outcome(measure, refusal=str(error)),)
        yield found


class Ledger:
    """The last outcome of each of one page's measures."""

    def __init__(self) -> None:
        self._outcomes: dict[Hashable, Outcome] = {}
        self._findings: dict[Hashable, str | None] = {}

    @property
    def drawn(self) -> set[Plot]:
        """The plots that show some value, if not the latest."""
        outcomes = self._outcomes.values()
        return {plot for each in outcomes if not each.refusal for plot in each.measure.plots}

    def missing(self, measures: Sequence[Measure]) -> list[Measure]:
        known = [outcome.measure for outcome in self._outcomes.values()]
        return [measure for measure in measures if measure not in known]

    def enter(self, found: Sequence[Outcome]) -> None:
        """Keep those that are new, and draw them."""
        for outcome in found:
            slot, draw = outcome.measure.slot, outcome.measure.draw
            if self._outcomes.get(slot) is not outcome:
                self._outcomes[slot] = outcome
                self._findings[slot] = None if outcome.refusal else draw(outcome.value)

    def refusal(self, measure: Measure) -> str:
        return self._outcomes[measure.slot].refusal

    def finding(self, measures: Sequence[Measure]) -> str:
        """That of the last of these measures that is up to date and has one."""
        missing = self.missing(measures)
        findings = [self._findings[each.slot] for each in measures if each not in missing]
        return next(filter(None, reversed(findings)), "")
