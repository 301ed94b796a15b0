"""From typed words to reading options and gathers."""

import math
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from taupaint import io
from taupaint.errors import TaupaintError
from taupaint.recipe import Recipe
from taupaint_app.cli.arguments import READING, flag


def options(arguments: Namespace, recipe: Recipe | None = None) -> io.ReadOptions:
    """Those saved in the recipe, overridden by the flags."""
    saved = recipe.source.options if recipe and recipe.source else io.ReadOptions()
    for option in READING:
        if (value := getattr(arguments, option)) is not None:
            try:
                saved = saved.replace(**{option: _value(option, value)})
            except TaupaintError as error:
                wanted = str(error).removeprefix(f"ReadOptions: {option} ")
                raise TaupaintError(f"{flag(option)} {wanted}") from None
    return saved


def hint(option: str, choices: Sequence[str] = ()) -> str:
    """The flag that answers an open question."""
    return f"Use {flag(option)} {'|'.join(choices) or READING[option][0]}."


def open_questions(data: io.Dataset) -> list[str]:
    """A warning for each option that the data was read with a guess at."""
    return [
        f"Warning: The file leaves {flag(option)} in doubt, as a note above says. {hint(option)}"
        for option in dict.fromkeys(data.undecided)
    ]


def gathers(data: io.Dataset, text: str | None) -> Sequence[int]:
    """The indices for a list of keys and of inclusive ranges FIRST:LAST[:STEP], or else all."""
    if text is None:
        return range(len(data))
    chosen = np.zeros(len(data), bool)
    for part in text.split(","):
        numbers = [_number(word, part) for word in part.split(":")]
        if len(numbers) > 3 or numbers == [None]:
            raise _not_keys(part)
        first, last, step = [*numbers, None, None][:3]
        if len(numbers) == 1 and first is not None:
            chosen[index_of(data, first)] = True
            chosen |= data.between(first, first)
            continue
        first = float(data.keys.min()) if first is None else first
        inside = data.between(first, math.inf if last is None else last)
        if step is not None:
            if step <= 0:
                raise _not_keys(part)
            steps = (
                np.floor(data.keys) - first // 1 if data.compound else data.keys - first
            ) / step
            inside &= np.abs(steps - np.rint(steps)) < 1e-9
        if not inside.any():
            raise TaupaintError(
                f"{data.name} has no {data.key_name} in {part}. "
                f"Choose from {data.keys.min():.10g} to {data.keys.max():.10g}."
            )
        chosen |= inside
    return [int(index) for index in np.flatnonzero(chosen)]


def index_of(data: io.Dataset, key: float) -> int:
    return data.index_of(int(key) if key.is_integer() else key)


def _number(word: str, part: str) -> float | None:
    if not word.strip():
        return None
    with suppress(ValueError):
        if math.isfinite(value := float(word)):
            return value
    raise _not_keys(part)


def _not_keys(part: str) -> TaupaintError:
    return TaupaintError(
        f"--gathers does not understand '{part}'. Give KEY, FIRST:LAST or FIRST:LAST:STEP, "
        "with commas between."
    )


def _value(option: str, given: str | float) -> object:
    if not isinstance(given, str) or option not in ("offsets", "gather_key"):
        return given
    if given.isdecimal():
        return int(given)
    if option == "offsets":
        with suppress(ValueError):
            if given.count(":") == 1:
                return io.Spaced(*map(float, given.split(":")))
            if "," in given:
                return tuple(map(float, given.split(",")))
    return given
