"""Whose fault a failure is: a gather's, which then passes through, or the machine's."""

from collections.abc import Iterator
from contextlib import contextmanager

from taupaint.errors import Stopped, TaupaintError
from taupaint.io import Dataset


def refusal_of_data(error: TaupaintError) -> str:
    """The words of a refusal that the gather itself earned. Any other is raised again.

    Only such a refusal would come again on any machine, so only it may be recorded as done.
    """
    link: BaseException | None = error
    while link is not None:
        if isinstance(link, OSError | MemoryError):
            raise error
        link = link.__cause__ or link.__context__
    return str(error)


@contextmanager
def stopping_at(data: Dataset, index: int) -> Iterator[None]:
    """Turn an error that nobody foresaw into a refusal, which ends the run and names the gather."""
    try:
        yield
    except (Stopped, TaupaintError):
        raise
    except Exception as error:
        raise TaupaintError(
            f"The work stopped at {data.key_name} {data.keys[index]:.10g}. {cause(error)}"
        ) from error


def cause(error: Exception) -> str:
    """What went wrong, on one line."""
    if isinstance(error, TaupaintError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There was not enough memory. Close other programs, or use fewer jobs."
    return " ".join(f"{type(error).__name__}: {error}".split())[:400].rstrip(".") + "."
