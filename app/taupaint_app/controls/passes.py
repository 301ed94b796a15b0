"""The list of passes."""

from taupaint import Pass
from taupaint.recipe.defaults import default_pass
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Chooser, IconButton, check_box, excuse, row
from taupaint_app.document import edits
from taupaint_app.document.document import Document


class PassesSection(Section):
    def __init__(self, document: Document) -> None:
        super().__init__("Passes", document)
        self.chosen = Chooser()
        self.chosen.setToolTip("The pass on show. Each works on what the one before it leaves.")
        self.chosen.setAccessibleName("Pass")
        self.chosen.activated.connect(lambda index: document.look(step=index))
        self.on = check_box("On", "A pass that is off is skipped, but keeps its settings.")
        self.on.clicked.connect(self._switch)
        self.new = IconButton("plus", "Add a pass after this one.", self._add)
        self.earlier = IconButton("arrow-up", "Run this pass earlier.", lambda: self._move(-1))
        self.later = IconButton("arrow-down", "Run this pass later.", lambda: self._move(1))
        self.remove = IconButton("trash-can-outline", "Delete this pass.", self._remove)
        self.add(row(self.chosen, self.new))
        self._several = self.add(row(self.on, self.earlier, self.later, self.remove))

    def refresh(self) -> None:
        passes, index = self.document.recipe.passes, self.document.view.step
        self.chosen.offer(
            [
                f"{number}. {step.path.label}, {step.mode}{'' if step.enabled else ' (off)'}"
                for number, step in enumerate(passes, 1)
            ]
        )
        self.chosen.setCurrentIndex(index)
        self.on.setChecked(passes[index].enabled)
        self._several.setHidden(len(passes) == 1 and passes[0].enabled)
        excuse(self.earlier, "" if index else "This pass is the first.")
        excuse(self.later, "" if index < len(passes) - 1 else "This pass is the last.")
        excuse(self.remove, "" if len(passes) > 1 else "A recipe needs one pass.")

    def _put(self, label: str, passes: list[Pass], index: int) -> None:
        self.document.edit(label, self.document.committed.replace(passes=passes), step=index)

    def _switch(self, on: bool) -> None:
        self.document.edit("Switch a pass", edits.with_step(self.document, enabled=on))

    def _add(self) -> None:
        document = self.document
        passes, index = list(document.committed.passes), document.view.step + 1
        passes.insert(index, default_pass(document.gather, document.data.kind))
        self._put("Add a pass", passes, index)

    def _move(self, by: int) -> None:
        passes, index = list(self.document.committed.passes), self.document.view.step
        passes.insert(index + by, passes.pop(index))
        self._put("Move a pass", passes, index + by)

    def _remove(self) -> None:
        passes, index = list(self.document.committed.passes), self.document.view.step
        del passes[index]
        self._put("Delete a pass", passes, max(index - 1, 0))
