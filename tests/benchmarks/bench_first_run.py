"""From opening Viking Graben to a `Sparse` pass in a new process, with an empty kernel cache."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("TAUPAINT_TEST_DATA", ROOT.parent / "shared" / "data"))
GATHER = DATA / "field" / "marine_viking_graben_cmp807.sgy"


def work():
    import taupaint as tp

    gather = tp.open(GATHER)[0]
    picks = tp.VelocityField([(gather.key, tp.autopick(tp.semblance(gather)))])
    parabolas = tp.Parabolic.from_moveout(-0.1, 0.9, 201, gather.geometry.far)
    for path, solver, velocity in (
        (tp.Hyperbolic(1 / 4000, 1 / 1300, 120), tp.L2(), None),
        (parabolas, tp.L2(), "picks"),
        (parabolas, tp.Sparse(), "picks"),
    ):
        step = tp.Pass(path, solver, tp.Mask([tp.Slower(5)]), band=(2, 80), velocity=velocity)
        tp.Recipe([step], picks).apply(gather)


def run():
    from llvmlite.binding import get_host_cpu_name

    from tests.benchmarks import harness

    if not GATHER.exists():
        return harness.figure("first run", f"needs {GATHER.name}; set TAUPAINT_TEST_DATA")

    def first_and_later(**variables):
        with tempfile.TemporaryDirectory() as cache:
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache, **variables}

            def start():
                command = [sys.executable, "-m", __name__]
                subprocess.run(command, env=environment, cwd=ROOT, check=True)

            first, later = (harness.seconds(start, 1, warm=False) for _ in range(2))
        return f"{first:8.1f} s | {later:.1f} s | {first / later:.1f}x", first / later

    text, times = first_and_later()
    harness.verdict("as installed, then again", f"{text} (target 4x at most)", times <= 4)
    # Naming a processor sets the shipped kernels aside.
    text, _ = first_and_later(NUMBA_CPU_NAME=get_host_cpu_name())
    return harness.figure("without the shipped kernels, then again", text)


if __name__ == "__main__":
    work()
