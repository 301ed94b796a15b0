"""The solvers. A new one is a file here and a name in `AnySolver`."""

from typing import get_args

from taupaint.solvers.base import Solver
from taupaint.solvers.l2 import L2
from taupaint.solvers.stack import Stack

AnySolver = L2 | Stack
SOLVERS: tuple[type[Solver], ...] = get_args(AnySolver)

__all__ = ["L2", "SOLVERS", "AnySolver", "Solver", "Stack"]
