"""The mask, and what is done with the painted part."""

from taupaint import Margin, Mask, Matching, Slower, TaupaintError
from taupaint.settings import Control
from taupaint_app.commands import Commands
from taupaint_app.controls.form import Form, Rows
from taupaint_app.controls.section import PassSection
from taupaint_app.controls.widgets import CommandButton, Note, button, row
from taupaint_app.document import edits
from taupaint_app.document.document import Document

_SLOWER = Control(
    "Slower by",
    "Masks whatever is this much slower than the picked velocities, on every gather.",
    "%",
    start=10,
)
_START = Control(
    "Not before", "The first multiple's time on this gather. Nothing earlier is removed.", "s"
)
_VARYING = Control(
    "Vary along the line",
    "Each gather that you paint gets a key mask; those between are interpolated.",
)
_ADAPTIVE = Control(
    "Adaptive subtraction", "Fits the modelled noise to the data in windows before taking it away."
)


class MaskSection(PassSection):
    def __init__(self, document: Document, commands: Commands) -> None:
        super().__init__("Mask", document)
        self.mode = self.pass_form("mode")
        self.taper = self.add(Form(self._set_taper))
        self._margin_title = self.add(Note())
        self.margin = self.add(Form(self._set_margin, omit=("strength",)))
        self.rows = self.add(Rows())
        self.rows.add("start", float, _START, self._set_start)
        self.rows.add("slower", float | None, _SLOWER, self._set_slower)
        self.rows.add("varying", bool, _VARYING, self._set_varying)
        self._where = self.add(Note())
        tip = "Leaves this gather to the key masks of other gathers."
        self.drop = self.add(button("Drop this gather's mask", tip, self._drop))
        self.subtraction = self.add(Rows())
        self.subtraction.add("adaptive", bool, _ADAPTIVE, self._set_adaptive)
        self.matching = self.part_form("matching")
        self.dead = self.pass_form("dead")
        self.add(row(CommandButton(commands["invert"]), CommandButton(commands["clear"])))

    def refresh(self) -> None:
        document, step = self.document, self.document.radon
        mask = edits.mask_of(document.recipe, document)
        self.mode.show_settings(step)
        self.dead.show_settings(step)
        self.taper.show_settings(Mask(taper=mask.taper), self.units)
        percent = next((each.percent for each in mask.shapes if isinstance(each, Slower)), None)
        self.rows.put("slower", percent)
        margin = self._margin()
        scaled = ", before the slider" * (margin is not None and margin.strength != 0.5)
        self._margin_title.say(f"Margin from primaries{scaled}:" * (margin is not None))
        self.margin.show_settings(margin, self.units)
        self.rows.put("start", max(margin.start_at(document.key), 0.0) if margin else 0.0)
        self.rows.reveal(self.rows.editors["start"], margin is not None)
        picked = bool(document.recipe.picks) or step.velocity is not None
        offered = percent is not None or (picked and margin is None)
        self.rows.reveal(self.rows.editors["slower"], offered)
        if margin is not None:  # Without velocities, only its margin in time has any effect.
            self.margin.reveal(self.margin.editors["percent"], picked)
        self.rows.put("varying", bool(step.key_masks))
        self.rows.reveal(
            self.rows.editors["varying"], len(document.data) > 1 or bool(step.key_masks)
        )
        keys = [key for key, _ in step.key_masks]
        own = document.key in keys
        words = "This gather has a key mask." if own else "This mask comes from the key masks."
        self._where.say(
            f"{words} There {'is 1' if len(keys) == 1 else f'are {len(keys)}'}." if keys else ""
        )
        self.drop.setHidden(not own or len(keys) < 2)
        self.subtraction.setHidden(step.mode != "remove")
        self.subtraction.put("adaptive", step.matching is not None)
        self.matching.show_settings(step.matching if step.mode == "remove" else None)

    def _margin(self) -> Margin | None:
        shapes = edits.mask_of(self.document.recipe, self.document).shapes
        return next((shape for shape in shapes if isinstance(shape, Margin)), None)

    def _set_margin(self, margin: Margin, label: str) -> None:
        self.document.edit(label, edits.with_margin(self.document, margin), merge=True)

    def _set_start(self, time: float) -> None:
        if (margin := self._margin()) is not None:
            start = sorted({**dict(margin.start), self.document.key: time}.items())
            self._set_margin(margin.replace(start=start), _START.label)

    def _set_taper(self, mask: Mask, label: str) -> None:
        self.document.edit(label, edits.with_taper(self.document, mask.taper), merge=True)

    def _set_slower(self, percent: float | None) -> None:
        if percent is not None and not 0 <= percent < 100:
            raise TaupaintError("Slower by must be from 0 to under 100 %.")
        self.document.edit("Mask from picks", edits.with_slower(self.document, percent), merge=True)

    def _set_varying(self, varying: bool) -> None:
        self.document.edit(_VARYING.label, edits.with_varying_masks(self.document, varying))

    def _set_adaptive(self, on: bool) -> None:
        self.change(_ADAPTIVE.label, matching=Matching() if on else None)

    def _drop(self) -> None:
        others = [each for each in self.document.radon.key_masks if each[0] != self.document.key]
        self.document.edit("Drop a key mask", edits.with_pass(self.document, key_masks=others))
