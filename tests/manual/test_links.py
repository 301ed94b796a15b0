"""The pages hold together as plain Markdown, and say what the program does."""

import re
import tomllib

import pytest
import yaml

import taupaint as tp
from taupaint_app.cli.arguments import READING, flag
from taupaint_app.cli.commands import COMMANDS
from taupaint_app.dialogs.manual import TOPICS
from tests.manual.pages import DOCS, PAGES, ROOT, anchors, name_of, prose


def links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / name).resolve() if name else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_every_page_and_script_is_listed():
    lists = ROOT / "README.md", DOCS / "index.md", DOCS / "gallery" / "index.md"
    listed = {target for page in lists for target, _ in links(page)}
    assert {*PAGES[1:], *DOCS.glob("gallery/*.py")} - listed == set()


@pytest.mark.parametrize("topic", sorted(set(TOPICS.values())))
def test_f1_leads_somewhere(topic):
    page, _, anchor = topic.partition("#")
    assert anchor in ["", *anchors(DOCS / f"{page}.md")]


def test_every_command_and_reading_flag_is_described():
    text = (DOCS / "command-line.md").read_text("utf-8")
    wanted = [*(f"taupaint {name}" for name in COMMANDS), *map(flag, READING)]
    assert [each for each in wanted if each not in text] == []


def test_the_citation_file_is_of_this_version():
    said, (ours,) = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8")), tp.cite()
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert (said["title"], said["version"]) == (ours.title, version) and version in ours.venue
