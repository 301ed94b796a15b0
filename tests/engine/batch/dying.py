"""A run that dies without warning at a call: `python -m ... FOLDER OWNER METHOD CALL WHEN`."""

import os
import signal
import sys
from itertools import count
from pathlib import Path

import taupaint as tp
from taupaint import batch
from taupaint.batch.journal import Journal
from taupaint.batch.outputs import CopiedOutput
from taupaint.batch.workfile import WorkFile
from taupaint.io.segy.fresh import TraceFile
from tests.engine.batch.lines import PICKS, RECIPE

OUTPUTS = ("out.sgy", "gone.sgy", "flat.su")


def run(folder, **more):
    output, removed, corrected = (folder / name for name in OUTPUTS)
    recipe, data = RECIPE.replace(picks=PICKS), tp.open(folder / "in.sgy")
    return batch.run(recipe, data, output, removed=removed, corrected=corrected, **more)


def main(folder, owner, method, call, when):
    owner = {kind.__name__: kind for kind in (Journal, CopiedOutput, WorkFile, TraceFile)}[owner]
    real, calls = getattr(owner, method), count(1)

    def fatal(self, *arguments, **keywords):
        if next(calls) < int(call):
            return real(self, *arguments, **keywords)
        if when == "during":
            real(self, arguments[0], arguments[1][: len(arguments[1]) // 2])
        elif when == "after":
            real(self, *arguments, **keywords)
        return os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    setattr(owner, method, fatal)
    run(Path(folder), resume=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
