"""Icons, themes and lesson texts."""

from pathlib import Path

FOLDER = Path(__file__).parent
