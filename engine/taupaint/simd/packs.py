"""A pack: one complex number in each lane of a 256-bit vector, on any processor that LLVM knows.

In a kernel, packs add, subtract and multiply, and a pack may be multiplied by a number. A buffer of
them is a real array `[pack, part, lane]`. Nothing here checks bounds, and an `index` counts from
the start of a contiguous array. The functions are written straight into their caller, so they add
next to nothing to the time that it takes to compile.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from taupaint.arrays import Complexes, Floats
from taupaint.cores import core_count, for_blocks
from taupaint.memory import scratch

_BYTES = 32
_LEAST_SHARE, _MOST_SHARE = 64, 320
_FUSED = ("contract",)


def lanes(kind: Any) -> int:
    """The lanes of a pack in the precision of a real or complex type."""
    return _BYTES // int(np.finfo(kind).dtype.itemsize)


def for_shares(work: Callable[[int, int, Floats], None], count: int, packs: int, kind: Any) -> None:
    """Call `work(start, stop, buffer)` on all cores, for shares of `range(count)`.

    Lanes never mix, so the result does not depend on the shares, and they can be few and large.
    """
    size = min(max(-(-count // (8 * core_count())) * 8, _LEAST_SHARE), _MOST_SHARE)
    for_blocks(lambda start, stop: work(start, stop, buffer(packs, kind)), count, size)


def buffer(count: int, kind: Any) -> Floats:
    """This thread's room for `count` packs, each within one line of the processor's cache."""
    return scratch("packs", (count, 2, lanes(kind)), np.finfo(kind).dtype)


def in_blocks(columns: Complexes, kind: Any) -> Complexes:
    """`[row, f]` as `[block, row, lane]`, so that a kernel reads a table in one sweep."""
    width, (rows, count) = lanes(kind), columns.shape
    table: Complexes = np.zeros((-(-count // width), rows, width), kind)
    whole = count // width
    table[:whole] = columns[:, : whole * width].reshape(rows, whole, width).swapaxes(0, 1)
    table[whole:, :, : count - whole * width] = columns[:, whole * width :]
    return table


def integer(value: int, bits: int = 64) -> Any:
    return ir.IntType(bits)(value)


def shuffled(builder: Any, left: Any, right: Any, picks: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
    return builder.shuffle_vector(left, right, mask)


def vector_of(real: Any) -> Any:
    return ir.VectorType(real, 8 if isinstance(real, ir.FloatType) else 4)


def vector_at(builder: Any, numbers: Any, index: Any) -> Any:
    """The address of the vector that starts at `numbers[index]`."""
    kind = vector_of(numbers.type.pointee)
    return builder.bitcast(builder.gep(numbers, [index]), kind.as_pointer())


def everywhere(builder: Any, number: Any) -> Any:
    blank = ir.Constant(vector_of(number.type), None)
    one = builder.insert_element(blank, number, integer(0, 32))
    return shuffled(builder, one, blank, [0] * blank.type.count)


@dataclass(frozen=True)
class Code:
    """A pack while machine code is being written: arithmetic on it emits instructions."""

    builder: Any
    re: Any
    im: Any

    @classmethod
    def load(cls, builder: Any, numbers: Any, index: Any) -> "Code":
        return cls(builder, *(builder.load(at, align=4) for at in _parts(builder, numbers, index)))

    def store(self, numbers: Any, index: Any) -> None:
        for at, part in zip(_parts(self.builder, numbers, index), (self.re, self.im), strict=True):
            self.builder.store(part, at, align=4)

    def __add__(self, other: "Code") -> "Code":
        add = self.builder.fadd
        return self._of(add(self.re, other.re, flags=_FUSED), add(self.im, other.im, flags=_FUSED))

    def __sub__(self, other: "Code") -> "Code":
        sub = self.builder.fsub
        return self._of(sub(self.re, other.re, flags=_FUSED), sub(self.im, other.im, flags=_FUSED))

    def __mul__(self, other: "Code") -> "Code":
        return self.scaled(other.re) + self.scaled(other.im).turned()

    def scaled(self, factor: Any) -> "Code":
        """Times a real vector, or a constant."""
        if isinstance(factor, float):
            factor = ir.Constant(self.re.type, [factor] * self.re.type.count)
        times = self.builder.fmul
        return self._of(times(self.re, factor, flags=_FUSED), times(self.im, factor, flags=_FUSED))

    def turned(self) -> "Code":
        """Times i."""
        return self._of(self.builder.fneg(self.im, flags=_FUSED), self.re)

    def conjugate(self) -> "Code":
        return self._of(self.re, self.builder.fneg(self.im, flags=_FUSED))

    @property
    def value(self) -> Any:
        return cgutils.pack_array(self.builder, [self.re, self.im])

    def _of(self, re: Any, im: Any) -> "Code":
        return Code(self.builder, re, im)


def _parts(builder: Any, numbers: Any, index: Any) -> list[Any]:
    first = builder.bitcast(numbers, vector_of(numbers.type.pointee).as_pointer())
    at = builder.gep(first, [builder.add(index, index)])
    return [at, builder.gep(at, [integer(1)])]


class _Pack(types.Type):
    def __init__(self, real: Any) -> None:
        self.real = getattr(real, "underlying_float", real)
        super().__init__(f"taupaint.pack({self.real})")


@register_model(_Pack)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        parts = ir.ArrayType(vector_of(manager.lookup(kind.real).get_value_type()), 2)
        super().__init__(manager, kind, parts)  # type: ignore[no-untyped-call]


def _code(builder: Any, value: Any) -> Code:
    return Code(builder, builder.extract_value(value, 0), builder.extract_value(value, 1))


def numbers_of(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    """The address of an array's first number, or of its real part."""
    real = context.get_value_type(getattr(kind.dtype, "underlying_float", kind.dtype))
    return builder.bitcast(
        context.make_array(kind)(context, builder, array).data, real.as_pointer()
    )


def contiguous(*arrays: Any) -> bool:
    return all(isinstance(array, types.Array) and array.layout == "C" for array in arrays)


def _arithmetic(action: Callable[[Any, Any], Any]) -> None:
    def result(left: Any, right: Any) -> Any:
        number = action is operator.mul and isinstance(right, types.Float | types.Complex)
        return left if isinstance(left, _Pack) and (right == left or number) else None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (kind, other), left = signature.args, _code(builder, arguments[0])
        if other == kind:
            return action(left, _code(builder, arguments[1])).value
        real = isinstance(other, types.Float)
        given = [arguments[1]] if real else [builder.extract_value(arguments[1], n) for n in (0, 1)]
        source = _Pack(other).real
        parts = [everywhere(builder, context.cast(builder, x, source, kind.real)) for x in given]
        return (left.scaled(*parts) if real else left * Code(builder, *parts)).value

    type_callable(action)(lambda _: result)
    for right in (_Pack, types.Float, types.Complex):
        lower_builtin(action, _Pack, right)(emit)


for _action in (operator.add, operator.sub, operator.mul):
    _arithmetic(_action)


def _get(_: Any, packs: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = numbers_of(context, builder, packs, arguments[0])
        return Code.load(builder, numbers, arguments[1]).value

    return (_Pack(packs.dtype)(packs, types.intp), emit) if contiguous(packs) else None


def _put(_: Any, packs: Any, index: Any, pack: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = numbers_of(context, builder, packs, arguments[0])
        _code(builder, arguments[2]).store(numbers, arguments[1])
        return context.get_dummy_value()

    return (types.none(packs, types.intp, _Pack(packs.dtype)), emit) if contiguous(packs) else None


def _zero(_: Any, like: Any) -> Any:
    kind = _Pack(like.dtype)
    return kind(like), lambda context, *_: ir.Constant(context.get_value_type(kind), None)


def _conj(_: Any, pack: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _code(builder, arguments[0]).conjugate().value

    return pack(pack), emit


def _real_parts(width: int) -> list[int]:
    """Where each lane's real part lies among pairs. In this order no value crosses 128 bits."""
    half = width // 2
    return [2 * n + start for start in (0, width, half, width + half) for n in range(width // 4)]


def _pairs(builder: Any, numbers: Any, index: Any, count: Any, action: Callable[..., None]) -> None:
    """Emit `action(address, copy)` for a whole pack of pairs, through a spare one if it is cut."""
    kind = vector_of(numbers.type.pointee)
    first = builder.gep(numbers, [builder.add(index, index)])
    _prefetch(builder, builder.gep(first, [integer(4 * kind.count)]))
    cut = builder.icmp_signed("<", count, integer(kind.count))
    with builder.if_else(cut, likely=False) as (short, whole):
        with short:
            spare = cgutils.alloca_once(builder, ir.ArrayType(kind, 2), zfill=True)
            action(builder.bitcast(spare, numbers.type), first, builder.add(count, count))
        with whole:
            action(first, None, None)


def _prefetch(builder: Any, address: Any) -> None:
    """A kernel that goes down the columns of an array comes back for the next ones."""
    arguments = [builder.bitcast(address, cgutils.voidptr_t), *(integer(n, 32) for n in (0, 2, 1))]
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), arguments)


def _copy(builder: Any, target: Any, source: Any, count: Any) -> None:
    size = _BYTES // vector_of(source.type.pointee).count
    cgutils.raw_memcpy(builder, target, source, count, size)


def _read(_: Any, array: Any, index: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found = []

        def load(address: Any, source: Any, length: Any) -> None:
            if source is not None:
                _copy(builder, address, source, length)
            pairs = Code.load(builder, address, integer(0))
            picks = _real_parts(pairs.re.type.count)
            parts = (shuffled(builder, pairs.re, pairs.im, [n + k for n in picks]) for k in (0, 1))
            found.append((Code(builder, *parts).value, builder.block))

        _pairs(
            builder,
            numbers_of(context, builder, array, arguments[0]),
            arguments[1],
            arguments[2],
            load,
        )
        pack = builder.phi(found[0][0].type)
        for value, block in found:
            pack.add_incoming(value, block)
        return pack

    return (_Pack(array.dtype)(array, types.intp, types.intp), emit) if contiguous(array) else None


def _write(_: Any, array: Any, index: Any, count: Any, pack: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = _code(builder, arguments[3])
        width = given.re.type.count
        picks = [_real_parts(width).index(n - n % 2) + n % 2 * width for n in range(2 * width)]
        halves = (shuffled(builder, given.re, given.im, picks[n : n + width]) for n in (0, width))
        pairs = Code(builder, *halves)

        def store(address: Any, target: Any, length: Any) -> None:
            pairs.store(address, integer(0))
            if target is not None:
                _copy(builder, target, address, length)

        _pairs(
            builder,
            numbers_of(context, builder, array, arguments[0]),
            arguments[1],
            arguments[2],
            store,
        )
        return context.get_dummy_value()

    signature = types.none(array, types.intp, types.intp, _Pack(array.dtype))
    return (signature, emit) if contiguous(array) else None


get: Any = intrinsic(_get)
"""`get(packs, index)`: a pack of a buffer."""
put: Any = intrinsic(_put)
"""`put(packs, index, pack)`."""
zero: Any = intrinsic(_zero)
"""`zero(array)`: a pack of zeros, in that array's precision."""
conj: Any = intrinsic(_conj)
"""`conj(pack)`."""
read: Any = intrinsic(_read)
"""`read(array, index, count)`: a pack of a complex array's next values, but at most `count`."""
write: Any = intrinsic(_write)
"""`write(array, index, count, pack)`: the reverse of `read`."""
