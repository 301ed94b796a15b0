"""The families of paths. A new one of ours is a file here and a name in `AnyPath`."""

from typing import get_args

from taupaint import registry
from taupaint.radon.paths.absolute_linear import AbsoluteLinear
from taupaint.radon.paths.apex_parabolic import ApexParabolic
from taupaint.radon.paths.base import Axis, Path
from taupaint.radon.paths.formula import Formula
from taupaint.radon.paths.foster_mosher import FosterMosher
from taupaint.radon.paths.hyperbolic import Hyperbolic
from taupaint.radon.paths.linear import Linear
from taupaint.radon.paths.parabolic import Parabolic

AnyPath = Parabolic | Linear | Hyperbolic | AbsoluteLinear | FosterMosher | ApexParabolic | Formula
PATHS: tuple[type[Path], ...] = get_args(AnyPath)
registry.add_family(Path, "path", PATHS)

__all__ = [
    "PATHS",
    "AbsoluteLinear",
    "AnyPath",
    "ApexParabolic",
    "Axis",
    "Formula",
    "FosterMosher",
    "Hyperbolic",
    "Linear",
    "Parabolic",
    "Path",
]
