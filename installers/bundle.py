"""Builds the folder bundle, and this system's installers from it. Needs nothing but Python.

    python installers/bundle.py [FOLDER]

They go to FOLDER/dist, and working files to FOLDER/build. FOLDER is the checkout unless given.
"""

import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

INSTALLERS = Path(__file__).resolve().parent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, usage=argparse.SUPPRESS)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("folder", metavar="FOLDER", nargs="?", type=Path, default=INSTALLERS.parent)
    folder = parser.parse_args().folder.absolute()
    # PyInstaller takes in whatever a library might import, so it must see no other packages.
    environment = folder / "build" / "environment"
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(environment, with_pip=True, symlinks=os.name != "nt")
    pip = ["pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    pip.append("--prefer-binary")  # An older wheel, where the newest release has none.
    alone = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    for command in ([*pip, f"{INSTALLERS.parent}[bundle]"], ["shipping", str(folder)]):
        if code := subprocess.run([python, "-m", *command], cwd=INSTALLERS, env=alone).returncode:
            return code
    return 0


if __name__ == "__main__":
    sys.exit(main())
