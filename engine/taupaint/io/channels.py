"""Which records belong together: one component, of one kind of sensor, once for each station."""

from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Protocol

# By the middle letter of a SEED channel. Seismometers of any gain, and geophones, are one kind.
_SENSORS = {
    **dict.fromkeys("HLPX", ""),
    **dict.fromkeys("NG", "accelerometer"),
    "M": "mass position",
    "D": "pressure",
    "J": "rotation",
    "S": "strain",
    "A": "tilt",
}
# Long-period streams and slower, by the first letter. They hold another band of frequencies.
_SLOW = "LVURPTQ"


class Named(Protocol):
    @property
    def channel(self) -> str: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def event(self) -> str: ...
    @property
    def quantity(self) -> str: ...


def component(channel: str) -> str:
    """BHZ and HHZ are one component, recorded by different instruments."""
    return (channel[-1] if len(channel) == 3 else channel).upper()


def stream(record: Named) -> str:
    """The location and channel, such as 00.BHZ."""
    full = record.names[-4].split(".") if len(record.names) >= 4 else [""] * 4
    return f"{full[-2]}.{record.channel}".lstrip(".").upper()


def matches(record: Named, patterns: str) -> bool:
    known = stream(record), record.channel.upper(), component(record.channel)
    wanted = patterns.upper().replace(",", " ").split()
    return any(fnmatchcase(name, pattern) for name in known for pattern in wanted)


def labels(records: Sequence[Named]) -> list[str]:
    """A name for the gather of each record."""
    kinds = [_kind(record) for record in records]
    counts = Counter(map(stream, records))
    streams: dict[tuple[str, str], set[str]] = {}
    for kind, record in zip(kinds, records, strict=True):
        streams.setdefault((kind, _station(record)), set()).add(stream(record))
    found = []
    for kind, record in zip(kinds, records, strict=True):
        # The same stream twice is two events at one station, which do belong together.
        ranked = sorted(streams[kind, _station(record)], key=lambda name: (-counts[name], name))
        rank = ranked.index(stream(record))
        found.append(f"{kind} of sensor {rank + 1}" if rank else kind)
    return found


def _kind(record: Named) -> str:
    channel = record.channel.upper()
    parts = [record.event, record.quantity, component(channel)]
    if len(channel) == 3 and len(record.names) >= 4 and channel[0] in f"FGDCESHBM{_SLOW}":
        sensor = _SENSORS.get(channel[1], f"sensor {channel[1]}")
        parts.insert(1, sensor or "long-period" * (channel[0] in _SLOW))
    return " ".join(filter(None, parts))


def _station(record: Named) -> str:
    """A record with no station's name is at a station of its own."""
    named = len(record.names) >= 4 and record.names[-1]
    return record.names[-2] if named else f"{id(record)}"
