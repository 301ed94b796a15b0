"""Gathers to and from the objects of ObsPy and DASCore."""

from collections.abc import Mapping
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from taupaint import extras, units
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.io import channels, waveforms
from taupaint.io.fibre import patches
from taupaint.io.options import Distances
from taupaint.io.records import on_one_grid
from taupaint.io.section import look_up

# What a gather has and the other library has no place for goes under this name.
_OURS = "taupaint"
_SEGY_OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"


def to_stream(gather: Gather, origin: Any = 0) -> Any:
    """An ObsPy `Stream` with a copy of each trace. It needs the extra `seismology`.

    Each `stats.distance` is the offset in metres, as ObsPy's section plot wants it. The offset in
    its own unit, the weight and the gather's key are in `stats.taupaint`, for `from_stream`.

    Args:
        gather: Its stations are named by their place in it, from "1".
        origin: The date and time of time zero: anything that `obspy.UTCDateTime` takes.

    Example:
        >>> stream = tp.to_stream(gather, origin="2010-02-27T06:34:11")
        >>> filtered = tp.from_stream(stream.filter("lowpass", freq=20))
    """
    _require_times("to_stream", gather)
    obspy = extras.require("obspy", "A Stream")
    zero, metres = obspy.UTCDateTime(origin), units.length_ratio(gather.unit, "m")
    shared = {"unit": gather.unit, "origin": zero, "key": gather.key, "cdp": gather.cdp}
    stream = obspy.Stream()
    for row, offset in enumerate(gather.offsets.tolist()):
        stats = {"station": str(row + 1), "delta": gather.dt, "starttime": zero + gather.t0}
        stats[_OURS] = {"offset": offset, "weight": float(gather.weights[row]), **shared}
        if metres:
            stats["distance"] = offset * metres
        stream.append(obspy.Trace(gather.samples[row].copy(), stats))
    return stream


def from_stream(
    stream: Any,
    offsets: ArrayLike | Mapping[str, float] | None = None,
    *,
    unit: str | None = None,
    origin: Any = None,
) -> Gather:
    """The gather of an ObsPy `Stream` of one component, with its traces in their order.

    Traces that differ in start, length or rate are put on one grid, at the finest interval.

    Args:
        stream: Merge its gaps and select one component first.
        offsets: One for each trace, or a mapping from station (STA or NET.STA) to distance.
            Without them, they come from `to_stream`, `stats.distance` (in metres), SAC's `gcarc`
            or `dist`, or a SEG-Y or SU trace header.
        unit: What the offsets are in. Given offsets are in "m" unless this says otherwise.
        origin: The date and time of time zero. Without it, that is the one given to `to_stream`,
            or else the earliest sample.

    Example:
        >>> gather = tp.from_stream(stream, {"ANMO": 101.2, "COLA": 117.9}, unit="deg")
    """
    obspy = extras.require("obspy", "A Stream")
    if not isinstance(stream, obspy.Stream) or not all(map(len, [stream, *stream])):
        raise TaupaintError("from_stream needs an ObsPy Stream of traces that hold samples.")
    stats = [trace.stats for trace in stream]
    ours = [each.get(_OURS, {}) for each in stats]
    if origin is None:
        origin = ours[0].get("origin") or min(each.starttime for each in stats)
    records = [waveforms.record_of(trace, obspy.UTCDateTime(origin)) for trace in stream]
    if len(kinds := {channels.component(each.channel) for each in records}) > 1:
        raise TaupaintError(
            f"The stream mixes the components {', '.join(sorted(kinds))}. "
            "Take one with stream.select(component=...)."
        )
    named = [trace.id for trace in stream if trace.stats.station]
    if len(set(named)) < len(named) or any(np.ma.is_masked(trace.data) for trace in stream):
        raise TaupaintError("The stream has gaps. Fill them with stream.merge(fill_value=0).")
    stated = "m"
    if offsets is None:
        offsets, stated = _stated_offsets(stats)
    elif isinstance(offsets, Mapping):
        offsets = look_up(Distances(tuple(offsets.items())), records)
    samples, dt, t0 = on_one_grid(records, [])
    weights = [each.get("weight", 1.0) for each in ours]
    key, cdp = ours[0].get("key"), ours[0].get("cdp")
    return Gather(samples, dt, offsets, t0, weights, unit=unit or stated, key=key, cdp=cdp)


def to_patch(gather: Gather, origin: Any = None) -> Any:
    """A DASCore `Patch` with the dimensions distance and time. It needs the extra `das`.

    Args:
        gather: Its offsets become the distances, and its weights the coordinate `weight`.
        origin: The date and time of time zero: anything that `numpy.datetime64` takes. Without
            it, times count from 1970, as DASCore's own do.

    Example:
        >>> patch = tp.to_patch(gather, origin="2024-05-01T12:00:00")
        >>> filtered = tp.from_patch(patch.pass_filter(time=(None, 20)))
    """
    _require_times("to_patch", gather)
    dascore = extras.require("dascore", "A Patch")
    step = np.timedelta64(round(gather.dt * 1e9), "ns")
    if abs(patches.in_seconds(step) / gather.dt - 1) > 1e-4:
        raise TaupaintError(f"DASCore counts whole nanoseconds, too coarse for {gather.dt:g} s.")
    zero = np.datetime64(0 if origin is None else origin, "ns")
    start = zero + np.timedelta64(round(gather.t0 * 1e9), "ns")
    coords = {
        "distance": dascore.get_coord(data=gather.offsets, units=gather.unit),
        "time": start + step * np.arange(len(gather.times)),
    }
    if (gather.weights != 1).any():
        coords["weight"] = "distance", gather.weights
    attrs = {f"{_OURS}_origin": str(zero)}
    return dascore.Patch(gather.samples.copy(), coords, ("distance", "time"), attrs)


def from_patch(patch: Any, *, unit: str | None = None, origin: Any = None) -> Gather:
    """The gather of a DASCore `Patch` that has time and one other dimension.

    Args:
        patch: The values along its other dimension become the offsets.
        unit: What those are in, if the patch does not say; "m" otherwise.
        origin: The date and time of time zero. Without it, that is the one given to `to_patch`,
            or else the first sample. Times that are not dates stay as they are.

    Example:
        >>> gather = tp.from_patch(dascore.spool("fibre").select(distance=(500, 900))[0])
    """
    if not isinstance(patch, extras.require("dascore", "A Patch").Patch):
        raise TaupaintError("from_patch needs a DASCore Patch. Take one from a spool with [0].")
    dimension = patches.across(patch.dims, "The patch")
    times = patch.get_array("time")
    dt, start = patches.interval(times, "the patch"), times[0]
    if times.dtype.kind == "M":
        origin = patch.attrs.get(f"{_OURS}_origin", start) if origin is None else origin
        start = start - np.datetime64(origin, "ns")
    weighted = patch.coords.dim_map.get("weight") == (dimension,)
    return Gather(
        np.array(patch.transpose(dimension, "time").data),
        dt,
        patch.get_array(dimension),
        float(patches.in_seconds(start)),
        patch.get_array("weight") if weighted else None,
        unit=unit or patches.offset_unit(patch.get_coord(dimension).units) or "m",
    )


def _require_times(what: str, gather: Gather) -> None:
    require_gather(what, gather)
    if gather.vertical != "s":
        raise TaupaintError(f"{what} needs traces in time, and these are in {gather.vertical}.")


def _stated_offsets(stats: list[Any]) -> tuple[list[float], str]:
    for place, unit in (
        ((_OURS, "offset"), stats[0].get(_OURS, {}).get("unit")),
        (("distance",), "m"),
        (("sac", "gcarc"), "deg"),
        (("sac", "dist"), "km"),
        (("segy", "trace_header", _SEGY_OFFSET), "m"),
        (("su", "trace_header", _SEGY_OFFSET), "m"),
    ):
        with suppress(AttributeError):
            return [float(reduce(getattr, place, each)) for each in stats], unit
    raise TaupaintError("The stream's traces hold no distances. Give them as offsets=.")
