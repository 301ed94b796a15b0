"""Dispersion curves in the forms that inversion programs read."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from taupaint import files
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.surface.curves import DispersionCurve
from taupaint.surface.spread import METRES

Format = Literal["dinver", "swprepost", "csv"]

# Inversions weigh each point by its spread, so a curve from one shot has to be given one.
ASSUMED_SPREAD = 0.05
_LEAST_SPREAD = 0.001


def write_dispersion(
    path: files.FileName,
    curve: DispersionCurve | Iterable[DispersionCurve],
    format: Format | None = None,
    *,
    min_spread: float | None = None,
    wave: Literal["rayleigh", "love"] = "rayleigh",
    inputs: Iterable[files.FileName] = (),
) -> None:
    """Write a dispersion curve as text.

    Args:
        path: The file. It is replaced only by a complete one.
        curve: A curve. The format "csv" also takes several, such as all modes of a shot.
        format: "dinver" has rows of hertz, slowness in s/m and Geopsy 3's spread factor.
            "swprepost" has hertz, m/s and standard deviation, with commas, under `#` lines.
            "csv" has one row of column names, and keeps the curve's own unit. By default a name
            that ends in .csv gets "swprepost" and any other "dinver".
        min_spread: The least standard deviation to write, as a fraction of the velocity. By
            default a measured spread is written as it is. A curve with none gets 0.05 in the two
            inversion formats, and an empty column in "csv".
        wave: The kind of wave, which swprepost's file names.
        inputs: Files that must not be overwritten.

    Example:
        `tp.write_dispersion("site.txt", curve)`
    """
    curves = list(curve) if isinstance(curve, Iterable) else [curve]
    if not curves or not all(isinstance(each, DispersionCurve) for each in curves):
        raise TaupaintError("Give a curve to write, such as pick_dispersion(image) returns.")
    form = format_of(path, format)
    if min_spread is not None and not 0 <= min_spread < 1:
        raise TaupaintError(f"The least spread is a fraction from 0 to under 1, not {min_spread}.")
    if wave not in ("rayleigh", "love"):
        raise TaupaintError(f"The wave must be 'rayleigh' or 'love', not {wave!r}.")
    if form == "csv":
        lines = list(_table(curves, min_spread))
    elif len(curves) > 1:
        raise TaupaintError(f"A {form} file holds one mode. Write a file for each, or use 'csv'.")
    else:
        lines = list(_target(curves[0], form, min_spread, wave))
    with files.replacing(path, inputs) as partial:
        partial.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def format_of(path: files.FileName, format: Format | None) -> Format:
    """`format`, checked, or the one that the file's name implies."""
    if format is None:
        return "swprepost" if Path(path).suffix.lower() == ".csv" else "dinver"
    if format not in get_args(Format):
        raise TaupaintError(
            f"There is no format {format!r}. Choose from {', '.join(get_args(Format))}."
        )
    return format


def _variation(curve: DispersionCurve, least: float | None) -> Floats:
    if curve.spread is None:
        return np.full(len(curve.velocities), ASSUMED_SPREAD if least is None else least)
    return np.maximum(curve.spread / curve.velocities, least or 0.0)


def _target(curve: DispersionCurve, form: Format, least: float | None, wave: str) -> Iterator[str]:
    if curve.unit not in METRES:
        raise TaupaintError(
            f"A {form} file is in metres, and offsets in {curve.unit!r} cannot be converted. "
            "Give the unit when opening the data, or use the format 'csv'."
        )
    variation = np.maximum(_variation(curve, least), _LEAST_SPREAD)
    if variation.max() >= 1:
        raise TaupaintError("The spread is as large as the velocity. Leave out the stray curves.")
    if form == "swprepost":
        yield f"#{wave} {curve.mode},,"
        yield "#Frequency (Hz),Velocity (m/s),Velocity Standard Deviation (m/s)"
    rows = zip(curve.frequencies, curve.velocities * METRES[curve.unit], variation, strict=True)
    for f, v, c in rows:
        if form == "dinver":
            yield f"{f:.8g}\t{1 / v:.8g}\t{(1 + c + 1 / (1 - c)) / 2:.8g}"
        else:
            yield f"{f:.6f},{v:.6f},{c * v:.6f}"


def _table(curves: Sequence[DispersionCurve], least: float | None) -> Iterator[str]:
    unit = curves[0].unit
    if any(each.unit != unit for each in curves):
        raise TaupaintError("Curves in different units cannot share a file.")
    yield f"frequency (Hz),velocity ({unit}/s),spread ({unit}/s),wavelength ({unit}),mode"
    for curve in curves:
        known = curve.spread is not None or least is not None
        rows = zip(curve.frequencies, curve.velocities, _variation(curve, least), strict=True)
        for f, v, c in rows:
            spread = f"{c * v:.8g}" if known else ""
            yield f"{f:.8g},{v:.8g},{spread},{v / f:.8g},{curve.mode}"
