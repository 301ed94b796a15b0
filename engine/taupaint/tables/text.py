"""From a file to its lines, in any usual encoding and with any line ends."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from taupaint.errors import TaupaintError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
# Fixed-width exports pad their names with NULs. Anywhere else, a NUL means damage.
_PADDING = re.compile(r'(?<=[^\W\d]| )\0{1,80}(?=[,;|"\s])')
_PLAINER = {0xFEFF: None, 0x200B: None, 0x2212: "-", 0x2013: "-", 0x201C: '"', 0x201D: '"'}


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before each refusal."""
    try:
        yield
    except TaupaintError as error:
        error.args = (f"{path.name}: {error}",)
        raise


def read_lines(path: Path, limit: int, way_out: str) -> tuple[list[str], list[str]]:
    """As `decode`, for a file of at most `limit` bytes. The caller deals with an OSError."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise TaupaintError("It is not a file. Name a file.")
    if (size := path.stat().st_size) > limit:
        raise TaupaintError(
            f"It is too large: it holds {size:,} bytes, and the limit is {limit:,}. {way_out}"
        )
    return decode(path.read_bytes())


def decode(raw: bytes) -> tuple[list[str], list[str]]:
    """The lines of a text, and notes on what was assumed."""
    if raw.startswith(_WORKBOOKS):
        raise TaupaintError("It is a workbook or an archive, not a text file. Save it as CSV.")
    encoding, notes = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8"), []
    if encoding == "utf-8" and (start := raw[:4096].rstrip(b"\0")).count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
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
    if "\0" in text:
        text = _PADDING.sub("", text)
    if "\0" in text:
        raise TaupaintError("It is not a text file. Save the table as CSV.")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAINER)
        text = re.sub("[\x85\u2028]", "\n", text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n"), notes
