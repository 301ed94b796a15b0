"""What the Proof strip shows, made off the GUI thread."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from taupaint import Gather, Result, qc
from taupaint.arrays import Floats
from taupaint.recipe import Pipeline
from taupaint_app.document.frames import Frame
from taupaint_app.document.pictures import Picture


@dataclass(frozen=True, eq=False)
class ProofPictures:
    """Each pair is before and after. `stack` has the traces before, after and removed."""

    proof: qc.Proof
    semblance: tuple[Picture, ...]
    autocorrelation: tuple[Picture, ...]
    stack: Floats


class Prover:
    """One thread's maker of proofs. They are of the whole recipe, whichever step is on show."""

    def __init__(self) -> None:
        self._pipeline = Pipeline()

    def pictures(self, frame: Frame) -> Iterator[ProofPictures]:
        request = frame.request
        proof = qc.proof(self._result(frame), request.recipe, request.kind)
        gather, scans, lags = proof.before, proof.semblance, proof.autocorrelation
        traces = np.array([proof.stack.before, proof.stack.after, proof.stack.removed])
        semblance = () if scans is None else _pair(gather, scans.before, scans.after, scans.x)
        yield ProofPictures(
            proof,
            tuple(replace(each, high=scans.limit, smooth=True) for each in semblance if scans),
            tuple(
                replace(each, y0=0.0, low=-lags.limit, high=lags.limit)
                for each in _pair(gather, lags.before, lags.after, gather.offsets)
            ),
            traces,
        )

    def _result(self, frame: Frame) -> Result:
        request, recipe = frame.request, frame.request.recipe
        alone = [step for step in recipe.steps if step.enabled] == [request.step]
        if frame.result is not None and (alone or request.whole):
            return frame.result
        return self._pipeline.run(recipe.replace(regrid=None), request.gather)


def _pair(gather: Gather, before: Floats, after: Floats, x: Floats) -> tuple[Picture, ...]:
    pair = (np.ascontiguousarray(values, np.float32) for values in (before, after))
    return tuple(
        Picture(values, x, gather.t0, gather.dt, 0.0, 1.0, vertical=gather.vertical)
        for values in pair
    )
