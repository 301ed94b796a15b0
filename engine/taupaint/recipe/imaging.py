"""How the Dispersion workspace makes and draws its image. None of it changes exported traces."""

from typing import Annotated, Literal

from taupaint.errors import TaupaintError
from taupaint.settings import Control, Settings


class Imaging(Settings, frozen=True):
    """`band`, `velocities` and `channels` are `(least, greatest)`, or None to follow each shot."""

    method: Annotated[
        Literal["phase_shift", "slant_stack", "sparse"],
        Control(
            "Method",
            "Phase shift weighs all traces alike, slant stack keeps the modes' relative strength, "
            "and sparse is the sharpest.",
            words=("Phase shift", "Slant stack", "Sparse"),
        ),
    ] = "phase_shift"
    across: Annotated[
        Literal["frequency", "wavelength"],
        Control(
            "Across",
            "A wave senses the ground to about a third or a half of its wavelength.",
            words=("Frequency", "Wavelength"),
        ),
    ] = "frequency"
    up: Annotated[
        Literal["velocity", "slowness"],
        Control(
            "Up",
            "In slowness, a ridge is equally wide at all speeds.",
            words=("Phase velocity", "Slowness"),
        ),
    ] = "velocity"
    of: Annotated[
        Literal["input", "filtered"],
        Control(
            "Of the",
            "The filtered gather's image shows what the recipe has left.",
            words=("Input", "Filtered gather"),
            rare=True,
        ),
    ] = "input"
    limits: Annotated[
        bool,
        Control(
            "Draw the limits",
            "Marks the wavelengths that are too long for the spread, or aliased.",
            rare=True,
        ),
    ] = True
    stack: Annotated[
        bool,
        Control(
            "Stack repeated blows",
            "Aligns and averages neighbouring records that have this one's source and offsets.",
        ),
    ] = False
    channels: tuple[int, int] | None = None
    band: tuple[float, float] | None = None
    velocities: tuple[float, float] | None = None

    def check(self) -> None:
        if self.channels is not None and not 1 <= self.channels[0] < self.channels[1]:
            raise TaupaintError("Channels count from 1, and the first must come before the last.")
        check_ranges(self.band, self.velocities)


def check_ranges(band: tuple[float, float] | None, velocities: tuple[float, float] | None) -> None:
    if band is not None and not 0 <= band[0] < band[1]:
        raise TaupaintError("The band must run from a low frequency, of 0 Hz or more, to a higher.")
    if velocities is not None and not 0 < velocities[0] < velocities[1]:
        raise TaupaintError("The velocities must run from a slow one, above zero, to a faster.")
