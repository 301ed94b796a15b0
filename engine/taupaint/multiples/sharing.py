"""A few independent pieces of work, shared among the cores."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from taupaint.cores import for_blocks

Item = TypeVar("Item")
Result = TypeVar("Result")


def on_cores(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`[work(item) for item in items]`."""
    done: dict[int, Result] = {}

    def one(index: int, _: int) -> None:
        done[index] = work(items[index])

    for_blocks(one, len(items), 1, blas=True)
    return [done[index] for index in range(len(items))]
