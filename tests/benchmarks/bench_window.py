"""From a mouse event to the repainted picture, in a window of 1366 x 768 on the marine case.

It uses the display if there is one. The window runs in a process of its own, for its memory.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MOVES = int(os.environ.get("TAUPAINT_BENCH_MOVES", 300))
BUDGETS = {
    "brush": 1,
    "brush with NMO": 2,
    "dragging a pick": 2,
    "brush on hyperbolas": 2,
    "brush on the suggested demultiple": 2,
    "brush on the suggested ground-roll filter": 2,
}
PICKS = (0.3, 2.0, 4.0, 6.0), (1500, 2000, 2600, 3000)


def run():
    import taupaint as tp
    from tests.benchmarks import harness

    budget = harness.pylops_application() / 30
    with tempfile.TemporaryDirectory() as folder:
        data, recipe = Path(folder) / "marine.su", Path(folder) / "marine.taupaint"
        harness.write_su(data, [harness.marine()])
        step = tp.Pass(harness.MARINE_PATH, mask=tp.Mask(taper=0.02), band=harness.MARINE_BAND)
        picks = tp.VelocityField([(1, tp.Velocity(*PICKS))])
        tp.Recipe([step], picks, source=tp.recipe.Source([str(data)])).save(recipe)
        screen = sys.platform != "linux" or os.environ.get("DISPLAY")
        environment = {**os.environ, "TAUPAINT_HOME": folder}
        environment.update({} if screen else {"QT_QPA_PLATFORM": "offscreen"})
        for drawing in (True, False):  # The first run compiles the kernels that draw.
            command = [sys.executable, "-m", __name__, recipe, repr(time.time())]
            command += ["once"] * drawing
            done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    found = json.loads(done.stdout.splitlines()[-1])
    harness.figure("platform", found["platform"])
    for name, budgets in BUDGETS.items():
        median, slow = np.percentile(found[name], [50, 95])
        text = f"{slow * 1e3:8.1f} ms (median {median * 1e3:.1f}) | {budgets}/30 of PyLops"
        limit = budgets * budget
        harness.verdict(f"{name}, 95th percentile", f"{text} {limit * 1e3:.1f} ms", slow <= limit)
    harness.figure("launch to first picture of all four views", f"{found['first']:8.2f} s")
    harness.verdict("peak memory", f"{found['memory'] / 1e6:8.0f} MB", found["memory"] < 1e9)


def measure(recipe, launched, once=None):
    from PySide6.QtCore import QEventLoop, Qt
    from PySide6.QtTest import QTest

    import taupaint as tp
    from taupaint_app import launch
    from taupaint_app.document import edits
    from taupaint_app.window import Window

    application = launch.application()
    window = Window()
    window.showNormal()
    window.resize(1366, 768)
    document, filtering = window.document, window.filtering

    def until(condition):
        end = time.monotonic() + 120
        while not (condition() and all(plot.image.painted for plot in window.workspace.plots)):
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            assert time.monotonic() < end, "The window did not answer."

    def drag(plot, xs, ys, answered):
        pixels = [plot.pixel_of(x, y).toPoint() for x, y in zip(xs, ys, strict=True)]
        QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixels[0])
        until(answered)
        times = []
        for pixel in pixels[1:]:
            before, start = document.recipe, time.perf_counter()
            QTest.mouseMove(plot.viewport(), pixel)
            if document.recipe is not before:  # A move of a pixel or so changes nothing.
                until(answered)
                times.append(time.perf_counter() - start)
        QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixels[-1])
        until(lambda: window.workspace.idle)
        return times

    window.opener.open([Path(recipe)])
    until(lambda: filtering.settled)
    found = {"first": time.time() - float(launched), "platform": application.platformName()}
    if once:
        os._exit(0)
    turns = 2 * np.pi * np.arange(MOVES + 1) / 30
    sweep = 400 + 300 * np.sin(turns), 3 + 2.5 * np.cos(turns / 7) + 0.3 * np.cos(turns)

    def framed():
        return filtering.frame.request.recipe == document.recipe and filtering.frame.done

    found["brush"] = drag(window.workspace.panel, *sweep, framed)
    document.undo()
    document.edit("NMO", edits.with_step(document, velocity="picks"))
    until(lambda: filtering.settled)
    found["brush with NMO"] = drag(window.workspace.panel, *sweep, framed)

    document.look(workspace="Velocity")
    space = window.workspace
    until(lambda: space.idle and space.result)
    space.semblance.xs.cover(1200, 3600)
    circle = 2000 + 300 * np.sin(turns), 2.4 - 0.4 * np.cos(turns) + 1e-3 * turns
    found["dragging a pick"] = drag(
        space.semblance,
        *circle,
        lambda: space.result.request.velocity == document.recipe.picks.at(),
    )
    found["memory"] = peak_memory()

    def paint(name, suggested):
        document.look(workspace="Filter")
        document.edit(name, suggested.replace(source=document.recipe.source))
        document.look(step=len(suggested.steps) - 1)
        until(lambda: filtering.settled)
        panel = window.workspace.panel
        across, down = 0.6 + 0.3 * np.sin(turns), (sweep[1] + 0.5) / 7
        xs, ys = (
            np.interp(across, (0, 1), panel.xs.visible),
            np.interp(down, (0, 1), panel.ys.visible),
        )
        found[name] = drag(panel, xs, ys, framed)

    gather = document.gather
    path = tp.Hyperbolic(1 / 6000, 1 / 1300, 250)
    paint("brush on hyperbolas", tp.Recipe([tp.Pass(path, band=(0, 80))]))
    paint("brush on the suggested demultiple", tp.suggest_demultiple(gather))
    paint("brush on the suggested ground-roll filter", tp.suggest_ground_roll(gather))
    print(json.dumps(found), flush=True)
    os._exit(0)


def peak_memory():
    """In bytes. Linux's own figure for the process would include its parent's."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    import psutil

    return psutil.Process().memory_info().peak_wset


if __name__ == "__main__":
    measure(*sys.argv[1:])
