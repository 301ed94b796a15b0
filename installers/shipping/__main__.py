"""Freezes the TauPaint that is installed beside PyInstaller, and packs it for this system."""

import subprocess
import sys
from pathlib import Path

from shipping import linux, macos, windows
from shipping.product import HERE, size_of


def main(folder: Path) -> None:
    work, dist = folder / "build", folder / "dist"
    places = ["--workpath", str(work), "--distpath", str(dist)]
    # Without --clean it would keep its earlier analysis, of other sources.
    options = ["--noconfirm", "--clean", "--log-level", "WARN", *places]
    spec = HERE / "taupaint.spec"
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, spec], cwd=work, check=True)
    pack = {"win32": windows.pack, "darwin": macos.pack}.get(sys.platform, linux.pack)
    for path in (dist / "taupaint", *pack(dist, work)):
        print(f"{size_of(path) / 1e6:5.0f} MB  {path}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
