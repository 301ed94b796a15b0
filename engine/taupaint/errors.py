"""The exceptions that TauPaint raises on purpose."""


class TaupaintError(Exception):
    """A refusal. The message names the cause and the way out."""


class Stopped(Exception):
    """The caller asked for the running computation to end."""
