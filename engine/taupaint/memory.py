"""Caches that share one budget in bytes.

Plans and panels grow after they are cached, and share arrays with each other. So they are not
charged as they come in. Now and then all are weighed together, the latest used first, and those
that no longer fit are dropped.
"""

import ctypes
import gc
import itertools
import math
import os
import sys
import threading
import time
import types
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, Generic, TypeVar, cast

import msgspec
import numpy as np
from cachetools import LRUCache
from numpy.typing import DTypeLike, NDArray

from taupaint.errors import TaupaintError

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])

_MEGABYTES = 200
# All is weighed after this many new entries, or sooner if they hold this share of the budget.
_ENTRIES, _SHARE = 32, 0.2
# What was used within this many look-ups belongs to the work in hand.
_LATELY = 256
_DEEPEST = 12
_MOST_SCRATCH, _LINE = 16 * 2**20, 64
_thread = threading.local()
_LIBC: Any = ctypes.CDLL(None) if sys.platform == "linux" else None
_TRIM_SECONDS, _M_ARENA_MAX = 2.0, -8
_OPAQUE = (str, bytes, int, float, type, types.ModuleType, types.CodeType, msgspec.Struct)


def budget() -> int:
    """The bytes that all caches may hold together. TAUPAINT_CACHE_MB sets it."""
    given = os.environ.get("TAUPAINT_CACHE_MB", "").strip() or str(_MEGABYTES)
    if not given.isdecimal():
        raise TaupaintError(
            f"TAUPAINT_CACHE_MB is {given!r}. Set it to a whole number of megabytes, such as 1000."
        )
    return int(given) * 10**6


@dataclass(eq=False)
class _Entry:
    key: Hashable
    value: Any
    owner: "weakref.ref[Cache[Any]]"
    used: int


class Cache(Generic[Value]):
    """The `count` values that were last used, as far as the budget holds them. Any thread may ask.

    The latest `least` stay beyond the budget while they are in use, or a gather too large for it
    would be worked afresh at each move of the brush.
    """

    def __init__(self, count: int, least: int = 1) -> None:
        self.least = least
        self._entries: LRUCache[Hashable, _Entry] = LRUCache(count)

    def get(
        self, key: Hashable, make: Callable[[], Value], valid: Callable[[Value], bool] | None = None
    ) -> Value:
        """The value of `key`, made now unless one is kept that is `valid`."""
        entry = self._use(key)
        if entry is None or not (valid is None or valid(entry.value)):
            entry = _Entry(key, make(), weakref.ref(self), next(_ledger.clock))
            with _ledger.lock:
                self._entries[key] = entry
                _ledger.add(entry)
        return cast(Value, entry.value)

    def find(self, key: Hashable) -> Value | None:
        entry = self._use(key)
        return None if entry is None else cast(Value, entry.value)

    def widen(self, count: int) -> None:
        """Make room for at least `count` values."""
        with _ledger.lock:
            if count > self._entries.maxsize:
                kept, self._entries = self._latest_first(), LRUCache(count)
                self._entries.update((entry.key, entry) for entry in reversed(kept))

    def trim(self, most: float, size: Callable[[Value], float]) -> None:
        """Drop the oldest values until the sizes of the rest come to `most` or less."""
        with _ledger.lock:
            for entry in self._latest_first():
                if (most := most - size(entry.value)) < 0:
                    self._drop(entry)

    def _latest_first(self) -> list[_Entry]:
        return [entry for entry in _ledger.latest_first() if entry.owner() is self]

    def _use(self, key: Hashable) -> _Entry | None:
        with _ledger.lock:
            if (entry := self._entries.get(key)) is not None:
                entry.used = next(_ledger.clock)
            return entry

    def _drop(self, entry: _Entry) -> None:
        _ledger.entries.discard(entry)
        self._entries.pop(entry.key, None)


class _Ledger:
    def __init__(self) -> None:
        self.entries: weakref.WeakSet[_Entry] = weakref.WeakSet()
        self.lock, self.clock = threading.RLock(), itertools.count()
        self._fresh, self._trimmed = 0.0, time.monotonic()

    def add(self, entry: _Entry) -> None:
        self.entries.add(entry)
        most = budget()
        self._fresh += 1 / _ENTRIES + _weight(entry.value, set(), 4) / (_SHARE * most + 1)
        if self._fresh >= 1:
            self.weigh(most)
        if time.monotonic() > self._trimmed + _TRIM_SECONDS:
            self.hand_back()

    def hand_back(self) -> None:
        if hasattr(_LIBC, "malloc_trim"):
            _LIBC.malloc_trim(0)  # glibc keeps what was freed, which can come to half of all.
        self._trimmed = time.monotonic()

    def latest_first(self) -> list[_Entry]:
        return sorted(self.entries, key=lambda entry: -entry.used)

    def weigh(self, most: float, spared: int = _LATELY) -> int:
        """Drop what does not fit in `most` bytes, and return the bytes of the rest."""
        total, now, self._fresh = 0, next(self.clock), 0.0
        counted: set[int] = set()
        ranks: dict[Cache[Any], int] = {}
        for entry in self.latest_first():
            if (cache := entry.owner()) is None:
                continue
            seen, ranks[cache] = set(counted), ranks.get(cache, 0) + 1
            size = _weight(entry.value, seen, _DEEPEST) + _weight(entry.key, seen, _DEEPEST)
            in_hand = ranks[cache] <= cache.least and now - entry.used <= spared
            if in_hand or total + size <= most:
                total, counted = total + size, seen
            else:
                cache._drop(entry)
        return total


_ledger = _Ledger()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: setattr(_ledger, "lock", threading.RLock()))


def _weight(value: Any, seen: set[int], depth: int) -> int:
    """The bytes of the arrays that `value` reaches and that are not yet `seen`."""
    total, level = 0, [value]
    for _ in range(depth + 1):
        holders = []
        for each in level:
            if (role := _role(each.__class__)) is None or id(each) in seen:
                continue
            seen.add(id(each))
            if role is not np.ndarray:
                # A function's globals would lead everywhere.
                holders.append(each.__closure__ if role is types.FunctionType else each)
            elif isinstance(each.base, np.ndarray):
                level.append(each.base)
            else:
                total += each.nbytes
        level = gc.get_referents(*holders)
    return total


@lru_cache(maxsize=1024)
def _role(kind: type) -> type | None:
    """None for a type that holds no arrays of its own."""
    if issubclass(kind, (*_OPAQUE, Cache)):
        return None
    return np.ndarray if issubclass(kind, np.ndarray) else kind


def cached(count: int) -> Callable[[Function], Function]:
    """`functools.lru_cache(count)` within the budget, for arguments given by position."""

    def decorate(function: Function) -> Function:
        cache: Cache[Any] = Cache(count)

        @wraps(function)
        def remembering(*arguments: Hashable) -> Any:
            return cache.get(arguments, lambda: function(*arguments))

        return cast(Function, remembering)

    return decorate


def scratch(name: str, shape: tuple[int, ...], kind: DTypeLike) -> NDArray[Any]:
    """An unset array that starts on a line of the processor's cache.

    This thread's next one of that `name` takes the same memory, as fresh pages are slow to touch.
    """
    size, rooms = math.prod(shape) * np.dtype(kind).itemsize, vars(_thread)
    if (room := rooms.get(name)) is None or len(room) < size:
        room = np.empty(size + _LINE, np.uint8)
        room = room[-room.ctypes.data % _LINE :]
        if size <= _MOST_SCRATCH:
            rooms[name] = room
    return np.ndarray(shape, kind, room)


def share_one_heap() -> None:
    """For a long-lived program of many threads, each of which glibc would give a heap to hoard."""
    if hasattr(_LIBC, "malloc_trim"):
        _LIBC.mallopt(_M_ARENA_MAX, 1)


def make_room(size: int) -> None:
    """Before work that takes `size` bytes, drop what would not fit in the budget beside it."""
    most = budget()
    if size > _SHARE * most:
        with _ledger.lock:
            _ledger.weigh(max(most - size, 0))
            _ledger.hand_back()


def held() -> int:
    """The bytes that all caches hold now."""
    with _ledger.lock:
        return _ledger.weigh(np.inf)


def clear() -> None:
    """Empty every cache. That costs only time."""
    with _ledger.lock:
        _ledger.weigh(-1, spared=-1)
