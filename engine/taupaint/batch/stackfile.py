"""The stacked section as a file."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from taupaint import files, io
from taupaint.batch.column import Stacked
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.gather import Gather
from taupaint.io.arrayfile import save_arrays
from taupaint.io.export import SUFFIXES, ByteOrder, su_order
from taupaint.io.segy.stack import StackFile
from taupaint.qc.proof_semblance import has_moveout
from taupaint.recipe import Recipe
from taupaint.velocity.spectra import is_corrected


def write_stack(
    target: FileName,
    columns: Iterable[Stacked],
    data: io.Dataset,
    inputs: Iterable[FileName] = (),
    *,
    su_byte_order: ByteOrder = None,
) -> list[str]:
    """Write the stack of the filtered gathers, with its CDP numbers and coordinates.

    A gather that failed is stacked unfiltered, as a run passes it through. The target is replaced
    only by a complete file, which for SEG-Y and SU segyio has checked.

    Args:
        target: Ends in .sgy, .segy or .su; or in .npz or .mat, for named arrays.
        columns: From `survey`.
        data: The gathers that were stacked.
        inputs: Further files that must not be overwritten.
        su_byte_order: "big" or "little", for an SU target. Unless given, it is that of an SU
            input, else little.

    Returns:
        Notes on what the format could not hold as it was.

    Example:
        >>> batch.write_stack("stack.sgy", batch.survey(recipe, data), data)
    """
    suffix = stack_suffix(target)
    with files.replacing(target, (*data.paths, *inputs)) as partial:
        traces, places, folds, unit = [], [], [], ""
        for each in columns:
            unit = unit or data[each.index].unit
            labels = {"unit": unit, "key": each.key, "vertical": each.vertical}
            traces.append(Gather(each.pair[1][None], each.dt, [0], each.t0, **labels))  # type: ignore[arg-type]
            places.append(each.place)
            folds.append(each.fold)
        if not traces:
            raise TaupaintError("There are no gathers to stack. Give at least one.")
        _equalise(traces)
        with partial.open("wb") as stream:
            if suffix in (".npz", ".mat"):
                arrays = {
                    "samples": np.concatenate([each.samples for each in traces]),
                    "dt": traces[0].dt,
                    "t0": np.array([each.t0 for each in traces]),
                    "keys": np.array([each.key for each in traces]),
                    "fold": np.array(folds),
                }
                for name in ("cdp", "x", "y"):
                    arrays[name] = np.array([getattr(place, name) for place in places])
                save_arrays(stream, suffix, arrays)
                return []
            file = StackFile(stream, target, su_order(suffix, data, su_byte_order), data)
            file.put_all(traces, places, folds)
            file.close()
    return file.notes


def stack_suffix(target: FileName) -> str:
    if (suffix := SUFFIXES.get(Path(target).suffix.lower())) is None:
        raise TaupaintError(
            f"The name {Path(target).name} does not say which format to write the stack in. End "
            "it in .sgy, .su, .npz or .mat."
        )
    return suffix


def stack_warnings(recipe: Recipe, data: io.Dataset, index: int) -> tuple[str, ...]:
    """Why the stack may not be a section of the earth, going by the gather at `index`."""
    gather, found = data[index], []
    if data.kind == "shot":
        found.append(
            "The gathers are shots, so the stack has a trace for each shot, at its middle CDP. For "
            "a CDP stack, gather the filtered file by CDP."
        )
    flat = data.kind == "section" or recipe.correction(gather.key, gather.unit) is not None
    if not (flat or (data.kind == "cmp" and has_moveout(gather) and is_corrected(gather))):
        found.append("The recipe has no velocities, so the gathers were stacked without NMO.")
    return tuple(found)


def _equalise(traces: list[Gather]) -> None:
    """One file has one interval and one length, though each trace keeps its own start."""
    dt = traces[0].dt
    length = max(round(each.dt * (each.samples.shape[1] - 1) / dt) + 1 for each in traces)
    for row, each in enumerate(traces):
        if (each.dt, each.samples.shape[1]) != (dt, length):
            samples = np.interp(each.t0 + dt * np.arange(length), each.times, each.samples[0], 0, 0)
            traces[row] = each.replace(samples=samples[None].astype(np.float32), dt=dt)
