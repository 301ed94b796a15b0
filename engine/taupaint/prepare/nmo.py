"""Normal moveout as a reversible shift (Burnett and Ferguson 2011, equations 21 and 24).

    p(q) = sqrt(q^2 + x^2 / v(q)^2),    alpha = (q - x^2 v'(q) / v(q)^3) / p

Times are in seconds and v in offset units a second. Samples before time zero stay in place.
"""

from typing import Annotated

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, Geometry, require_gather
from taupaint.memory import cached
from taupaint.prepare.resample import Interpolant
from taupaint.prepare.shift import Shift
from taupaint.settings import Control, Settings
from taupaint.velocity.function import Velocity, VelocityField


class NmoSettings(Settings, frozen=True):
    """How NMO is applied and undone around a transform.

    The mute is on by default: where stretch has no bound, a few samples grow into long, loud
    smears that rule the fit and leak over the whole gather.

    Args:
        stretch_mute: Samples stretched by more than this factor are zeroed; None for no mute.
        interpolant: "fourier", which alone comes off exactly, or "sinc", "linear" or "nearest".
        use_alpha: Whether the inverse is weighted by the stretch, as it must be to be exact.

    Example:
        >>> tp.Pass(path, velocity="picks", nmo=tp.NmoSettings(stretch_mute=2))
    """

    stretch_mute: Annotated[
        float | None,
        Control("Stretch mute", "Zero the samples stretched by more than this factor.", "×", low=1),
    ] = 1.5
    interpolant: Annotated[
        Interpolant,
        Control(
            "Interpolant",
            "How values between samples are found; only the Fourier basis comes off exactly.",
            rare=True,
            words=("Fourier (reversible)", "Truncated sinc", "Linear", "Nearest"),
        ),
    ] = "fourier"
    use_alpha: Annotated[
        bool,
        Control(
            "Weight by α",
            "Turn off to see the inverse that ignores the energy which stretch adds.",
            rare=True,
        ),
    ] = True

    def shift(self, geometry: Geometry, velocity: Velocity) -> Shift:
        return nmo_shift(geometry, velocity, self.stretch_mute, self.interpolant, self.use_alpha)


def nmo_shift(
    geometry: Geometry,
    velocity: Velocity,
    stretch_mute: float | None = None,
    interpolant: Interpolant = "fourier",
    use_alpha: bool = True,
) -> Shift:
    """The plan of NMO for one geometry and velocity. The last few are remembered."""
    if not isinstance(velocity, Velocity):
        raise TaupaintError(
            f"NMO needs a Velocity, not a value of type {type(velocity).__name__}. "
            "Make one with Velocity(times, values), or take one from a table with .at(cdp)."
        )
    settings = NmoSettings(stretch_mute, interpolant, use_alpha)
    return _plan(geometry, velocity, settings)


@cached(4)
def _plan(geometry: Geometry, velocity: Velocity, settings: NmoSettings) -> Shift:
    times, dt = geometry.times, geometry.dt
    speeds = velocity(times)
    positions, alpha = np.empty(geometry.shape), np.empty(geometry.shape)
    # In samples, so that a trace at zero offset maps on to whole numbers.
    start = geometry.t0 / dt
    start = float(round(start)) if abs(start - round(start)) < 1e-9 else start
    squares = (speeds * dt) ** -2.0
    _hyperbolas(
        geometry.offsets,
        start,
        squares,
        squares * dt * velocity.slope(times) / speeds,
        positions,
        alpha,
    )
    return Shift(
        geometry, positions, alpha, settings.stretch_mute, settings.interpolant, settings.use_alpha
    )


@kernel
def _hyperbolas(
    offsets: Floats, start: float, squares: Floats, bends: Floats, positions: Floats, alpha: Floats
) -> None:
    for trace in range(len(offsets)):
        reach, places, slopes = offsets[trace] ** 2, positions[trace], alpha[trace]
        for sample in range(len(places)):
            q = start + sample
            p = np.sqrt(q * q + reach * squares[sample])
            moves = (q >= 0) & (reach > 0)
            places[sample] = p - start if moves else float(sample)
            slopes[sample] = (q - reach * bends[sample]) / p if moves else 1.0


def _function(gather: Gather, velocity: Velocity | VelocityField) -> Velocity:
    if isinstance(velocity, Velocity | VelocityField):
        velocity = velocity.for_offsets(gather.unit)
    if isinstance(velocity, VelocityField):
        return velocity.at(velocity.place_of(gather))
    return velocity


def nmo(
    gather: Gather, velocity: Velocity | VelocityField, stretch_mute: float | None = None
) -> Gather:
    """The gather with hyperbolas of `velocity` made flat. Dead traces pass through unchanged.

    Args:
        gather: The gather as recorded.
        velocity: A function, or a field in which the gather's key is looked up. One that has a
            unit is converted to that of the gather's offsets.
        stretch_mute: Samples stretched by more than this factor, such as 1.5, become zero. None
            mutes nothing.

    Example:
        flat = tp.nmo(gather, tp.Velocity([0.5, 2.0], [1500, 2400]), stretch_mute=1.5)
    """
    require_gather("NMO", gather)
    shift = nmo_shift(gather.geometry, _function(gather, velocity), stretch_mute)
    return gather.replace(samples=shift.apply(gather.samples, gather.live))


def inverse_nmo(
    corrected: Gather, velocity: Velocity | VelocityField, stretch_mute: float | None = None
) -> Gather:
    """The gather that `nmo` turned into `corrected`, zero wherever that holds nothing of it.

    Runs of exact zeros are taken as muted, so they come back as zeros and their edges do not ring.

    Args:
        corrected: A gather after NMO, perhaps filtered since.
        velocity: The function or field that it was corrected with.
        stretch_mute: The factor that it was muted at, or None.

    Example:
        back = tp.inverse_nmo(tp.nmo(gather, velocity), velocity)
    """
    require_gather("Inverse NMO", corrected)
    shift = nmo_shift(corrected.geometry, _function(corrected, velocity), stretch_mute)
    muted = _muted(corrected.samples) & shift.filled & corrected.live[:, None]
    if muted.any():
        shift = shift.within(~muted)
    return corrected.replace(samples=shift.undo(corrected.samples, live=corrected.live))


def _muted(samples: Floats) -> Flags:
    """Zeros next to another zero or to an end. A lone one is a zero crossing."""
    zero = np.pad(samples == 0, ((0, 0), (1, 1)), constant_values=True)
    return np.asarray(zero[:, 1:-1] & (zero[:, :-2] | zero[:, 2:]))


def stack_trace(corrected: Gather) -> Floats:
    """The weighted mean over the traces that are live and not muted at each time.

    Args:
        corrected: A gather after NMO. Its zeros count as muted.

    Example:
        >>> trace = tp.stack_trace(tp.nmo(gather, velocity, stretch_mute=1.5))
    """
    samples = corrected.live_samples
    weights = (corrected.weights / (corrected.weights.max() or 1)).astype(samples.dtype)
    total = np.einsum("x,xt->t", weights, samples)
    fold = np.einsum("x,xt->t", weights, samples != 0)
    return np.asarray(np.divide(total, fold, out=np.zeros_like(total), where=fold > 0))
