"""Knowing a fibre-optic file, without running any code that it holds."""

import io
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from taupaint import extras
from taupaint.errors import TaupaintError
from taupaint.io.loaded import foreign_reader

LABEL = "DAS"

_MARKS = (b"\x89HDF\r\n\x1a\n", b"TDSm")
# Sentek's and Sintela's files have no mark that DASCore documents.
_UNMARKED = (".das", ".raw")
# Merely testing for PICKLE would run code from the file. SEG-Y has a reader of its own.
_NEVER = ("PICKLE", "SEGY")
# All that DASCore's own attributes are made of.
_HARMLESS = {
    *("numpy dtype", "numpy ndarray", "_codecs encode", "builtins bytes", "__builtin__ bytes"),
    *(
        f"numpy.{core}.multiarray {name}"
        for core in ("core", "_core")
        for name in ("scalar", "_reconstruct")
    ),
    *("datetime datetime", "datetime timedelta"),
}


def is_fibre(head: bytes) -> bool:
    return head.startswith(_MARKS)


def is_unmarked_fibre(path: Path) -> bool:
    if path.suffix.lower() in _UNMARKED:
        with suppress(TaupaintError):
            return bool(format_of(path))
    return False


def format_of(path: Path) -> tuple[str, str]:
    """DASCore's name and version for the format of a file."""
    dascore = extras.require("dascore", f"Reading {path} as a fibre-optic record")
    with foreign_reader(path, LABEL):
        readers = dascore.io.FiberIO.manager.yield_fiberio(input_type="file")
        for name in dict.fromkeys(each.name for each in readers):
            if name.upper() not in _NEVER:
                with suppress(dascore.exceptions.UnknownFiberFormatError):
                    found: tuple[str, str] = dascore.get_format(path, file_format=name)
                    if found[0] == "DASDAE":
                        _require_no_code(path)
                    return found
    raise TaupaintError(
        f"{path} is in no layout that DASCore knows, or is damaged. "
        "Save its samples as .npz, or make a Gather of them in Python."
    )


def _require_no_code(path: Path) -> None:
    """DASCore reads its own format with PyTables, which unpickles whatever looks pickled."""
    import h5py

    class Cautious(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            if f"{module} {name}" not in _HARMLESS:
                raise refusal(f"{module}.{name}")
            return super().find_class(module, name)

    def refusal(what: str) -> TaupaintError:
        return TaupaintError(
            f"{path} holds a Python object ({what[:60]}), and reading that could run code. If "
            "you trust the file, read it with DASCore and use tp.from_patch."
        )

    def check(_: str, node: Any) -> None:
        for name, value in node.attrs.items():
            text = value.encode("utf-8", "surrogateescape") if isinstance(value, str) else value
            if not isinstance(text, bytes):
                continue
            if name == "PSEUDOATOM" and text == b"object":
                raise refusal(node.name)
            if text.endswith(b"."):
                try:
                    Cautious(io.BytesIO(text), encoding="latin1").load()
                except TaupaintError:
                    raise
                except Exception:  # Plain text that ends in a full stop.
                    continue

    with h5py.File(path, "r") as file:
        check("", file)
        file.visititems(check)
