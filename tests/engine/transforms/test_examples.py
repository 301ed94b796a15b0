"""The examples in the docstrings of the transforms, solvers and measures."""

import doctest
import importlib
import pkgutil

import pytest

import taupaint as tp
from taupaint import qc, solvers

PACKAGES = [importlib.import_module(tp.operator.__module__), solvers, qc]
MODULES = [
    found.name
    for package in PACKAGES
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_examples_give_what_they_show(package):
    names = [package.__name__, *(name for name in MODULES if name.startswith(package.__name__))]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(each.attempted for each in results) and not sum(each.failed for each in results)
