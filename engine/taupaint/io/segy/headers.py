"""New trace headers: made up for other formats, translated between SEG-Y and SU, or moved."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset
from taupaint.io.segy.reader import SegyDataset
from taupaint.io.segy.words import (
    BINS,
    HEADER,
    PLACES,
    SCALARS,
    SU_BINS,
    SU_WORDS,
    WORDS,
    Order,
    Word,
    scaled,
    sound_scalars,
    swapped,
)

INSTEAD = "Export to .npz or .mat, which hold any axes."
# The times in milliseconds to which SEG-Y's time scalar applies. SU has no such scalar.
_TIMES = ("sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "delrt", "muts", "mute")
_OF_THE_SHOT = ("fldr", "ep", "year", "day", "hour", "minute", "sec")
# Bytes 181 to 232 mean one thing in SEG-Y and another in SU. The last eight are free in both.
_LOCAL = slice(180, 232)


class TraceHeaders:
    """The headers of one gather in an output's format. Each loss is told to `note`."""

    def __init__(self, count: int, su: bool, order: Order, note: Callable[[str], None]) -> None:
        self.raw = np.zeros((count, HEADER), np.uint8)
        self._su, self._order, self._note = su, order, note
        self._name = "SU" if su else "SEG-Y"

    def get(self, name: str) -> Floats:
        return self._word(name).of(self.raw, self._order).astype(np.float64)

    def set(self, **values: ArrayLike) -> None:
        """Words by name. Those that are integers are rounded."""
        for name, value in values.items():
            word = self._word(name).of(self.raw, self._order)
            given = np.asarray(value, np.float64)
            if word.dtype.kind != "f":
                room, given = np.iinfo(word.dtype), np.rint(given)
                if given.min() < room.min or given.max() > room.max:
                    raise TaupaintError(
                        f"{np.abs(given).max():g} does not fit in the {self._name} word {name}. "
                        + INSTEAD
                    )
            word[:] = given

    def invent(
        self, like: Dataset, index: int, gather: Gather, rows: Integers, moved: bool
    ) -> None:
        """For a gather that was not read from SEG-Y or SU."""
        key, numbers = like.keys[index], np.arange(1, len(rows) + 1)
        if (like.keys % 1).any():
            key = index + 1
            self._note("The gather keys are not whole numbers, so the gathers were numbered anew.")
        self.set(tracl=rows + 1, tracr=rows + 1, trid=1)
        self.set(**dict(zip(_ensemble(like), (key, numbers), strict=True)))
        known = like.standard_words(index)
        if moved:
            known = {name: known[name][:1] for name in _OF_THE_SHOT if name in known}
        for scalar, names in PLACES.items():
            if places := {name: known[name] for name in names if name in known}:
                self._set_places(scalar, places)
        self.set(**{n: v for n, v in known.items() if not any(n in p for p in PLACES.values())})
        codes = self.get("trid")
        self.set(trid=np.where(gather.live | (codes != 1), codes, 2))

    def inherit(self, source: SegyDataset, index: int) -> None:
        """The input's own, with the same meaning in this format."""
        layout, self.raw = source.layout, source.read_headers(index)
        if layout.order != self._order:
            self.raw = swapped(self.raw, layout.su)
        if source.weighted:
            self.set(trwf=0)
        if layout.su == self._su:
            return
        old, new = (SU_BINS, BINS) if layout.su else (BINS, SU_BINS)
        bins = [word.of(self.raw, self._order).copy() for word in old]
        if self._su:
            self._rescale_times(1)
        if self.raw[:, _LOCAL].any():
            self.raw[:, _LOCAL] = 0
            self._note(
                f"Cleared trace header bytes 181 to 232, which mean other things in {self._name}."
            )
        if lost := {word for word in source.key_words if 180 < word.byte <= 232}:
            own = lost <= set(old)
            for word, values in zip(new, bins if own else (1, index + 1), strict=True):
                word.of(self.raw, self._order)[:] = values
            self._note(
                f"To keep the gathers apart, bytes {new[0].byte} and {new[1].byte} hold "
                + ("the inline and the crossline." if own else "1 and the gather's number.")
            )

    def move(self, source: SegyDataset, index: int, gather: Gather, rows: Integers) -> None:
        """Each new trace takes the nearest's, moved about its midpoint, or from its shot."""
        seismic = np.flatnonzero(source.marked_live(index))
        usable = seismic if len(seismic) else np.arange(len(self.raw))
        old, new = source.offsets(source.rows(index))[usable], gather.offsets
        near, shot = nearest(old, new), source.kind == "shot"
        self.raw = self.raw[usable]
        values = self._moved_ends(old, new, near, shot) if old.any() else {}
        if shot and not np.array_equal(old[near], new):
            for name in ("cdp", *(() if self._su else ("iline", "xline", "cdpx", "cdpy"))):
                if self._word(name) not in source.key_words:
                    values[name] = self._followed(name, old, new, near)
        self.raw = self.raw[near]
        codes = self.get("trid") if len(seismic) else 1
        self.set(**values, tracl=rows + 1, tracr=rows + 1, trid=np.where(gather.live, codes, 2))
        self.set(**{"tracf" if shot else "cdpt": np.arange(1, len(rows) + 1)})
        if self._su:  # Zero says that the count and the trace axis are not known.
            self.set(ntr=0)
            if not np.array_equal(old, new):
                self.set(d2=0, f2=0)

    def set_offsets(self, gather: Gather) -> None:
        """Fractions go into gx, unless there are real coordinates."""
        self.set(offset=gather.offsets)
        if np.abs(gather.offsets - self.get("offset")).max() <= 1e-6:
            return
        note = f"{self._name} offsets are whole numbers, so they were rounded."
        if not any(self.get(name).any() for name in ("sx", "sy", "gy")):
            scale = self._set_places("scalco", {"gx": gather.offsets})
            note += f" The receiver coordinate gx holds them to {1 / scale:g} {gather.unit}."
        self._note(note)

    def set_times(self, dt: float, t0: float) -> None:
        """The recording delay, and in SU the floats that repeat it and the interval."""
        delay, held = t0 * 1e3, self._su and np.allclose(self.get("f1"), t0, 1e-6, 0) and t0 != 0
        if not held and not np.allclose(self._times()["delrt"], delay, 0):
            forms = []
            for scalar in (1,) if self._su else SCALARS:
                factor = scalar if scalar > 0 else -1 / scalar
                if abs(count := round(delay / factor)) <= 32767:
                    forms.append(
                        (round(abs(count * factor - delay), 6), abs(scalar), scalar, count)
                    )
            if not forms:
                raise TaupaintError(f"{self._name} cannot hold a start time of {t0:g} s. {INSTEAD}")
            miss, _, scalar, count = min(forms)
            self.set(delrt=0)
            if not self._su:
                self._rescale_times(scalar)
            self.set(delrt=count)
            if miss:
                exact = " SU's f1 has it to 7 digits." * self._su
                self._note(f"The start time {t0:.9g} s was rounded by {miss:g} ms.{exact}")
        if self._su:
            for name, value, whole in (("d1", dt, "dt"), ("f1", t0, "delrt")):
                unit = 1e-6 if whole == "dt" else 1e-3
                if self.get(name).any() or not np.allclose(self.get(whole) * unit, value, 1e-7, 0):
                    self.set(**{name: value})

    def _word(self, name: str) -> Word:
        return SU_WORDS.get(name) or WORDS[name]

    def _set_places(self, scalar: str, places: dict[str, Floats]) -> int:
        """Store lengths as finely as they fit, and return the factor."""
        far = max(float(np.abs(values).max()) for values in places.values())
        scale = max((scale for scale in SCALARS if 0 < scale * max(far, 1) < 2**31), default=1)
        self.set(**{name: values * scale for name, values in places.items()}, **{scalar: -scale})
        if scalar == "scalco":
            self.set(counit=1)
        return scale

    def _times(self, scalar: bool | None = None) -> dict[str, Floats]:
        """In milliseconds. `scalar` says whether the time scalar is there to be applied."""
        scalars = sound_scalars(self.get("sctrh") * (not self._su if scalar is None else scalar))
        return {name: scaled(self.get(name), scalars) for name in _TIMES}

    def _rescale_times(self, scalar: int) -> None:
        """Statics, lags and mutes keep their milliseconds under another time scalar."""
        factor = float(scaled(np.ones(1), np.array([scalar]))[0])
        for name, times in self._times(scalar=True).items():
            counts = np.clip(np.rint(times / factor), -32767, 32767)
            self.set(**{name: counts})
            if name != "delrt" and not np.allclose(counts * factor, times):
                self._note(f"The header time {name} was rounded or cut to fit in {self._name}.")
        self.set(sctrh=scalar * (not self._su))

    def _moved_ends(
        self, old: Floats, new: Floats, near: Integers, shot: bool
    ) -> dict[str, Floats]:
        """Source and receiver coordinates, as they are stored."""
        # A short offset is too coarsely rounded to give the line's direction.
        guide = np.where(np.abs(old[near]) > np.abs(new) / 2, near, np.abs(old).argmax())
        scales = scaled(np.ones(len(old)), sound_scalars(self.get("scalco")))
        ends: dict[str, Floats] = {}
        for axis in "xy":
            s, g = (self.get(end + axis) * scales for end in "sg")
            step = (g - s)[guide] / old[guide] * new
            start = s[near] if shot else (s + g)[near] / 2 - step / 2
            ends |= {f"s{axis}": start / scales[near], f"g{axis}": (start + step) / scales[near]}
        return ends

    def _followed(self, name: str, old: Floats, new: Floats, near: Integers) -> Floats:
        """A word that goes with a shot's midpoints, carried along its trend with offset."""
        values = self.get(name)
        if not np.ptp(values) or not np.ptp(old):
            return values[near]
        line = np.polynomial.Polynomial.fit(old, values, 1)
        misses = values - line(old)
        if np.abs(misses).max() <= 1:  # No more than rounding.
            return np.asarray(line(new))
        if np.abs(misses).max() <= 0.1 * np.ptp(values):  # A crooked line.
            order = np.argsort(old)
            return np.asarray(line(new) + np.interp(new, old[order], misses[order]))
        self._note(f"The word {name} does not follow the offsets, so it is the nearest trace's.")
        return values[near]


def _ensemble(data: Dataset) -> tuple[str, str]:
    """The words for a gather's number, and for a trace's number in it."""
    return ("cdp", "cdpt") if data.kind == "cmp" else ("fldr", "tracf")


def nearest(old: Floats, new: Floats) -> Integers:
    """For each of `new`, the index of the closest of `old`."""
    order = np.argsort(old, kind="stable")
    ranked = old[order]
    return order[np.searchsorted((ranked[1:] + ranked[:-1]) / 2, new)]
