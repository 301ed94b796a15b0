"""Rows of a real array turned to lie in the lanes of packs, and turned back.

A tile is as many rows as a pack has lanes, and they must be at least that long.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from taupaint.simd.packs import contiguous, integer, numbers_of, shuffled, vector_at

_loops: Any = cgutils
# By the lanes, rounds of shuffles that are one instruction each: the picks of a pair's first
# result, what those of its second add, and the pairs.
_ROUNDS = {
    4: (([0, 4, 2, 6], 1, [0, 1, 2, 3]), ([0, 1, 4, 5], 2, [0, 2, 1, 3])),
    8: (
        ([0, 8, 1, 9, 4, 12, 5, 13], 2, [0, 1, 2, 3, 4, 5, 6, 7]),
        ([0, 1, 8, 9, 4, 5, 12, 13], 2, [0, 2, 1, 3, 4, 6, 5, 7]),
        ([0, 1, 2, 3, 8, 9, 10, 11], 4, [0, 4, 1, 5, 2, 6, 3, 7]),
    ),
}


def transposed(builder: Any, vectors: list[Any]) -> list[Any]:
    for picks, shift, order in _ROUNDS[len(vectors)]:
        vectors = [
            shuffled(builder, vectors[left], vectors[right], [pick + more for pick in picks])
            for left, right in zip(order[::2], order[1::2], strict=True)
            for more in (0, shift)
        ]
    return vectors[::2] + vectors[1::2]


def _turning(inward: bool) -> Any:
    def typed(_: Any, rows: Any, first: Any, packs: Any, lead: Any, step: Any) -> Any:
        tile = 8 if rows.dtype == types.float32 else 4

        def emit(context: Any, b: Any, signature: Any, given: Any) -> Any:
            shape = context.make_array(rows)(context, b, given[0]).shape
            height, width = b.extract_value(shape, 0), b.extract_value(shape, 1)
            outer, inner = (numbers_of(context, b, signature.args[n], given[n]) for n in (0, 2))

            def least(left: Any, right: Any) -> Any:
                return b.select(b.icmp_signed("<", left, right), left, right)

            # Past the edge, a tile repeats the last row and overlaps the last columns.
            last = b.sub(height, integer(1))
            starts = [b.mul(least(b.add(given[1], integer(n)), last), width) for n in range(tile)]
            with _loops.for_range_slice(b, integer(0), width, integer(tile)) as (at, _):
                at = least(at, b.sub(width, integer(tile)))
                across = [vector_at(b, outer, b.add(start, at)) for start in starts]
                place, step = b.add(at, given[3]), b.mul(given[4], integer(tile))
                along = [
                    vector_at(b, inner, b.mul(b.add(place, integer(n)), step)) for n in range(tile)
                ]
                sources, targets = (across, along) if inward else (along, across)
                vectors = transposed(b, [b.load(source, align=4) for source in sources])
                for vector, target in zip(vectors, targets, strict=True):
                    b.store(vector, target, align=4)
            return context.get_dummy_value()

        signature = types.none(rows, types.intp, packs, types.intp, types.intp)
        return (signature, emit) if contiguous(rows, packs) and rows.dtype == packs.dtype else None

    return intrinsic(typed)


into_lanes: Any = _turning(inward=True)
"""`into_lanes(rows, first, packs, lead, step)`: column t is vector `(lead + t) * step`."""
out_of_lanes: Any = _turning(inward=False)
"""`out_of_lanes(rows, first, packs, lead, step)`: the reverse."""
