"""The solvers. A new one of ours is a file here and a name in `AnySolver`."""

from typing import get_args

from taupaint import registry
from taupaint.solvers.base import Solver
from taupaint.solvers.beylkin import Beylkin
from taupaint.solvers.coherent import NthRoot, PhaseWeighted, SemblanceWeighted
from taupaint.solvers.damped import Damped
from taupaint.solvers.irls import L1, Cauchy
from taupaint.solvers.l2 import L2
from taupaint.solvers.rho import Rho
from taupaint.solvers.sparse import Sparse
from taupaint.solvers.stack import Stack

AnySolver = (
    L2 | Sparse | L1 | Cauchy | Beylkin | Stack | Rho | NthRoot | PhaseWeighted | SemblanceWeighted
)
SOLVERS: tuple[type[Solver], ...] = get_args(AnySolver)
registry.add_family(Solver, "solver", SOLVERS)

__all__ = [
    "L1",
    "L2",
    "SOLVERS",
    "AnySolver",
    "Beylkin",
    "Cauchy",
    "Damped",
    "NthRoot",
    "PhaseWeighted",
    "Rho",
    "SemblanceWeighted",
    "Solver",
    "Sparse",
    "Stack",
]
