"""The package was once `taupaint.radon`, which is also the name of a function."""

import importlib
import pkgutil

import taupaint as tp
from taupaint import transforms


def test_former_imports_give_the_same_objects_and_leave_the_function():
    from taupaint.radon import operator
    from taupaint.radon.paths import Linear
    from taupaint.radon.paths.base import SeparablePath

    assert (operator, Linear, SeparablePath) == (tp.operator, tp.Linear, tp.SeparablePath)
    for found in pkgutil.walk_packages(transforms.__path__, "taupaint.transforms."):
        former = found.name.replace("transforms", "radon", 1)
        assert importlib.import_module(former) is importlib.import_module(found.name)
    assert tp.radon is importlib.import_module("taupaint.solvers.panel").radon
