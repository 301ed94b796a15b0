"""What a butterfly's shape costs and how well it does, known before it is built."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.fft

from taupaint.arrays import Floats, Integers
from taupaint.radon.butterfly.phases import turn
from taupaint.radon.butterfly.plan import Shape, parts
from taupaint.radon.butterfly.trees import Domain, Orders, Tree, grid

LEAST_ORDER, MOST_ORDER = 2, 24
_PROBES = 256
_POINTS = 27
_PLASTIC = 1.1673039782614187  # The root of x^5 = x + 1, whose powers spread points evenly in 4-D.


class Work(NamedTuple):
    """Counts for one application: table entries, and real multiply-adds in matrix products."""

    entries: int
    products: int


def work(domain: Domain, shape: Shape) -> Work:
    f, h, tau, p = shape.orders
    pairs, late = shape.splits * shape.boxes**2, shape.depth - shape.middle
    data = len(domain.offsets) * len(domain.frequencies)
    panel = shape.splits * len(domain.p) * len(domain.tau)
    rising, falling = 4 * pairs * shape.middle * f * h, 4 * pairs * late * tau * p
    switch = pairs * h * tau * p
    within = switch * f >> late
    return Work(
        data + rising + within + switch + falling + panel,
        2 * (data * h + rising * (h + f) + 2 * switch * f + falling * (p + tau) + panel * p),
    )


def plan_bytes(domain: Domain, shape: Shape) -> int:
    """The tables, and the arrays that building or applying them needs."""
    f, h, tau, p = shape.orders
    state = shape.boxes**2 * max(f * h, tau * p)
    ends = shape.boxes * max(h * len(domain.frequencies), p * len(domain.tau))
    spectra = len(domain.offsets) * len(domain.frequencies)
    return 8 * (work(domain, shape).entries + 6 * state + ends + spectra)


def crowded(count: int, places: Floats) -> tuple[Integers, Floats]:
    """Indices for even `places` in (0, 1) that crowd towards 0, and the weights that undo that.

    Errors gather at early times and near offsets, where even sampling would often miss them.
    """
    return (places**2 * count).astype(np.intp), 2 * places


def spread_points(count: int) -> Floats:
    """`[4, count]`: the same evenly spread points in the unit 4-cube at every call."""
    return (0.5 + np.outer(_PLASTIC ** -np.arange(1.0, 5.0), np.arange(1, count + 1))) % 1


def squared_errors(domain: Domain, boxes: int, splits: int) -> Floats:
    """`[axis, q]`: the mean square error that interpolation along each axis adds to the kernel.

    Each level interpolates the kernel, less the phase at the other box's centre, in one box. At
    sampled points that function is expanded in Chebyshev polynomials; q points lose the terms
    from q on, and the losses of different levels and axes add as independent errors do.
    """
    depth, places = boxes.bit_length() - 1, spread_points(_PROBES)
    bands = parts(len(domain.frequencies), splits)
    # The top part of the band does worst, and stands for all.
    axes = domain.frequencies[bands[-1]], domain.offsets, domain.tau, domain.p
    (near, by_offset), (early, by_tau) = (crowded(len(axes[n]), places[n]) for n in (1, 2))
    picks = (places[0] * len(axes[0])).astype(int), near, early, (places[3] * len(axes[3]))
    point = [axis[pick.astype(int), None] for axis, pick in zip(axes, picks, strict=True)]
    trees = [Tree.over(axis, _POINTS) for axis in axes]
    centres = [
        np.stack([tree.centres(level)[tree.boxes(at, level)] for level in range(depth + 1)])
        for tree, at in zip(trees, point, strict=True)
    ]
    weights = by_offset * by_tau

    def phase(f: Floats, h: Floats, tau: Floats, p: Floats) -> Floats:
        return f * domain.traveltime(tau, p, h)

    power = np.zeros((4, _POINTS))
    for axis in range(4):
        in_data = axis < 2
        own = np.arange(depth - depth // 2 if in_data else depth // 2, depth + 1)
        widths = trees[axis].width(0) / 2.0 ** own[:, None, None]
        moved = list(point)
        moved[axis] = centres[axis][own] + widths * grid(_POINTS)
        centred = list(moved)
        for far in (2, 3) if in_data else (0, 1):
            centred[far] = centres[far][depth - own]
        cycles = np.broadcast_to(phase(*moved) - phase(*centred), moved[axis].shape)
        terms = np.abs(scipy.fft.dct(turn(cycles))) / _POINTS
        power[axis] = np.einsum("lpq,p->q", terms**2, weights) / weights.sum()
    return np.cumsum(power[:, ::-1], axis=1)[:, ::-1]


def predicted_error(errors: Floats, orders: Orders) -> float:
    return math.sqrt(sum(errors[axis, q] for axis, q in enumerate(orders)))


def ladder(errors: Floats, fixed: tuple[int | None, ...]) -> Iterator[Orders]:
    """Ever better orders: each raises the one, of those not `fixed`, that gains most."""
    orders = [q or LEAST_ORDER for q in fixed]
    while True:
        yield Orders(*orders)
        free = [axis for axis, q in enumerate(orders) if not fixed[axis] and q < MOST_ORDER]
        if not free:
            return
        orders[max(free, key=lambda axis: errors[axis, orders[axis]])] += 1
