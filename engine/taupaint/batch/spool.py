"""A gather as bytes, for outputs that can be written only once all their gathers are known."""

import msgspec
import numpy as np

from taupaint.gather import Gather


def packed(gather: Gather) -> bytes:
    samples = gather.samples
    axes = gather.dt, gather.offsets.tolist(), gather.t0, gather.weights.tolist()
    return msgspec.msgpack.encode(
        (samples.data, samples.dtype.str, axes, gather.unit, gather.key, gather.vertical)
    )


def unpacked(content: bytes) -> Gather:
    raw, kind, (dt, offsets, t0, weights), unit, key, vertical = msgspec.msgpack.decode(content)
    samples = np.frombuffer(raw, kind).reshape(len(offsets), -1)
    return Gather(samples, dt, offsets, t0, weights, unit=unit, key=key, vertical=vertical)
