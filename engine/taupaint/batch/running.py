"""A whole run: check, filter, journal, and only then give the outputs their names."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import combinations
from pathlib import Path
from typing import get_args

from taupaint import cores, files, io
from taupaint.batch import pool
from taupaint.batch.faults import cause
from taupaint.batch.job import Job, Role
from taupaint.batch.journal import identity, read_identity
from taupaint.batch.ledger import Ledger
from taupaint.batch.outputs import CopiedOutput, Output, SpooledOutput, beside
from taupaint.batch.record import record_path
from taupaint.batch.report import Report, grouped
from taupaint.batch.reporting import require_page_name
from taupaint.batch.stackfile import stack_suffix, stack_warnings
from taupaint.batch.summaries import ReportOutput, StackOutput
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.io.export import ByteOrder
from taupaint.recipe import Recipe
from taupaint.recipe.locating import located
from taupaint.wording import counted


def run(
    recipe: Recipe,
    data: io.Dataset,
    output: FileName,
    *,
    removed: FileName | None = None,
    corrected: FileName | None = None,
    stack: FileName | None = None,
    report: FileName | None = None,
    gathers: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    inputs: Iterable[FileName] = (),
    su_byte_order: ByteOrder = None,
    keep_extra_headers: bool = False,
) -> Report:
    """Filter a whole dataset into a file, which gets its name only once it is complete.

    A gather whose own data cannot be filtered is passed through and listed; if all are, nothing is
    written. A fault of the machine ends the run, and the finished gathers are kept for `resume`.

    Args:
        recipe: What to apply to each gather.
        data: The gathers, from `tp.open`.
        output: The file for the filtered gathers. Its suffix gives the format.
        removed: A file for what was taken away.
        corrected: A file for the output after NMO, with the recipe's velocities.
        stack: A file for the stack of the filtered gathers. See `write_stack`.
        report: An .html file for a page of evidence. See `write_report`.
        gathers: The indices, from 0, of the only gathers that the outputs are to hold.
        jobs: How many gathers to filter at once; one a core by default.
        scheduler: The address of a Dask cluster to work on, in place of `jobs`.
        resume: Whether to take up an unfinished run to the same output, or to discard it.
        inputs: Further files that must not be overwritten, such as the recipe's.
        su_byte_order: "big" or "little", for SU outputs. Unless given, it is that of an SU input,
            else little.
        keep_extra_headers: Whether SEG-Y outputs keep revision 2's extra trace headers and trailer,
            with which segyio cannot read them.

    Raises:
        TaupaintError: If the run is refused or cannot go on. Any earlier output is left alone.

    Example:
        >>> report = batch.run(recipe, tp.open("line.sgy"), "out.sgy", removed="noise.sgy")
        >>> print(*report.notes, len(report.failures))
    """
    pool.check_workers(jobs, scheduler)
    indices = pool.chosen(data, gathers)
    targets = _targets(output, removed, corrected, stack, report)
    _require_safe(targets.values(), (*data.paths, *inputs), data)
    form = su_byte_order, keep_extra_headers
    plans: dict[Role, io.CopyPlan | None] = {
        role: io.copy_plan(
            data, target, su_byte_order=su_byte_order, keep_extra_headers=keep_extra_headers
        )
        for role, target in targets.items()
        if role not in ("stack", "report")
    }
    applied, warnings = located(recipe, data)
    _require_sense(applied, data, targets)
    moved = {role for role in targets if recipe.regrid is not None and role != "removed"}
    plans = {role: None if role in moved else plans.get(role) for role in targets}
    with closing(Ledger(data, indices, targets["filtered"])) as work:
        notes = work.open(identity(recipe, data, indices, targets, form), resume)
        outputs: dict[Role, Output] = {}
        for role, target in targets.items():
            if role == "report":
                outputs[role] = ReportOutput(target, data, indices, recipe, outputs)
            elif role == "stack":
                outputs[role] = StackOutput(target, data, indices, su_byte_order)
            elif (plan := plans[role]) is None:
                outputs[role] = SpooledOutput(target, data, indices, role in moved, su_byte_order)
            else:
                outputs[role] = CopiedOutput(target, plan, indices)
            work.add(role, outputs[role])
        work.verify()
        resumed = len(work.journal.entries)
        try:
            with cores.serial_blas:
                work.fill(Job(applied, data, tuple(plans.items())), jobs, scheduler)
            figures = tuple(entry.figures for entry in work.entries())
            warnings += (*grouped(((each.key, each.warnings) for each in figures), data.key_name),)
            if "stack" in targets and (good := [f.index for f in figures if f.failure is None]):
                warnings += stack_warnings(applied, data, good[len(good) // 2])
            notes += work.finish(recipe, warnings)
        except (TaupaintError, MemoryError, OSError) as error:
            if not (kept := len(work.journal.entries)):
                raise
            raise TaupaintError(
                f"{cause(error)} The work on {counted(kept, 'gather')} of {len(indices):,} is "
                "kept: resume to finish."
            ) from error
    said = tuple(dict.fromkeys((*notes, *warnings)))
    return Report(figures, said, tuple(targets.values()), resumed, warnings)


def can_resume(
    recipe: Recipe,
    data: io.Dataset,
    output: FileName,
    *,
    removed: FileName | None = None,
    corrected: FileName | None = None,
    stack: FileName | None = None,
    report: FileName | None = None,
    gathers: Iterable[int] | None = None,
    su_byte_order: ByteOrder = None,
    keep_extra_headers: bool = False,
) -> bool:
    """Whether `output` has an unfinished run that `run` would take up.

    The arguments are those of `run`, and mean the same. Nothing is changed on the disk.

    Example:
        >>> batch.run(recipe, data, "out.sgy", resume=batch.can_resume(recipe, data, "out.sgy"))
    """
    try:
        targets = _targets(output, removed, corrected, stack, report)
        found = read_identity(beside(targets["filtered"], ".journal"))
        return found is not None and found == identity(
            recipe, data, pool.chosen(data, gathers), targets, (su_byte_order, keep_extra_headers)
        )
    except TaupaintError:
        return False


def _targets(*names: FileName | None) -> dict[Role, Path]:
    """`names` are in the order of `Role`."""
    given = zip(get_args(Role), names, strict=True)
    targets = {role: Path(name) for role, name in given if name is not None}
    for target in targets.values():
        if target.name in ("", "..") or "\0" in str(target):
            raise TaupaintError(f"Cannot write {os.fspath(target)!r}. Give the output a name.")
    return targets


def _require_safe(targets: Iterable[Path], inputs: Sequence[FileName], data: io.Dataset) -> None:
    names = []
    for target in targets:
        names += [target, record_path(target), beside(target, ".unfinished")]
        names.append(beside(target, ".journal"))
        try:
            if target.is_dir() and data.format == "SAC":
                files.require_not_input(target, {path.parent for path in data.paths})
            elif target.exists() and not target.is_file():
                raise TaupaintError(f"Cannot write {target}: it is not a file. Name a file.")
        except OSError as error:
            raise files.refusal("write", target, error) from error
    for name in names:
        files.require_not_input(name, inputs)
    for first, second in combinations(names, 2):
        if files.same_file(first, second):
            raise TaupaintError(f"Two outputs would both be {first}. Give each its own name.")


def _require_sense(recipe: Recipe, data: io.Dataset, targets: dict[Role, Path]) -> None:
    """Refuse at once what would fail on every gather."""
    recipe.require_runnable()
    if "stack" in targets:
        stack_suffix(targets["stack"])
    if "report" in targets:
        require_page_name(targets["report"])
    if "corrected" in targets and recipe.correction(data.keys[0].item()) is None:
        raise TaupaintError(
            "NMO-corrected gathers need velocities, and the recipe has none. Pick some first."
        )
