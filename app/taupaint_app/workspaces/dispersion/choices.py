"""How the Dispersion workspace is being used. None of it is saved."""

from typing import Annotated, Literal

from taupaint.settings import Control, Settings

MODES = ("Fundamental", "First higher", "Second higher", "Third higher", "Fourth higher")


class Choices(Settings, frozen=True):
    mode: Annotated[
        Literal[0, 1, 2, 3, 4],
        Control("Curve", "The mode that you pick, paint round and export.", words=MODES),
    ] = 0
    exported: Annotated[
        Literal["shot", "mean"],
        Control(
            "Export",
            "The mean of all picked shots carries their standard deviation as its spread.",
            words=("This shot", "Mean of all shots"),
        ),
    ] = "shot"
    format: Annotated[
        Literal["dinver", "swprepost", "csv"],
        Control(
            "Format",
            "Dinver and swprepost take one mode in a file. Plain CSV holds all modes.",
            words=("Dinver", "swprepost", "Plain CSV"),
        ),
    ] = "dinver"
    min_spread: Annotated[
        float | None,
        Control(
            "Least spread",
            "No point is written with less. Otherwise one shot's curve is given 5 %.",
            "%",
            100,
            low=0,
            high=0.9,
            start=0.05,
            rare=True,
        ),
    ] = None
    wave: Annotated[
        Literal["rayleigh", "love"],
        Control(
            "Wave",
            "The kind of wave, which swprepost's file names.",
            words=("Rayleigh", "Love"),
            rare=True,
            when=("format", "swprepost"),
        ),
    ] = "rayleigh"
