"""A whole run: check, filter, journal, and only then give the outputs their names."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import combinations
from pathlib import Path

from taupaint import cores, files, io
from taupaint.batch import pool
from taupaint.batch.correction import correction
from taupaint.batch.faults import cause
from taupaint.batch.job import Job, Role
from taupaint.batch.journal import identity, read_identity
from taupaint.batch.ledger import Ledger
from taupaint.batch.outputs import CopiedOutput, SpooledOutput, beside
from taupaint.batch.record import record_path
from taupaint.batch.report import Report
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.io.dataset import counted
from taupaint.recipe import Recipe


def run(
    recipe: Recipe,
    data: io.Dataset,
    output: FileName,
    *,
    removed: FileName | None = None,
    corrected: FileName | None = None,
    gathers: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    inputs: Iterable[FileName] = (),
) -> Report:
    """Filter `data` into `output`, whose suffix gives the format.

    `removed` gets what was taken away, and `corrected` the output after NMO. With `gathers`, which
    are indices, the outputs hold only those. The work runs on `jobs` threads (one a core unless
    given), or on the Dask cluster at `scheduler`. A gather that fails is passed through and listed;
    if all fail, nothing is written. `resume` takes up an unfinished run; without it, one is
    discarded. `inputs` are further files that must not be overwritten.
    """
    pool.check_workers(jobs, scheduler)
    indices = pool.chosen(data, gathers)
    targets = _targets(output, removed, corrected)
    _require_safe(targets.values(), (*data.paths, *inputs), data)
    plans = {role: io.copy_plan(data, target) for role, target in targets.items()}
    _require_sense(recipe, data, targets)
    moved = {role for role in targets if recipe.regrid is not None and role != "removed"}
    plans |= dict.fromkeys(moved)
    with closing(Ledger(data, indices, targets["filtered"])) as work:
        notes = work.open(identity(recipe, data, indices, targets), resume)
        for role, target in targets.items():
            plan = plans[role]
            work.add(
                role,
                SpooledOutput(target, data, indices, role in moved)
                if plan is None
                else CopiedOutput(target, plan, indices),
            )
        work.verify()
        resumed = len(work.journal.entries)
        try:
            with cores.serial_blas:
                work.fill(Job(recipe, data, tuple(plans.items())), jobs, scheduler)
            notes += work.finish(recipe)
        except (TaupaintError, MemoryError, OSError) as error:
            if not (kept := len(work.journal.entries)):
                raise
            raise TaupaintError(
                f"{cause(error)} The work on {counted(kept, 'gather')} of {len(indices):,} is "
                "kept: resume to finish."
            ) from error
    figures = tuple(entry.figures for entry in work.entries())
    return Report(figures, tuple(dict.fromkeys(notes)), tuple(targets.values()), resumed)


def can_resume(
    recipe: Recipe,
    data: io.Dataset,
    output: FileName,
    *,
    removed: FileName | None = None,
    corrected: FileName | None = None,
    gathers: Iterable[int] | None = None,
) -> bool:
    """Whether `output` has an unfinished run that `run` would take up, given the same arguments."""
    try:
        targets = _targets(output, removed, corrected)
        found = read_identity(beside(targets["filtered"], ".journal"))
        return found is not None and found == identity(
            recipe, data, pool.chosen(data, gathers), targets
        )
    except TaupaintError:
        return False


def _targets(
    output: FileName, removed: FileName | None, corrected: FileName | None
) -> dict[Role, Path]:
    given: dict[Role, FileName | None] = {
        "filtered": output,
        "removed": removed,
        "corrected": corrected,
    }
    targets = {role: Path(name) for role, name in given.items() if name is not None}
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
    key = data.keys[0].item()
    for step in recipe.passes:
        if step.enabled:
            recipe.nmo_velocity(step, key)
    if "corrected" in targets and correction(recipe, key) is None:
        raise TaupaintError(
            "NMO-corrected gathers need velocities, and the recipe has none. Pick some first."
        )
