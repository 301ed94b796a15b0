"""`python -m tests.benchmarks [NAME ...]`: time TauPaint beside its peers."""

import importlib
import os
import platform
import sys
from pathlib import Path

os.environ.setdefault("NUMBA_NUM_THREADS", str(os.cpu_count()))  # Or PyLops uses one core.

from tests.benchmarks import harness

known = sorted(file.stem[6:] for file in Path(__file__).parent.glob("bench_*.py"))
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from {', '.join(known)}.")
print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or [name for name in known if name != "endurance"]:
    print(name)
    importlib.import_module(f"tests.benchmarks.bench_{name}").run()
print(f"Missed: {'; '.join(harness.missed)}" if harness.missed else "Every target was met.")
