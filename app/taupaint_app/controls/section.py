"""The folding groups of a side bar."""

from collections.abc import Collection
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from taupaint_app.controls.editors import Units
from taupaint_app.controls.form import Form
from taupaint_app.controls.widgets import Elided, column
from taupaint_app.document import edits, preferences
from taupaint_app.document.document import Document
from taupaint_app.theme import theme

Widget = TypeVar("Widget", bound=QWidget)


class Section(QFrame):
    """A titled group that remembers being folded. "More" shows the rare controls of its forms.

    A subclass adds widgets with `add`, and brings them up to date in `refresh`. While it is
    folded, its `summary` stands beside its title. A lesson hides those that are not `wanted`.
    """

    def __init__(self, title: str, document: Document, folded: bool = False) -> None:
        super().__init__()
        self.title, self.document = title, document
        self.setProperty("role", "section")
        self._forms: list[Form] = []
        self.head = _toggle(title, "section")
        self.head.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.head.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._digest, inside = Elided(), QHBoxLayout(self.head)
        inside.addWidget(self._digest)
        self._beside_title = inside
        self.wanted = True
        self.more = _toggle("More…", "more")
        self.more.setToolTip("The rarely needed controls.")
        self._body = QWidget()
        self._column = QVBoxLayout(self._body)
        self._column.setContentsMargins(8, 0, 8, 5)
        self._column.setSpacing(4)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 1, 0, 1)
        layout.setSpacing(0)
        top = QHBoxLayout()
        top.setContentsMargins(0, 0, 6, 0)
        top.addWidget(self.head)
        top.addWidget(self.more)
        layout.addLayout(top)
        layout.addWidget(self._body)
        remembered = preferences.recall(f"sections/{title}", str)
        self.head.setChecked(remembered == "open" if remembered else not folded)
        self.head.toggled.connect(self._fold)
        self.head.clicked.connect(self._remember)
        self.more.toggled.connect(self._show_rare)
        theme.changed.connect(self._fold)
        self._fold()

    @property
    def applies(self) -> bool:
        """Whether it has anything to do with what is on show."""
        return True

    @property
    def summary(self) -> str:
        return ""

    @property
    def units(self) -> Units:
        return Units(self.document.gather.unit)

    def add(self, widget: Widget) -> Widget:
        self._column.addWidget(widget)
        if isinstance(widget, Form):
            self._forms.append(widget)
        return widget

    def change(self, label: str, **changes: Any) -> None:
        """Edit the document's Radon pass."""
        self.document.edit(label, edits.with_pass(self.document, **changes), merge=True)

    def pass_form(self, *names: str) -> Form:
        """A form for some of the pass's own fields."""

        def apply(step: Any, label: str) -> None:
            self.change(label, **{name: getattr(step, name) for name in names})

        return self.add(Form(apply, names))

    def part_form(self, name: str, **options: Any) -> Form:
        """A form for the settings that one field of the pass holds."""
        return self.add(Form(lambda part, label: self.change(label, **{name: part}), **options))

    def refresh(self) -> None:
        """Show the document as it is now."""

    def catch_up(self) -> None:
        self.setHidden(not (self.applies and self.wanted))
        if self.applies:
            self.refresh()
            self._digest.setText(self.summary)
            self._offer_more()

    def _offer_more(self) -> None:
        rare = any(form.has_rare for form in self._forms)
        self.more.setHidden(not (rare and self.head.isChecked()))

    def _fold(self) -> None:
        self._body.setHidden(not self.head.isChecked())
        self._digest.setHidden(self.head.isChecked())
        self._beside_title.setContentsMargins(
            self.head.fontMetrics().horizontalAdvance(f"{self.title}mmm"), 0, 4, 0
        )
        self._offer_more()
        icon = "chevron-down" if self.head.isChecked() else "chevron-right"
        self.head.setIcon(theme.icon(icon, theme.colours.dim))

    def _remember(self, opened: bool) -> None:
        preferences.remember(f"sections/{self.title}", "open" if opened else "folded")

    def _show_rare(self, shown: bool) -> None:
        self.more.setText("Fewer" if shown else "More…")
        self.head.setChecked(True)
        for form in self._forms:
            form.show_rare(shown)


class PassSection(Section):
    """Some of the settings of a Radon pass, hidden while another kind of step is on show."""

    @property
    def applies(self) -> bool:
        return self.document.view.step == self.document.pass_index


def _toggle(text: str, role: str) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setCheckable(True)
    made.setProperty("role", role)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


class Sidebar(QScrollArea):
    def __init__(self, *sections: Section) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.sections = list(sections)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(inside := QWidget())
        column(inside, *sections).addStretch()
        theme.changed.connect(self._resize)
        self._resize()

    def keep(self, titles: Collection[str] | None) -> None:
        """Show only the sections with these titles, or with None all."""
        for section in self.sections:
            section.wanted = titles is None or section.title in titles

    def refresh(self) -> None:
        for section in self.sections:
            section.catch_up()

    def _resize(self) -> None:
        self.setMinimumWidth(34 * self.fontMetrics().horizontalAdvance("n"))
