"""Opening data and recipes. What is open stays until the new data has been read."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialog, QMenu, QWidget

from taupaint import ReadOptions, Recipe, TaupaintError, io
from taupaint.recipe import Source
from taupaint.recipe.locating import regathered
from taupaint.recipe.storage import SUFFIX
from taupaint.synthetic import cases
from taupaint.synthetic.marine import Line
from taupaint.wording import counted
from taupaint_app.dialogs import ask, saving
from taupaint_app.dialogs.import_dialog import ImportDialog
from taupaint_app.document import preferences
from taupaint_app.document.document import Document
from taupaint_app.document.loading import GatherCache, Work, opening, reading
from taupaint_app.document.worker import Worker
from taupaint_app.lessons import lesson_named

DATA = (
    "*.sgy *.segy *.seg *.su *.seg2 *.sg2 *.dat *.sac *.mseed *.miniseed *.mat *.npz *.npy "
    "*.txt *.csv *.tsv *.asc *.h5 *.hdf5 *.tdms"
)
_FILTERS = [("Seismic data", f"{DATA} {DATA.upper()}")]
_PARTIAL = "To read the rest, choose File > Data details, then Apply."


@dataclass(frozen=True, eq=False)
class _OpenRequest:
    """What is being opened. `decided` says that doubts about the data need not be raised."""

    source: Source
    recipe: Recipe | None = None
    path: Path | None = None
    decided: bool = False
    unsaved: bool = False
    beginning: Callable[[], object] = lambda: None
    then: Callable[[], object] = lambda: None


class Opener(QObject):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._request: _OpenRequest | None = None
        self._arrived: Work | None = None
        self._asking = False
        self._given_up: GatherCache | None = None
        self.worker = Worker(self)
        self.worker.produced.connect(self._take)
        self.worker.failed.connect(self._fail)

    def browse(self, then: Callable[[], object] = lambda: None, stations: bool = False) -> None:
        """Ask for files. `then` is called once they are open.

        With `stations` every file is listed, since those of stations have no usual ending.
        """
        title = "Open a section, or the files of all its stations" if stations else "Open"
        filters = [] if stations else [("Seismic data and recipes", f"{_FILTERS[0][1]} *{SUFFIX}")]
        before = self._request
        self.open(ask.files_to_open(self._window, title, filters, many=True))
        if self._request is not None and self._request is not before:
            self._request = replace(self._request, then=then)

    def browse_folder(self) -> None:
        self.open(ask.folder_to_open(self._window, "Open a folder of stations or shots"))

    def list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in preferences.recent_files():
            menu.addAction(str(path).replace("&", "&&"), partial(self.open, [path]))
        if menu.isEmpty():
            menu.addAction("Nothing has been opened yet").setEnabled(False)

    def example(self) -> None:
        self.start(Source(scene=cases.example(), example="cmp"))

    def example_line(self) -> None:
        self.start(Source(line=Line(count=1000)))

    def example_shot(self) -> None:
        self._borrow("ground-roll", "shot")

    def example_section(self) -> None:
        self._borrow("ss-precursors", "section")

    def open(self, paths: Sequence[Path], options: ReadOptions | None = None) -> None:
        """Open data files, or one recipe."""
        paths = [path.absolute() for path in paths]
        if len(paths) == 1 and paths[0].suffix.lower() == SUFFIX:
            try:
                recipe = Recipe.load(paths[0])
            except TaupaintError as error:
                ask.tell(self._window, "This could not be opened.", error)
            else:
                self._locate(_OpenRequest(recipe.source or Source(), recipe, paths[0]))
        elif paths:
            self.start(Source(tuple(map(str, paths)), options or ReadOptions()))

    def start(self, source: Source, recipe: Recipe | None = None, path: Path | None = None) -> None:
        self._submit(_OpenRequest(source, recipe, path, decided=recipe is not None))

    def restore(self, recipe: Recipe, path: Path | None, beginning: Callable[[], object]) -> None:
        """Open work that was never saved. `beginning` is called once its data has been read."""
        source = recipe.source or Source()
        self._locate(_OpenRequest(source, recipe, path, unsaved=True, beginning=beginning))

    def stop(self) -> None:
        """Give up the opening, or else the pass over the rest of a large file."""
        request, document = self._request, self._document
        self.worker.stop()
        if request is None and document.is_open and not document.data.complete:
            self._given_up = document.cache
            document.said.emit(f"Stopped after {counted(len(document.data), 'gather')}. {_PARTIAL}")
        self._carry_on()

    def details(self) -> None:
        """Show how the open data was read, and read it again if the user overrides that."""
        document = self._document
        source, data = document.cache.source, document.data
        if not source.paths:
            facts = [f"{label}: {value}" for label, value in data.facts()]
            ask.tell(self._window, data.name, "\n".join([*facts, *data.notes]), warning=False)
            return
        has_work = document.modified or document.path is not None
        dialog = ImportDialog(self._window, source, data, document.view.gather, has_work)
        offsets = document.gather.offsets
        if len(offsets) > 1 and offsets.min() == offsets.max():
            dialog.keep.setChecked(False)  # Settings chosen without offsets mean nothing.
        # Other data may have finished opening while the dialog was up.
        if (options := _answer(dialog)) is None or document.cache.source != source:
            return
        if options == source.options:
            self._given_up = None
            if not self.worker.busy:
                self._carry_on()
        elif dialog.keep.isChecked():
            self._request = None
            self.worker.submit(lambda: reading(source.replace(options=options)))
        else:
            self._submit(_OpenRequest(source.replace(options=options), decided=True))

    def _borrow(self, lesson: str, kind: str) -> None:
        """Open the data of a lesson's first slide."""
        source = lesson_named(lesson).slides[0].recipe.source
        assert source is not None
        self.start(source.replace(example=kind))

    def _submit(self, request: _OpenRequest) -> None:
        self._request = request
        self.worker.submit(lambda: opening(request.source, request.recipe, request.path))

    def _locate(self, request: _OpenRequest) -> None:
        """Open a recipe's data, asking where it is if the recipe does not know."""
        source = request.source
        name = request.path.name if request.path else "the unsaved work"
        if source.scene or source.line or (source.paths and all(map(os.path.exists, source.paths))):
            self._submit(replace(request, decided=True))
            return
        if source.paths:
            found = self._find_again(name, [Path(each) for each in source.paths])
        else:
            found = ask.files_to_open(self._window, f"Choose the data for {name}", _FILTERS, True)
        if found:
            moved = source.replace(paths=[str(each) for each in found])
            self._submit(
                replace(request, source=moved, unsaved=request.unsaved or bool(source.paths))
            )

    def _find_again(self, name: str, paths: list[Path]) -> list[Path]:
        lost = [path for path in paths if not os.path.exists(path)]  # noqa: PTH110
        more = f"\nand {counted(len(lost) - 1, 'other file')}" * (len(lost) > 1)
        choices = ["Find the &file…", "Find the f&older…"]
        if len(paths) > 1 or not lost[0].suffix:
            choices.reverse()
        heading = f"Where is the data for {name}?"
        answer = ask.choose(self._window, heading, f"It is no longer at\n{lost[0]}{more}", *choices)
        if answer is None:
            return []
        if "&file" in answer:
            return ask.files_to_open(self._window, f"Find {lost[0].name}", _FILTERS, many=True)
        folders = ask.folder_to_open(self._window, f"Find {lost[0].name}")
        inside = [folder / path.name for folder in folders for path in paths]
        return inside if len(paths) > 1 or all(map(os.path.exists, inside)) else folders

    def _take(self, product: Work | GatherCache) -> None:
        if isinstance(product, GatherCache):
            self._exchange(product)
        elif self._request is None:
            self._exchange(product.cache)
        else:
            # The whole of a large file may arrive while a question about its start is open.
            self._arrived = product
            if not self._asking:
                self._begin(self._request, product)

    def _begin(self, request: _OpenRequest, work: Work) -> None:
        document = self._document
        if work.cache.data.undecided and not request.decided:
            self.worker.stop()
            self._decide(replace(request, source=work.cache.source))
            return
        self._asking = True
        agreed = saving.may_drop(self._window, document)
        work, self._arrived, self._asking = self._arrived or work, None, False
        if self._request is not request:  # The rest of the file was refused meanwhile.
            return
        if not agreed:
            self.worker.stop()
            self._carry_on()
            return
        self._request = self._given_up = None
        request.beginning()
        document.begin(work, request.unsaved)
        named = [work.path] if work.path else work.cache.data.source
        if len(named) == 1:
            preferences.add_recent(named[0])
            preferences.remember("folder", str(named[0].parent))
        if work.said:
            heading = "The recipe's velocities were located on other gathers."
            ask.tell(self._window, heading, "\n\n".join(work.said), warning=False)
        request.then()

    def _exchange(self, cache: GatherCache) -> None:
        """Go on with the open work, on all of its data or on its data read in another way."""
        document, before = self._document, self._document.cache
        if cache.source == before.source:
            document.complete(cache)
            if set(cache.data.undecided) - set(before.data.undecided):
                document.said.emit("The rest of the file raises a doubt: see File > Data details.")
            return
        recipe = document.committed.replace(source=cache.source)
        old, new = before.data, cache.data
        if new.key_name != old.key_name:
            recipe, said = regathered(recipe, old, new)
            if said:
                heading = "The data is now gathered in another way."
                ask.tell(self._window, heading, "\n\n".join(said), warning=False)
        if recipe.killed and (new.key_name, new.compound) != (old.key_name, old.compound):
            recipe = recipe.replace(killed=())
            document.said.emit(
                "The killed traces belonged to the old gathers. Undo brings them back."
            )
        document.edit("How the data is read", recipe)

    def _decide(self, request: _OpenRequest) -> None:
        if (options := _answer(ImportDialog(self._window, request.source))) is None:
            self._carry_on()
            return
        unsaved = request.unsaved or (
            request.path is not None and options != request.source.options
        )
        source = request.source.replace(options=options)
        self._submit(replace(request, source=source, decided=True, unsaved=unsaved))

    def _fail(self, error: TaupaintError) -> None:
        request, document = self._request, self._document
        if request is not None and isinstance(error, io.NeedsDecision) and not self._asking:
            self._decide(request)
        elif request is None and document.is_open and not document.data.complete:
            self._given_up = document.cache
            ask.tell(self._window, f"Only the start of {document.data.name} could be read.", error)
        else:
            ask.tell(self._window, "This could not be opened.", error)
            self._carry_on()

    def _carry_on(self) -> None:
        """Go back to the pass over the open file, which another opening may have interrupted."""
        document, self._request = self._document, None
        if document.is_open and not document.data.complete and document.cache is not self._given_up:
            source = document.cache.source
            self.worker.submit(lambda: reading(source))


def _answer(dialog: ImportDialog) -> ReadOptions | None:
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return dialog.options if accepted else None
