"""Vectors of `LANES` float32 values for kernels, on any processor that LLVM knows.

The compiler's own vector loops spend a short row on overlap checks and a scalar remainder. These
have neither, and no bounds checks: `index` counts from the start of a contiguous array.
"""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("taupaint.lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)  # type: ignore[no-untyped-call]


_lanes = _Lanes()


def _fits(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_lanes(array, types.intp), emit) if _fits(array) else None


def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _lanes), emit) if _fits(array) else None


def _add_scaled(_: Any, total: Any, factor: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blank, first = ir.Constant(_VECTOR, None), ir.IntType(32)(0)
        one = builder.insert_element(blank, arguments[1], first)
        everywhere = ir.Constant(ir.VectorType(first.type, LANES), None)
        factors = builder.shuffle_vector(one, blank, everywhere)
        product = builder.fmul(factors, arguments[2], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _lanes(_lanes, types.float32, _lanes), emit


def _add(_: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=["contract"])

    return _lanes(_lanes, _lanes), emit


def _rotate(_: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.extract_value(pair, n) for pair in arguments for n in (0, 1))
        ac, bd, ad, bc = (
            builder.fmul(*both, flags=["contract"]) for both in ((a, c), (b, d), (a, d), (b, c))
        )
        parts = builder.fsub(ac, bd, flags=["contract"]), builder.fadd(ad, bc, flags=["contract"])
        return context.make_tuple(builder, signature.return_type, parts)

    pair = types.UniTuple(_lanes, 2)
    return pair(pair, pair), emit


load: Any = intrinsic(_load)
"""`load(array, index)`: the `LANES` values from `index` on."""
store: Any = intrinsic(_store)
"""`store(array, index, vector)`."""
add_scaled: Any = intrinsic(_add_scaled)
"""`add_scaled(total, factor, vector)`: `total + factor * vector`."""
add: Any = intrinsic(_add)
"""`add(left, right)`."""
rotate: Any = intrinsic(_rotate)
"""`rotate(left, right)`: the complex product of two `(real, imaginary)` pairs of vectors."""
