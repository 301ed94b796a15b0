"""The kinds of path, solver and step that exist, ours and those of other packages.

A recipe names a kind by its tag, and is only ever matched against what is here. Installed
packages are asked once, through the entry-point group "taupaint", whatever a recipe says.
"""

import threading
import warnings
from collections.abc import Iterable, Iterator
from importlib import metadata
from typing import Any, TypeVar, get_args, get_origin

from taupaint.errors import TaupaintError
from taupaint.settings import Settings, fields

ENTRY_POINTS = "taupaint"

Kind = TypeVar("Kind", bound=Settings)

_words: dict[type, str] = {}
_kinds: dict[type, dict[str, Any]] = {}
_failures: list[str] = []
_asked = False
_asking = threading.RLock()


def add_family(base: type[Settings], word: str, ours: Iterable[type[Settings]] = ()) -> None:
    """Let subclasses of `base` be registered. Messages call one of them a `word`."""
    _words[base], _kinds[base] = word, {}
    for kind in ours:
        register(kind)


def register(kind: type[Kind]) -> type[Kind]:
    """Make a path, solver or step known to the window, to saved recipes and to batch runs.

    Args:
        kind: A frozen subclass of `RadonPath`, `Solver` or `Step`, with a `tag` of its own. The tag
            names it in recipe files. Without a `label` of its own, the window shows its name.

    Returns:
        `kind`, so that this serves as a decorator.

    Example:
        >>> @tp.register
        ... class Cubic(tp.Parabolic, frozen=True, tag="cubic"):
        ...     def moveout(self, offsets):
        ...         return abs(offsets) ** 3
    """
    base = family_of(kind)
    if base is None or kind is base:
        raise TaupaintError(
            f"Cannot register {kind!r}. It must derive from tp.RadonPath, tp.Solver or tp.Step."
        )
    tag, known = tag_of(kind), _kinds[base]
    other = known.get(tag, kind)
    # A notebook's cell may be run twice.
    if (other.__module__, other.__qualname__) != (kind.__module__, kind.__qualname__):
        raise TaupaintError(
            f'Cannot register {kind.__name__}: the tag "{tag}" belongs to the {_words[base]} '
            f'{other.__module__}.{other.__qualname__}. Declare it with a tag="..." of its own.'
        )
    if not kind.__struct_config__.frozen:
        raise TaupaintError(f"Cannot register {kind.__name__}. Declare it with frozen=True.")
    for field in fields(kind):
        if _is_mutable(field.kind):
            raise TaupaintError(
                f"Cannot register {kind.__name__}: its setting {field.name} could be changed in "
                "place, so results could not be cached. Declare it as a tuple, such as "
                "tuple[float, ...]."
            )
    if "label" not in vars(kind):
        kind.label = kind.__name__  # type: ignore[attr-defined]
    known[tag] = kind
    return kind


def _is_mutable(hint: Any) -> bool:
    kind = get_origin(hint) or hint
    unhashable = isinstance(kind, type) and kind.__hash__ is None
    return unhashable or any(map(_is_mutable, get_args(hint)))


def kinds(base: type[Kind]) -> tuple[type[Kind], ...]:
    """Every registered subclass of `RadonPath`, `Solver` or `Step`, in order of registration."""
    _ask_packages()
    return tuple(_kinds[base].values())


def named(base: type[Kind], tag: object) -> type[Kind]:
    """The kind that a recipe calls `tag`, or a refusal that names it."""
    _ask_packages()
    known = _kinds[base]
    if not isinstance(tag, str) or tag not in known:
        raise TaupaintError(
            f'The {_words[base]} "{str(tag)[:60]}" is not installed. Install the package that adds '
            f"it, or use one of {', '.join(known)}.{''.join(_failures)}"
        )
    kind: type[Kind] = known[tag]
    return kind


def family_of(kind: object) -> type[Settings] | None:
    """`RadonPath`, `Solver` or `Step`, if `kind` is a class that descends from one."""
    bases = kind.__mro__ if isinstance(kind, type) else ()
    return next((base for base in bases if base in _kinds), None)


def tag_of(kind: type[Settings]) -> str:
    return str(kind.__struct_config__.tag)


def kinds_in(value: object) -> Iterator[type[Settings]]:
    """The class of each path, solver and step within some settings."""
    if isinstance(value, Settings):
        if family_of(type(value)):
            yield type(value)
        for field in fields(type(value)):
            if mentions_family(field.kind):
                yield from kinds_in(getattr(value, field.name))
    elif isinstance(value, tuple):
        for item in value:
            yield from kinds_in(item)


def mentions_family(hint: Any, within: tuple[type, ...] = ()) -> bool:
    """Whether a value of type `hint` can hold a path, a solver or a step."""
    if family_of(hint):
        return True
    if isinstance(hint, type) and issubclass(hint, Settings) and hint not in within:
        return any(mentions_family(field.kind, (*within, hint)) for field in fields(hint))
    return any(mentions_family(part, within) for part in getattr(hint, "__args__", ()))


def require_registered(value: object) -> None:
    """Refuse settings that would be saved under a tag that leads to another class, or to none."""
    _ask_packages()
    for kind in kinds_in(value):
        base = family_of(kind)
        assert base is not None
        known = _kinds[base].get(tag_of(kind))
        if known is None or known.__qualname__ != kind.__qualname__:
            raise TaupaintError(
                f"The {_words[base]} {kind.__name__} could not be read back from a recipe. Give "
                "it a tag of its own, and put @tp.register above its class."
            )


def _ask_packages() -> None:
    global _asked
    with _asking:
        if _asked:
            return
        _asked = True
        for point in metadata.entry_points(group=ENTRY_POINTS):
            try:
                if isinstance(loaded := point.load(), type):
                    register(loaded)
            except Exception as error:  # One broken package must not take TauPaint with it.
                _failures.append(f' The extension "{point.name}" failed to load: {error!r}.')
                warnings.warn(_failures[-1].strip(), stacklevel=1)
