"""The families of paths. A new one is a file here and a name in `AnyPath`."""

from typing import get_args

from taupaint.radon.paths.base import Axis, Path
from taupaint.radon.paths.linear import Linear
from taupaint.radon.paths.parabolic import Parabolic

AnyPath = Parabolic | Linear
PATHS: tuple[type[Path], ...] = get_args(AnyPath)

__all__ = ["PATHS", "AnyPath", "Axis", "Linear", "Parabolic", "Path"]
