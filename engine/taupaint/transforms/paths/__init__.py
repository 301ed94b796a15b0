"""The families of paths. A new one of ours is a file here and a name in `AnyPath`."""

from typing import get_args

from taupaint import registry
from taupaint.transforms.paths.absolute_linear import AbsoluteLinear
from taupaint.transforms.paths.apex_parabolic import ApexParabolic
from taupaint.transforms.paths.base import Axis, Path, RadonPath
from taupaint.transforms.paths.formula import Formula
from taupaint.transforms.paths.foster_mosher import FosterMosher
from taupaint.transforms.paths.hyperbolic import Hyperbolic
from taupaint.transforms.paths.linear import Linear
from taupaint.transforms.paths.parabolic import Parabolic

AnyPath = Parabolic | Linear | Hyperbolic | AbsoluteLinear | FosterMosher | ApexParabolic | Formula
PATHS: tuple[type[RadonPath], ...] = get_args(AnyPath)
registry.add_family(RadonPath, "path", PATHS)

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
    "RadonPath",
]
