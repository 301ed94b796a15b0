"""What is handed to threads or to a cluster."""

from typing import Protocol, TypeVar

from taupaint.recipe import Recipe

Value_co = TypeVar("Value_co", covariant=True)


class Task(Protocol[Value_co]):
    """Applies `recipe` to the gather at an index. It can be pickled."""

    @property
    def recipe(self) -> Recipe: ...

    def __call__(self, index: int, /) -> Value_co: ...
