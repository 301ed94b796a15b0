"""Short runs of an array as one vector, where the compiler would work on one value at a time.

A run has `len(width)` values, for a tuple `width`. Nothing here checks bounds.
"""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic

from taupaint.simd.packs import contiguous, integer, numbers_of, shuffled

_FUSED = ("contract",)


def _addresses(context: Any, b: Any, signature: Any, given: Any, width: int) -> list[Any]:
    """Of the runs that the first four arguments name, each as an array and an index."""
    starts = [
        b.gep(numbers_of(context, b, signature.args[n], given[n]), [given[n + 1]]) for n in (0, 2)
    ]
    return [b.bitcast(at, ir.VectorType(at.type.pointee, width).as_pointer()) for at in starts]


def _scaled(b: Any, vector: Any, factor: Any) -> Any:
    one = b.insert_element(ir.Constant(vector.type, None), factor, integer(0, 32))
    return b.fmul(vector, shuffled(b, one, one, [0] * vector.type.count), flags=_FUSED)


def _typed(result: Any, first: Any, second: Any, rest: tuple[Any, ...], emit: Any) -> Any:
    fits = contiguous(first, second) and first.dtype == second.dtype
    return (result(first, types.intp, second, types.intp, *rest), emit) if fits else None


def _add_multiple(_: Any, target: Any, at: Any, source: Any, start: Any, x: Any, width: Any) -> Any:
    def emit(context: Any, b: Any, signature: Any, given: Any) -> Any:
        here, there = _addresses(context, b, signature, given, width.count)
        product = _scaled(b, b.load(there, align=4), given[4])
        b.store(b.fadd(b.load(here, align=4), product, flags=_FUSED), here, align=4)
        return context.get_dummy_value()

    return _typed(types.none, target, source, (target.dtype, width), emit)


def _set_polynomial(
    _: Any, target: Any, at: Any, table: Any, start: Any, x: Any, width: Any, powers: Any
) -> Any:
    def emit(context: Any, b: Any, signature: Any, given: Any) -> Any:
        here, there = _addresses(context, b, signature, given, width.count)
        total, *lower = (b.load(b.gep(there, [integer(n)]), align=4) for n in range(powers.count))
        for coefficients in lower:
            total = b.fadd(_scaled(b, total, given[4]), coefficients, flags=_FUSED)
        b.store(total, here, align=4)
        return context.get_dummy_value()

    return _typed(types.none, target, table, (target.dtype, width, powers), emit)


def _inner(_: Any, left: Any, at: Any, right: Any, start: Any, width: Any) -> Any:
    def emit(context: Any, b: Any, signature: Any, given: Any) -> Any:
        runs = (b.load(at, align=4) for at in _addresses(context, b, signature, given, width.count))
        total = b.fmul(*runs)
        while half := total.type.count // 2:
            total = b.fadd(*(shuffled(b, total, total, [*range(n, n + half)]) for n in (0, half)))
        return b.extract_element(total, integer(0, 32))

    return _typed(left.dtype, left, right, (width,), emit)


add_multiple: Any = intrinsic(_add_multiple)
"""`add_multiple(target, at, source, start, factor, width)`."""
set_polynomial: Any = intrinsic(_set_polynomial)
"""`set_polynomial(target, at, table, start, x, width, powers)`: of runs, highest power first."""
inner: Any = intrinsic(_inner)
"""`inner(left, at, right, start, width)`, for a width that is a power of two."""
