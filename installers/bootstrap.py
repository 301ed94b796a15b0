"""Sets TauPaint up in `.venv` beside this checkout, and runs it. Needs nothing but Python.

    python installers/bootstrap.py [ARGUMENTS OF taupaint]
    python installers/bootstrap.py test [ARGUMENTS OF pytest]

Missing system libraries are installed if you agree, or if TAUPAINT_INSTALL_LIBRARIES is "yes".
TAUPAINT_VENV names another folder for the environment.
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parent.parent
VENV = Path(os.environ.get("TAUPAINT_VENV") or ROOT / ".venv").absolute()
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST = (3, 11)
# Building these from source takes compilers and LLVM. Where their newest release has no wheel, as
# with numba on Intel Macs, pip then goes back to one that has.
COMPILED = "llvmlite,msgspec,numba,numpy,obspy,pyside6-essentials,scipy,segyio"
FOR_TESTS = ("cluster", "das", "docs", "test", "lint")
WITHOUT_QT = ("info", "run", "demultiple", "ground-roll", "dispersion", "cite")
ONLY_PRINTING = ("-h", "--help", "--version", "--list")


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
    complaint = pip_install(extras)
    if lacking_wheel(complaint) == "obspy":
        print(
            "ObsPy has no ready-made package for this system, so SAC, SEG-2 and miniSEED will not "
            f"open. To build it, install a C compiler and run: {PYTHON} -m pip install obspy",
            file=sys.stderr,
        )
        complaint = pip_install([extra for extra in extras if extra != "seismology"])
    if complaint:
        sys.exit(f"{complaint.strip()}\n\n{diagnosis(complaint)}")
    stamp.write_text(" ".join([state, *extras]))


def pip_install(extras: list[str]) -> str:
    """What pip said if it failed, and otherwise nothing."""
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check"]
    wheels = ["--prefer-binary", f"--only-binary={COMPILED}"]
    wanted = ["--editable", f".[{','.join(extras)}]" if extras else "."]
    # Most of the libraries' modules are never imported, and compiling them all takes a minute. But
    # where Python may not keep bytecode itself, each start would compile the rest again.
    lazily = [] if os.environ.get("PYTHONDONTWRITEBYTECODE") else ["--no-compile"]
    command = [*pip, "--quiet", *lazily, *wheels, *wanted]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    return (done.stdout + done.stderr or "pip ended without a word.") if done.returncode else ""


def offline(complaint: str) -> bool:
    return bool(
        re.search(r"Retrying \(|Connection\w*Error|ProxyError|SSLError|timed out", complaint)
    )


def lacking_wheel(complaint: str) -> str | None:
    """The package of which the index has no wheel for this Python and system."""
    found = re.search(r"No matching distribution found for ([\w.-]+)", complaint)
    return found[1].lower() if found and not offline(complaint) else None


def diagnosis(complaint: str) -> str:
    """The cause of pip's failure, and the way out."""
    if re.search(r"No space left|Errno 28|Disk quota", complaint):
        return (
            f"The disk is full. Free some space, or set TAUPAINT_VENV to a place other than {VENV}."
        )
    if offline(complaint):
        return "pip could not reach the package index. Check the network and any proxy."
    name = lacking_wheel(complaint)
    if name or re.search(r"ResolutionImpossible|different Python", complaint):
        newest = "3.13" if (sys.platform, platform.machine()) == ("darwin", "x86_64") else "3.14"
        return (
            f"{name or 'One of the libraries'} has no ready-made package for Python "
            f"{platform.python_version()} on {platform.system()} {platform.machine()}. Delete "
            f"{VENV}, and run this with a 64-bit Python from 3.11 to {newest}."
        )
    return "pip could not install everything, for the reason above."


def needs_qt(arguments: list[str]) -> tuple[bool, bool]:
    """Whether these arguments have Qt draw at all, and whether on a screen."""
    command, flags = arguments[0] if arguments else "", {each.split("=")[0] for each in arguments}
    if command != "test" and flags.intersection(ONLY_PRINTING):
        return False, False
    if command in ("test", "figure") or "--figure" in flags:
        return True, False
    return command not in WITHOUT_QT, command not in WITHOUT_QT


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST:
        sys.exit("TauPaint needs Python {}.{} or later. Run this with a newer one.".format(*OLDEST))
    command = arguments[0] if arguments else ""
    make_environment()
    install_packages(["seismology", *(FOR_TESTS if command == "test" else [])])
    draws, on_screen = needs_qt(arguments)
    if sys.platform == "linux" and draws and not system_libraries.provide(VENV, on_screen):
        return 2
    if command == "test":
        shared = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
        tests = ["-m", "pytest", *shared, *arguments[1:]]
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
