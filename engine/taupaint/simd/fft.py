"""The FFT of a buffer of packs, in place, for lengths with no prime factor above 5.

`fft` leaves the spectrum in a scrambled order, from which `ifft` starts. A convolution never needs
another, and `Plan.order` undoes it for the rest. Neither divides by the length.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.simd.packs import Code, contiguous, everywhere, integer, numbers_of

_RADICES = (5, 3, 4, 2)
_loops: Any = cgutils


class Plan(NamedTuple):
    """`stages` has a row for each pass: its radix, stride, groups and first twiddle factor."""

    stages: Integers
    twiddles: Floats
    order: Integers  # The frequency at each place of the scrambled spectrum.

    def spectrum(self, table: Complexes) -> Complexes:
        """`fft` along axis 1 of a table `[block, row, lane]`, padded with zeros."""
        return np.take(scipy.fft.fft(table, len(self.order), axis=1), self.order, axis=1)


def fast_length(least: int) -> int:
    """A length of at least `least` that is quick to transform."""
    return 4 * int(scipy.fft.next_fast_len(-(-least // 4), real=True))


@lru_cache(maxsize=32)
def plan(length: int, real: np.dtype[Any]) -> Plan:
    radices, rest = [], length
    for radix in _RADICES:
        while rest % radix == 0:
            radices.append(radix)
            rest //= radix
    assert rest == 1, f"{length} has a prime factor above 5."
    radices.sort(key=lambda radix: radix == 4)  # A last pass of four has code without twiddles.
    stages, twiddles, order, span = [], [np.ones(1, complex)], np.zeros(1, np.int64), length
    for radix in radices:
        stride, groups = span // radix, length // span
        stages.append((radix, stride, groups, sum(map(len, twiddles))))
        turns = np.outer(np.arange(stride), np.arange(1, radix)).ravel() / span
        twiddles.append(np.exp(-2j * np.pi * turns))
        order, span = (order[:, None] + groups * np.arange(radix)).ravel(), stride
    table = np.array(stages, np.int64).reshape(-1, 4)
    return Plan(table, np.concatenate(twiddles).view(np.float64).astype(real), order)


def _small(x: list[Code]) -> list[Code]:
    """The transform of two to five packs."""
    if len(x) == 2:
        return [x[0] + x[1], x[0] - x[1]]
    if len(x) == 4:
        a, b, c, d = x[0] + x[2], x[0] - x[2], x[1] + x[3], (x[1] - x[3]).turned()
        return [a + c, b - d, a - c, b + d]
    pairs = [(n, x[n] + x[-n], x[n] - x[-n]) for n in range(1, len(x) // 2 + 1)]
    y = [sum((plus for _, plus, _ in pairs), x[0])] * len(x)
    for k, _, _ in pairs:
        angle = 2 * math.pi * k / len(x)
        even = sum((plus.scaled(math.cos(angle * n)) for n, plus, _ in pairs), x[0])
        first, *rest = (minus.scaled(math.sin(angle * n)) for n, _, minus in pairs)
        odd = sum(rest, first).turned()
        y[k], y[-k] = even - odd, even + odd
    return y


def _butterfly(b: Any, packs: Any, places: list[Any], turns: list[Code], inverse: bool) -> None:
    def twiddled(x: list[Code]) -> list[Code]:
        return [x[0], *(z * turn for z, turn in zip(x[1:], turns, strict=True))] if turns else x

    x = [Code.load(b, packs, place) for place in places]
    if inverse:
        y = _small(twiddled(x))
        y[1:] = y[:0:-1]
    else:
        y = twiddled(_small(x))
    for z, place in zip(y, places, strict=True):
        z.store(packs, place)


def _pass(b: Any, packs: Any, twiddles: Any, stage: list[Any], radix: int, inverse: bool) -> None:
    _, stride, groups, first = stage
    span = b.mul(stride, integer(radix))
    with _loops.for_range(b, groups) as group, _loops.for_range(b, stride) as step:
        start = b.add(b.mul(group.index, span), step.index)
        at = b.add(first, b.mul(step.index, integer(radix - 1)))
        row = b.gep(twiddles, [b.add(at, at)])
        parts = [everywhere(b, b.load(b.gep(row, [integer(n)]))) for n in range(2 * radix - 2)]
        turns = [Code(b, *parts[n : n + 2]) for n in range(0, len(parts), 2)]
        places = [b.add(start, b.mul(stride, integer(n))) for n in range(radix)]
        _butterfly(b, packs, places, [w.conjugate() for w in turns] if inverse else turns, inverse)


def _routine(module: Any, arguments: list[Any], inverse: bool) -> Any:
    """The function of `(packs, twiddles, stages, count)`, written once for each kernel."""
    name = f"taupaint_{'ifft' if inverse else 'fft'}_{arguments[0].type.pointee}"
    if name in module.globals:
        return module.globals[name]
    routine = ir.Function(module, ir.FunctionType(ir.VoidType(), [x.type for x in arguments]), name)
    routine.linkage = "internal"
    routine.attributes.add("noinline")
    routine.attributes.add("optsize")  # Unrolling only slows the compiler.
    packs, twiddles, stages, count = routine.args
    b = ir.IRBuilder(routine.append_basic_block())
    with _loops.for_range(b, count) as loop:
        number = b.sub(b.sub(count, loop.index), integer(1)) if inverse else loop.index
        row = b.gep(stages, [b.mul(number, integer(4))])
        stage = [b.load(b.gep(row, [integer(n)])) for n in range(4)]
        four = b.icmp_signed("==", stage[0], integer(4))
        with b.if_else(b.and_(four, b.icmp_signed("==", stage[1], integer(1)))) as (last, other):
            with last, _loops.for_range(b, stage[2]) as group:
                start = b.mul(group.index, integer(4))
                _butterfly(b, packs, [b.add(start, integer(n)) for n in range(4)], [], inverse)
            with other:
                for radix in _RADICES:
                    with b.if_then(b.icmp_signed("==", stage[0], integer(radix))):
                        _pass(b, packs, twiddles, stage, radix, inverse)
    b.ret_void()
    return routine


def _transform(inverse: bool) -> Any:
    def typed(_: Any, packs: Any, stages: Any, twiddles: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            rows = context.make_array(stages)(context, builder, given[1])
            arguments = [
                numbers_of(context, builder, packs, given[0]),
                numbers_of(context, builder, twiddles, given[2]),
                rows.data,
                builder.extract_value(rows.shape, 0),
            ]
            builder.call(_routine(builder.module, arguments, inverse), arguments)
            return context.get_dummy_value()

        fits = contiguous(packs, stages, twiddles) and packs.dtype == twiddles.dtype
        return (types.none(packs, stages, twiddles), emit) if fits else None

    return intrinsic(typed)


fft: Any = _transform(inverse=False)
"""`fft(packs, plan.stages, plan.twiddles)`."""
ifft: Any = _transform(inverse=True)
"""`ifft(packs, plan.stages, plan.twiddles)`: the conjugate transpose of `fft`."""
