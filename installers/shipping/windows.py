"""The Windows installer, compiled by Inno Setup 6."""

import os
import shutil
import subprocess
from pathlib import Path

from shipping.product import FILE_TYPES, HERE, PUBLISHER, VERSION, WINDOWED, file_stem


def pack(dist: Path, work: Path) -> list[Path]:
    stem, source = f"{file_stem('windows')}-setup", work / "taupaint.iss"
    source.write_text(script(dist, stem), "utf-8-sig")
    subprocess.run([compiler(), "/Qp", source], check=True)
    return [dist / f"{stem}.exe"]


def script(dist: Path, stem: str) -> str:
    """taupaint.iss, after the names that it uses and before the file associations."""
    names = {"Version": VERSION, "Publisher": PUBLISHER, "Windowed": f"{WINDOWED}.exe"}
    names |= {"Dist": str(dist), "Stem": stem}
    lines = [f'#define {name} "{value}"' for name, value in names.items()]
    lines += [(HERE / "taupaint.iss").read_text("utf-8"), "[Registry]"]
    program = r"{app}\{#Windowed}"
    for kind in FILE_TYPES:
        key = f"TauPaint.{kind.name}"
        lines += [
            _value(key, "", kind.title, "uninsdeletekey"),
            _value(rf"{key}\DefaultIcon", "", f"{program},0", "uninsdeletekey"),
            _value(rf"{key}\shell\open\command", "", f'"{program}" "%1"', "uninsdeletekey"),
        ]
        for suffix in kind.suffixes:
            lines.append(_value(rf".{suffix}\OpenWithProgids", key, "", "uninsdeletevalue"))
            lines += [_value(f".{suffix}", "", key, "uninsdeletevalue")] * kind.own
    return "\n".join(lines) + "\n"


def _value(key: str, name: str, data: str, flags: str) -> str:
    quoted = data.replace('"', '""')
    return (
        rf'Root: HKA; Subkey: "Software\Classes\{key}"; ValueType: string; '
        f'ValueName: "{name}"; ValueData: "{quoted}"; Flags: {flags}'
    )


def compiler() -> str:
    folders = (r"%ProgramFiles(x86)%", "%ProgramFiles%", r"%LocalAppData%\Programs")
    places = os.pathsep.join(os.path.expandvars(rf"{each}\Inno Setup 6") for each in folders)
    if found := shutil.which("ISCC") or shutil.which("ISCC", path=places):
        return found
    raise SystemExit("The build needs Inno Setup 6.3 or later. Install it.")
