"""Semblance beside `suvelan`, and what NMO costs while a pick or a brush moves."""

import itertools
import tempfile
from pathlib import Path

import numpy as np

from taupaint.prepare.nmo import nmo_shift
from taupaint.prepare.shift import round_trip_error
from taupaint.synthetic.marine import raw_cmp
from taupaint.velocity import autopick, semblance
from tests.benchmarks import harness

SPEEDS = 1400 + 15.0 * np.arange(200)


def milliseconds(name, work):
    harness.figure(name, f"{harness.seconds(work) * 1e3:8.1f} ms")


def run():
    marine = harness.marine()
    raw, velocity = raw_cmp(traces=240, first=262, spacing=12.5, length=1500)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "marine.su"
        harness.write_su(source, [marine])
        suvelan = harness.peer_seconds(
            ["suvelan", "nv=200", "fv=1400", "dv=15", "dtratio=1", "nsmooth=11"], source
        )
        sunmo = harness.peer_seconds(["sunmo", "tnmo=0.5,5", "vnmo=1500,3000"], source)
    ours = harness.seconds(lambda: semblance(marine, SPEEDS))
    if suvelan is None:
        harness.ratio("semblance, 200 velocities", ours, harness.pylops_application(), "PyLops", 12)
    else:
        harness.ratio("semblance, 200 velocities", ours, suvelan, "suvelan", 6)
    milliseconds("AB semblance", lambda: semblance(marine, SPEEDS, kind="ab"))
    spectrum = semblance(raw, SPEEDS)
    milliseconds("automatic picking", lambda: autopick(spectrum))

    drags = itertools.count()

    def dragged():
        moved = velocity.with_pick(velocity.times[3], velocity.values[3] + next(drags))
        return nmo_shift(raw.geometry, moved, 1.5)

    shift = dragged()
    corrected = shift.apply(raw.samples)
    milliseconds("NMO with a new velocity", lambda: dragged().apply(raw.samples))
    if sunmo is not None:
        harness.figure("sunmo, with its start and its files", f"{sunmo * 1e3:8.1f} ms")
    milliseconds("inverse NMO, draft", lambda: shift.undo(corrected, draft=True))
    milliseconds("inverse NMO, exact, with a new velocity", lambda: dragged().undo(corrected))
    harness.figure(
        "round-trip error, with white noise up to Nyquist",
        f"{round_trip_error(shift, raw.samples):8.1e}",
    )
