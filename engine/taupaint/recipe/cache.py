"""The pipeline's memory of recent stages."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from taupaint.memory import Cache

Value = TypeVar("Value")


class StageCache:
    """Up to `capacity` values for each name of a stage, and fewer if the budget is short.

    It never keeps fewer than `least`: a recipe must find all its own steps again, or each move of
    the brush would run them afresh.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity, self.least = capacity, 3
        self._stages: dict[str, Cache[Any]] = {}

    def get(
        self, stage: str, key: Hashable, make: Callable[[], Value], valid: Callable[[Value], bool]
    ) -> Value:
        if stage not in self._stages:
            self._stages[stage] = Cache(self.capacity)
        values: Cache[Value] = self._stages[stage]
        values.least = self.least
        values.widen(self.least)
        return values.get(key, make, valid)

    def find(self, stage: str, key: Hashable) -> Any:
        """The value, or None."""
        return self._stages[stage].find(key) if stage in self._stages else None
