"""A matrix of samples and its axes, from a .mat, .npz or .npy file. Nothing is ever unpickled."""

import math
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from taupaint import limits, units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import matlab
from taupaint.io.axis import Axis, even_step, named_axis
from taupaint.io.dataset import Description, Kind
from taupaint.io.loaded import LoadedDataset, foreign_reader
from taupaint.io.offsets import ASK, given_offsets
from taupaint.io.options import Distances, NeedsDecision, ReadOptions, Spaced
from taupaint.io.stamp import Stamp
from taupaint.tables.rows import named_unit, words

Variables = dict[str, NDArray[Any]]

_ANGLES = ("delta", "gcarc", "deg", "degrees")
_OFFSETS = ("offsets", "offset", "x", "h", "distances", "distance", "dist", "p", *_ANGLES)
_PER_TRACE = ("weights", "gather")
_ENSEMBLES = {"cdp", "cmp", "shot", "shots", "fldr", "ffid", "ep", "component", "trid"}
_KINDS: dict[str, Kind] = {"CDP": "cmp", "Bin": "cmp", "Shot": "shot", "Source point": "shot"}


def array_format(head: bytes) -> str | None:
    marks = {b"\x93NUMPY": ".npy", b"PK\3\4": ".npz", b"MATLAB": ".mat"}
    if matlab.is_version_4(head) or head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return ".mat"
    return next((name for mark, name in marks.items() if head.startswith(mark)), None)


class MatrixDataset(LoadedDataset):
    def __init__(self, paths: Sequence[Path], options: ReadOptions, format: str) -> None:
        super().__init__(paths, options, "MATLAB" if format == ".mat" else "NumPy")
        self.suffix = ".mat" if format == ".mat" else ".npz"
        self._variables = variables = _load(self.stamps[0], format)
        self.text_header = _listing(variables)
        self._vectors = {
            name: values.ravel()
            for name, values in variables.items()
            if values.dtype.kind in "fiu" and values.size and values.size in values.shape
        }
        name = self._matrix()
        matrix = np.atleast_2d(variables[name])
        self._vectors.pop(name, None)
        time_name, time_axis = self._time_axis(matrix.shape)
        samples = matrix if time_axis == 1 else matrix.T
        self.notes.append(
            f"The samples are {name}, with a trace in each {'row' if time_axis else 'column'}."
        )
        dt, t0, self._vertical = self._time_grid(time_name, samples.shape[1])
        self._vectors.pop(time_name or "", None)
        self._add_gathers(samples, dt, t0)
        first = self._gathers[0]
        # Smaller offsets may be degrees, and larger ones a long-period section.
        local = first.unit in ("m", "ft") and 180 < np.abs(first.offsets).max() < 50_000
        if local and dt >= 0.1 and not self._unit_stated and options.dt is None:
            self.ask("vertical", f"The times rise by {dt:g}, and their unit is not stated.")
        del self._variables, self._vectors

    def _choose(self, what: str, option: str, choices: Sequence[str]) -> NeedsDecision:
        listed = f"Choose from {', '.join(choices)}" if choices else "None of its variables fits"
        message = f"Say which variable of {self.name} holds {what} ({option}=). {listed}."
        return NeedsDecision(message, option, tuple(choices))

    def _matrix(self) -> str:
        real = {
            name: values
            for name, values in self._variables.items()
            if values.dtype.kind in "fiu" and values.size and values.ndim in (1, 2)
        }
        names = [name for name, values in real.items() if values.size not in values.shape]
        if self.options.matrix is not None:
            if self.options.matrix not in real:
                raise self._choose("the samples", "matrix", names)
            return self.options.matrix
        if "samples" in real:
            return "samples"
        if not names and len(real) == 1:
            return next(iter(real))
        if not names:
            raise TaupaintError(
                f"{self.paths[0]} holds no two-dimensional matrix of real numbers. "
                "Save the samples as one, outside any struct or cell."
            )
        lengths = {len(vector) for vector in self._vectors.values()}
        with_axes = [name for name in names if set(real[name].shape) <= lengths]
        if len(with_axes or names) > 1:
            raise self._choose("the samples", "matrix", names)
        return (with_axes or names)[0]

    def _time_axis(self, shape: tuple[int, ...]) -> tuple[str | None, int]:
        """The name of the times, if they are stored, and the axis that they follow."""
        options, given = self.options, self.options.offsets
        axes = {None: [1, 0], "rows": [1], "columns": [0]}[options.traces_in]
        sizes = {name: len(vector) for name, vector in self._vectors.items()}
        traces = [size for name, size in sizes.items() if _holds_offsets(name)]
        if given is not None:
            traces = [len(given) if isinstance(given, tuple) else sizes.get(str(given), 0)]
        axes = [axis for axis in axes if shape[1 - axis] in traces] or axes
        fitting = [name for name, size in sizes.items() if size in [shape[axis] for axis in axes]]
        if options.times is not None and options.times not in fitting:
            raise self._choose("the times", "times", fitting)
        names = (
            [options.times] if options.times else self._likeliest(fitting, shape, len(axes) == 1)
        )
        sure = bool(names)
        if not names and options.dt is None and self._interval() is None:
            others = (*_OFFSETS, *_PER_TRACE, str(given).lower())
            names = [n for n in fitting if n.lower() not in others and even_step(self._vectors[n])]
            sure = len(names) == 1 and (len(axes) == 1 or len(fitting) > 1)
            names = [n for n in names if sizes[n] == max(shape)] or names
        if len(names) > 1 and not all(
            np.array_equal(self._vectors[name], self._vectors[names[0]]) for name in names
        ):
            raise self._choose("the times", "times", names)
        if names:
            axes = [axis for axis in axes if shape[axis] == sizes[names[0]]]
            if not sure:
                self.ask("times", f"Took {names[0]} as the times, going by its shape alone.")
        if len(axes) > 1 and not (names and "samples" in self._variables):
            longer = "the longer axis" if shape[0] != shape[1] else "the second axis"
            self.ask("traces_in", f"Nothing says which axis is time. Took {longer}.")
        return next(iter(names), None), max(axes, key=lambda axis: shape[axis])

    def _likeliest(self, names: list[str], shape: tuple[int, ...], settled: bool) -> list[str]:
        """Those named as a vertical axis. Depths may also be those of a borehole's receivers."""
        given = self.options.offsets
        axes = {name: axis for name in names if name != given and (axis := named_axis(name))}
        timed = self.options.dt is not None or self._scalar("dt") is not None
        return [name for name, axis in axes.items() if axis.name == "Time"] or [
            name
            for name in axes
            if settled or (not timed and len(self._vectors[name]) == max(shape))
        ]

    def _scalar(self, name: str) -> float | None:
        values = self._variables.get(name)
        if values is None or values.size != 1 or values.dtype.kind not in "fiu":
            return None
        return float(values.ravel()[0])

    def _text(self, name: str) -> str:
        values = self._variables.get(name)
        fits = values is not None and values.size == 1 and values.dtype.kind == "U"
        return str(values.item()) if values is not None and fits else ""

    def _interval(self) -> tuple[float, Axis] | None:
        """A scalar such as dt, dt_ns or dz, and the axis that its name implies."""
        for name in sorted(self._variables, key=lambda name: name != "dt"):
            names = ("dt", "dz", "df") if self.options.dt is None else ("dt",)
            axis = named_axis(name[1:]) if name.startswith(names) else None
            if axis and (value := self._scalar(name)) is not None:
                return value, axis
        return None

    def _time_grid(self, name: str | None, length: int) -> tuple[float, float, str]:
        dt, implied = self._interval() or (None, Axis())
        axis = (named_axis(name) or Axis()) if name else implied
        stated = next(
            filter(None, map(self._text, ("vertical", f"{name}_unit", "time_unit"))), None
        )
        stored, scale = axis.settle(self, self.options.vertical or stated, name)
        self._unit_stated = bool(self.options.vertical or stated or axis.unit or stored != "s")
        first = self._scalar({"Depth": "z0", "Frequency": "f0"}.get(axis.name, "t0"))
        dt = None if dt is None else float(f"{dt * scale:.15g}")
        t0 = None if first is None else first * scale
        if name is not None:
            times = self._vectors[name]
            step, t0 = even_step(times), float(f"{float(times[0]) * scale:.15g}")
            if step is None and length > 1 and self.options.dt is None:
                raise NeedsDecision(
                    f"The times {name} in {self.name} do not rise in even steps. "
                    "Resample the data, or give the sample interval (dt=, in seconds).",
                    "dt",
                )
            step = step and float(f"{step * scale:.15g}")
            # A stored interval that agrees with the times is free of their rounding.
            dt = dt if step is None or (dt and abs(dt - step) < 1e-6 * step) else step
        return (*self.overridden(dt, t0, stored), stored)

    def _offsets(self, count: int) -> tuple[Floats, str]:
        given = self.options.offsets
        fitting = [name for name, vector in self._vectors.items() if len(vector) == count]
        names = [name for name in fitting if name not in _PER_TRACE]
        if isinstance(given, tuple | Spaced):
            return np.zeros(count), ""
        if isinstance(given, Distances) or (given is not None and given not in fitting):
            raise self._choose("the offsets", "offsets", names)
        if given is not None:
            names = [str(given)]
        names = [name for name in names if _holds_offsets(name)] or names
        if not names:
            self.ask("offsets", f"No variable has an offset for each trace. {ASK}")
            return np.zeros(count), ""
        if len(names) > 1:
            self.ask("offsets", f"Any of {', '.join(names)} could be the offsets.")
        self.notes.append(f"The offsets are {names[0]}.")
        return self._vectors[names[0]].astype(np.float64), names[0]

    def _add_gathers(self, samples: NDArray[Any], dt: float, t0: float) -> None:
        count, given = len(samples), self.options.offsets
        per_trace = {name: each for name, each in self._vectors.items() if len(each) == count}
        offsets, name = self._offsets(count)
        unit = self.options.unit or self._text("p_unit" if name == "p" else "unit")
        unit = unit or named_unit(name, list(units.METRES)) or ""
        if not unit:
            unit = "deg" if name.lower() in _ANGLES else "m"
            self.notes.append(f"The file names no offset unit. Assumed {unit}.")
        key = self.options.gather_key
        if key is not None and key not in per_trace and str(key).lower() != "none":
            raise self._choose("the gather keys", "gather_key", list(per_trace))
        keys = per_trace.get("gather" if key is None else str(key), np.ones(count, int))
        if not np.isfinite(keys).all():
            raise self._choose("the gather keys", "gather_key", ["none"])
        for each, values in per_trace.items() if key is None and not np.ptp(keys) else ():
            if each.lower() in _ENSEMBLES and 1 < len(np.unique(values)) <= count / 3:
                self.ask("gather_key", f"Read as one gather, though {each} would make several.")
        self.key_name = self._text("key_name") or "Section"
        self.kind = _KINDS.get(self.key_name, "section")
        weights = per_trace.get("weights", np.ones(count))
        for value in dict.fromkeys(keys.tolist()):
            rows = np.flatnonzero(keys == value)
            x = (
                given_offsets(given, rows, count)
                if isinstance(given, tuple | Spaced)
                else offsets[rows]
            )
            gather = Gather(
                samples[rows],
                dt,
                x,
                t0,
                weights[rows],
                unit=unit,
                key=value,
                vertical=self._vertical,
            )
            self.add(gather, rows, {name: each[rows] for name, each in per_trace.items()})


def describe_matrices(path: Path, format: str) -> Description:
    listing = _listing(_load(Stamp.of(path), format))
    return Description("MATLAB" if format == ".mat" else "NumPy", listing, {})


def _holds_offsets(name: str) -> bool:
    """As x and offset_km do."""
    first, *rest = words(name) or [""]
    return first in _OFFSETS and all(units.symbol(word) for word in rest)


def _listing(variables: Variables) -> str:
    return "\n".join(
        f"{name}: {' x '.join(map(str, values.shape)) or 1} {values.dtype.name}"
        for name, values in variables.items()
    )


def _require_room(path: Path, shapes: list[tuple[int, ...]]) -> None:
    total = sum(math.prod(shape) for shape in shapes)
    way_out = "Save one gather to a file, or use SEG-Y, which is read a gather at a time."
    limits.require_size(str(path), 1, min(total, 1e300), limits.GATHER_SAMPLES, way_out)


def _npy_shape(stream: IO[bytes]) -> tuple[int, ...] | None:
    """None for anything but plain numbers and short texts."""
    formats = np.lib.format
    first = formats.read_magic(stream) == (1, 0)
    shape, _, kind = (formats.read_array_header_1_0 if first else formats.read_array_header_2_0)(
        stream
    )
    stream.seek(0)
    return shape if kind.kind in "fiubcU" and kind.itemsize <= 1024 else None


def _load(stamp: Stamp, format: str) -> Variables:
    path = stamp.path
    with stamp.reading() as stream, foreign_reader(path, f"a {format} file"):
        if format == ".mat":
            plain = matlab.plain_shapes(stream, path)
            _require_room(path, list(plain.values()))
            return matlab.load(stream, list(plain))
        if format == ".npy":
            members: dict[str, IO[bytes]] = {"the array": stream}
        else:
            archive = zipfile.ZipFile(stream)
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            members = {name.removesuffix(".npy"): archive.open(name) for name in names}
        if not members:
            raise TaupaintError(f"{path} is an archive, not seismic data. Unpack it first.")
        shapes = {name: s for name, each in members.items() if (s := _npy_shape(each)) is not None}
        if not shapes:
            raise TaupaintError(
                f"{path} holds Python objects, which are never unpickled, or records. "
                "Save plain arrays of numbers."
            )
        _require_room(path, list(shapes.values()))
        return {
            name: np.lib.format.read_array(members[name], allow_pickle=False) for name in shapes
        }
