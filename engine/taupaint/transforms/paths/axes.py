"""How p is labelled, in the units that go with the data's scale."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Axis:
    """A way to show p to people: as `scale * p`, or as `scale / p` if `reciprocal`."""

    name: str
    unit: str
    scale: float
    reciprocal: bool = False


def moveout_axis(far: float, unit: str, moveout: float, span: float = 0.0) -> Axis:
    """The axis of delay at offset `far`, where `g` is `moveout`, for a range of p `span` wide."""
    seconds = span * moveout
    if unit in ("deg", "s/km", "s/deg"):
        name, scale = "s", 1.0
    elif 0 < seconds < 5e-4:  # Ultrasound and radar.
        name, scale = ("ns", 1e9) if seconds < 5e-7 else ("µs", 1e6)
    else:
        name, scale = "ms", 1e3
    return Axis(f"Moveout at {far:g} {unit}", name, scale * moveout)


def slowness_axes(unit: str, steepest: float = 0.0) -> tuple[Axis, ...]:
    """Slowness and apparent velocity for offsets in `unit`, and p up to `steepest`."""
    if unit.startswith("s/"):  # Against the ray parameter, a slope is a distance.
        return (Axis("Slope", unit.removeprefix("s/"), 1.0),)
    if unit in ("m", "ft") and 0 < steepest < 5e-7:  # Only radar is as fast as this.
        return Axis("Slowness", f"ns/{unit}", 1e9), Axis("Velocity", f"{unit}/ns", 1e-9, True)
    per = {"m": ("s/km", 1e3), "ft": ("ms/ft", 1e3)}.get(unit, (f"s/{unit}", 1.0))
    return Axis("Slowness", *per), Axis("Velocity", f"{unit}/s", 1.0, reciprocal=True)
