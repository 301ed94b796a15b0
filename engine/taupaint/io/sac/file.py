"""One SAC file: knowing it, reading it and changing its header."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.io.loaded import foreign_reader
from taupaint.io.records import Record
from taupaint.io.section import obspy_module, station_names
from taupaint.io.stamp import Stamp

HEADER = 632
MARKERS = ("a", "o", "f", *(f"t{number}" for number in range(10)))
UNSET = -12345
# The doubles after the samples of version 7, in order. The header has them only as floats.
_FOOTER = (
    *("delta", "b", "e", "o", "a", *(f"t{number}" for number in range(10)), "f"),
    *("evlo", "evla", "stlo", "stla", "sb", "sdelta"),
)


def sac_order(head: bytes) -> str | None:
    """The byte order, if this is the start of a SAC file: its header version is 6 or 7."""
    for order in "<>" if len(head) >= HEADER else "":
        integers = np.frombuffer(head, order + "i4", 40, 280)
        if integers[6] in (6, 7) and integers[15] in (1, 2, 3, 4, 51, UNSET):
            return order
    return None


def is_sac(head: bytes, size: int) -> bool:
    """Two words could match by chance, so the size or the mark of unset headers must agree too."""
    if (order := sac_order(head)) is None:
        return False
    count = int(np.frombuffer(head, order + "i4", 1, 316)[0])
    return size == HEADER + 4 * count or np.array(UNSET, order + "f4").tobytes() in head[:280]


def read_record(stamp: Stamp) -> Record:
    path = stamp.path
    arrayio, names = (obspy_module(f"obspy.io.sac.{name}", path) for name in ("arrayio", "header"))
    with stamp.reading() as stream:
        content = stream.read()
    order = sac_order(content)
    if order is None:
        raise TaupaintError(f"{path} is not a SAC file. Open it apart from the others.")
    with foreign_reader(path, "SAC"):
        floats, integers, texts, _ = arrayio.read_sac(
            io.BytesIO(content), headonly=True, byteorder="big" if order == ">" else "little"
        )
    headers: dict[str, Any] = {"file": path.name}
    for name, value in zip(names.FLOATHDRS, floats, strict=True):
        if value != UNSET and np.isfinite(value):
            headers[name] = float(str(value))  # 0.025, and not 0.025000000373.
    headers |= {n: int(v) for n, v in zip(names.INTHDRS, integers, strict=True) if v != UNSET}
    for name, value in zip(names.STRHDRS, texts, strict=True):
        text = bytes(value).partition(b"\0")[0].decode("latin-1").strip()
        if text and not text.startswith(str(UNSET)):
            headers[name] = text
    if headers.get("leven") == 0 or headers.get("iftype") in (2, 3, 51):
        raise TaupaintError(f"{path} is not an evenly sampled time series. Leave it out.")
    count, spare = headers.get("npts", 0), len(content) - HEADER
    if count < 0 or spare - 4 * count not in (0, 176):  # Version 7 ends with 22 doubles.
        raise TaupaintError(
            f"{path} should hold {count:,} samples, but its size says {spare // 4:,}. "
            "It is damaged or cut short: get a new copy, or leave it out."
        )
    headers["npts"] = count
    if spare > 4 * count and headers["nvhdr"] == 7:
        doubles = np.frombuffer(content, order + "f8", len(_FOOTER), HEADER + 4 * count)
        for name, value in zip(_FOOTER, doubles.tolist(), strict=True):
            # A program that knows only version 6 may have changed the header and not the footer.
            if name in headers and abs(value - headers[name]) <= 2e-7 * abs(headers[name]):
                headers[name] = value
    samples = np.frombuffer(content, order + "f4", count, HEADER).astype(np.float32)
    codes = [headers.get(name, "") for name in ("knetwk", "kstnm", "khole", "kcmpnm")]
    known_as = (path.name, *station_names(*codes))
    return Record(samples, headers.get("delta", 0.0), 0.0, codes[3], known_as, headers)


def set_headers(content: bytearray, path: Path, changes: dict[str, Any]) -> None:
    names = obspy_module("obspy.io.sac.header", path)
    order = sac_order(bytes(content[:HEADER]))
    for name, value in changes.items():
        kind = "f4" if name in names.FLOATHDRS else "i4"
        at = 4 * (*names.FLOATHDRS, *names.INTHDRS).index(name)
        content[at : at + 4] = np.array(value).astype(f"{order}{kind}").tobytes()


def column(headers: list[dict[str, Any]], name: str) -> Floats | None:
    values = [each.get(name) for each in headers]
    return np.array(values, float) if all(isinstance(v, int | float) for v in values) else None
