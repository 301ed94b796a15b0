"""What is measured on each gather, and the account of a run."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import Dataset
from taupaint.recipe import Pipeline, Recipe, Result

_RANGES_SHOWN = 6
_NUMBER = re.compile(r"-?\d[\d,.]*(e[-+]?\d+)?")


@dataclass(frozen=True, slots=True)
class Figures:
    """What was measured on one gather of a run.

    Attributes:
        index: The gather's place in the data, from 0.
        key: Its CDP, shot or other number.
        misfit: Residual over data, in the L2 norm, of the last step that fits a model; or None.
        removed_share: The energy removed over the input's, from 0 to 1, with the last gain on both.
        failure: Why the gather was passed through unchanged; None if it was filtered.
        warnings: What is doubtful about its result, as sentences.
    """

    index: int
    key: float
    misfit: float | None = None
    removed_share: float | None = None
    failure: str | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(self.warnings))  # JSON gives a list.


@dataclass(frozen=True)
class Report:
    """The account of a finished run.

    Attributes:
        figures: One for each gather of the output, in order.
        notes: All that the user should read: what the formats could not hold as it was, and then
            the `warnings`.
        files: The outputs, with the filtered gathers first.
        resumed: How many of the gathers an earlier run had finished.
        warnings: Each doubt about the result once, with the gathers that it concerns.

    Example:
        >>> report = batch.run(recipe, data, "filtered.sgy")
        >>> print(*report.notes, [each.key for each in report.failures])
    """

    figures: tuple[Figures, ...]
    notes: tuple[str, ...]
    files: tuple[Path, ...]
    resumed: int
    warnings: tuple[str, ...] = ()

    @property
    def failures(self) -> tuple[Figures, ...]:
        """The gathers that were passed through unchanged."""
        return tuple(each for each in self.figures if each.failure is not None)


def grouped(remarks: Iterable[tuple[float, Sequence[str]]], key_name: str) -> list[str]:
    """Each sentence once, with its gathers. `remarks` has every gather's key and sentences.

    Sentences that differ only in their numbers count as one, and the first stands for them.
    """
    keys: list[float] = []
    kinds: dict[str, dict[int, str]] = {}
    for place, (key, sentences) in enumerate(remarks):
        keys.append(key)
        for sentence in sentences:
            kinds.setdefault(_NUMBER.sub("0", sentence), {}).setdefault(place, sentence)
    lines = []
    for said in kinds.values():
        places, (first, *others) = np.array(list(said)), said.values()
        runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
        shown = [
            f"{keys[run[0]]:.10g}" + f" to {keys[run[-1]]:.10g}" * (len(run) > 1)
            for run in runs[:_RANGES_SHOWN]
        ]
        which = f"{key_name} {', '.join(shown)}" + " and more" * (len(runs) > _RANGES_SHOWN)
        count = f" ({len(places):,} gathers)" * bool(others)
        varies = any(other != first for other in others)
        whose = f" These are the figures of {key_name} {keys[places[0]]:.10g}." * varies
        lines.append(f"{which}{count}: {first}{whose}")
    return lines


def measured(recipe: Recipe, data: Dataset, index: int, gather: Gather) -> tuple[Result, Figures]:
    """Filter one gather."""
    key = data.keys[index].item()
    result = Pipeline().run(recipe, gather)
    # A gather gives weight zero to its traces that are not finite.
    if result.steps and (result.steps[0].input.live & ~result.filtered.live).any():
        raise TaupaintError(
            "The result holds NaN or infinity. Lower the gain or raise the damping."
        )
    warnings = result.warnings_for(data.kind)
    return result, Figures(index, key, result.misfit, result.removed_share, None, warnings)
