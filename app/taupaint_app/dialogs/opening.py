"""Opening data and recipes. What is open stays until the new data has been read."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from taupaint import ReadOptions, Recipe, TaupaintError
from taupaint.recipe import Source
from taupaint.recipe.storage import SUFFIX
from taupaint.synthetic import cases
from taupaint_app.dialogs import ask, saving
from taupaint_app.document import preferences
from taupaint_app.document.document import Document
from taupaint_app.document.loading import Work, opening
from taupaint_app.document.worker import Worker

DATA = "*.sgy *.segy *.seg *.su *.seg2 *.sg2 *.dat *.sac *.mseed *.miniseed *.mat *.npz *.npy"


class Opener(QObject):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._begun = False
        self._agreed = document.committed
        self.worker = Worker(self)
        self.worker.produced.connect(self._take)
        self.worker.failed.connect(self._refuse)

    def browse(self) -> None:
        filters = [("Seismic data and recipes", f"{DATA} {DATA.upper()} *{SUFFIX}")]
        self.open(ask.files_to_open(self._window, "Open", filters, many=True))

    def browse_folder(self) -> None:
        self.open(ask.folder_to_open(self._window, "Open a folder of SAC or miniSEED files"))

    def example(self) -> None:
        self.start(Source(scene=cases.example()))

    def open(self, paths: Sequence[Path], options: ReadOptions | None = None) -> None:
        """Open data files, or one recipe."""
        paths = [path.absolute() for path in paths]
        if len(paths) == 1 and paths[0].suffix.lower() == SUFFIX:
            self._open_recipe(paths[0])
        elif paths:
            self.start(Source(tuple(map(str, paths)), options or ReadOptions()))

    def start(self, source: Source, recipe: Recipe | None = None, path: Path | None = None) -> None:
        if saving.may_drop(self._window, self._document):
            self._begun, self._agreed = False, self._document.committed
            self.worker.submit(lambda: opening(source, recipe, path))

    def details(self) -> None:
        data = self._document.data
        facts = [f"{label}: {value}" for label, value in data.facts()]
        ask.tell(self._window, data.name, "\n".join([*facts, *data.notes]), warning=False)

    def _open_recipe(self, path: Path) -> None:
        try:
            recipe = Recipe.load(path)
        except TaupaintError as error:
            self._refuse(error)
            return
        source = recipe.source
        if source is None:
            title = f"Choose the data for {path.name}"
            found = ask.files_to_open(self._window, title, [("Seismic data", DATA)], many=True)
            source = Source(tuple(map(str, found))) if found else None
        if source is not None:
            self.start(source, recipe, path)

    def _take(self, work: Work) -> None:
        document = self._document
        if self._begun:
            document.complete(work.shelf)
            return
        if document.committed != self._agreed and not saving.may_drop(self._window, document):
            self.worker.stop()
            return
        self._begun = True
        document.begin(work)
        named = [work.path] if work.path else work.shelf.data.source
        if len(named) == 1:
            preferences.add_recent(named[0])
            preferences.remember("folder", str(named[0].parent))

    def _refuse(self, error: TaupaintError) -> None:
        ask.tell(self._window, "This could not be opened.", error)
