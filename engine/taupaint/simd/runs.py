"""Short runs of an array as one vector, where fear of overlap keeps the compiler from it."""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic

from taupaint.simd.packs import contiguous, integer, numbers_of, shuffled


def _add_multiple(
    _: Any, target: Any, at: Any, source: Any, start: Any, factor: Any, width: Any
) -> Any:
    def emit(context: Any, b: Any, signature: Any, given: Any) -> Any:
        kind = ir.VectorType(given[4].type, width.count)
        starts = (
            b.gep(numbers_of(context, b, signature.args[n], given[n]), [given[n + 1]])
            for n in (0, 2)
        )
        here, there = (b.bitcast(each, kind.as_pointer()) for each in starts)
        one = b.insert_element(ir.Constant(kind, None), given[4], integer(0, 32))
        factors = shuffled(b, one, one, [0] * width.count)
        product = b.fmul(b.load(there, align=4), factors, flags=["contract"])
        b.store(b.fadd(b.load(here, align=4), product, flags=["contract"]), here, align=4)
        return context.get_dummy_value()

    signature = types.none(target, types.intp, source, types.intp, target.dtype, width)
    return (
        (signature, emit) if contiguous(target, source) and source.dtype == target.dtype else None
    )


add_multiple: Any = intrinsic(_add_multiple)
"""`add_multiple(target, at, source, start, factor, width)`: adds `len(width)` values, unchecked."""
