"""Colour maps as tables of 256 pixels."""

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from taupaint.recipe import Display
from taupaint_app.views.raster import Pixels

_STOPS = {
    "grey": ("#ffffff", "#000000"),
    "seismic": ("#00004d", "#0000ff", "#ffffff", "#ff0000", "#800000"),
}
_SHIPPED = {"coolwarm": "CET-D1"}


def gather_colours(display: Display) -> str:
    """An envelope has no sign, so it takes only the positive half of a diverging map."""
    if display.style == "wiggle":
        return "wiggle"
    halved = display.style == "envelope" and display.colours in ("seismic", "coolwarm")
    return display.colours + "+" * halved


@cache
def colour_table(name: str) -> Pixels:
    """One of the maps that `Display` names, or any that pyqtgraph ships; with "+", its top half."""
    if name.endswith("+"):
        return np.repeat(colour_table(name[:-1])[128:], 2)
    if name in _STOPS:
        return ramp(*_STOPS[name])
    return _packed(pg.colormap.get(_SHIPPED.get(name, name)).getLookupTable(nPts=256, alpha=False))


@cache
def ramp(*colours: str) -> Pixels:
    """Evenly from each colour to the next."""
    stops = np.array([(each.red(), each.green(), each.blue()) for each in map(QColor, colours)])
    places = np.linspace(0, len(colours) - 1, 256)
    channels = [np.interp(places, np.arange(len(colours)), channel) for channel in stops.T]
    return _packed(np.rint(channels).T)


def _packed(table: np.ndarray) -> Pixels:
    red, green, blue = table.astype(np.uint32).T
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, np.uint32)
