"""Radon operators and the paths that they sum along."""

import sys

import numpy as np
from numpy.typing import ArrayLike

from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.transforms.base import Operator, checked_band
from taupaint.transforms.paths import RadonPath


def operator(gather: Gather, path: RadonPath, band: ArrayLike | None = None) -> Operator:
    """The Radon transform pair for a gather's geometry: `forward` and its exact `adjoint`.

    Args:
        gather: Gives the offsets and times. Its samples are not used.
        path: The curves to sum along, such as `Linear(...)` or `Parabolic(...)`.
        band: `(low, high)` in hertz, or None for every frequency.

    Returns:
        An operator whose `forward` makes `samples[trace, time]` from `values[p, tau]`, on its axes
        `p` and `tau` (seconds). `as_linear_operator()` gives it in SciPy's form.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> pair = tp.operator(gather, tp.Linear(0, 8e-4, 21))
        >>> round(float(pair.adjoint(gather.samples).max()))
        12
    """
    require_gather("A Radon transform", gather)
    if not isinstance(path, RadonPath):
        raise TaupaintError(
            f"{path!r} is not a path. Use one such as Linear(...) or Parabolic(...)."
        )
    traces, length = gather.samples.shape
    if traces < 2:
        raise TaupaintError(
            "A Radon transform needs at least two traces, and this gather has a fold of 1, as at "
            "the ends of a line."
        )
    if length < 2:
        raise TaupaintError(
            "A Radon transform needs at least two traces of at least two samples, and these have "
            "one sample."
        )
    if np.ptp(gather.offsets) == 0:
        raise TaupaintError(
            f"Every trace has offset {gather.offsets[0]:g} in this gather (fold {traces}), and a "
            "Radon transform needs different offsets. If the whole file is like that, give the "
            "first offset and the spacing, or the header word that holds them."
        )
    return path.operator(gather.geometry, checked_band(band, gather.dt))


def answer_to_former_name() -> None:
    """Let `from taupaint.radon... import` go on working, with the very same modules.

    A real package of that name would replace the function `taupaint.radon` when first imported.
    """
    for name, module in list(sys.modules.items()):
        if f"{name}.".startswith(f"{__name__}."):
            sys.modules[name.replace(__name__, "taupaint.radon", 1)] = module
