"""The portable archive and the Debian package."""

import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from shipping import icons
from shipping.product import (
    FILE_TYPES,
    ICON,
    MANUAL,
    NOTICES,
    PUBLISHER,
    SUMMARY,
    VERSION,
    file_stem,
    size_of,
)

HOME = "opt/taupaint"
# No binary links to these: Qt looks for them as it runs.
_ALSO_NEEDED = ("fonts-dejavu-core | fonts-liberation | fonts-noto-core", "xkb-data")
_ICON_SIZES = (32, 48, 128, 256)
_DESCRIPTION = f"""\
Radon-domain filtering of seismic gathers
 {SUMMARY}.
 Removes multiples and ground roll, and isolates phases, in a window or from the
 command line. Reads SEG-Y, SU, SEG-2, SAC and miniSEED."""


def pack(dist: Path, work: Path) -> list[Path]:
    made = [archive(dist / "taupaint", dist)]
    if shutil.which("dpkg-shlibdeps"):
        return [*made, deb(dist / "taupaint", dist, work)]
    print("No .deb was made: that needs Debian or Ubuntu, with dpkg-dev.", file=sys.stderr)
    return made


def archive(bundle: Path, dist: Path) -> Path:
    def unowned(member: tarfile.TarInfo) -> tarfile.TarInfo:
        return member.replace(uid=0, gid=0, uname="", gname="", mode=_mode(member.mode), deep=False)

    target = dist / f"{file_stem('linux')}.tar.gz"
    with tarfile.open(target, "w:gz", compresslevel=6) as packed:
        packed.add(bundle, f"taupaint-{VERSION}", filter=unowned)
    return target


def deb(bundle: Path, dist: Path, work: Path) -> Path:
    """It needs no scripts: dpkg's triggers refresh the menu, the icons and the MIME database."""
    root = work / "debian" / "taupaint"
    shutil.rmtree(root, ignore_errors=True)
    _lay_out(bundle, root)
    architecture = _output("dpkg", "--print-architecture")
    fields = {
        "Package": "taupaint",
        "Version": VERSION,
        "Architecture": architecture,
        "Maintainer": f"{PUBLISHER} <developers@taupaint.invalid>",
        "Installed-Size": size_of(root) // 1024 + 1,
        "Depends": ", ".join([_linked_packages(root, work), *_ALSO_NEEDED]),
        "Recommends": "desktop-file-utils, hicolor-icon-theme, shared-mime-info",
        "Section": "science",
        "Priority": "optional",
        "Description": _DESCRIPTION,
    }
    _write(root / "DEBIAN/control", [f"{name}: {value}" for name, value in fields.items()])
    for path in (root, *root.rglob("*")):
        if not path.is_symlink():
            path.chmod(_mode(path.stat().st_mode))
    target = dist / f"taupaint_{VERSION}_{architecture}.deb"
    _output("dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", root, target)
    return target


def _lay_out(bundle: Path, root: Path) -> None:
    shutil.copytree(bundle, root / HOME, symlinks=True)
    share, themed = root / "usr/share", root / "usr/share/icons/hicolor"
    for folder in (
        root / "DEBIAN",
        root / "usr/bin",
        share / "doc/taupaint",
        themed / "scalable/apps",
    ):
        folder.mkdir(parents=True)
    (root / "usr/bin/taupaint").symlink_to(f"/{HOME}/taupaint")
    shutil.copyfile(bundle / "_internal" / NOTICES, share / "doc/taupaint" / NOTICES)
    (share / "doc/taupaint" / MANUAL).symlink_to(f"/{HOME}/_internal/taupaint_resources/{MANUAL}")
    shutil.copyfile(ICON, themed / "scalable/apps/taupaint.svg")
    for pixels in _ICON_SIZES:
        icons.render(themed / f"{pixels}x{pixels}/apps/taupaint.png", pixels)
    _write(share / "applications/taupaint.desktop", _desktop_entry())
    _write(share / "mime/packages/taupaint.xml", _mime_types())


def _desktop_entry() -> list[str]:
    return [
        "[Desktop Entry]",
        "Type=Application",
        "Name=TauPaint",
        "GenericName=Seismic Radon filter",
        f"Comment={SUMMARY}",
        "Exec=taupaint %F",
        "Icon=taupaint",
        "Terminal=false",
        "Categories=Science;Geoscience;",
        "Keywords=seismic;Radon;tau-p;demultiple;SEG-Y;",
        "StartupWMClass=TauPaint",
        f"MimeType={''.join(f'application/x-{kind.name};' for kind in FILE_TYPES)}",
    ]


def _mime_types() -> list[str]:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">',
    ]
    for kind in FILE_TYPES:
        lines += [
            f'  <mime-type type="application/x-{kind.name}">',
            f"    <comment>{kind.title}</comment>",
            *['    <icon name="taupaint"/>'] * kind.own,
            *(f'    <glob pattern="*.{suffix}"/>' for suffix in kind.suffixes),
            "  </mime-type>",
        ]
    return [*lines, "</mime-info>"]


def _linked_packages(root: Path, work: Path) -> str:
    """The packages, with their least versions, of the libraries that the bundle does not hold."""
    files = [path for path in (root / HOME).rglob("*") if path.is_file() and not path.is_symlink()]
    binaries = [path for path in files if _is_elf(path)]
    _write(
        work / "debian/control", ["Source: taupaint", "", "Package: taupaint", "Architecture: any"]
    )
    folders = sorted({f"-l{path.parent}" for path in binaries if path.name.startswith("lib")})
    options = ["-O", "--ignore-missing-info", "--warnings=0", *folders]
    return _output("dpkg-shlibdeps", *options, *binaries, folder=work).partition("=")[2]


def _is_elf(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4) == b"\x7fELF"


def _mode(mode: int) -> int:
    """Readable by all, whatever the builder's umask."""
    return 0o755 if mode & 0o100 else 0o644


def _write(path: Path, lines: list[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", "utf-8")


def _output(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{done.stderr}")
    return done.stdout.strip()
