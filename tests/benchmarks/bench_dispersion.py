"""The phase-shift image of a 48-trace shot, and painting on it in a window of 1366 x 768."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import taupaint as tp
from tests.engine.surface.shots import two_modes

MOVES = 300
VELOCITIES, BAND = np.linspace(80, 800, 400), (3, 100)


def plain_phase_shift(shot):
    f = np.fft.rfftfreq(shot.samples.shape[1], shot.dt)
    chosen = (f >= BAND[0]) & (f <= BAND[1])
    spectra = np.fft.rfft(shot.samples)[:, chosen]
    spectra /= np.abs(spectra)
    delays = np.outer(1 / VELOCITIES, shot.offsets)
    pairs = zip(f[chosen], spectra.T, strict=True)
    stacks = [np.exp(2j * np.pi * hertz * delays) @ spectrum for hertz, spectrum in pairs]
    return np.abs(stacks).T / len(shot.offsets)


def run():
    from tests.benchmarks import harness

    shot = two_modes(noise=0.1)[0]
    shot = shot.replace(samples=shot.samples.astype(np.float32))
    assert (
        np.abs(tp.dispersion(shot, VELOCITIES, BAND).values - plain_phase_shift(shot)).max() < 0.01
    )
    ours = harness.seconds(lambda: tp.dispersion(shot, VELOCITIES, BAND), 15)
    plain = harness.seconds(lambda: plain_phase_shift(shot))
    harness.ratio("phase-shift image", ours, plain, "plain NumPy", 10)
    image = tp.dispersion(shot)
    for name, work in (
        ("sparse image", lambda: tp.dispersion(shot, VELOCITIES, BAND, "sparse")),
        ("automatic picks", lambda: tp.pick_modes(image)),
        ("fitting the modes, before the first stroke", lambda: tp.ModeFilter().decomposed(shot)),
    ):
        harness.figure(name, f"{1e3 * harness.seconds(work, 3):8.1f} ms")
    with tempfile.TemporaryDirectory() as folder:
        tp.write_gathers(data := Path(folder) / "shot.npz", [shot])
        environment = {**os.environ, "TAUPAINT_HOME": folder}
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            environment["QT_QPA_PLATFORM"] = "offscreen"
        command = [sys.executable, "-m", __name__, data]
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    median, slow = np.percentile(json.loads(done.stdout.splitlines()[-1]), [50, 95])
    limit = 2 * harness.pylops_application() / 30
    text = f"{slow * 1e3:8.1f} ms (median {median * 1e3:.1f}) | 2/30 of PyLops {limit * 1e3:.1f} ms"
    harness.verdict("brush, 95th percentile", text, slow <= limit)


def strokes(data):
    """Seconds from each move of the mouse to the repainted image, Filtered and Removed."""
    from PySide6.QtCore import QEventLoop, Qt
    from PySide6.QtTest import QTest

    from taupaint_app import launch
    from taupaint_app.window import Window
    from tests.app.driver import Driver

    application, ui = launch.application(), Driver(Window())
    ui.window.showNormal()
    ui.window.resize(1366, 768)
    ui.open(Path(data))
    ui.command("Dispersion")
    ui.command("brush")
    space, document, times = ui.window.workspace, ui.document, []
    turns = 2 * np.pi * np.arange(MOVES + 1) / 30
    track = zip(40 + 28 * np.sin(turns), 260 + 90 * np.cos(turns / 7), strict=True)
    first, *pixels = (space.image.pixel_of(*place).toPoint() for place in track)
    QTest.mousePress(space.image.viewport(), Qt.MouseButton.LeftButton, pos=first)
    for pixel in pixels:
        before, start = document.recipe, time.perf_counter()
        QTest.mouseMove(space.image.viewport(), pixel)
        if document.recipe is before:  # A move of a pixel or so changes nothing.
            continue
        step = space.masks.step_of(document.recipe)
        while space.traces.painted.request.step != step or not all(
            p.image.painted for p in space.plots
        ):
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            assert time.perf_counter() < start + 120, "The window did not answer."
        times.append(time.perf_counter() - start)
    return times


if __name__ == "__main__":
    print(json.dumps(strokes(sys.argv[1])), flush=True)
    os._exit(0)
