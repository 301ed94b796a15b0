"""Letting one plot of a workspace fill the window."""

from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from taupaint_app.controls.widgets import column
from taupaint_app.views.plot import Plot


class Stage(QStackedWidget):
    """Shows a workspace's plots as they were laid out, or only the one that is `filling`."""

    def __init__(self, layout: QWidget) -> None:
        super().__init__()
        self.filling: Plot | None = None
        self._numbered = True
        self._alone = column(alone := QWidget())
        self._stand_in = QWidget(self)
        self._stand_in.hide()
        self.addWidget(layout)
        self.addWidget(alone)

    def fill(self, plot: Plot | None) -> None:
        """With None, the plot goes back to its place."""
        if (before := self.filling) is not None:
            self.filling, hidden = None, before.isHidden()
            self._alone.removeWidget(before)
            self.setCurrentIndex(0)
            _swap(self._stand_in, before)
            self._stand_in.setParent(self)
            before.number_y(self._numbered)
            before.setHidden(hidden)
            before.setFocus()
        if plot is not None:
            self.filling, self._numbered = plot, plot.y_axis.numbered
            self._stand_in.setSizePolicy(plot.sizePolicy())
            _swap(plot, self._stand_in)
            self._alone.addWidget(plot)
            self.setCurrentIndex(1)
            plot.number_y(True)
            plot.show()
            plot.setFocus()


def _swap(old: QWidget, new: QWidget) -> None:
    parent = old.parentWidget()
    if isinstance(parent, QSplitter):
        sizes = parent.sizes()
        parent.replaceWidget(parent.indexOf(old), new)
        new.show()
        parent.setSizes(sizes)
    elif parent is not None and (layout := parent.layout()) is not None:
        layout.replaceWidget(old, new)
        new.show()
