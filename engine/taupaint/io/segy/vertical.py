"""Vertical axes that are not seismic times: depth, frequency, and radar's nanoseconds.

SEG-Y holds them in its time words by custom: whatever would be a millisecond is one unit.
"""

import re

import numpy as np

from taupaint import units
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.segy import meaning
from taupaint.io.segy.index import Columns
from taupaint.io.segy.layout import Layout
from taupaint.io.segy.words import WORDS

# Trace identification codes. SEG-Y's is from revision 2, and the others are Seismic Unix's.
DEPTH, SU_DEPTH, SU_SPECTRUM = 25, 130, 118
_FREQUENCY = (111, 112, 114, 116, 117, SU_SPECTRUM, 119, 122)


def other_axis(
    layout: Layout, columns: Columns, text: str, options: ReadOptions, found: meaning.Findings
) -> tuple[str, float, float] | None:
    """The stored unit, the interval and the start; None if the axis is time, as usual."""
    word = int(columns[WORDS["dt"]].max()) or layout.binary("dt")
    step = meaning.su_step(layout, columns)
    unit, cause = options.vertical, "as given"
    if unit is None:
        unit, cause = _stated(layout, columns, text, options.unit)
        if step and abs(step * 1e12 - word) < 1 <= word:
            unit, cause = "ns", "as d1 shows"
    if unit is None or units.symbol(unit) in ("s", "ms"):
        return None
    stored, factor = units.stored_unit(unit)
    start = float(meaning.delays(layout, columns, meaning.Findings([]))[0]) * 1e3 * factor
    # Revision 2 counts depths in whole units, and no one samples them every 100.
    whole = stored != "s" and cause.endswith(f"{DEPTH}") and word < 100
    dt = word * factor / (1 if whole else 1e3)
    if step and (stored != "s" or not word):
        firsts = meaning.su_floats(layout, columns, "f1")
        dt, start = step * factor, 0.0 if firsts is None else float(firsts[0]) * factor
    dt, start = options.dt or float(f"{dt:.12g}"), start if options.t0 is None else options.t0
    if not dt:
        raise NeedsDecision("No header gives the sample interval. Give it (dt=).", "dt")
    axis = units.Vertical.sampled(dt, stored)
    found.notes.append(
        f"The vertical axis is {axis.name.lower()} in {axis.unit}, {cause}: every "
        f"{axis.text(dt)} from {axis.text(start)}."
    )
    return stored, dt, start


def _stated(
    layout: Layout, columns: Columns, text: str, unit: str | None
) -> tuple[str | None, str]:
    if named := re.search(r"VERTICAL UNIT: (m|ft|km|ns|Hz)\b", text):
        return named[1], "as the text header says"
    if re.search(r"(?i)\b(interval|rate|dt)\b.{0,40}\b(pico-?sec|ps\b)", text):
        return "ns", "since the text header gives the interval in picoseconds"
    codes = columns[WORDS["trid"]]
    code = int(codes[np.argmax(codes != 2)])
    if ((codes == code) | (codes == 2)).all():
        if code in (DEPTH, SU_DEPTH):
            feet = unit == "ft" or layout.binary("feet") == 2
            return "ft" if feet else "m", f"by the trace code {code}"
        if code in _FREQUENCY:
            return "Hz", f"by the trace code {code}"
    return None, ""
