"""The pipeline's memory of recent stages, bounded in count and in bytes."""

import weakref
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

Value = TypeVar("Value")

_BYTES_A_STAGE = 64_000_000
_DEEPEST = 5


class StageCache:
    """Up to `capacity` values for each name of a stage, and fewer if they are large.

    It never keeps fewer than `least`: a recipe must find all its own steps again, or each move of
    the brush would run them afresh.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity, self.least = capacity, 3
        self._stages: dict[str, LRUCache[Hashable, Any]] = {}

    def get(
        self, stage: str, key: Hashable, make: Callable[[], Value], valid: Callable[[Value], bool]
    ) -> Value:
        if stage not in self._stages:
            # A bound method would make a cycle, and keep the arrays until garbage is collected.
            charge = partial(StageCache._charge, weakref.proxy(self))
            self._stages[stage] = LRUCache(_BYTES_A_STAGE, charge)
        values = self._stages[stage]
        value: Value
        if key in values and valid(value := values[key]):
            return value
        values[key] = value = make()
        return value

    def find(self, stage: str, key: Hashable) -> Any:
        """The value, or None."""
        return self._stages[stage].get(key) if stage in self._stages else None

    def _charge(self, value: object) -> int:
        least, most = _BYTES_A_STAGE // self.capacity, _BYTES_A_STAGE // self.least
        return min(max(_footprint(value, _DEEPEST), least), most)


def _footprint(value: object, depth: int) -> int:
    """Roughly the bytes of the arrays within a value."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    parts = value if isinstance(value, tuple | list) else getattr(value, "__dict__", {}).values()
    return sum(_footprint(part, depth - 1) for part in list(parts)[:64]) if depth else 0
