"""What the readers of velocity tables share: decoding, numbers, and the picks they find."""

import codecs
import math
import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from taupaint.errors import TaupaintError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# A table without CDPs holds one function, which applies everywhere whatever its number.
ONLY_CDP = 1.0


class Pick(NamedTuple):
    """As written in the file, before any change of unit."""

    cdp: float
    time: float
    value: float
    line: int


@dataclass
class Table:
    """The units are those that the file states, if it does."""

    picks: list[Pick] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    time_unit: str | None = None
    velocity_unit: str | None = None


def decode(raw: bytes) -> tuple[list[str], list[str]]:
    """The lines of a text file in any usual encoding, and notes on what was assumed."""
    encoding, notes = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8"), []
    if encoding == "utf-8" and raw.count(0) > len(raw) / 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
        notes.append("Read the text as UTF-16.")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise TaupaintError(
                f"It is not whole {encoding.upper()} text. Save the table again, as UTF-8."
            ) from None
        text = raw.decode("cp1252", "replace")
        notes.append(
            "The text is not UTF-8, so it was read as Windows-1252. Numbers are unaffected."
        )
    text = text.rstrip("\0\x1a")
    if "\0" in text or raw.startswith(b"PK\3\4"):
        raise TaupaintError("It is not a text file. Save the table as CSV, or as a par file.")
    text = unicodedata.normalize("NFKC", text).translate({0xFEFF: None, 0x200B: None, 0x2212: "-"})
    return re.split("\r\r\n|\r\n|[\n\r\x85\u2028]", text), notes


def plain_number(text: str) -> float | None:
    """A finite number with a decimal point, or None."""
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def not_a_number(text: str, what: str, line: int) -> TaupaintError:
    found = f"{text[:30]!r} is not a number" if text else "is missing"
    return TaupaintError(f"On line {line}, the {what} {found}. Correct it, or remove the pick.")
