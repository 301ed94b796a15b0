"""The records of a site: which are repeated blows, and the image that some settings give."""

from collections.abc import Iterable, Iterator

from taupaint.gather import Gather
from taupaint.io import Dataset
from taupaint.recipe.imaging import Imaging
from taupaint.surface.image import DispersionImage, dispersion
from taupaint.surface.records import channels, same_spread

# Where headers give no positions, a whole line of rolled spreads looks like one source's blows.
_MOST_BLOWS = 32


def blows_of(data: Dataset, index: int) -> range:
    """The places of the neighbouring records with the source, offsets and component of one."""
    own, setting = data[index], _setting(data, index)

    def count(places: range) -> int:
        for number, place in enumerate(places):
            if not (setting == _setting(data, place) and same_spread(own, data[place])):
                return number
        return len(places)

    first = index - count(range(index - 1, -1, -1))
    first = index - (index - first) % _MOST_BLOWS
    return range(first, index + 1 + count(range(index + 1, min(first + _MOST_BLOWS, len(data)))))


def shots_of(data: Dataset, places: Iterable[int], stack: bool) -> Iterator[list[int]]:
    """Rising `places` in groups: those of repeated blows with `stack`, or else one by one."""
    waiting = list(places)
    while waiting:
        blows = blows_of(data, waiting[0]) if stack else waiting[:1]
        yield [place for place in waiting[:_MOST_BLOWS] if place in blows]
        waiting = [place for place in waiting if place not in blows]


def image_of(shot: Gather, imaging: Imaging) -> DispersionImage:
    """The image under these settings. A range of channels may reach beyond a short spread."""
    if imaging.channels is not None:
        first, last = imaging.channels
        shot = channels(shot, first, max(min(last, len(shot.offsets)), first))
    return dispersion(shot, imaging.velocities, imaging.band, imaging.method)


def _setting(data: Dataset, index: int) -> tuple[str, list[float]]:
    """The component of a record, and the place of its source."""
    words = {**data.trace_headers(index), **data.standard_words(index)}
    return data.component(index), [float(words[name][0]) for name in ("sx", "sy") if name in words]
