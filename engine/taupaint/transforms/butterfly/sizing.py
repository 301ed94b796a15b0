"""What a butterfly's shape costs and how well it does, known before it is built."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.fft

from taupaint.arrays import Floats, Integers
from taupaint.transforms.butterfly.phases import turn
from taupaint.transforms.butterfly.plan import Shape
from taupaint.transforms.butterfly.switch import padded
from taupaint.transforms.butterfly.trees import Domain, Orders, grid

LEAST_ORDER, MOST_ORDER = 2, 24
_PROBES = 384
_ONSET = 0.03
_POINTS = 27
_PLASTIC = 1.1673039782614187  # The root of x^5 = x + 1, whose powers spread points evenly in 4-D.


class Work(NamedTuple):
    """Counts for one application.

    `entries` are complex phase factors, `products` real multiply-adds in matrix products, and
    `switched` the numbers in the switch's table.
    """

    entries: int
    products: int
    switched: int


def work(domain: Domain, shape: Shape) -> Work:
    f, h, tau, p = shape.orders
    pairs, late = shape.splits * shape.boxes**2, shape.depth - shape.middle
    data = len(domain.offsets) * len(domain.frequencies)
    panel = shape.splits * len(domain.p) * len(domain.tau)
    rising, falling = 4 * pairs * shape.middle * f * h, 4 * pairs * late * tau * p
    switch = pairs * h * padded(tau * p)
    return Work(
        data + rising + falling + panel,
        2 * (data * h + rising * (h + f) + switch * (f + 4) + falling * (p + tau) + panel * p),
        switch * (f + 4) >> late,
    )


def plan_bytes(domain: Domain, shape: Shape) -> int:
    """The tables, and the arrays that building or applying them needs."""
    f, h, tau, p = shape.orders
    state = shape.boxes**2 * max(f * h, tau * p)
    delays = shape.boxes**2 * h * tau * p >> shape.depth - shape.middle
    ends = shape.boxes * max(h * len(domain.frequencies), p * len(domain.tau))
    spectra = len(domain.offsets) * len(domain.frequencies)
    entries, _, switched = work(domain, shape)
    return 4 * switched + 8 * (entries + max(6 * state, 3 * delays) + ends + spectra)


def crowded(count: int, places: Floats) -> tuple[Integers, Floats]:
    """Indices for even `places` in (0, 1) that crowd towards 0, and the weights that undo that.

    Errors gather at early times and near offsets, where even sampling would often miss them.
    """
    return (places**3 * count).astype(np.intp), 3 * places**2


def raw_energy(shares: Floats) -> Floats:
    """How a gather with no gain fades along time or offset, given as shares of their range."""
    return 1 / np.square(np.maximum(shares, 0) + _ONSET)


def spread_points(count: int) -> Floats:
    """`[4, count]`: the same evenly spread points in the unit 4-cube at every call."""
    return (0.5 + np.outer(_PLASTIC ** -np.arange(1.0, 5.0), np.arange(1, count + 1))) % 1


def squared_errors(domain: Domain, boxes: int, splits: int) -> Floats:
    """`[axis, q]`: the mean square error that interpolation along each axis adds to the kernel.

    Each level interpolates the kernel, less the phase at the other box's centre, in one box. At
    sampled points that function is expanded in Chebyshev polynomials; q points lose the terms
    from q on, and the losses of different levels and axes add as independent errors do. The
    mean is the worse of two: for even data, and for data that fade as `raw_energy` does.
    """
    depth, places = boxes.bit_length() - 1, spread_points(_PROBES)
    axes = domain.frequencies, domain.offsets, domain.tau, domain.p
    (near, by_offset), (early, by_tau) = (crowded(len(axes[n]), places[n]) for n in (1, 2))
    picks = places[0] * len(axes[0]), near, early, places[3] * len(axes[3])
    point = [axis[pick.astype(int), None] for axis, pick in zip(axes, picks, strict=True)]
    # Each axis's boxes at each level, and the centres of those that hold the points.
    counts = np.multiply.outer([splits, 1, 1, 1], 2 ** np.arange(depth + 1))[..., None, None]
    widths = [np.ptp(axis) / count for axis, count in zip(axes, counts, strict=True)]
    centres = []
    for along, at, count, width in zip(axes, point, counts, widths, strict=True):
        box = np.floor(count * (at - along[0]) / (np.ptp(along) or 1.0))
        centres.append(along[0] + width * (np.minimum(box, count - 1) + 0.5))
    _, h, tau, p = point
    latest = domain.traveltime(domain.tau[-1], domain.p[-1], domain.offsets[-1])
    raw = raw_energy(domain.traveltime(tau, p, h)[:, 0] / latest) * raw_energy(places[1] ** 3)
    weights = by_offset * by_tau * np.stack([np.ones(_PROBES), raw])
    weights /= weights.sum(axis=1, keepdims=True)

    def phase(f: Floats, h: Floats, tau: Floats, p: Floats) -> Floats:
        return f * domain.traveltime(tau, p, h)

    power = np.zeros((4, 2, _POINTS))
    for axis in range(4):
        in_data = axis < 2
        own = np.arange(depth - depth // 2 if in_data else depth // 2, depth + 1)
        moved = list(point)
        moved[axis] = centres[axis][own] + widths[axis][own] * grid(_POINTS)
        centred = list(moved)
        for far in (2, 3) if in_data else (0, 1):
            centred[far] = centres[far][depth - own]
        cycles = np.broadcast_to(phase(*moved) - phase(*centred), moved[axis].shape)
        terms = np.abs(scipy.fft.dct(turn(cycles))) / _POINTS
        power[axis] = np.einsum("pq,wp->wq", np.square(terms).sum(axis=0), weights)
    return np.asarray(np.cumsum(power[..., ::-1], axis=2)[..., ::-1].max(axis=1))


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
