"""Showing a page in the user's web browser."""

import os
import sys

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices


def open_in_browser(address: QUrl) -> bool:
    """Whether one could be started. From a bundle, it must not load the bundle's libraries."""
    ours = os.environ.get("LD_LIBRARY_PATH") if getattr(sys, "frozen", False) else None
    if ours:
        os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")
    try:
        return QDesktopServices.openUrl(address)
    finally:
        if ours:
            os.environ["LD_LIBRARY_PATH"] = ours
