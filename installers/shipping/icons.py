"""The application's icon in the formats that each system wants."""

from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

from shipping.product import ICON


def render(target: Path, pixels: int) -> Path:
    """Write a .png, .ico or .icns file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    reader = QImageReader(str(ICON))
    reader.setScaledSize(QSize(pixels, pixels))
    if not reader.read().save(str(target)):
        raise SystemExit(f"Qt could not turn {ICON} into {target}.")
    return target
