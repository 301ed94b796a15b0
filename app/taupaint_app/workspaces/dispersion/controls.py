"""The side bar of the Dispersion workspace."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from taupaint import ModeFilter, TaupaintError
from taupaint.recipe.imaging import Imaging
from taupaint.settings import Control
from taupaint.wording import counted
from taupaint_app.controls.form import Form, Rows
from taupaint_app.controls.number import NumberBox
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Note, button, disable_if, plain_label, row
from taupaint_app.workspaces.dispersion.host import Host

_RANGES = {
    "band": ("Band (Hz)", "The frequencies of the image, and of the waves that can be painted."),
    "velocities": ("Velocity", "The phase velocities of the image, and of the waves to paint."),
    "channels": ("Channels", "The traces that make the image, counted from 1 in the file's order."),
}
_TAPER = Control("Taper", "The width of the paint's soft edge.", "Hz", low=0)


class RangeBoxes(QWidget):
    """Two numbers. `apply` hears the pair when either is entered."""

    def __init__(self, name: str, tip: str, whole: bool, apply: Callable[[Any], None]) -> None:
        super().__init__(toolTip=tip)
        self.boxes = low, high = NumberBox(whole), NumberBox(whole)
        self._whole, self._apply = whole, apply
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for widget in (low, plain_label("to"), high):
            layout.addWidget(widget, isinstance(widget, NumberBox))
        for end, (box, word) in enumerate(zip(self.boxes, ("from", "to"), strict=True)):
            box.setAccessibleName(f"{name} {word}")
            box.setButtonSymbols(NumberBox.ButtonSymbols.NoButtons)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.entered.connect(partial(self._enter, end))

    def put(self, pair: tuple[float, float] | None) -> None:
        for box, value in zip(self.boxes, pair or (None, None), strict=True):
            box.put(value)

    def _enter(self, end: int, value: float) -> None:
        other = self.boxes[1 - end].value
        pair = [value, (0.1 if end else 10) * value if other is None else other]
        self._apply(tuple(round(each) if self._whole else each for each in pair[:: 1 - 2 * end]))


class PicksSection(Section):
    def __init__(self, space: Host) -> None:
        super().__init__("Curves", space.document)
        self._space = space
        self.choices = self.add(Form(space.choose, ("mode",)))
        tip = "Follows each mode for as far as the shot gives evidence of it."
        self.auto = button("Pick automatically", tip, space.autopick)
        self.clear = button("Clear", "Removes this shot's picks, of all modes.", space.clear_picks)
        self.add(row(self.auto, self.clear))
        tip = "Picks each shot that has no picks yet, and shows their mean and spread."
        self.every = self.add(button("Pick all shots", tip, space.pick_every_shot))
        self.note = self.add(Note())
        names = "exported", "format", "min_spread", "wave"
        self.output = self.add(Form(space.choose, names))
        tip = "Writes the curve for an inversion program."
        self.export = self.add(button("Export the curve…", tip, space.export, "main"))

    def refresh(self) -> None:
        space, document = self._space, self.document
        for form in (self.choices, self.output):
            form.show_settings(space.choices)
        others = space.curves.others(space.choices.mode)
        self.output.reveal(self.output.editors["exported"], bool(others))
        waiting = "" if space.ready else "Wait for the image and its picks."
        own = space.curves.own(document.committed)
        disable_if(self.auto, waiting)
        disable_if(self.clear, waiting or ("" if own else "This shot has no picks."))
        disable_if(self.every, "" if document.data.complete else "The file is still being indexed.")
        disable_if(self.export, space.why_not_export())
        self.every.setHidden(len(document.data) < 2)
        mean = space.curves.mean(space.choices.mode)
        if mean is not None and mean.spread is not None:
            count = len(others) + bool(space.curves.curve(document.committed, mean.mode))
            share = 100 * float((mean.spread / mean.velocities).mean())
            self.note.say(f"White: the mean of {counted(count, 'shot')}, ±{share:.1f} %.")
        else:
            self.note.say("Drag along a ridge to pick it. Ctrl+drag removes picks.")


class ImageSection(Section):
    def __init__(self, space: Host) -> None:
        super().__init__("Image", space.document)
        self._space = space
        self.settings = self.add(Form(self._set, omit=("stack",)))
        self.rows, self.ranges, self._labels = self.add(Rows()), {}, {}
        for name, (label, tip) in _RANGES.items():
            boxes = RangeBoxes(label, tip, name == "channels", partial(self._set_range, name))
            self.ranges[name] = boxes
            self._labels[name] = self.rows.add_widget(label, boxes)
            for box in boxes.boxes:
                box.garbled.connect(self.rows.error.say)
        tip = "Lets the band, the velocities and the channels follow each shot again."
        self.reset = self.add(button("Automatic ranges", tip, space.reset_ranges))
        self.stack = self.add(Form(self._set, ("stack",)))
        self.more.toggled.connect(lambda: self.refresh())

    def refresh(self) -> None:
        space, document, imaging = self._space, self.document, self._space.imaging
        self.settings.show_settings(document.view.imaging)
        self.stack.show_settings(document.view.imaging if len(document.data) > 1 else None)
        self.ranges["band"].put(imaging.band or space.masks.fresh.band)
        self.ranges["velocities"].put(imaging.velocities or space.masks.fresh.velocities)
        self._labels["velocities"].setText(f"Velocity ({document.gather.unit}/s)")
        self.ranges["channels"].put(imaging.channels or (1, len(document.gather.offsets)))
        given = imaging if self.more.isChecked() else document.view.imaging
        self.reset.setHidden(not (given.band or given.velocities or given.channels))

    def _set(self, imaging: Imaging, label: str) -> None:
        self.document.look(imaging=imaging)

    def _set_range(self, name: str, pair: tuple[float, float]) -> None:
        try:
            self._space.set_range(name, pair)
        except TaupaintError as error:
            self.rows.error.say(str(error))
        else:
            self.rows.error.say("")


class PaintSection(Section):
    def __init__(self, space: Host) -> None:
        super().__init__("Separate modes", space.document)
        self._space = space
        tip = "Paints round the curve that is chosen above, to "
        keep, remove = partial(space.paint_mode, "keep"), partial(space.paint_mode, "remove")
        self.keep = button("Keep mode", f"{tip}keep that mode alone.", keep)
        self.remove = button("Remove mode", f"{tip}take that mode out of the traces.", remove)
        self.add(row(self.keep, self.remove))
        self.settings = self.add(Form(self._set, ("mode", "waves", "window")))
        self.taper = self.add(Rows())
        self.taper.add("taper", float, _TAPER, self._set_taper)

    def refresh(self) -> None:
        space, recipe = self._space, self.document.committed
        step = space.masks.step_of(recipe)
        self.settings.show_settings(step)
        self.taper.put("taper", step.mask.taper)
        picked = space.ready and space.curves.curve(recipe, space.choices.mode)
        for each in (self.keep, self.remove):
            disable_if(each, "" if picked else "Pick this mode first, or paint it with the brush.")

    def _set(self, step: ModeFilter, label: str) -> None:
        changes = {name: getattr(step, name) for name in ("mode", "waves", "window")}
        self.document.edit(label, self._space.masks.with_settings(**changes), merge=True)

    def _set_taper(self, taper: float) -> None:
        masks, document = self._space.masks, self.document
        mask = masks.mask_of(document.committed, document).replace(taper=taper)
        document.edit(_TAPER.label, masks.with_settings(mask=mask), merge=True)
