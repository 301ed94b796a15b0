"""Velocities located by one header word, put on data that is gathered by another."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast, get_args

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import Dataset
from taupaint.recipe.plan import AnyPlan, Plan
from taupaint.velocity import VelocityField
from taupaint.velocity.function import Key, bin_number
from taupaint.velocity.line import fewest_picks

_WORDS = {"shot": ("fldr", "ep"), "inline": ("iline",), "crossline": ("xline",)}
# Blends have hundreds of knots, which nobody could edit. They are thinned to within this fraction.
_TOLERANCE = 2e-4


def located(recipe: AnyPlan, data: Dataset) -> tuple[AnyPlan, tuple[str, ...]]:
    """The recipe with its velocities at the keys of `data`, and what the user should be told.

    A gather knows only its own number and its middle CDP, so a table by anything else has to be
    moved before `Recipe.apply` or `nmo` can use it. Runs, figures and the window all do this.

    Args:
        recipe: Its picks are moved, and so is any `VelocityField` that a step holds.
        data: The gathers that the recipe is to be applied to.

    Example:
        >>> shots = tp.open("shots.sgy")
        >>> recipe, warnings = located(recipe, shots)
        >>> result = recipe.apply(shots[0])
    """
    said: list[str] = []
    made_here = _made_on(recipe, data)

    def move(field: VelocityField) -> VelocityField:
        found, words = located_field(field, data, made_here)
        said.extend(words)
        return found

    return _with_fields(recipe, move), tuple(dict.fromkeys(said))


def located_on(recipe: AnyPlan, gather: Gather) -> AnyPlan:
    """`located` for a lone shot, whose velocities may be by CDP."""

    def move(field: VelocityField) -> VelocityField:
        if len(field.functions) < 2 or (place := field.place_of(gather)) == gather.key:
            return field
        return VelocityField(((gather.key or 0, fewest_picks(field.at(place), _TOLERANCE)),))

    return recipe if getattr(gather, "cdp", None) is None else _with_fields(recipe, move)


def _with_fields(recipe: AnyPlan, move: Callable[[VelocityField], VelocityField]) -> AnyPlan:
    def moved(holder: Any) -> Any:
        changes = {}
        for name in holder.__struct_fields__:
            field = getattr(holder, name)
            if isinstance(field, VelocityField) and (found := move(field)) is not field:
                changes[name] = found
        return holder.replace(**changes) if changes else holder

    recipe = cast(AnyPlan, moved(recipe))
    steps = tuple(moved(step) if step.enabled else step for step in recipe.steps)
    return recipe.replace(steps=steps)


def regathered(recipe: AnyPlan, before: Dataset, after: Dataset) -> tuple[AnyPlan, tuple[str, ...]]:
    """`located` for work that goes on with the same traces in other gathers. It never refuses."""
    picks = recipe.picks
    if picks.key is None and len(picks.functions) > 1:
        key = next(
            (key for key in get_args(Key) if picks.replace(key=key).suits(before.key_name)), None
        )
        picks = picks.replace(key=key)
    try:
        return located(recipe.replace(picks=picks), after)
    except TaupaintError as error:
        return recipe.replace(picks=picks), (str(error),)


def located_field(
    field: VelocityField, data: Dataset, made_here: bool = False
) -> tuple[VelocityField, tuple[str, ...]]:
    """`located` for one field. It is `made_here` if it was picked on these very gathers."""
    if len(field.functions) < 2:
        return field, ()
    at_keys = bool(np.isin(field.cdps, data.keys).all())
    if field.key == "shot" and not (made_here and at_keys) and (ends := _shot_numbers(data)):
        return _by_either_shot_word(field, data, ends, at_keys)
    if field.key is not None and field.suits(data.key_name):
        return field, _beyond(field, data.keys, data.key_name)
    if field.key is None and (data.key_name == "CDP" or (made_here and at_keys)):
        return field, _beyond(field, data.keys, data.key_name)
    places = _places(field, data)
    middles = None if places is None else places[:, 1]
    if field.key is None:
        by_key = middles is None or _overlap(field, data.keys) >= _overlap(field, middles)
    else:
        # A par file calls every location a CDP, also those that were picked on shots.
        by_key = field.key == "cdp" and middles is None and at_keys
    if by_key:
        return field, (
            f"The velocities' locations, {_range(field.cdps)}, were taken for {data.key_name} "
            "numbers. If they are CDPs, gather the data by CDP.",
        )
    if places is None:
        raise TaupaintError(
            f"The velocities are located by {field.key_name}, but {data.name} is gathered by "
            f"{data.key_name} and its traces have no {field.key_name} numbers. Locate the "
            f"velocities by {data.key_name}, or use a single function."
        )
    return _moved(field, data, places)


def _shot_numbers(data: Dataset) -> dict[str, Floats]:
    """The records (fldr) and shot points (ep) at the ends of the data, if they run differently."""
    headers = [data.trace_headers(index) for index in (0, -1)]
    ends = {
        word: np.array([np.median(each.get(word, 0)) for each in headers])
        for word in _WORDS["shot"]
    }
    return ends if all(map(np.ptp, ends.values())) and (ends["fldr"] != ends["ep"]).any() else {}


def _by_either_shot_word(
    field: VelocityField, data: Dataset, ends: dict[str, Floats], at_keys: bool
) -> tuple[VelocityField, tuple[str, ...]]:
    """A table by shot does not say which it counts, so the ranges decide."""
    own = {"Shot": "fldr", "Source point": "ep"}.get(data.key_name)
    word = max(ends, key=lambda word: (word == own and at_keys, _overlap(field, ends[word])))
    (other,) = ends.keys() - {word}
    if word == own or (places := _places(field, data, word)) is None:
        found, words = field, _beyond(field, data.keys, data.key_name)
    else:
        found, words = _moved(field, data, places)
    if _overlap(field, ends[other]) < 0:
        return found, words
    doubt = (
        f"The velocities' locations, {_range(field.cdps)}, were taken for the header word {word}. "
        f"If they count {other}, gather the data by that."
    )
    return found, (doubt, *words)


def _moved(
    field: VelocityField, data: Dataset, places: Floats
) -> tuple[VelocityField, tuple[str, ...]]:
    functions, worst = [], 0.0
    for index, (key, (first, middle, last)) in enumerate(zip(data.keys, places, strict=True)):
        progress.report("Locating the velocities", index, len(data))
        function = fewest_picks(field.at(float(middle)), _TOLERANCE)
        for end in {float(first), float(last)} - {float(middle)}:
            change = field.at(end)(np.array(function.times)) / function.values - 1
            worst = max(worst, float(np.abs(change).max()))
        functions.append((key.item(), function))
    moved = VelocityField(tuple(functions), "shot" if data.kind == "shot" else None)
    moved.notes.extend(field.notes)
    if not (places[:, 0] < places[:, 2]).any():
        return moved, _beyond(field, places[:, 1], field.key_name)
    words = (
        f"The velocities are located by {field.key_name}, and the data is gathered by "
        f"{data.key_name}. Each gather takes the function at its middle {field.key_name}; those at "
        f"its ends differ by up to {100 * worst:.1f} %. Gather by {field.key_name} to avoid that."
    )
    return moved, (words, *_beyond(field, places[:, 1], field.key_name))


def _places(field: VelocityField, data: Dataset, word: str = "") -> Floats | None:
    """Each gather's least, middle and greatest location, in the field's terms, if they tell."""
    data.require_complete()
    places = np.empty((len(data), 3))
    for index in range(len(data)):
        progress.report("Locating the velocities", index, len(data))
        if (traces := _trace_places(field, data, index, word)) is None:
            return None
        # Auxiliary traces often have no number.
        traces = np.sort(traces[traces != 0] if traces.any() else traces)
        places[index] = traces[[0, len(traces) // 2, -1]]
    return places if places.any() else None


def _trace_places(field: VelocityField, data: Dataset, index: int, word: str) -> Floats | None:
    if field.key in (None, "cdp"):
        return data.cdps(index)
    headers = data.trace_headers(index)
    if word:
        return headers.get(word)
    if "iline" not in headers and (number := data.bins(index)):
        lines = np.divmod([number], bin_number(1, 0))
        headers |= dict(zip(("iline", "xline"), lines, strict=True))
    if field.key != "bin":
        words = [headers[name] for name in _WORDS[str(field.key)] if name in headers]
        return next((each for each in words if each.any()), words[0] if words else None)
    if "iline" not in headers or "xline" not in headers:
        return None
    return np.array(list(map(bin_number, headers["iline"].tolist(), headers["xline"].tolist())))


def _made_on(recipe: Plan, data: Dataset) -> bool:
    source = recipe.source
    if source is None or source.options.gather_key != data.options.gather_key:
        return False
    return {Path(name).resolve() for name in source.paths} == {
        path.resolve() for path in data.source or data.paths
    }


def _overlap(field: VelocityField, places: Floats) -> float:
    """What the ranges of the picks and of `places` share, over their union. Negative if apart."""
    low, high = sorted((field.cdps[0], places.min())), sorted((field.cdps[-1], places.max()))
    return float((high[0] - low[1]) / (high[1] - low[0]))


def _beyond(field: VelocityField, places: Floats, name: str) -> tuple[str, ...]:
    if _overlap(field, places) >= 0:
        return ()
    return (
        f"The velocities' locations, {_range(field.cdps)}, all lie beyond this data's {name} "
        f"{_range(places)}, so every gather takes the nearest function. Check that they belong.",
    )


def _range(places: Floats | tuple[float, ...]) -> str:
    return f"{np.min(places):.10g} to {np.max(places):.10g}"
