"""Small files for the smoke test, written with the standard library alone."""

import json
import math
import struct
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

TRACES, LENGTH, DT, SPACING = 24, 400, 0.004, 50
# A flat event, and one whose curvature in s/m^2 the recipe paints.
PRIMARY, MULTIPLE, CURVATURE = 0.4, 0.9, 2e-7
ROLL_SPEED = 300.0


class Arrival(NamedTuple):
    """A Ricker wavelet, whose `time` is a function of offset."""

    time: Callable[[float], float]
    size: float = 1.0
    hertz: float = 20.0


class Record(NamedTuple):
    """A gather of arrivals. `key_byte` is where its header has the CDP, or the shot's number."""

    wanted: list[Arrival]
    unwanted: list[Arrival]
    traces: int = TRACES
    spacing: int = SPACING
    key_byte: int = 20

    def trace(self, number: int, arrivals: list[Arrival]) -> list[float]:
        values = [0.0] * LENGTH
        for time, size, hertz in arrivals:
            centre = time(self.spacing * (number + 1))
            for index in range(LENGTH):
                square = (math.pi * hertz * (index * DT - centre)) ** 2
                values[index] += size * (1 - 2 * square) * math.exp(-square)
        return values

    def packed(self, number: int, order: str) -> bytes:
        return struct.pack(f"{order}{LENGTH}f", *self.trace(number, self.wanted + self.unwanted))

    def write(self, path: Path) -> None:
        """As SU."""
        with path.open("wb") as stream:
            for number in range(self.traces):
                header = bytearray(240)
                struct.pack_into("<i", header, self.key_byte, 1)
                struct.pack_into("<i", header, 36, self.spacing * (number + 1))
                struct.pack_into("<HH", header, 114, LENGTH, round(DT * 1e6))
                stream.write(header + self.packed(number, "<"))

    def left_in(self, path: Path) -> float:
        """The error of a filtered SU file, as a share of the unwanted energy."""
        traces, error, energy = struct.iter_unpack(f"<240x{LENGTH}f", path.read_bytes()), 0.0, 0.0
        for number, found in zip(range(self.traces), traces, strict=True):
            error += math.dist(found, self.trace(number, self.wanted)) ** 2
            energy += math.hypot(*self.trace(number, self.unwanted)) ** 2
        return error / energy


def _reflection(tau: float, speed: float, size: float = 1.0) -> Arrival:
    return Arrival(lambda x: math.hypot(tau, x / speed), size, 30)


CORRECTED = Record([Arrival(lambda _: PRIMARY)], [Arrival(lambda x: MULTIPLE + CURVATURE * x**2)])
MARINE = Record(
    [
        _reflection(0.3, 1500),
        *(_reflection(t, 1300 + 800 * t, 0.5) for t in (0.52, 0.77, 1.08, 1.33)),
    ],
    [_reflection(0.3 * n, 1500, -((-0.7) ** n) / 0.7) for n in (2, 3, 4)],
    traces=60,
    spacing=25,
)
LAND = Record(
    [_reflection(0.4, 1800), _reflection(0.8, 2200)],
    [Arrival(lambda x: 0.1 + x / ROLL_SPEED, 10, 12)],
    traces=60,
    spacing=4,
    key_byte=8,
)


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
        (folder / f"{trace}.sac").write_bytes(header + CORRECTED.packed(trace, "<"))


def write_seg2(path: Path) -> None:
    def strings(*lines: str) -> bytes:
        each = (struct.pack("<H", len(line) + 3) + line.encode() + b"\0" for line in lines)
        return b"".join(each).ljust(128, b"\0")

    blocks = [
        struct.pack("<HHIIB19x", 0x4422, 32 + 128, 4 * LENGTH, LENGTH, 4)
        + strings(f"SAMPLE_INTERVAL {DT}", "SOURCE_LOCATION 0", f"RECEIVER_LOCATION {trace + 1}")
        + CORRECTED.packed(trace, "<")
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
            stream.write((header + CORRECTED.packed(trace, ">")).ljust(2048, b"\0"))


def write_recipe(path: Path) -> None:
    low, high = CURVATURE / 2, 2 * CURVATURE
    shape = {"type": "polygon", "points": [[0, low], [2, low], [2, high], [0, high]]}
    step = {
        "path": {"type": "parabolic", "p_min": -low, "p_max": high, "count": 51},
        "solver": {"type": "l2"},
        "mask": {"shapes": [shape]},
    }
    path.write_text(json.dumps({"format": "taupaint", "version": 1, "passes": [step]}))
