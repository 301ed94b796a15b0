"""The Help menu."""

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit

from taupaint_app.dialogs import help, manual
from taupaint_app.workspaces import WORKSPACES
from tests.app.driver import press


def shown(ui):
    (dialog,) = [each for each in ui.window.findChildren(QDialog) if each.isVisible()]
    return dialog


@pytest.fixture
def browser(tmp_path, monkeypatch):
    """The addresses that were opened, of a stand-in site."""
    opened = []
    for topic in ("index", *manual.TOPICS.values()):
        page = tmp_path / f"{topic.partition('#')[0]}.html"
        page.parent.mkdir(exist_ok=True)
        page.touch()
    monkeypatch.setattr(manual, "SITES", (tmp_path,))
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.toString()))
    return opened


def test_f1_follows_the_workspace_and_the_control(ui, browser, tmp_path):
    ui.key("F1")
    ui.example()
    ui.key("F1")
    ui.filter.inversion.head.setFocus()
    ui.key("F1")
    ui.command("Velocity")
    ui.key("F1")
    assert [each.removeprefix(f"{tmp_path.as_uri()}/") for each in browser] == [
        "index.html",
        "window.html#painting-a-radon-pass",
        "methods/solvers.html",
        "window.html#velocity",
    ]
    assert {kind.name for kind in WORKSPACES} <= set(manual.TOPICS)


def test_without_the_site_the_markdown_is_shown(example, monkeypatch):
    monkeypatch.setattr(manual, "SITES", ())
    example.key("F1")
    pages = shown(example).findChild(manual.Pages)
    top = pages.cursorForPosition(pages.rect().topLeft() + type(pages.pos())(40, 8))
    assert top.block().text() == "Painting a Radon pass"
    press(shown(example), "Contents")
    assert "About the examples" in pages.toPlainText()


def test_how_to_cite_opens_one_window_however_often_it_is_asked(example):
    example.command("cite")
    example.command("cite")
    press(shown(example), "Copy BibTeX")
    assert "@misc{hampson1986," in QApplication.clipboard().text()


@pytest.mark.parametrize(("bundled", "said"), [(True, "Qt's terms"), (False, "LGPL")])
def test_about_has_the_notices(ui, tmp_path, monkeypatch, bundled, said):
    monkeypatch.setattr(help, "NOTICES", tmp_path / "notices")
    if bundled:
        help.NOTICES.write_text(said)
    ui.command("about")
    assert said in shown(ui).findChild(QPlainTextEdit).toPlainText()
