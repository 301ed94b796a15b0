"""A run that dies without warning before, during or after some call of a method."""

import multiprocessing
import os
import signal
from itertools import count

import taupaint as tp
from taupaint import batch
from taupaint.batch.journal import Journal
from taupaint.batch.outputs import CopiedOutput
from taupaint.batch.workfile import WorkFile
from taupaint.io.segy.fresh import TraceFile
from tests.engine.batch.lines import PICKS, RECIPE

FATAL = getattr(signal, "SIGKILL", signal.SIGTERM)
OUTPUTS = ("out.sgy", "gone.sgy", "flat.su")


def run(folder, **more):
    output, removed, corrected = (folder / name for name in OUTPUTS)
    recipe, data = RECIPE.replace(picks=PICKS), tp.open(folder / "in.sgy")
    return batch.run(recipe, data, output, removed=removed, corrected=corrected, **more)


def _die(folder, owner, method, call, when):
    owner = {kind.__name__: kind for kind in (Journal, CopiedOutput, WorkFile, TraceFile)}[owner]
    real, calls = getattr(owner, method), count(1)

    def fatal(self, *arguments, **keywords):
        if next(calls) < int(call):
            return real(self, *arguments, **keywords)
        if when == "during":
            real(self, arguments[0], arguments[1][: len(arguments[1]) // 2])
        elif when == "after":
            real(self, *arguments, **keywords)
        return os.kill(os.getpid(), FATAL)

    setattr(owner, method, fatal)
    run(folder, resume=True)


def killed(folder, point):
    """Whether a process of its own died at `point`, which is "OWNER METHOD CALL WHEN"."""
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    if forks:  # The engine is then imported once for all the deaths.
        context.set_forkserver_preload(["pytest", "taupaint.batch", __name__])
    process = context.Process(target=_die, args=(folder, *point.split()))
    process.start()
    process.join()
    return abs(process.exitcode) == FATAL
