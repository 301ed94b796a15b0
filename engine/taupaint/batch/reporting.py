"""From the columns of a line to its report."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from taupaint import files, progress
from taupaint.arrays import Floats
from taupaint.batch.column import Stacked, sections
from taupaint.batch.report import grouped
from taupaint.batch.stackfile import stack_warnings
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.io import Dataset
from taupaint.phases import measure_phase
from taupaint.qc.proofs import proof
from taupaint.recipe import Pass, PassResult, Pipeline, Recipe, Result
from taupaint.recipe.defaults import default_view
from taupaint.recipe.locating import located
from taupaint.report import figures, settings
from taupaint.report.page import Page, Sample
from taupaint.wording import counted

# A page shows no more columns than half of this, so of a longer line only some are kept.
_MOST_COLUMNS = 2400
_SUFFIXES = (".html", ".htm")


@dataclass
class _Line:
    """Figures of every gather, and evenly spread columns however many there prove to be."""

    indices: list[int] = field(default_factory=list)
    removed: list[float | None] = field(default_factory=list)
    misfits: list[float | None] = field(default_factory=list)
    remarks: list[tuple[str, ...]] = field(default_factory=list)
    columns: list[Stacked] = field(default_factory=list)
    stride: int = 1
    moved: bool = False

    def add(self, column: Stacked) -> None:
        if len(self.indices) % self.stride == 0:
            self.columns.append(replace(column, velocity=None))
        if len(self.columns) > _MOST_COLUMNS:
            self.columns, self.stride = self.columns[::2], 2 * self.stride
        failure = f"Failed, and went through unchanged. {column.failure}"
        self.remarks.append(column.warnings if column.failure is None else (failure,))
        self.indices.append(column.index)
        self.removed.append(column.removed_share)
        self.misfits.append(column.misfit)
        self.moved |= column.velocity is not None


def write_report(
    target: FileName,
    columns: Iterable[Stacked],
    data: Dataset,
    recipe: Recipe,
    inputs: Iterable[FileName] = (),
    *,
    notes: Sequence[str] = (),
    outputs: Sequence[tuple[str, str]] = (),
) -> list[str]:
    """Write one self-contained page of evidence on what a recipe does to a line.

    It has the recipe, versions, notes and warnings, the stack before and after with their
    difference, the energy removed along the line, and up to three gathers, which are filtered
    again here. The target is replaced only by a complete page.

    Args:
        target: Ends in .html.
        columns: From `survey`, with the same recipe and data.
        data: The gathers, from `tp.open`.
        recipe: What was applied to them.
        inputs: Further files that must not be overwritten.
        notes: Sentences to list after those on the reading of the data.
        outputs: A label and a name for each file that the page goes with.

    Returns:
        The warnings that the page lists.

    Example:
        >>> batch.write_report("report.html", batch.survey(recipe, data), data, recipe)
    """
    require_page_name(target)
    with files.replacing(target, (*data.paths, *inputs)) as partial:
        applied, doubts = located(recipe, data)
        line = _Line()
        for column in columns:
            line.add(column)
        keys, removed = data.keys[line.indices].astype(float), np.array(line.removed, float)
        remarks = ([each for each in said if each not in doubts] for said in line.remarks)
        warnings = [*doubts, *grouped(zip(keys.tolist(), remarks, strict=True), data.key_name)]
        if np.isnan(removed).all():
            cause = f" {warnings[-1]}" if warnings else ""
            raise TaupaintError(f"No gather could be filtered, so there is no report.{cause}")
        if not np.nanmax(removed):
            warnings.append("The recipe removes nothing from these gathers.")
        chosen = _chosen(removed)
        samples = []
        for done, (place, why) in enumerate(chosen.items()):
            progress.report("Drawing the report", done, len(chosen))
            index = line.indices[place]
            result = applied.replace(regrid=None).apply(data[index])
            title = f"{data.key_name} {data.keys[index]:.10g}"
            samples.append(_sample(applied, data, result, title, why))
            if not done and (inverted := _last_pass(applied, result)) is not None:
                samples.append(_inversion(inverted, title))
        typical = data[first := line.indices[next(iter(chosen))]]
        drawn: list[figures.Figure] = []
        headline = _headline(line, data)
        if len(keys) > 1:
            how = " ".join(stack_warnings(applied, data, first))
            how = "NMO is by the recipe's velocities. " * line.moved + how
            how += f" One gather in {line.stride} is shown." * (line.stride > 1)
            shares = removed, np.array(line.misfits, float), keys[np.isnan(removed)]
            before, after = sections(line.columns)
            if line.moved:
                share = _per_cent(figures.stack_share(before, after))
                headline.append((share, "of the stack's energy removed, as Figure 1 shows it"))
            drawn.append(figures.stack_figure(before, after, data.key_name, how))
            drawn.append(figures.line_figure(keys, *shares, data.key_name))
        Page(
            data,
            recipe,
            headline,
            warnings,
            list(dict.fromkeys((*data.notes, *notes))),
            [
                (each.summary, settings.step_rows(each, typical))
                for each in recipe.steps
                if each.enabled
            ],
            settings.shared_rows(recipe, typical.unit),
            drawn,
            samples,
            list(outputs),
        ).write(partial)
    return warnings


def require_page_name(target: FileName) -> None:
    """Or a slip of the hand, such as `--report line.sgy`, would put a page in place of data."""
    if not str(target).lower().endswith(_SUFFIXES):
        raise TaupaintError(f"The report is a web page, so end its name in .html, not {target}.")


def _chosen(removed: Floats) -> dict[int, str]:
    """By a rule and not by eye, and with the gather where harm is likeliest."""
    good = np.flatnonzero(~np.isnan(removed))
    if len(good) == 1:
        return {int(good[0]): ""}
    chosen = {
        int(good[len(good) // 4]): "a quarter of the way along",
        int(good[3 * len(good) // 4]): "three quarters of the way along",
    }
    if np.nanmax(removed):
        chosen[int(np.nanargmax(removed))] = "the gather that lost most"
    return dict(sorted(chosen.items()))


def _sample(recipe: Recipe, data: Dataset, result: Result, title: str, why: str) -> Sample:
    remark = "; ".join(filter(None, (why, f"{_per_cent(result.removed_share)} removed")))
    notes = [f"{done.step.label}: {done.note}" for done in result.steps if done.note]
    if data.kind == "section" and result.passes and result.passes[-1].modelling.mode == "keep":
        with suppress(TaupaintError):  # Nothing is masked, or there are too few distances.
            phase = measure_phase(result)
            notes += [f"The strongest phase kept. {phase}.", *phase.warnings]
    drawn = figures.gather_figures(
        proof(result, recipe, data.kind), default_view(result.input, data.kind).times
    )
    return Sample(title, remark, notes, drawn)


def _last_pass(recipe: Recipe, result: Result) -> PassResult | None:
    """A pass with nothing painted was skipped, but its panel may be what is to be judged."""
    if result.passes:
        return result.passes[-1]
    on = [at for at, step in enumerate(recipe.steps) if isinstance(step, Pass) and step.enabled]
    if not on:
        return None
    pipeline = Pipeline()
    try:
        gather = pipeline.input_of(recipe, on[-1], result.input)
        *_, make = pipeline.follow(recipe, recipe.steps[on[-1]], gather)
        return cast(PassResult, make())
    except TaupaintError:  # It takes no part in the result, so the page can do without it.
        return None


def _inversion(done: PassResult, title: str) -> Sample:
    remark = f"{done.step.summary}; misfit {_per_cent(done.misfit)}"
    return Sample(f"The inversion of {title}", remark, (), figures.inversion_figures(done))


def _headline(line: _Line, data: Dataset) -> settings.Rows:
    keys, removed = data.keys[line.indices], np.array(line.removed, float)
    several, failed = len(keys) > 1, int(np.isnan(removed).sum())
    which = f"{data.key_name} {keys.min():.10g}" + f" to {keys.max():.10g}" * several
    which += f", of {len(data):,} in the file" * (len(keys) < len(data))
    which += f"; {failed:,} failed" * bool(failed)
    low, middle, high = map(_per_cent, np.nanquantile(removed, (0, 0.5, 1)))
    lost = f"of a typical gather's energy removed ({low} to {high})"
    return [
        (counted(len(keys), "gather"), which),
        (middle, lost if several else "of its energy removed"),
    ]


def _per_cent(share: float) -> str:
    return f"{100 * share:.0f}\u00a0%" if share >= 0.095 else f"{100 * share:.1f}\u00a0%"
