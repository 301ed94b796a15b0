"""The offer to widen the range of p, when the user reaches past its end."""

from PySide6.QtWidgets import QFrame, QHBoxLayout

from taupaint import RadonPath
from taupaint.recipe import editing
from taupaint_app.controls.widgets import IconButton, Note, button
from taupaint_app.document import edits
from taupaint_app.document.document import Document
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.pointer import Pointer

# In pixels. A stroke that runs off the edge by less is only a careless one.
_PAST = 24


class WideningOffer(QFrame):
    def __init__(self, document: Document, panel: PanelView) -> None:
        super().__init__()
        self.setProperty("role", "offer")
        self._document, self._panel = document, panel
        self._wanted: tuple[RadonPath, RadonPath] | None = None
        self.message = Note(" ", role="")
        tip = "Extends the range of the paths, at the same sampling. The mask stays."
        self.accept = button("Widen the axis", tip, self._widen)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 3, 8, 3)
        layout.addWidget(self.message, 1)
        layout.addWidget(self.accept)
        layout.addWidget(IconButton("close", "Leave the axis as it is.", self.hide))
        self.hide()
        panel.released.connect(self._released)
        document.changed.connect(self._withdraw)

    def reach(self, p: float) -> None:
        """Offer a range that holds `p`, if the present one does not."""
        document = self._document
        path = document.radon.path
        wider = editing.reaching(path, p, document.gather)
        self._wanted = None if wider == path else (path, wider)
        if self._wanted is not None:
            low, high = (self._panel.p_text(each) for each in (wider.p_min, wider.p_max))
            self.message.setText(
                f"That lies beyond the panel. Widen its axis to run from {low} to {high}?"
            )
        self.setHidden(self._wanted is None)

    def _released(self, at: Pointer) -> None:
        low, high = self._panel.xs.whole
        if not low - _PAST * at.dx <= at.x <= high + _PAST * at.dx:
            self.reach(self._panel.point(at)[1])

    def _withdraw(self) -> None:
        if self._wanted is not None and self._wanted[0] != self._document.radon.path:
            self._wanted = None
            self.hide()

    def _widen(self) -> None:
        if self._wanted is not None:
            recipe = edits.with_pass(self._document, path=self._wanted[1])
            self._document.edit("Widen the axis", recipe)
