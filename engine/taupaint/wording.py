"""Counts and spans of time, as messages give them."""


def counted(count: int, noun: str) -> str:
    """Such as "1 trace" or "1,200 traces"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def seconds(value: float) -> str:
    """Such as "4 ms" or "2.5 s"."""
    return f"{value * 1e3:g} ms" if abs(value) < 1 else f"{value:g} s"
