"""What the bundle leaves out, of all that PyInstaller would take."""

import re
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path, PurePath

# A name in the bundle, the file that it is copied from (or the link's target), and its kind.
Entry = tuple[str, str, str]

# Imported only by parts of our libraries that TauPaint never calls.
MODULES = [
    *("PIL", "lxml", "matplotlib", "requests", "sqlalchemy", "pygments", "setuptools", "pip"),
    *("obspy.clients", "obspy.signal", "obspy.taup", "pyqtgraph.opengl"),
    *("PySide6.QtNetwork", "PySide6.QtDBus", "pkg_resources", "mpl_toolkits", "_distutils_hack"),
    *("tkinter", "sqlite3", "curses", "readline", "ssl", "_ssl", "pydoc_data"),
    # These want OpenMP and TBB, for `parallel=True`.
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool"),
    # A cluster's workers need TauPaint from pip, and its client the same Python and Dask as they.
    *("dask", "distributed"),
]
_PLUGIN = re.compile(r"PySide6/(?:Qt/)?plugins/(.*)")
_PLUGINS_KEPT = re.compile(
    r"platforms/(lib)?q(xcb|wayland|windows|cocoa|offscreen)|(imageformats|iconengines)/(lib)?qsvg"
    r"|platforminputcontexts/lib(compose|ibus)|platformthemes/libqxdgdesktopportal"
    r"|wayland-shell-integration/libxdg-shell|wayland-decoration-client/"
)
_UNUSED = re.compile(
    r"PySide6/(Qt/)?translations/|opengl32sw\.dll|\.dist-info/direct_url\.json"
    r"|qtawesome/fonts/(?!materialdesignicons6-)"
)
_QT_LIBRARY = re.compile(r"(lib)?Qt6.*\.(so[.\d]*|dll)|libicu.*")
# Desktops often lack these, or have another major version. All others come from the user's system,
# whose drivers, fonts and keyboard tables need their own.
_SYSTEM_KEPT = re.compile(
    r"lib(python3|ffi|crypto|bz2|lzma|mpdec|xcb-(cursor|icccm|image|keysyms|render-util|util))"
)
# Not the libraries that wheels have patched, which `strip` can break.
_STRIPPED = re.compile(r"libpython3|lib-dynload/|libllvmlite")


def trim(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    from PyInstaller.depend.bindepend import get_imports

    kept = [entry for entry in binaries if wanted(entry)]
    kept = needed(kept, lambda source: [name for name, _ in get_imports(source)])
    others = [entry for entry in datas if wanted(entry)]
    gone = {PurePath(name) for name, _, _ in binaries} - {PurePath(name) for name, _, _ in kept}
    return kept, [
        entry for entry in others if entry[2] != "SYMLINK" or PurePath(entry[1]) not in gone
    ]


def wanted(entry: Entry) -> bool:
    name, source = PurePath(entry[0]).as_posix(), entry[1]
    if plugin := _PLUGIN.match(name):
        return bool(_PLUGINS_KEPT.match(plugin[1]))
    if entry[2] == "BINARY" and "/" not in name and source.startswith(("/lib", "/usr/lib")):
        return bool(_SYSTEM_KEPT.match(name))
    return not _UNUSED.search(name)


def needed(binaries: list[Entry], links: Callable[[str], Iterable[str]]) -> list[Entry]:
    """All but the Qt libraries that nothing else `links` to, directly or through each other."""
    spare = {PurePath(entry[0]).name.lower(): entry for entry in binaries if _is_qt(entry)}
    kept = [entry for entry in binaries if not _is_qt(entry)]
    for name, source, _ in kept:  # It grows as libraries are reached.
        if PurePath(name).parts[0] == "PySide6":
            reached = {PurePath(each).name.lower() for each in links(source)}
            kept.extend(spare.pop(each) for each in sorted(reached & spare.keys()))
    return kept


def _is_qt(entry: Entry) -> bool:
    return bool(_QT_LIBRARY.fullmatch(PurePath(entry[0]).name))


def stripped(entry: Entry, work: Path) -> Entry:
    """A copy without its debugging symbols, where that is safe and worth while."""
    name, source, kind = entry
    if sys.platform != "linux" or not _STRIPPED.search(name):
        return entry
    (target := work / name).parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["strip", "--strip-unneeded", "-o", target, source], check=True)
    return name, str(target), kind
