"""Sets TauPaint up in `.venv` beside this checkout, and runs it. Needs nothing but Python.

    python installers/bootstrap.py [ARGUMENTS OF taupaint]
    python installers/bootstrap.py test [ARGUMENTS OF pytest]

Missing system libraries are installed if you agree, or if TAUPAINT_INSTALL_LIBRARIES is "yes".
TAUPAINT_VENV names another folder for the environment.
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parent.parent
VENV = Path(os.environ.get("TAUPAINT_VENV") or ROOT / ".venv").absolute()
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST = (3, 11)
WITHOUT_QT = ("info", "run", "-h", "--help", "--version")


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def make_environment() -> None:
    if succeeds(PYTHON, "-c", "import pip"):
        return
    if VENV.exists() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} is not a Python environment. Move it, or set TAUPAINT_VENV.")
    if not succeeds(sys.executable, "-c", "import ensurepip, venv"):
        package = "python{}.{}-venv".format(*sys.version_info)
        if not system_libraries.install([package], "Python needs this to make an environment"):
            sys.exit(2)
    print(f"Making an environment in {VENV}", file=sys.stderr)
    if subprocess.run([sys.executable, "-m", "venv", "--clear", VENV]).returncode:
        sys.exit(f"Cannot make {VENV}. Set TAUPAINT_VENV to a folder that you can write to.")


def install_packages(extras: list[str]) -> None:
    """Runs pip only when the project's requirements, or its place, have changed."""
    stamp = VENV / "taupaint-installed"
    state = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and {state, *extras} <= set(stamp.read_text().split()):
        return
    print("Installing TauPaint and its libraries; this takes a few minutes, once.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    wanted = ["--editable", f".[{','.join(extras)}]"]
    if subprocess.run([*pip, *wanted], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("pip could not install everything. Check the network and the disk, and try again.")
    stamp.write_text(" ".join([state, *extras]))


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST:
        sys.exit("TauPaint needs Python {}.{} or later. Run this with a newer one.".format(*OLDEST))
    command = arguments[0] if arguments else ""
    make_environment()
    install_packages(["seismology", *(["cluster", "test", "lint"] if command == "test" else [])])
    if sys.platform == "linux" and command not in WITHOUT_QT:
        on_screen = command not in ("test", "figure") and "--figure" not in arguments
        if not system_libraries.provide(VENV, on_screen):
            return 2
    if command == "test":
        tests = ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:]]
        return subprocess.run([PYTHON, *tests], cwd=ROOT).returncode
    program = [str(PYTHON), "-m", "taupaint_app", *arguments]
    if os.name == "posix":
        os.execv(PYTHON, program)
    return subprocess.run(program).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
