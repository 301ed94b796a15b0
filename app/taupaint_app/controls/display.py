"""How things are drawn."""

from taupaint import Gain
from taupaint.recipe import Display
from taupaint_app.controls.form import Form
from taupaint_app.controls.section import Section
from taupaint_app.document.document import Document
from taupaint_app.document.frames import path_axes

# Which fields of `Display` concern a stack, a gather, and a gather beside its panel.
STACKS = ("style", "colours", "clip")
GATHERS = (*STACKS, "by_trace")
PANELS = (*GATHERS, "panel_style", "far", "reciprocal")
_OCCASIONAL = ("gained", "corrected", "reciprocal")


class DisplaySection(Section):
    """The controls of the fields `names`, as far as they would change anything."""

    def __init__(self, document: Document, *names: str, folded: bool = True) -> None:
        super().__init__("Display", document, folded)
        self._names = names
        self.always = self.add(Form(self._set, names, omit=_OCCASIONAL))
        self.gained, self.corrected, self.reciprocal = (
            self.add(Form(self._set, (name,))) for name in _OCCASIONAL
        )

    def refresh(self) -> None:
        document, display, step = self.document, self.document.view.display, self.document.radon
        far = Display(far=document.gather.geometry.far or 1.0)
        self.always.show_settings(display, self.units, far)
        axes = path_axes(step.path, document.gather, display)
        for name, form, matters in (
            ("gained", self.gained, step.gain != Gain()),
            ("corrected", self.corrected, step.velocity or document.recipe.picks),
            ("reciprocal", self.reciprocal, len(axes) > 1),
        ):
            form.show_settings(display if name in self._names and matters else None)

    def _set(self, display: Display, label: str) -> None:
        self.document.look(display=display)
