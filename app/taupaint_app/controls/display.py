"""How things are drawn."""

from taupaint import Gain
from taupaint.recipe import Display
from taupaint_app.controls.form import Form
from taupaint_app.controls.section import Section
from taupaint_app.document.document import Document
from taupaint_app.document.frames import path_axes


class DisplaySection(Section):
    """Without `panel`, only the controls that concern gathers."""

    def __init__(self, document: Document, panel: bool = True) -> None:
        super().__init__("Display", document, folded=True)
        self._panel = panel
        gathers = ("style", "colours", "clip", "by_trace")
        self.always = self.add(
            Form(self._set, (*gathers, "panel_style", "far") if panel else gathers)
        )
        self.gained, self.corrected, self.reciprocal = (
            self.add(Form(self._set, (name,))) for name in ("gained", "corrected", "reciprocal")
        )

    def refresh(self) -> None:
        document, display, step = self.document, self.document.view.display, self.document.radon
        far = Display(far=document.gather.geometry.far or 1.0)
        self.always.show_settings(display, self.units, far)
        moving = step.velocity or document.recipe.picks
        both = len(path_axes(step.path, document.gather, display)) > 1
        self.gained.show_settings(display if self._panel and step.gain != Gain() else None)
        self.corrected.show_settings(display if self._panel and moving else None)
        self.reciprocal.show_settings(display if self._panel and both else None)

    def _set(self, display: Display, label: str) -> None:
        self.document.look(display=display)
