"""A line of marine gathers: two jobs against two runs, memory against length, and suradon."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import taupaint as tp
from taupaint import batch
from taupaint.synthetic import cases
from tests.benchmarks import harness
from tests.benchmarks.harness import RECIPE, SURADON

GATHERS = int(os.environ.get("TAUPAINT_BENCH_GATHERS", 200))
PEER_GATHERS = 3


def filter_file(source, target, jobs=None):
    assert not batch.run(RECIPE, tp.open(source), target, jobs=jobs).failures


def together(folder, source, jobs):
    """Seconds until the last of some processes, one for each of `jobs`, has filtered `source`."""
    children = [
        subprocess.Popen(
            [sys.executable, "-m", __spec__.name, source, folder / f"{number}.su", str(count)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=Path(__file__).parents[2],
        )
        for number, count in enumerate(jobs)
    ]
    for child in children:
        child.stdout.readline()
    start = time.perf_counter()
    for child in children:
        child.stdin.close()
    assert all(child.stdout.readline() for child in children)
    taken = time.perf_counter() - start
    for child in children:
        child.stdout.close()
        child.wait()
    return taken


def child(source, target, jobs):
    """Start-up is kept out of the time, where it would make any two results look alike."""
    RECIPE.apply(harness.marine())
    print("ready", flush=True)
    sys.stdin.read()
    filter_file(source, target, int(jobs))
    print("done", flush=True)


def command(folder, source):
    """Seconds and peak resident megabytes of `taupaint run`."""
    words = ["run", folder / "line.taupaint", source, "-o", folder / "out.su"]
    start, peak = time.perf_counter(), 0
    running = psutil.Popen(
        [sys.executable, "-m", "taupaint_app", *words], stdout=subprocess.DEVNULL
    )
    while running.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, running.memory_info().rss)
        time.sleep(0.01)
    assert running.returncode == 0
    return time.perf_counter() - start, peak / 1e6


def run():
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), {}
        gathers = [cases.marine(seed).gather() for seed in range(PEER_GATHERS)]
        for count in (PEER_GATHERS, GATHERS // 10, GATHERS // 2, GATHERS):
            lines[count] = folder / f"line{count}.su"
            harness.write_su(lines[count], (gathers[n % len(gathers)] for n in range(count)))
        RECIPE.save(folder / "line.taupaint")
        filter_file(lines[PEER_GATHERS], folder / "out.su")

        share = statistics.median(
            together(folder, lines[GATHERS // 2], [1, 1]) / together(folder, lines[GATHERS], [2])
            for _ in range(3)
        )
        text = f"{100 * share:8.0f} %  (target 85 %)"
        harness.verdict("throughput of two jobs, over two one-job runs", text, share >= 0.85)

        (_, short), (whole, long) = (command(folder, lines[n]) for n in (GATHERS // 10, GATHERS))
        text = f"{short:8.0f} MB | {long:.0f} MB | {long / short:.2f}x (target 1.3x)"
        title = f"peak memory at {GATHERS // 10} gathers, then at {GATHERS}"
        harness.verdict(title, text, long <= 1.3 * short)

        ours = harness.seconds(lambda: filter_file(lines[GATHERS], folder / "out.su"), 3, False)
        peer = harness.peer_seconds(SURADON.split(), lines[PEER_GATHERS])
        title = "L2 line, a gather, with reading and writing"
        if peer is None:
            harness.figure(title, f"{ours / GATHERS * 1e3:8.1f} ms (suradon is not on PATH)")
        else:
            harness.ratio(title, ours / GATHERS, peer / PEER_GATHERS, "suradon", 60)
        harness.figure("the same as a command, with start-up", f"{whole / GATHERS * 1e3:8.1f} ms")


if __name__ == "__main__":
    child(*sys.argv[1:])
