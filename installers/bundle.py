"""Builds the wheel, the manual, the folder bundle and this system's installers.

    python installers/bundle.py [FOLDER] [--check] [--gather FILE]

They go to FOLDER/dist, and working files to FOLDER/build. FOLDER is the checkout unless given.
It needs nothing but Python, and first names any system package that is missing.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

import prerequisites
from shipping import samples
from shipping.product import MANUAL, ROOT

INSTALLERS = Path(__file__).resolve().parent
_PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
# An older wheel, where the newest release has none.
_INSTALL = (*_PIP, "install", "--no-compile", "--prefer-binary")


def run(*command: str | Path, folder: Path = INSTALLERS) -> None:
    alone = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if code := subprocess.run(command, cwd=folder, env=alone).returncode:
        sys.exit(f"This ended with status {code}: {' '.join(map(str, command))}")


def begin(stage: str) -> None:
    print(time.strftime("%H:%M:%S"), stage, flush=True)


def environment(folder: Path, sharing: Path | None = None) -> Path:
    """The Python of an environment. It also sees the packages of the one that it is `sharing`."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    if sharing:
        own, theirs = (next(each.glob("[Ll]ib/**/site-packages")) for each in (folder, sharing))
        (own / "shared.pth").write_text(f"{theirs}\n")
    return python


def build(work: Path, dist: Path) -> None:
    begin("The wheel, with its compiled kernels")
    python = environment(work / "environment")
    for former in dist.glob("taupaint[-_][0-9]*.*"):
        former.unlink()
    run(python, *_PIP, "wheel", "--no-deps", "--wheel-dir", dist, ROOT)
    (wheel,) = dist.glob("taupaint-*.whl")
    run(python, *_INSTALL, f"{wheel}[bundle]")
    run(python, *_INSTALL, "--no-deps", "--force-reinstall", wheel)  # Its version may be the same.

    begin("The manual")
    # PyInstaller takes in whatever a library might import, so it must not see the manual's tools.
    writer = environment(work / "writing", sharing=work / "environment")
    run(writer, *_INSTALL, f"{wheel}[docs]")
    run(writer, "-m", "mkdocs", "build", "--site-dir", work / MANUAL, folder=ROOT)

    begin("The bundle and its packages")
    run(python, "-m", "shipping", work.parent)


def check(work: Path, dist: Path, gather: Path | None) -> None:
    """Use each thing that was built as its user would, away from the checkout."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if gather is None:
            samples.MARINE.write(gather := folder / "marine.su")
        begin("Checking the wheel, and the last commit by its git URL")
        git = environment(folder / "git", sharing=work / "environment")
        run(git, *_INSTALL, "--no-deps", "--ignore-installed", f"git+{ROOT.as_uri()}")
        for python in (environment(work / "environment"), git):
            run(python.with_name("taupaint"), "demultiple", gather, "-o", "out.sgy", folder=folder)

        programs = [dist / "taupaint" / "taupaint"]
        if sys.platform == "linux":
            shutil.unpack_archive(next(dist.glob("taupaint-*.tar.gz")), folder, filter="tar")
            programs = list(folder.glob("taupaint-*/taupaint"))
            for deb in dist.glob("taupaint_*.deb"):
                run("dpkg-deb", "--extract", deb, folder / "deb")
                programs.append(folder / "deb/opt/taupaint/taupaint")
        headless = sys.platform == "linux" and not os.environ.get("DISPLAY")
        for program in programs:
            begin(f"Checking {program}")
            run(*["xvfb-run", "-a"] * headless, sys.executable, "smoke.py", program)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, usage=argparse.SUPPRESS)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    add = parser.add_argument
    add("folder", metavar="FOLDER", nargs="?", type=Path, default=ROOT)
    add("--check", action="store_true", help="then run the main jobs from all that was built")
    add("--gather", metavar="FILE", type=Path, help="the CMP for --check to give pip's copies")
    asked = parser.parse_args(argv)
    if asked.gather and not asked.gather.is_file():
        parser.error(f"there is no file {asked.gather}")
    if not prerequisites.provide(asked.check):
        return 2
    work, dist = (asked.folder.absolute() / name for name in ("build", "dist"))
    build(work, dist)
    if asked.check:
        check(work, dist, asked.gather and asked.gather.absolute())
    begin("Done")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
