"""The system libraries that Qt needs on Linux: which are missing, and how to get them."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

MANAGERS = {
    "apt-get": "apt-get update && apt-get install -y",
    "dnf": "dnf install -y",
    "zypper": "zypper --non-interactive install",
    "pacman": "pacman -S --needed --noconfirm",
}
FONT = "a font"
# For apt and pacman. The RPM managers find a package by the name of its library.
PACKAGES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libwayland-client.so.0": ("libwayland-client0", "wayland"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libz.so.1": ("zlib1g", "zlib"),
    FONT: ("fonts-dejavu-core", "ttf-dejavu"),
}
_ALWAYS = ("lib/libQt6Widgets.so.6", "plugins/platforms/libqoffscreen.so")
_ON_SCREEN = ("plugins/platforms/libqxcb.so",)
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


def manager() -> str | None:
    return next((name for name in MANAGERS if shutil.which(name)), None)


def package_of(library: str, tool: str | None) -> str:
    if tool in ("dnf", "zypper"):
        fonts = "dejavu-sans-fonts" if tool == "dnf" else "dejavu-fonts"
        return fonts if library == FONT else f"{library}()(64bit)"
    if tool is None:
        return library
    usual = library.replace(".so.", "").lower(), "libxcb" if "xcb" in library else library
    return PACKAGES.get(library, usual)[tool == "pacman"]


def missing(environment: Path, parts: tuple[str, ...]) -> list[str]:
    """What the loader cannot find for these files of Qt."""
    files = [file for part in parts for file in environment.glob(f"lib/*/*/PySide6/Qt/{part}")]
    if not files or not shutil.which("ldd"):
        return []
    plain = {**os.environ, "LC_ALL": "C"}
    listing = subprocess.run(["ldd", *files], capture_output=True, text=True, env=plain).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def has_font() -> bool:
    return any(any(Path(each).expanduser().rglob("*.[ot]t[fc]")) for each in _FONT_FOLDERS)


def provide(environment: Path, on_screen: bool) -> bool:
    """Offer to install all that Qt lacks. Returns whether it can now draw, `on_screen` or off."""
    lacking = missing(environment, _ALWAYS + _ON_SCREEN) + [FONT] * (not has_font())
    if not lacking:
        return True
    packages = sorted({package_of(library, manager()) for library in lacking})
    install(packages, "Qt needs these system packages to show a window")
    x11 = on_screen and not os.environ.get("WAYLAND_DISPLAY")
    if still := missing(environment, _ALWAYS + _ON_SCREEN * x11):
        print(f"Qt cannot start without {', '.join(still)}.", file=sys.stderr)
    return not still


def install(packages: list[str], why: str) -> bool:
    """Install with the user's consent, and otherwise print the command that would."""
    print(f"{why}: {', '.join(packages)}.", file=sys.stderr)
    if (tool := manager()) is None:
        print("Install them with your system's package manager.", file=sys.stderr)
        return False
    steps = f"{MANAGERS[tool]} {shlex.join(packages)}".split(" && ")
    sudo = "sudo " * (os.geteuid() != 0)
    command = " && ".join(sudo + step for step in steps)
    print(f"This command installs them:\n\n    {command}\n", file=sys.stderr)
    if not _agreed():
        print("Run it yourself, or set TAUPAINT_INSTALL_LIBRARIES=yes.", file=sys.stderr)
        return False
    quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return subprocess.run(command, shell=True, env=quiet, stdout=sys.stderr).returncode == 0


def _agreed() -> bool:
    if answer := os.environ.get("TAUPAINT_INSTALL_LIBRARIES"):
        return answer == "yes"
    try:
        return sys.stdin.isatty() and input("Run it now? [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False
