"""The light and dark themes, and the size of type."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from string import Template
from typing import Any

import msgspec
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from taupaint_resources import FOLDER

# Marks drawn over data keep their colour in both themes, as the colour maps under them do.
MASK = "#ff5a3c"
KEPT = "#3dff8a"
CURVE = "#ffd23f"
PICK = "#35e0ff"
# A curve of one of these has the same colour in every plot.
ROLES: dict[str, str | int] = {"Input": "dim", "Filtered": 0, "Removed": 1}

LARGE_TYPE = 1.6


class Colours(msgspec.Struct, frozen=True):
    window: str
    base: str
    raised: str
    line: str
    text: str
    dim: str
    accent: str
    on_accent: str
    warning: str
    error: str
    curves: tuple[str, ...]


@cache
def _colours(name: str) -> Colours:
    return msgspec.json.decode((FOLDER / "themes" / f"{name}.json").read_bytes(), type=Colours)


class Theme(QObject):
    """The look of every window. Whatever paints by itself listens to `changed`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name = "dark"
        self.large = False
        self._font: QFont | None = None

    @property
    def colours(self) -> Colours:
        return _colours(self.name)

    def colour(self, which: str | int) -> str:
        """Of "#rrggbb", of the name of one of the `colours`, or of a curve's number."""
        if isinstance(which, int):
            return self.colours.curves[which % len(self.colours.curves)]
        return getattr(self.colours, which, which)

    def apply(self, name: str | None = None, large: bool | None = None) -> None:
        """Restyle the application. `name` is "light", "dark" or "system"."""
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if name == "system":
            light = application.styleHints().colorScheme() == Qt.ColorScheme.Light
            name = "light" if light else "dark"
        wanted = name or self.name, self.large if large is None else large
        if self._font is None:
            application.setStyle("Fusion")
            self._font = application.font()
        elif wanted == (self.name, self.large):
            return
        self.name, self.large = wanted
        font = QFont(self._font)
        font.setPointSizeF(font.pointSizeF() * (LARGE_TYPE if self.large else 1))
        application.setFont(font)
        application.setPalette(_palette(self.colours))
        sheet = Template((FOLDER / "themes" / "style.qss").read_text())
        colours, icons = msgspec.structs.asdict(self.colours), (FOLDER / "icons").as_posix()
        application.setStyleSheet(sheet.substitute(colours, icons=icons, name=self.name))
        self.changed.emit()

    @contextmanager
    def on_paper(self) -> Iterator[None]:
        """Plots take the light colours for the block; the widgets round them stay as they are."""
        before, self.name = self.name, "light"
        self.changed.emit()
        try:
            yield
        finally:
            self.name = before
            self.changed.emit()

    def icon(self, name: str, colour: str | None = None) -> QIcon:
        """One of the Material Design icons."""
        colours = self.colours
        icon = _icon_font().icon(
            f"mdi6.{name}", color=colour or colours.text, color_disabled=colours.line
        )
        return QIcon(icon)


@cache
def _icon_font() -> Any:
    """`qtawesome.icon` would load a dozen fonts, of which a bundle carries only this one."""
    import qtawesome

    folder, fonts = Path(qtawesome.__file__).with_name("fonts"), qtawesome.IconicFont()
    parts = (next(folder.glob(f"materialdesignicons6-*.{kind}")).name for kind in ("ttf", "json"))
    fonts.load_font("mdi6", *parts, str(folder))
    return fonts


def _palette(colours: Colours) -> QPalette:
    palette, role = QPalette(QColor(colours.raised), QColor(colours.window)), QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, colour in (
        (texts, colours.text),
        ((role.Base,), colours.base),
        ((role.AlternateBase,), colours.window),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
        ((role.HighlightedText,), colours.on_accent),
        ((role.PlaceholderText,), colours.dim),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.dim))
    for each in (role.Highlight, role.Accent):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.line))
    return palette


def application_icon() -> QIcon:
    return QIcon(str(FOLDER / "icons" / "taupaint.svg"))


theme = Theme()
