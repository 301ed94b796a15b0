"""How well a model fits the data."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather


@dataclass(frozen=True, eq=False)
class Misfit:
    """`residual = data - model`, and its RMS as a fraction of the data's.

    `by_trace` follows the gather's order and is 0 on dead traces. `total` and `by_frequency` count
    each trace by its weight. Where the data is empty and the model is not, the misfit is 1.
    """

    residual: Gather
    total: float
    offsets: Floats
    by_trace: Floats
    frequencies: Floats
    by_frequency: Floats


def misfit(data: Gather, model: Gather, known: Flags | None = None) -> Misfit:
    """The misfit of `model`, such as `panel.model()`, where `known[trace, time]` is True.

    Args:
        data: The recorded gather, whose weights count.
        model: A gather on the same offsets and times.
        known: Flags `[trace, time]`, False at samples to leave out. None counts all.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> round(qc.misfit(gather, gather.replace(samples=0.9 * gather.samples)).total, 3)
        0.1
    """
    require_alike(data, model, "data", "model")
    counted = data.live[:, None]
    if known is not None:
        if np.shape(known) != data.samples.shape:
            raise TaupaintError(
                f"known has shape {np.shape(known)}. Give one flag for each sample of the data, "
                f"{data.samples.shape}."
            )
        counted = counted & np.asarray(known, np.bool_)
    wanted = np.where(counted, data.live_samples, 0).astype(np.float64)
    left = np.where(counted, wanted - model.live_samples, 0)
    traces = [np.square(samples).sum(axis=1) for samples in (left, wanted)]
    spectra = [data.weights @ np.abs(scipy.fft.rfft(samples)) ** 2 for samples in (left, wanted)]
    return Misfit(
        data.replace(samples=left.astype(data.samples.dtype)),
        float(_fraction(data.weights @ traces[0], data.weights @ traces[1])),
        data.offsets,
        _fraction(*traces),
        scipy.fft.rfftfreq(left.shape[1], data.dt),
        _fraction(*spectra),
    )


def _fraction(residual: Floats, data: Floats) -> Floats:
    # Below single precision's rounding the data is empty, and a ratio would be one of noises.
    floor = 1e-13 * np.max(data)
    ratio = np.array(residual > floor, np.float64)
    return np.asarray(np.sqrt(np.divide(residual, data, out=ratio, where=data > floor)))


def require_alike(first: Gather, second: Gather, first_name: str, second_name: str) -> None:
    """Refuse two gathers that cannot be compared sample by sample."""
    if first.geometry != second.geometry:
        raise TaupaintError(
            f"The {first_name}, {first}, and the {second_name}, {second}, differ in offsets or "
            "times. Compare gathers on the same traces."
        )
