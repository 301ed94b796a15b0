"""Small lines and recipes for the tests of whole runs."""

import contextlib

import numpy as np
import pytest

import taupaint as tp
from taupaint import batch, progress
from taupaint.errors import Stopped
from tests.engine.io import made

FOLD, LENGTH = 8, 120
STRIDE = 240 + 4 * LENGTH
PATH = tp.Parabolic.from_moveout(-0.05, 0.15, 21, 450)
MASK = tp.Mask([tp.CutLine([(0, 0.04 / 450**2)])], taper=0.01)
RECIPE = tp.Recipe([tp.Pass(PATH, mask=MASK)])
EMPTY = tp.Recipe([tp.Pass(PATH)])
PICKS = tp.VelocityField([(101, tp.Velocity([0], [1500])), (112, tp.Velocity([0], [2500]))])


def line(folder, count=12, name="in.sgy", code=5, mixed=False, dead=(), **more):
    """CDPs from 101 on. If `mixed`, the file is sorted by offset. Gathers `dead` are all zero."""
    rows = np.arange(count * FOLD)
    gather, trace = (rows % count, rows // count) if mixed else np.divmod(rows, FOLD)
    samples = made.noise(len(rows), LENGTH)
    if code == 3:
        samples = made.whole_numbers(code, len(rows), LENGTH)
    samples[np.isin(gather, dead)] = 0
    offsets, middles = 100 + 50 * trace, 5000 + 25 * gather
    words = {"cdp": 101 + gather, "offset": offsets, "spare": rows * 7 + 1, "scalco": 1}
    words |= {"sx": middles - offsets // 2, "gx": middles + offsets // 2}
    make = made.traces if name.endswith(".su") else made.segy
    return made.opened(folder, make(samples, code, **words, **more), name)


def at(count, action):
    """A context in which `action(monitor)` is called once `count` gathers are finished."""

    def listener(stage, done, total):
        if stage == "Filtering gathers" and done == count:
            action(monitor)

    monitor = progress.Monitor(listener)
    return progress.watched(monitor)


def stopped(count, *arguments, **keywords):
    with pytest.raises(Stopped), at(count, progress.Monitor.stop):
        batch.run(*arguments, **keywords)


@contextlib.contextmanager
def filtering(before=lambda gather: None):
    """Yields the keys of the gathers that get filtered. `before` sees each of them first."""
    keys, real = [], batch.report.Pipeline.run

    def run(self, recipe, gather):
        keys.append(gather.key)
        before(gather)
        return real(self, recipe, gather)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch.report.Pipeline, "run", run)
        yield keys


def names(folder):
    return sorted(path.name for path in folder.iterdir())
