"""Checks a built or installed TauPaint as a user meets it. Needs nothing but Python.

    python installers/smoke.py PROGRAM

PROGRAM is the `taupaint` executable. It runs in a temporary folder, with settings and caches of its
own and nothing on PATH. A window opens, so on Linux without a display put `xvfb-run` in front.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from shipping import samples
from shipping.product import MANUAL, NOTICES, VERSION, WINDOWED

_PATIENCE_SECONDS = 600
_NOTICED = (
    *("qt,", "pyside6", "qtawesome", "python", "numpy", "scipy", "numba", "obspy", "segyio"),
    *("jinja2", "cachetools", "the manual's theme"),
)


def require(truth: object, fault: str) -> None:
    if not truth:
        sys.exit(f"FAILED: {fault}")


class Trial:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        foreign = ("PYTHON", "NUMBA_", "QT_", "LD_LIBRARY_PATH")
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith(foreign)},
            "PATH": str(folder / "nothing"),
            "TAUPAINT_HOME": str(folder / "home"),
            "NUMBA_CACHE_DIR": str(folder / "kernels"),
        }
        samples.CORRECTED.write(folder / "in.su")
        samples.write_recipe(folder / "job.taupaint")

    def shipped(self, name: str) -> str:
        """The text of a file in the bundle, or nothing."""
        places = (self.program.parent / each / name for each in ("_internal", "../Resources"))
        return "".join(path.read_text("utf-8") for path in places if path.exists())

    def run(self, *arguments: str, status: int = 0, inside: str = ".", **variables: str) -> str:
        done = subprocess.run(
            [self.program, *arguments],
            cwd=self.folder / inside,
            env=self.environment | variables,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_SECONDS,
        )
        said = done.stdout + done.stderr
        sound = done.returncode == status and "Traceback" not in said
        require(sound, f"{' '.join(arguments)} ended with status {done.returncode}:\n{said}")
        return said


def version_and_notices(trial: Trial) -> None:
    require(VERSION in trial.run("--version"), f"it is not version {VERSION}")
    text = trial.shipped(NOTICES).lower()
    for name in _NOTICED:
        require(f"=\n{name}" in text, f"{NOTICES} does not cover {name}")


def manual(trial: Trial) -> None:
    site = f"taupaint_resources/{MANUAL}"
    require("<math" in trial.shipped(f"{site}/methods/solvers.html"), "it has no equations")
    require("ground roll" in trial.shipped(f"{site}/search/search_index.js"), "it has no search")
    require("Hampson" in trial.run("cite", "job.taupaint"), "a paper is not cited")


def recipe_with_shipped_kernels(trial: Trial) -> None:
    arguments = "run", "job.taupaint", "in.su", "-o", "out.su", "--removed", "removed.sgy"
    said = trial.run(*arguments, NUMBA_DEBUG_CACHE="1")
    require("data loaded" in said and "data saved" not in said, f"kernels were compiled:\n{said}")
    left = samples.CORRECTED.left_in(trial.folder / "out.su")
    require(left < 0.05, f"{left:.0%} of the multiple's energy is left")


def _left_of(trial: Trial, command: str, record: samples.Record, *more: str) -> float:
    """The error after a job, as a share of the energy that it should have removed."""
    record.write(trial.folder / f"{command}.su")
    trial.run(command, f"{command}.su", "-o", f"{command}-out.su", *more)
    return record.left_in(trial.folder / f"{command}-out.su")


def demultiple(trial: Trial) -> None:
    left = _left_of(trial, "demultiple", samples.MARINE, "--report", "marine.html")
    require(left < 0.4, f"{left:.0%} of the multiples' energy is left")
    require("<img" in (trial.folder / "marine.html").read_text("utf-8"), "the report is blank")


def ground_roll(trial: Trial) -> None:
    left = _left_of(trial, "ground-roll", samples.LAND)
    require(left < 0.1, f"{left:.0%} of the ground roll's energy is left")


def dispersion(trial: Trial) -> None:
    trial.run("dispersion", "ground-roll.su", "-o", "curve.txt", "--figure", "curve.png")
    rows = (trial.folder / "curve.txt").read_text("utf-8").splitlines()
    speed = 1 / statistics.median(float(row.split()[1]) for row in rows if row[:1].isdigit())
    require(abs(speed / samples.ROLL_SPEED - 1) < 0.02, f"the curve is at {speed:.0f} m/s")
    require((trial.folder / "curve.png").stat().st_size > 10_000, "the picture is empty")


def other_kernels_are_cached(trial: Trial) -> None:
    """For a processor that is named, the shipped kernels do not serve."""
    arguments = "run", "../job.taupaint", "../in.su", "-o", "out.su"
    for folder in "first", "second":
        (trial.folder / folder).mkdir()
        said = trial.run(*arguments, inside=folder, NUMBA_DEBUG_CACHE="1", NUMBA_CPU_NAME="generic")
    require("data saved" not in said, f"kernels were compiled again:\n{said}")
    require(str(trial.folder / "kernels") in said.replace("\\\\", "\\"), "the cache has strayed")


def formats(trial: Trial) -> None:
    samples.write_sac(trial.folder / "stations")
    samples.write_seg2(trial.folder / "shot.sg2")
    samples.write_miniseed(trial.folder / "event.mseed")
    for label, *arguments in (
        ("SEG-Y", "removed.sgy"),
        ("SAC", "stations"),
        ("SEG-2", "shot.sg2"),
        ("miniSEED", "event.mseed", "--offsets", "40:1"),
    ):
        said = trial.run("info", *arguments)
        require(label in said and str(samples.TRACES) in said, f"{label} was misread:\n{said}")


def pictures(trial: Trial) -> None:
    for suffix, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        trial.run("figure", "job.taupaint", "in.su", "-o", f"qc.{suffix}")
        content = (trial.folder / f"qc.{suffix}").read_bytes()
        require(content.startswith(start) and len(content) > 10_000, f"the {suffix} is empty")


def lessons(trial: Trial) -> None:
    """Between them they reach most of the engine, and so most of the libraries."""
    names = [line.split()[0] for line in trial.run("lesson", "--list").splitlines()]
    require("multiples" in names, f"the lessons are {names}")
    for name in names:
        trial.run("lesson", name, "--figure", f"{name}.png")
        require((trial.folder / f"{name}.png").stat().st_size > 10_000, f"{name} is empty")


def report(trial: Trial) -> None:
    trial.run("run", "job.taupaint", "in.su", "-o", "shown.su", "--report", "report.html")
    require("in.su" in (trial.folder / "report.html").read_text("utf-8"), "the report is blank")


def missing_extras_are_explained(trial: Trial) -> None:
    said = trial.run("run", "job.taupaint", "in.su", "-o", "far.su", "--scheduler", "", status=2)
    (trial.folder / "fibre.h5").write_bytes(b"\x89HDF\r\n\x1a\n")
    said += trial.run("info", "fibre.h5", status=2)
    require("[cluster]" in said and "[das]" in said, f"no way out is given:\n{said}")


def window(trial: Trial) -> None:
    """The window lists a file as recent once it has opened it."""
    program = trial.program.with_stem(WINDOWED) if os.name == "nt" else trial.program
    settings, log = trial.folder / "home/config/window.ini", trial.folder / "window.log"
    with log.open("wb") as stream:
        process = subprocess.Popen(
            [program, "in.su"],
            cwd=trial.folder,
            env=trial.environment,
            stdout=stream,
            stderr=stream,
        )
    try:
        opened, end = False, time.monotonic() + _PATIENCE_SECONDS
        while not opened and process.poll() is None and time.monotonic() < end:
            time.sleep(0.5)
            opened = settings.exists() and b"in.su" in settings.read_bytes()
        time.sleep(5)  # For the first picture.
        alive = process.poll() is None
    finally:
        process.kill()
        process.wait()
    said = log.read_text(errors="replace")
    require(opened and alive and "Traceback" not in said, f"the window failed:\n{said}")


CHECKS = (
    version_and_notices,
    manual,
    recipe_with_shipped_kernels,
    demultiple,
    ground_roll,
    dispersion,
    formats,
    pictures,
    other_kernels_are_cached,
    report,
    lessons,
    missing_extras_are_explained,
    window,
)


def main(arguments: list[str]) -> None:
    if len(arguments) != 1 or not (program := shutil.which(arguments[0])):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        trial = Trial(Path(program).resolve(), Path(folder).resolve())
        for check in CHECKS:
            start = time.monotonic()
            check(trial)
            took = time.monotonic() - start
            print(f"ok  {check.__name__.replace('_', ' ')} ({took:.0f} s)", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
