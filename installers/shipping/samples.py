"""Small files for the smoke test, written with the standard library alone."""

import json
import math
import struct
from pathlib import Path

TRACES, LENGTH, DT, SPACING = 24, 400, 0.004, 50
# A flat event, and one whose curvature in s/m^2 the recipe paints.
PRIMARY, MULTIPLE, CURVATURE = 0.4, 0.9, 2e-7


def event(trace: int, tau: float, curvature: float) -> list[float]:
    """A 20 Hz Ricker wavelet on a parabola."""
    arrival = tau + curvature * (SPACING * (trace + 1)) ** 2
    squares = ((math.pi * 20 * (index * DT - arrival)) ** 2 for index in range(LENGTH))
    return [(1 - 2 * square) * math.exp(-square) for square in squares]


def _samples(trace: int, order: str) -> bytes:
    pairs = zip(event(trace, PRIMARY, 0), event(trace, MULTIPLE, CURVATURE), strict=True)
    return struct.pack(f"{order}{LENGTH}f", *map(sum, pairs))


def write_su(path: Path) -> None:
    with path.open("wb") as stream:
        for trace in range(TRACES):
            header = bytearray(240)
            struct.pack_into("<i", header, 20, 1)
            struct.pack_into("<i", header, 36, SPACING * (trace + 1))
            struct.pack_into("<HH", header, 114, LENGTH, round(DT * 1e6))
            stream.write(header + _samples(trace, "<"))


def read_su(path: Path) -> list[tuple[float, ...]]:
    return list(struct.iter_unpack(f"<240x{LENGTH}f", path.read_bytes()))


def write_sac(folder: Path) -> None:
    """The distances have to be worked out from the coordinates."""
    folder.mkdir()
    for trace in range(TRACES):
        # delta, b, stla, stlo, evla, evlo; then nvhdr, npts, iftype, leven.
        floats = {0: DT, 5: 0, 31: 0, 32: 40 + trace, 35: 0, 36: 0}
        integers = {6: 6, 9: LENGTH, 15: 1, 35: 1}
        header = struct.pack("<70f", *(floats.get(index, -12345) for index in range(70)))
        header += struct.pack("<40i", *(integers.get(index, -12345) for index in range(40)))
        header += f"S{trace:<7}".encode() + b"-12345  " * 23
        (folder / f"{trace}.sac").write_bytes(header + _samples(trace, "<"))


def write_seg2(path: Path) -> None:
    def strings(*lines: str) -> bytes:
        each = (struct.pack("<H", len(line) + 3) + line.encode() + b"\0" for line in lines)
        return b"".join(each).ljust(128, b"\0")

    blocks = [
        struct.pack("<HHIIB19x", 0x4422, 32 + 128, 4 * LENGTH, LENGTH, 4)
        + strings(f"SAMPLE_INTERVAL {DT}", "SOURCE_LOCATION 0", f"RECEIVER_LOCATION {trace + 1}")
        + _samples(trace, "<")
        for trace in range(TRACES)
    ]
    first = 32 + 4 * TRACES + 128
    header = struct.pack("<4H6B18x", 0x3A55, 1, 4 * TRACES, TRACES, 1, 0, 0, 1, 10, 0)
    places = struct.pack(f"<{TRACES}I", *(first + n * len(blocks[0]) for n in range(TRACES)))
    path.write_bytes(header + places + strings("UNITS METERS") + b"".join(blocks))


def write_miniseed(path: Path) -> None:
    with path.open("wb") as stream:
        for trace in range(TRACES):
            header = f"{trace + 1:06}D S{trace:<4}  BHZXX".encode()
            header += struct.pack(
                ">HH4xHHhh3xB4xHH", 2020, 1, 0, LENGTH, round(1 / DT), 1, 1, 64, 48
            )
            # Blockette 1000: big-endian floats, in records of 2^11 bytes.
            header += struct.pack(">HHBBB9x", 1000, 0, 4, 1, 11)
            stream.write((header + _samples(trace, ">")).ljust(2048, b"\0"))


def write_recipe(path: Path) -> None:
    low, high = CURVATURE / 2, 2 * CURVATURE
    shape = {"type": "polygon", "points": [[0, low], [2, low], [2, high], [0, high]]}
    step = {
        "path": {"type": "parabolic", "p_min": -low, "p_max": high, "count": 51},
        "solver": {"type": "l2"},
        "mask": {"shapes": [shape]},
    }
    path.write_text(json.dumps({"format": "taupaint", "version": 1, "passes": [step]}))
