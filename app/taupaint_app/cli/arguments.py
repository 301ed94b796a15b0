"""What may be typed. Nothing heavy is imported here, so help and mistakes are answered at once."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from taupaint_app.cli import status
from taupaint_app.cli.printing import complain

_OVERVIEW = """\
taupaint [FILE ...]             the window, on data or on a saved recipe
       taupaint info FILE              what it holds, and every assumption made
       taupaint run RECIPE INPUT -o OUTPUT
                                       filter a whole file
       taupaint figure RECIPE INPUT -o PICTURE
                                       draw the QC picture, with no display
       taupaint lesson [NAME]          open, list or draw the lessons"""

# One flag for each field of ReadOptions: its placeholder and its help.
READING = {
    "dt": ("SECONDS", "the sample interval"),
    "t0": ("SECONDS", "the time of the first sample"),
    "offsets": (
        "SOURCE",
        "FIRST:SPACING, values with commas, a header word or byte, 'coordinates', or a table file",
    ),
    "unit": ("UNIT", "what the offsets are in, such as m, ft, km or deg; a label only"),
    "vertical": ("UNIT", "what the vertical axis is in: s, ms, us, ns; m, ft, km for depth; Hz"),
    "gather_key": (
        "WORD",
        "the header word or byte that a gather's traces share, several as iline,xline, or 'none'",
    ),
    "channel": ("CODE", "the channels to read from SAC, miniSEED or SEG-2: BHZ, 00.BH? or Z"),
    "byte_order": ("ORDER", "big or little"),
    "sample_format": ("FORMAT", "ibm, float32, float64, or int or uint with 8, 16, 24, 32 or 64"),
    "align": ("MARKER", "time zero: the SAC marker a, o or t0 to t9, or 'start' or 'clock'"),
    "matrix": ("NAME", "the variable of an array file that holds the samples"),
    "times": ("NAME", "the variable of an array file that holds the times"),
    "traces_in": ("WAY", "rows or columns: how an array file's matrix holds its traces"),
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str, usage: str | None = None) -> None:
        super().__init__(prog, usage, description, allow_abbrev=False)
        # So that -100:25 and -1e-3 are values, as -100 is.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        complain(f"{message}. See '{self.prog} --help'.")
        self.exit(status.REFUSED)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from importlib import metadata

        try:
            version = metadata.version("taupaint")
        except metadata.PackageNotFoundError:  # A frozen bundle need not carry its metadata.
            from taupaint import __version__ as version
        print(f"taupaint {version}")
        parser.exit()


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """The arguments, with the name of the `command`. A first word that is none is a file."""
    parsers = {"info": _info, "run": _run, "figure": _figure, "lesson": _lesson}
    command, rest = (argv[0], argv[1:]) if argv and argv[0] in parsers else ("window", argv)
    parser = parsers.get(command, _window)()
    if command != "lesson":
        group = parser.add_argument_group("reading options, which override what the file says")
        for option, (placeholder, text) in READING.items():
            kind = float if placeholder == "SECONDS" else str
            group.add_argument(flag(option), metavar=placeholder, type=kind, help=text)
    return parser.parse_intermixed_args(rest, argparse.Namespace(command=command))


def _window() -> _Parser:
    text = "Paint on the tau-p panel and the filtered gather follows. Each command has its --help."
    parser = _Parser("taupaint", text, _OVERVIEW)
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="data, or a recipe")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    return parser


def _info() -> _Parser:
    text = "Say what a file holds, and every assumption made in reading it."
    parser = _Parser("taupaint info", text, "%(prog)s FILE [options]")
    _add_input(parser, "FILE")
    return parser


def _run() -> _Parser:
    text = "Filter a file with a recipe. The suffix of each output gives its format."
    parser = _Parser("taupaint run", text, "%(prog)s RECIPE INPUT -o OUTPUT [options]")
    add = parser.add_argument
    add("recipe", metavar="RECIPE", type=Path, help="a .taupaint file")
    _add_input(parser, "INPUT")
    add("-o", "--output", required=True, type=Path, help="the filtered gathers")
    add("--removed", metavar="FILE", type=Path, help="also write what was removed")
    add("--corrected", metavar="FILE", type=Path, help="also write the output after NMO")
    add("--gathers", metavar="KEYS", help="only these, such as 1010,1200:1300 or 2000::10")
    add("--jobs", metavar="N", type=int, help="gathers filtered at once (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at tcp://HOST:PORT")
    add("--resume", action="store_true", help="finish a run that was stopped or killed")
    return parser


def _figure() -> _Parser:
    text = "Draw a gather, its panel, the filtered gather and what was removed."
    parser = _Parser("taupaint figure", text, "%(prog)s RECIPE INPUT -o PICTURE [options]")
    add = parser.add_argument
    add("recipe", metavar="RECIPE", type=Path, help="a .taupaint file")
    _add_input(parser, "INPUT")
    add("-o", "--output", metavar="PICTURE", required=True, type=Path, help="such as qc.png")
    add("--gather", metavar="KEY", type=float, help="its CDP or shot number (default: the first)")
    return parser


def _lesson() -> _Parser:
    parser = _Parser("taupaint lesson", "Open a lesson in the window, or draw it.")
    add = parser.add_argument
    add("name", metavar="NAME", nargs="?", default="", help="without it, the list of lessons opens")
    add("--list", action="store_true", help="print each lesson's name and title")
    add("--figure", metavar="PICTURE", type=Path, help="draw the lesson, with no display")
    return parser


def _add_input(parser: _Parser, placeholder: str) -> None:
    text = "a data file, or a folder or several files of SAC or miniSEED"
    parser.add_argument("files", metavar=placeholder, nargs="+", type=Path, help=text)
