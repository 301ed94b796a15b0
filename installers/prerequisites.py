"""What building the installers needs of the system, checked before anything slow begins."""

import ctypes
import os
import shutil
import sys

import system_libraries

# All that Qt links to, for X11 and for Wayland. The .deb cannot name a package that is not here.
LIBRARIES = (
    *system_libraries.PACKAGES.keys() - {system_libraries.FONT},
    "libxcb.so.1",
    "libxcb-glx.so.0",
    *(f"libxcb-{name}.so.0" for name in ("randr", "render", "shape", "shm", "xfixes")),
    *(f"libxcb-{name}.so.1" for name in ("sync", "xkb")),
)


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def lacking(checking: bool) -> list[str]:
    """The packages that a Linux machine still needs to build, and then to run the checks."""
    manager = system_libraries.manager()
    debian, tools = manager == "apt-get", {"strip": "binutils", "objdump": "binutils"}
    if debian:
        tools["dpkg-shlibdeps"] = "dpkg-dev"
    if checking:
        tools["git"] = "git"
        if not os.environ.get("DISPLAY"):
            tools |= {"xvfb-run": "xvfb", "xauth": "xauth"}
    absent = [name for name in LIBRARIES if not loads(name)]
    absent += [system_libraries.FONT] * (not system_libraries.has_font())
    packages = {package for tool, package in tools.items() if not shutil.which(tool)}
    return sorted(packages | {system_libraries.package_of(name, manager) for name in absent})


def provide(checking: bool) -> bool:
    """Whether the build can go ahead. It offers to install what is missing."""
    if sys.platform == "win32":
        from shipping import windows

        windows.compiler()
    if sys.platform != "linux" or not (packages := lacking(checking)):
        return True
    return system_libraries.install(packages, "The build needs") and not lacking(checking)
