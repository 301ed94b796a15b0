"""The exceptions that TauPaint raises on purpose."""


class TaupaintError(Exception):
    """A refusal. The message names the cause and the way out.

    Example:
        >>> try:
        ...     data = tp.open("line.sgy")
        ... except tp.TaupaintError as error:
        ...     print(error)
    """


class Stopped(Exception):
    """The caller asked for the running computation to end."""
