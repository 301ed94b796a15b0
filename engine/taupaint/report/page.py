"""The page: what goes on it, and its writing."""

import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib import resources
from pathlib import Path

import jinja2
import msgspec
import numba
import numpy
import scipy

import taupaint
from taupaint.io import Dataset
from taupaint.recipe import Recipe, View, storage
from taupaint.report.figures import Figure
from taupaint.report.settings import Rows

# Control characters, and those that reverse the text round them.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True)
class Sample:
    """One gather's part of the page."""

    title: str
    remark: str
    notes: Sequence[str]
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Page:
    """`headline` has a few figures with their meanings, and `steps` a name and rows for each."""

    data: Dataset
    recipe: Recipe
    headline: Rows
    warnings: Sequence[str]
    notes: Sequence[str]
    steps: Sequence[tuple[str, Rows]]
    shared: Rows
    line: Sequence[Figure]
    samples: Sequence[Sample]
    outputs: Rows

    def write(self, path: Path) -> None:
        """All text is escaped, so that no file name or header can become markup."""
        source = resources.files("taupaint.report").joinpath("page.html").read_text("utf-8")
        environment = jinja2.Environment(
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            finalize=_printable,
        )
        saved = {"format": "taupaint", "version": storage.VERSION}
        saved |= msgspec.to_builtins(self.recipe.replace(view=View()))
        libraries = (f"{each.__name__} {each.__version__}" for each in (numpy, scipy, numba))
        parts = environment.from_string(source).generate(
            page=self,
            version=taupaint.__version__,
            libraries=", ".join((f"Python {platform.python_version()}", *libraries)),
            system=f"{platform.system()} on {platform.machine()}",
            made=datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
            saved=msgspec.json.encode(saved).decode(),
        )
        with path.open("w", encoding="utf-8") as stream:
            stream.writelines(parts)


def _printable(value: object) -> object:
    return _UNPRINTABLE.sub("\ufffd", value) if type(value) is str else value
