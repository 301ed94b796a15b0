"""The exact inverse within a band (Beylkin 1987, III and VI)."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from taupaint import papers, progress
from taupaint.arrays import Complexes, Flags, Floats
from taupaint.cores import for_blocks
from taupaint.errors import TaupaintError
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem, Solver, rescaled
from taupaint.transforms.base import ByFrequency
from taupaint.transforms.discrete import runs

_BLOCK_ENTRIES = 1 << 18
_BLOCKS_A_REPORT = 16


class Beylkin(Solver, frozen=True, tag="beylkin"):
    """The panel of least energy whose model is the data, with no damping.

    The paper's transform is the stack `R = L^H`. The panel is that stack after the filter `K`,
    which leaves only the back-projection `L` to modelling: `m = L^H (L L^H)^-1 d` by 3.8 and
    `m = (L^H L)^-1 L^H d` by 6.1. They agree unless there are fewer paths than traces, where only
    6.1 has a solution, and it is a least-squares fit. Muted samples count as zeros.

    Args:
        formula: "3.8" solves for the traces, and "6.1" for the paths.
        singular: "omit" leaves a singular frequency out; "truncate" keeps its stable part.
        condition: A frequency is singular if inverting it would magnify noise more than this.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(-2e-3, 2e-3, 41), tp.Beylkin(), band=(30, 80))
        >>> panel.iterate.note  # It would name the frequencies that cannot be recovered.
        ''
    """

    label: ClassVar[str] = "Exact inverse (Beylkin)"
    references = (papers.BEYLKIN_1987,)

    formula: Annotated[
        Literal["3.8", "6.1"],
        Control(
            "Formula",
            "Solve for the traces, or for the paths, which may then be fewer than the traces.",
            words=("Over traces (3.8)", "Over paths (6.1)"),
        ),
    ] = "3.8"
    singular: Annotated[
        Literal["omit", "truncate"],
        Control(
            "Singular frequencies",
            "Leave such a frequency out, or keep the part of it that the paths can represent.",
            words=("Leave out", "Keep the stable part"),
        ),
    ] = "omit"
    condition: Annotated[
        float,
        Control(
            "Condition limit",
            "A frequency is singular if inverting it would magnify noise more than this.",
            low=1,
            high=1e6,
            log=True,
            rare=True,
        ),
    ] = 1000.0

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        operator, live = problem.operator.by_frequency, problem.weights > 0
        if operator is None:
            raise TaupaintError(
                "Beylkin's inverse needs paths whose shape does not change with tau. Choose a "
                "path such as Linear, or the solver L2 or Sparse."
            )
        traces, paths = int(live.sum()), len(operator.p)
        if paths < traces and self.formula == "3.8":
            raise TaupaintError(
                f"{paths} paths cannot hold {traces} traces exactly. Use at least {traces} values "
                "of p, or formula 6.1 for the nearest fit."
            )
        unit, rms = problem.normalised
        panel, singular = self._invert(operator, unit.samples, unit.weights)
        if singular.all() and self.singular == "omit":
            raise TaupaintError(
                f"These paths have no stable exact inverse at any frequency of the band (condition "
                f"limit {self.condition:g}). Set singular frequencies to 'Keep the stable part' "
                '(singular="truncate"), widen the range of p, or use a damped solver such as L2.'
            )
        notes = [f"{paths} paths fit {traces} traces only by least squares."] * (paths < traces)
        if singular.any():
            where = runs(np.flatnonzero(singular), lambda k: f"{operator.frequencies[k]:.4g}")
            fate = "left out" if self.singular == "omit" else "only partly kept"
            notes.append(
                f"Singular, {fate}: {where} Hz ({singular.sum()} of {len(singular)} in the band)."
            )
        yield Iterate(rescaled(operator.to_values(panel), rms), note=" ".join(notes))

    def _invert(
        self, operator: ByFrequency, samples: Floats, weights: Floats
    ) -> tuple[Complexes, Flags]:
        """Panel spectra `[p, f]`, and which frequencies are singular."""
        live = weights > 0
        roots = np.sqrt(weights[live])[:, None]
        data = (roots * operator.data_spectra(samples.astype(np.float64))[live]).T[:, :, None]
        count = len(data)
        panel = np.empty((len(operator.p), count), np.complex128)
        singular = np.empty(count, np.bool_)
        # A real panel can only use the real part of L at zero and at the Nyquist frequency.
        real = 2 * (operator.bins.start + np.arange(count)) % operator.period == 0
        size = max(_BLOCK_ENTRIES // (len(live) * len(panel)), 1)

        def block(start: int, stop: int) -> None:
            start, stop = first + start, first + stop
            matrices = roots * operator.matrices(start, stop)[:, live]
            matrices.imag[real[start:stop]] = 0
            solved, singular[start:stop] = self._solve(matrices, data[start:stop])
            panel[:, start:stop] = solved[:, :, 0].T

        for first in range(0, count, size * _BLOCKS_A_REPORT):
            progress.report("Inverting", first, count)
            for_blocks(block, min(size * _BLOCKS_A_REPORT, count - first), size, blas=True)
        return panel, singular

    def _solve(self, matrices: Complexes, data: Complexes) -> tuple[Complexes, Flags]:
        adjoints = matrices.conj().swapaxes(1, 2)
        over_traces = self.formula == "3.8"
        values, vectors = np.linalg.eigh(
            matrices @ adjoints if over_traces else adjoints @ matrices
        )
        stable = values * self.condition**2 > values[:, -1:]
        singular = stable.sum(axis=1) < min(matrices.shape[1:])
        if self.singular == "omit":
            stable[singular] = False
        gains = np.divide(1.0, values, out=np.zeros_like(values), where=stable)[:, :, None]
        right = data if over_traces else adjoints @ data
        solved = vectors @ (gains * (vectors.conj().swapaxes(1, 2) @ right))
        return adjoints @ solved if over_traces else solved, singular
