"""Files made byte by byte from the standards, with none of TauPaint's own code."""

import math
import struct

import numpy as np

from taupaint import io

TYPES = {
    2: "i4",
    3: "i2",
    5: "f4",
    6: "f8",
    8: "i1",
    9: "i8",
    10: "u4",
    11: "u2",
    12: "u8",
    16: "u1",
}
CODES = (1, 7, 15, *TYPES)
WORDS = {
    "tracl": (1, "i"), "fldr": (9, "i"), "cdp": (21, "i"), "trid": (29, "h"), "offset": (37, "i"),
    "scalco": (71, "h"), "sx": (73, "i"), "sy": (77, "i"), "gx": (81, "i"), "gy": (85, "i"),
    "counit": (89, "h"), "delrt": (109, "h"), "ns": (115, "H"), "dt": (117, "H"),
    "sctrh": (215, "h"), "spare": (233, "i"), "tstat": (103, "h"), "mute": (113, "h"),
    "trwf": (169, "h"), "cdpx": (181, "i"), "cdpy": (185, "i"), "iline": (189, "i"),
    "xline": (193, "i"), "d1": (181, "f"), "f1": (185, "f"), "ungpow": (197, "f"),
    "unscale": (201, "f"), "ntr": (205, "i"), "ep": (17, "i"),
}  # fmt: skip


def noise(traces=12, length=50, seed=0):
    return np.random.default_rng(seed).standard_normal((traces, length)).astype(np.float32)


def whole_numbers(code, traces=12, length=50, seed=0):
    """Values that fill the format as far as float32 is exact."""
    bits = {3: 16, 8: 8, 11: 16, 16: 8}.get(code, 24)
    low = 0 if code in (10, 11, 12, 15, 16) else -(2 ** (bits - 1))
    return np.random.default_rng(seed).integers(low, low + 2**bits, (traces, length)) | 1


def ibm_word(value):
    if value == 0:
        return 0
    exponent = math.ceil(math.frexp(value)[1] / 4)
    return (value < 0) << 31 | (exponent + 64) << 24 | round(abs(value) / 16.0**exponent * 2**24)


def stored(trace, code, order):
    if code == 1:
        return np.array([ibm_word(float(value)) for value in trace], order + "u4").tobytes()
    if code in (7, 15):
        end = "big" if order == ">" else "little"
        return b"".join(int(value).to_bytes(3, end, signed=code == 7) for value in trace)
    return np.asarray(trace).astype(order + TYPES[code]).tobytes()


def traces(samples, code=5, order=">", extra=b"", **words):
    """By default, CDPs of four traces from 101 on, at 4 ms. A word is one value, or one a trace."""
    rows = np.arange(len(samples))
    words = {
        "tracl": rows + 1, "cdp": 101 + rows // 4, "trid": 1, "offset": 100 + 50 * (rows % 4),
        "ns": [len(trace) % 65536 for trace in samples], "dt": 4000, **words,
    }  # fmt: skip
    parts = []
    for row, trace in enumerate(samples):
        header = bytearray(240)
        for name, values in words.items():
            byte, kind = WORDS[name]
            struct.pack_into(
                order + kind, header, byte - 1, np.broadcast_to(values, len(rows))[row]
            )
        parts += [header, extra, stored(trace, code, order)]
    return b"".join(parts)


def segy(samples, code=5, order=">", binary=None, texts=b"", extra=b"", **words):
    """`binary` maps a byte of the binary header to a struct type and a value."""
    head = bytearray("C 1 A TEST LINE".ljust(3200).encode("cp037") + bytes(400))
    usual = {
        3217: ("H", 4000),
        3221: ("H", len(samples[0]) % 65536),
        3225: ("h", code),
        3255: ("h", 1),
    }
    for byte, (kind, value) in (usual | (binary or {})).items():
        struct.pack_into(order + kind, head, byte - 1, value)
    return bytes(head) + texts + traces(samples, code, order, extra, **words)


def opened(folder, content, name="in.sgy", **options):
    (folder / name).write_bytes(content)
    return io.open(folder / name, **options)


def everything(data, what="samples"):
    """One attribute of all the gathers, in the file's trace order."""
    rows = np.concatenate([data.rows(index) for index in range(len(data))])
    return np.concatenate([getattr(gather, what) for gather in data])[np.argsort(rows)]


def noted(thing, *phrases):
    notes = getattr(thing, "notes", thing)
    return any(all(phrase in note for phrase in phrases) for note in notes)


def exported(data, target, change=lambda samples: samples):
    with io.writing(data, target) as writer:
        for index, gather in enumerate(data):
            writer.write(index, gather.replace(samples=change(gather.samples)))
    return writer


def sac(path, samples, order="little", **headers):
    from obspy.io.sac import SACTrace

    headers = {"delta": 0.1, "b": 0.0, "kcmpnm": "BHZ", **headers}
    path.parent.mkdir(exist_ok=True)
    SACTrace(data=np.asarray(samples, np.float32), **headers).write(str(path), byteorder=order)
    return path


def seg2(samples, order="<", units="FEET", **strings):
    """Each string is one value, or a list with one a trace."""

    def block(pairs):
        texts = [f"{name} {value}".encode() + b"\0" for name, value in pairs.items()]
        joined = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts)
        return joined + bytes(4 - len(joined) % 4 + 4)

    count = len(samples)
    head = struct.pack(order + "4H6B", 0x3A55, 1, 4 * count, count, 1, 0, 0, 1, 10, 0).ljust(
        32, b"\0"
    )
    body, pointers = block({"UNITS": units}), []
    for row, trace in enumerate(samples):
        pointers.append(32 + 4 * count + len(body))
        text = block({k: v[row] if isinstance(v, list) else v for k, v in strings.items()})
        sizes = struct.pack(order + "2H2IB", 0x4422, 32 + len(text), 4 * len(trace), len(trace), 4)
        body += sizes.ljust(32, b"\0") + text + stored(trace, 5, order)
    return head + struct.pack(f"{order}{count}I", *pointers) + body
