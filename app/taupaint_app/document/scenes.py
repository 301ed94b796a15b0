"""Changes to the synthetic gather behind a document."""

import re

import numpy as np

from taupaint import Linear, Mask, Pass, Recipe, TaupaintError
from taupaint.recipe import Display, Source, View
from taupaint.synthetic.scene import Event, Scene

Point = tuple[float, float]
"""`(offset, time)`."""


def blank() -> Recipe:
    """The sandbox as it opens."""
    scene = Scene(traces=97, first=0, spacing=12.5, length=500, frequency=20)
    step = Pass(Linear(-6e-4, 1.2e-3, 181), mask=Mask(taper=0.02), band=(0, 60))
    return Recipe((step,), source=Source(scene=scene), view=View(display=Display(clip=99.5)))


def scene_in(recipe: Recipe) -> Scene | None:
    return recipe.source.scene if recipe.source else None


def with_scene(recipe: Recipe, scene: Scene) -> Recipe:
    """Traces that the scene no longer has cannot stay killed."""
    killed = [(key, trace) for key, trace in recipe.killed if trace < scene.traces]
    return recipe.replace(source=(recipe.source or Source()).replace(scene=scene), killed=killed)


def with_event(recipe: Recipe, index: int, event: Event | None) -> Recipe:
    """Replace an event, add one past the last, or with None delete it."""
    scene = scene_in(recipe)
    assert scene is not None
    events = [*scene.events[:index], *([event] if event else []), *scene.events[index + 1 :]]
    return with_scene(recipe, scene.replace(events=events))


def through(event: Event, one: Point, other: Point) -> Event:
    """An event of the same shape through two points, or as near to that as its shape allows."""
    x, t = np.array([one, other], np.float64).T
    if event.shape == "hyperbolic":
        t = np.maximum(t, 0) ** 2
    g = x if event.shape == "linear" else x**2
    slope = float((t[1] - t[0]) / (g[1] - g[0])) if g[1] != g[0] else 0.0
    if event.shape != "hyperbolic":
        return event.replace(tau=t[0] - slope * g[0], p=slope)
    slope = min(max(slope, 0.0), t[0] / g[0] if g[0] else np.inf)
    return event.replace(tau=np.sqrt(max(t[0] - slope * g[0], 0.0)), p=np.sqrt(slope))


def written_gaps(gaps: tuple[int, ...]) -> str:
    """Trace indices as the numbers and ranges that a user types, counted from 1."""
    numbers = np.unique(gaps) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1) if gaps else []
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def read_gaps(text: str, traces: int) -> tuple[int, ...]:
    gaps: set[int] = set()
    for word in text.replace(",", " ").split():
        found = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= traces:
            raise TaupaintError(f"Give trace numbers from 1 to {traces}, such as 5 12-18.")
        gaps.update(range(first - 1, last))
    if len(gaps) == traces:
        raise TaupaintError("That leaves no trace alive. List fewer.")
    return tuple(sorted(gaps))
