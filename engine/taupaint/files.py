"""Where files go, and writing them so that a failure never damages what was there before."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import platformdirs

from taupaint.errors import TaupaintError

FileName = str | os.PathLike[str]

_CAUSES = {
    errno.ENOSPC: "the disk is full. Free some space or choose another disk",
    errno.EDQUOT: "your disk quota is used up. Free some space or choose another disk",
    errno.EFBIG: "it would be larger than this disk allows. Choose another disk",
    errno.EACCES: "permission is denied. Check the rights to it and to its folder",
    errno.EROFS: "the disk is read-only. Choose another folder",
    errno.EISDIR: "it is a folder. Name a file",
    errno.ENOENT: "there is no such file or folder. Check the name",
}


def refusal(verb: str, path: FileName, error: OSError) -> TaupaintError:
    """The refusal that explains why `path` could not be read or written."""
    cause = _CAUSES.get(error.errno or 0, error.strerror or str(error))
    return TaupaintError(f"Cannot {verb} {os.fspath(path)}: {cause}.")


def same_file(first: FileName, second: FileName) -> bool:
    """Whether two names lead to one file, through links too, or would once it exists."""
    try:
        return Path(first).samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def require_not_input(target: FileName, inputs: Iterable[FileName]) -> None:
    """Refuse to write over any of `inputs`."""
    if any(same_file(target, source) for source in inputs):
        raise TaupaintError(
            f"{os.fspath(target)} is an input, and an input is never overwritten. "
            "Choose another name."
        )


@contextmanager
def replacing(target: FileName, inputs: Iterable[FileName] = ()) -> Iterator[Path]:
    """Yield a temporary name beside `target`, which becomes `target` if the block succeeds."""
    require_not_input(target, inputs)
    final = Path(os.path.realpath(target))
    if final.exists() and not final.is_file():
        raise TaupaintError(f"Cannot write {os.fspath(target)}: it is not a file. Name a file.")
    partial = final.with_name(f".{final.name[:40]}.{secrets.token_hex(4)}.partial")
    try:
        partial.touch(exist_ok=False)
        yield partial
        with partial.open("rb+") as stream:
            os.fsync(stream.fileno())
        if final.exists():
            shutil.copymode(final, partial)
        partial.replace(final)
    except OSError as error:
        raise refusal("write", target, error) from error
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def replacing_folder(target: FileName, inputs: Iterable[FileName]) -> Iterator[Path]:
    """Yield a new folder, which becomes `target` if the block succeeds.

    A folder that is there already is replaced only if all it holds would be written anew.
    """
    final, inputs = Path(os.path.realpath(target)), list(inputs)
    require_not_input(final, inputs)
    for source in inputs:
        for place in (Path(source).absolute().parent, Path(os.path.realpath(source)).parent):
            require_not_input(final, [place])
    hidden = f".{final.name[:40]}.{secrets.token_hex(4)}"
    partial, former = final.parent / f"{hidden}.partial", final.parent / f"{hidden}.former"
    try:
        if final.exists() and not final.is_dir():
            raise TaupaintError(
                f"Cannot write {target}: it is a file. Name a folder for SAC files."
            )
        partial.mkdir()
        yield partial
        if not final.exists():
            partial.rename(final)
            return
        for entry in final.iterdir():
            if entry.is_dir() or not (partial / entry.name).exists():
                raise TaupaintError(
                    f"{target} holds other files, such as {entry.name}. Name a new or empty folder."
                )
        final.rename(former)
        try:
            partial.rename(final)
        except OSError:
            former.rename(final)
            raise
        shutil.rmtree(former, ignore_errors=True)
    except OSError as error:
        raise refusal("write", target, error) from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def user_folder(purpose: Literal["cache", "config", "state"]) -> Path:
    """Where the user's own files of one kind go. `TAUPAINT_HOME` moves them all to one place."""
    if home := os.environ.get("TAUPAINT_HOME"):
        return Path(home) / purpose
    folder: Path = getattr(platformdirs, f"user_{purpose}_path")("TauPaint")
    return folder
