"""Modelling the output on other offsets."""

from taupaint import Regrid
from taupaint.settings import Control
from taupaint_app.controls.form import Form, Rows
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Note
from taupaint_app.document.document import Document

_ON = Control(
    "Resample to new offsets",
    "Rebuilds the output from the last pass's panel, on offsets you choose.",
)


class OutputSection(Section):
    def __init__(self, document: Document) -> None:
        super().__init__("Resample", document, folded=True)
        self.rows = self.add(Rows())
        self.rows.add("on", bool, _ON, self._switch)
        self.grid = self.add(Form(self._revise))
        self.range, self.short = self.add(Note()), self.add(Note(role="warning"))

    @property
    def summary(self) -> str:
        regrid = self.document.recipe.regrid
        return "" if regrid is None else f"to {len(regrid.offsets)} traces"

    def refresh(self) -> None:
        regrid = self.document.recipe.regrid
        self.rows.put("on", regrid is not None)
        self.grid.show_settings(regrid, self.units)
        gather, words = self.document.gather, ""
        if regrid is not None:
            words = f"From {regrid.offsets.min():g} to {regrid.offsets.max():g} {gather.unit}."
        self.range.say(words)
        own = f"The data runs from {gather.offsets.min():g} to {gather.offsets.max():g}."
        self.short.say(own * (regrid is not None and not regrid.covers(gather)))

    def _revise(self, regrid: Regrid, label: str) -> None:
        before = self.document.committed.regrid
        self._set(before.revised(regrid, self.document.gather) if before else regrid, label)

    def _switch(self, on: bool) -> None:
        self._set(Regrid.suggest(self.document.gather) if on else None, "Resample")

    def _set(self, regrid: Regrid | None, label: str) -> None:
        self.document.edit(label, self.document.committed.replace(regrid=regrid), merge=True)
