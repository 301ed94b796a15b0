"""Arguments that commands share. Nothing heavy is imported here, so help comes at once."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from taupaint_app.cli import status
from taupaint_app.cli.printing import complain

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
    "channel": ("CODE", "the channels to read: BHZ, 00.BH? or Z; of a fibre, FIRST:LAST[:STEP]"),
    "time_range": ("START:END", "the part of a fibre's record to read, in seconds from its start"),
    "byte_order": ("ORDER", "big or little"),
    "sample_format": ("FORMAT", "ibm, float32, float64, or int or uint with 8, 16, 24, 32 or 64"),
    "align": ("MARKER", "time zero: the SAC marker a, o or t0 to t9, or 'start' or 'clock'"),
    "matrix": ("NAME", "the variable of an array file that holds the samples"),
    "times": ("NAME", "the variable of an array file that holds the times"),
    "traces_in": ("WAY", "rows or columns: how an array file's matrix holds its traces"),
}


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str | None, usage: str) -> None:
        super().__init__(prog, usage, description, allow_abbrev=False)
        # So that -100:25 and -1e-3 are values, as -100 is.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        complain(f"{message}. See '{self.prog} --help'.")
        self.exit(status.REFUSED)


class Version(argparse.Action):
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


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading options, which override what the file says")
    for option, (placeholder, text) in READING.items():
        kind = float if placeholder == "SECONDS" else str
        group.add_argument(flag(option), metavar=placeholder, type=kind, help=text)


def add_input(parser: argparse.ArgumentParser, placeholder: str = "INPUT") -> None:
    """The data, as `files`, and the flags for reading it."""
    text = "a data file, or a folder or several files: stations, or a file for each shot"
    parser.add_argument("files", metavar=placeholder, nargs="+", type=Path, help=text)
    add_reading_flags(parser)


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    """The input, and every flag that `filtering.filter_file` reads."""
    add_input(parser)
    add = parser.add_argument
    add("-o", "--output", required=True, type=Path, help="the filtered gathers")
    add("--removed", metavar="FILE", type=Path, help="also write what was removed")
    add("--corrected", metavar="FILE", type=Path, help="also write the output after NMO")
    add("--stack", metavar="FILE", type=Path, help="also write the stack of the output")
    add("--report", metavar="FILE.html", type=Path, help="also write a page of before and after")
    add("--gathers", metavar="KEYS", help="only these, such as 1010,1200:1300 or 2000::10")
    add("--jobs", metavar="N", type=int, help="gathers filtered at once (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at tcp://HOST:PORT")
    add("--resume", action="store_true", help="finish a run that was stopped or killed")
    add(
        "--su-byte-order",
        choices=("big", "little"),
        help="of SU outputs (default: an SU input's, else little; Seismic Unix with XDR reads big)",
    )
    add(
        "--keep-extra-headers",
        action="store_true",
        help="keep revision 2's extra trace headers, with which segyio cannot read the output",
    )


def add_job_arguments(parser: argparse.ArgumentParser) -> None:
    """Those of a command that makes its own recipe, and then runs it."""
    text = "also save the recipe, to edit in the window or to run again"
    parser.add_argument("--save-recipe", metavar="FILE", type=Path, help=text)
    add_run_arguments(parser)
