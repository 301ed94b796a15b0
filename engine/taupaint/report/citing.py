"""What to cite for a recipe."""

from collections.abc import Iterator

import taupaint
from taupaint import papers
from taupaint.errors import TaupaintError
from taupaint.papers import Reference
from taupaint.recipe.plan import Plan
from taupaint.settings import Settings, fields

TITLE = "TauPaint: Radon-domain filtering of seismic gathers"


def cite(recipe: Plan | None = None) -> tuple[Reference, ...]:
    """TauPaint itself, and then the papers behind the methods of a recipe, by author.

    Each path, solver and step gives its own `references`. Steps that are switched off give none.

    Args:
        recipe: Without one, only TauPaint is cited.

    Example:
        >>> for reference in tp.cite(recipe):
        ...     print(reference)  # Or reference.bibtex.
    """
    if not isinstance(recipe, Plan | None):
        raise TaupaintError("cite takes a Recipe. Read a saved one with Recipe.load.")
    found = set()
    if recipe is not None:
        found = {each for step in recipe.steps if step.enabled for each in _declared(step)}
        if recipe.picks:
            found.add(papers.FOMEL_2009 if recipe.semblance.kind == "ab" else papers.NEIDELL_1971)
        if recipe.curves:
            found.add(papers.PARK_1998)
    ours = Reference(
        "The TauPaint developers", None, TITLE, f"Software, version {taupaint.__version__}"
    )
    return ours, *sorted(found, key=str)


def _declared(value: object) -> Iterator[Reference]:
    if isinstance(value, Settings):
        yield from getattr(value, "references", ())
        for field in fields(type(value)):
            yield from _declared(getattr(value, field.name))
