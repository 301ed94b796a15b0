"""Fits TauPaint's docstrings to the API reference."""

import inspect
import re
import textwrap

import griffe

_EXAMPLE = re.compile(r"^Example:\n((?:    .*\n?|\n)+)", re.MULTILINE)


class Docstrings(griffe.Extension):
    """Puts the call on top, which settings get only as they run, and fences the examples."""

    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring is None or not (obj.is_class or obj.is_function):
            return
        text = _EXAMPLE.sub(_fenced, obj.docstring.value)
        if obj.parent.is_module and not obj.name.startswith("_"):
            text = f"```python\n{_call(obj)}\n```\n\n{text}"
        obj.docstring.value = text


def _fenced(found: re.Match[str]) -> str:
    example = textwrap.dedent(found[1]).strip()
    fenced = f"```pycon\n{example}\n```" if example.startswith(">>>") else example
    return f"**Example:**\n\n{fenced}\n\n"


def _call(obj: griffe.Object) -> str:
    try:
        parameters = inspect.signature(griffe.dynamic_import(obj.path)).parameters.values()
    except (ValueError, TypeError, ImportError):
        return obj.name
    bare = [each.replace(annotation=each.empty) for each in parameters]
    # A default that is itself a setting would fill the line.
    call = re.sub(r"=([A-Z]\w*)\((?:[^()]|\([^()]*\))*\)", r"=\1()", str(inspect.Signature(bare)))
    return textwrap.fill(obj.name + call, 88, subsequent_indent="    ", break_long_words=False)
