"""What the user may say about a file, over what the file says about itself."""

from typing import Annotated, Any, Literal

from taupaint.errors import TaupaintError
from taupaint.settings import Control, Settings

SampleFormat = Literal[
    "ibm", "float32", "float64",
    "int8", "int16", "int24", "int32", "int64",
    "uint8", "uint16", "uint24", "uint32", "uint64",
]  # fmt: skip


class NeedsDecision(TaupaintError):
    """The file cannot be opened until the field `option` of `ReadOptions` is given.

    `choices` lists the values that would do, where they are few.
    """

    def __init__(self, message: str, option: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices)


class Spaced(Settings, frozen=True, tag="spaced"):
    """Offsets `first + i * spacing` for trace i of each gather.

    Args:
        first: The offset of each gather's first trace, in the data's offset unit.
        spacing: The step to the next trace. It is negative if the far trace is first.

    Example:
        >>> tp.open("shot.su", offsets=tp.Spaced(262, 12.5))
    """

    first: Annotated[float, Control("First offset", "The offset of the first trace.", "{x}")]
    spacing: Annotated[
        float, Control("Spacing", "The step to the next trace; negative if far is first.", "{x}")
    ]


class Distances(Settings, frozen=True, tag="distances"):
    """A distance for each station, named as STA, NET.STA, NET.STA.LOC.CHA or by its file.

    Args:
        rows: `(station, distance)` pairs, in the data's offset unit.

    Example:
        >>> tp.open("event", offsets=tp.Distances((("ANMO", 101.2), ("IU.COLA", 117.9))))
    """

    rows: tuple[tuple[str, float], ...]


class ReadOptions(Settings, frozen=True, omit_defaults=True):
    """Overrides for opening data. None leaves the matter to the file.

    A recipe saves them with the name of its data. `tp.open` takes the same as keywords.

    Args:
        dt: The sample interval, in seconds.
        offsets: One value for each trace of the file or of every gather, `Spaced(first, spacing)`,
            `Distances`, "coordinates", or the header word, byte or variable that holds them.
        gather_key: The header word that the traces of a gather share, by name ("fldr"), byte (9)
            or byte and type ("233:i2"). Several have commas between ("iline,xline"). "none"
            makes one gather of all traces.
        byte_order: "big" or "little", for SEG-Y and SU.
        sample_format: How SEG-Y or SU samples are really stored, such as "ibm" or "int16".
        unit: What the offsets are in, such as "m", "ft" or "deg". Nothing is converted.
        align: Time zero of separate records: a SAC marker, "reference", "start" or "clock".
        t0: The time of the first sample, in seconds.
        matrix: The variable of an array file that holds the samples.
        times: The variable of an array file that holds the times.
        traces_in: "rows" or "columns": which way round a matrix or table holds its traces.
        channel: The channels to read from separate records, such as "BHZ" or "00.BH?". Of a
            fibre, "FIRST:LAST" or "FIRST:LAST:STEP", counted from 0 and with both ends read.
        vertical: What the numbers of the file's vertical axis are in: "s", "ms", "us" or "ns";
            "m", "ft" or "km" for depth; or "Hz".
        time_range: The part of a fibre's record to read, as "START:END" in seconds from its first
            sample. Either end may be left out.

    Example:
        >>> options = ReadOptions(gather_key="fldr,trid", offsets=Spaced(233, 25))
        >>> options.replace(unit="ft").unit
        'ft'
    """

    dt: Annotated[
        float | None,
        Control("Sample interval", "The time between samples.", "ms", 1e3, low=1e-12, high=1e9),
    ] = None
    offsets: Annotated[
        tuple[float, ...] | Spaced | Distances | str | int | None,
        Control(
            "Offsets",
            "Values, a first offset and spacing, a header word or byte, or a table of distances.",
        ),
    ] = None
    gather_key: Annotated[
        str | int | None,
        Control(
            "Gather key",
            "The header word or byte that a gather's traces share, several with commas, or none.",
        ),
    ] = None
    byte_order: Annotated[
        Literal["big", "little"] | None,
        Control(
            "Byte order",
            "The order of the bytes in a SEG-Y or SU file's numbers.",
            words=("Big-endian", "Little-endian"),
        ),
    ] = None
    sample_format: Annotated[
        SampleFormat | None,
        Control("Sample format", "How a SEG-Y or SU file's samples are really stored."),
    ] = None
    unit: Annotated[
        str | None,
        Control("Offset unit", "What the offsets are in, such as m, ft, km or deg; a label only."),
    ] = None
    align: Annotated[
        str | None,
        Control("Align on", "The SAC marker (a, o, t0 to t9), start or clock that is time zero."),
    ] = None
    t0: Annotated[
        float | None,
        Control("First sample", "The time of the first sample.", "s", low=-1e12, high=1e12),
    ] = None
    matrix: Annotated[
        str | None, Control("Matrix", "The variable of an array file that holds the samples.")
    ] = None
    times: Annotated[
        str | None, Control("Time axis", "The variable of an array file that holds the times.")
    ] = None
    traces_in: Annotated[
        Literal["rows", "columns"] | None,
        Control(
            "Traces are",
            "Which way round an array file's matrix is stored.",
            words=("Rows", "Columns"),
        ),
    ] = None
    channel: Annotated[
        str | None,
        Control(
            "Channels",
            "The channels to read, such as BHZ, 00.BH? or Z, with commas; of a fibre, FIRST:LAST.",
        ),
    ] = None
    vertical: Annotated[
        str | None,
        Control(
            "Vertical unit",
            "What the vertical axis is in: s, ms, us or ns; m, ft or km for depth; or Hz.",
        ),
    ] = None
    time_range: Annotated[
        str | None,
        Control("Times to read", "START:END, in seconds from the record's first sample."),
    ] = None
