"""Text headers, which may be in ASCII or in EBCDIC."""

import re

from taupaint.io.segy.words import TEXT


def decode_text(raw: bytes) -> str:
    """Text from ASCII or EBCDIC, whichever reads better, with control codes made spaces."""
    readings = (raw.decode("latin-1"), raw.decode("cp037"))
    text = max(readings, key=lambda text: len(re.findall("[A-Za-z0-9 ]", text)))
    return re.sub("[\x00-\x1f\x7f-\x9f]", " ", text)


def is_text(raw: bytes) -> bool:
    """Whether nearly all of `raw` is printable, in ASCII or in EBCDIC."""
    readings = (raw.decode("latin-1"), raw.decode("cp037"))
    return any(len(re.findall("[ -~\r\n\t]", text)) > 0.9 * len(raw) for text in readings)


def card_lines(raw: bytes) -> str:
    """Text headers as lines of 80 characters."""
    text = "".join(decode_text(raw[at : at + TEXT]) for at in range(0, len(raw), TEXT))
    return "\n".join(text[at : at + 80].rstrip() for at in range(0, len(text), 80)).rstrip()
