"""The licences of all that a bundle holds, from the packages' own metadata."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_PREFACE = """\
This copy of TauPaint holds the software below, each under its own licence. The libraries are
unmodified but for the removal of debugging symbols, and their sources are at the addresses given.
Qt, and the compiled parts of Qt for Python, segyio and ObsPy, are separate shared libraries that
you may replace. The icons are Material Design Icons, under the Apache License 2.0."""
_QT = """\
Qt and Qt for Python are copyright (C) The Qt Company Ltd. and other contributors. They are used
under the GNU Lesser General Public License, version 3, which supplements the GNU General Public
License, version 3. Their sources are at https://download.qt.io/official_releases/, under qt and
QtForPython. To use another build, replace the libraries in the folder PySide6 beside this file.

Qt holds code of others, such as FreeType, HarfBuzz, libpng, PCRE2 and zlib, and ships with ICU.
Their notices are in Qt's sources, and at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
Portions are copyright (C) The FreeType Project (www.freetype.org). All rights reserved."""
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|legal code", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi")
_FIELDS = ("License-Expression", "License", "Home-page", "Project-URL")
# Some wheels only name their licence. Debian and its relatives have the texts.
_COMMON = [Path("/usr/share/common-licenses", name) for name in ("LGPL-3", "GPL-3", "Apache-2.0")]


def text(sources: Iterable[Path], manual: Path) -> str:
    """The notices of each package that one of the files `sources` belongs to, and the site's."""
    taken = set(sources)
    sections = [("Third-party software in TauPaint", _PREFACE), _qt(), _python()]
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        files = [Path(str(each.locate())) for each in package.files or ()]
        # PyInstaller's own code starts the executable.
        if package.name == "pyinstaller" or (package.name != "taupaint" and taken & set(files)):
            sections.append((f"{package.name} {package.version}", _of_package(package, files)))
    sections += [("The manual's theme", _read(manual / "licences.txt")), *_of_system(taken)]
    sections += [(path.name, _read(path)) for path in _COMMON if path.exists()]
    rule = "=" * 79
    return "\n".join(f"{rule}\n{title}\n{rule}\n\n{body.strip()}\n" for title, body in sections)


def _of_package(package: metadata.Distribution, files: list[Path]) -> str:
    said = package.metadata
    lines = [f"{field}: {value}" for field in _FIELDS for value in said.get_all(field) or ()]
    lines += [each for each in said.get_all("Classifier") or () if each.startswith("License")]
    texts = {
        _read(path): path.name
        for path in files
        if (_LICENCE_FILE.search(path.name) or path.parent.name == "licenses")
        and path.suffix not in _CODE
        and "tests" not in path.parts[-5:]
        and path.is_file()
    }
    return "\n".join([*lines, *(f"\n--- {name} ---\n\n{body}" for body, name in texts.items())])


def _qt() -> tuple[str, str]:
    """Qt comes inside the wheels of Qt for Python, which say nothing of it."""
    version = metadata.version("PySide6_Essentials")
    return f"Qt, with Qt for Python {version}", _QT


def _python() -> tuple[str, str]:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).exists():
            return f"Python {platform.python_version()}", _read(path)
    raise SystemExit("This Python has no LICENSE.txt to ship. Build with another.")


def _of_system(taken: set[Path]) -> Iterator[tuple[str, str]]:
    names = [f"*/{path.name}" for path in taken if path.match("*/*-linux-gnu*/lib*.so*")]
    if names and shutil.which("dpkg-query"):
        owners = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True)
        for name in sorted({line.split(":")[0] for line in owners.stdout.splitlines()}):
            if (path := Path("/usr/share/doc", name, "copyright")).exists():
                yield name, _read(path)


def _read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace")
