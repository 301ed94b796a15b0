"""Memory of the window through 4,500 random actions: after each round of them, and at its peak."""

import os
import re
import sys
import tempfile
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
    command, peak = [sys.executable, "-m", "pytest", "-q", "-s", TEST], 0
    with tempfile.TemporaryFile("w+") as said:
        root = Path(__file__).parents[2]
        running = psutil.Popen(command, env=environment, cwd=root, stdout=said, stderr=said)
        while running.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, running.memory_info().rss)
            time.sleep(0.05)
        said.seek(0)
        output = said.read()
    if running.returncode:
        sys.exit(output)
    rounds = [int(size) for size in re.findall(r"Resident bytes after a round: (\d+)", output)]
    sizes = {"after": rounds[-1], "most after a round of": max(rounds), "peak in": peak}
    for name, size in sizes.items():
        text = f"{size / 1e6:8.0f} MB (target 1000 MB)"
        harness.verdict(f"{name} {ACTIONS} actions", text, size < 1e9)
