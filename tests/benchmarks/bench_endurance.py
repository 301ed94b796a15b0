"""Peak memory of the window through 4,500 random actions."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.benchmarks import harness

ACTIONS = os.environ.get("TAUPAINT_ACTIONS", "4500")
TEST = "tests/app/test_random_use.py::test_random_use_breaks_nothing_and_can_all_be_undone"


def run():
    # The test would otherwise empty the caches between its rounds.
    environment = {**os.environ, "TAUPAINT_ACTIONS": ACTIONS, "TAUPAINT_KEEP_CACHES": "yes"}
    command, peak = [sys.executable, "-m", "pytest", "-q", TEST], 0
    running = psutil.Popen(command, env=environment, cwd=Path(__file__).parents[2])
    while running.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, running.memory_info().rss)
        time.sleep(0.05)
    text = f"{peak / 1e6:8.0f} MB (target 1000 MB)"
    harness.verdict(f"peak in {ACTIONS} actions", text, peak < 1e9 and not running.returncode)
