"""The application bundle's description, and its disk image."""

import re
import shutil
import subprocess
from importlib import metadata
from pathlib import Path

from shipping.product import FILE_TYPES, VERSION, file_stem

APP = "TauPaint.app"
IDENTIFIER = "invalid.taupaint.TauPaint"
# That of Qt 6.12's wheels.
OLDEST = (14, 0)


def oldest_system() -> str:
    """The oldest macOS that every installed wheel runs on, so that an older one says why not."""
    needs = [OLDEST]
    for package in metadata.distributions():
        tags = re.findall(r"macosx_(\d+)_(\d+)", package.read_text("WHEEL") or "")
        needs.append(min(((int(major), int(minor)) for major, minor in tags), default=OLDEST))
    return "{}.{}".format(*max(needs))


def info() -> dict[str, object]:
    """What Info.plist holds besides PyInstaller's defaults."""
    documents, exported, imported = [], list[object](), list[object]()
    for kind in FILE_TYPES:
        identifier = f"{IDENTIFIER}.{kind.name}"
        documents.append(
            {
                "CFBundleTypeName": kind.title,
                "CFBundleTypeRole": "Editor" if kind.own else "Viewer",
                "LSHandlerRank": "Owner" if kind.own else "Alternate",
                "LSItemContentTypes": [identifier],
            }
        )
        (exported if kind.own else imported).append(
            {
                "UTTypeIdentifier": identifier,
                "UTTypeDescription": kind.title,
                "UTTypeConformsTo": ["public.data"],
                "UTTypeTagSpecification": {"public.filename-extension": list(kind.suffixes)},
            }
        )
    return {
        "CFBundleShortVersionString": VERSION,
        "CFBundleVersion": VERSION,
        "LSMinimumSystemVersion": oldest_system(),
        "NSHighResolutionCapable": True,
        "NSPrincipalClass": "NSApplication",
        "CFBundleDocumentTypes": documents,
        "UTExportedTypeDeclarations": exported,
        "UTImportedTypeDeclarations": imported,
    }


def pack(dist: Path, work: Path) -> list[Path]:
    stage, target = work / "image", dist / f"{file_stem('macos')}.dmg"
    shutil.rmtree(stage, ignore_errors=True)
    # ditto keeps the links and attributes that the signature covers.
    subprocess.run(["ditto", dist / APP, stage / APP], check=True)
    (stage / "Applications").symlink_to("/Applications")
    options = ["-volname", "TauPaint", "-fs", "HFS+", "-format", "UDZO", "-ov"]
    subprocess.run(["hdiutil", "create", *options, "-srcfolder", stage, target], check=True)
    return [target]
