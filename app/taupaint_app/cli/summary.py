"""What `taupaint info` prints."""

from taupaint import io
from taupaint.recipe import Recipe
from taupaint.wording import counted
from taupaint_app.cli.reading import hint


def data_lines(data: io.Dataset) -> list[str]:
    lines = _table([("File", data.name), *data.facts()])
    lines += ["", "Assumed or repaired:" if data.notes else "Nothing was assumed or repaired."]
    lines += [f"  - {note}" for note in data.notes]
    if data.undecided:
        lines += ["", "To settle:", *(f"  - {hint(option)}" for option in data.undecided)]
    return lines


def recipe_lines(recipe: Recipe) -> list[str]:
    facts = [("Format", "TauPaint recipe")]
    if recipe.source is not None:
        facts.append(("Data", ", ".join(recipe.source.paths) or "synthetic"))
        for name in io.ReadOptions.__struct_fields__:
            if (value := getattr(recipe.source.options, name)) is not None:
                facts.append((f"Read with {name}", f"{value}"[:80]))
    for number, step in enumerate(recipe.steps, 1):
        words = (step.summary, *step.details, *["switched off"] * (not step.enabled))
        facts.append((f"Step {number}", ", ".join(words)))
    if recipe.picks:
        facts.append(("Picks", f"on {counted(len(recipe.picks.functions), 'gather')}"))
    if recipe.killed:
        facts.append(("Killed", counted(len(recipe.killed), "trace")))
    if recipe.regrid is not None:
        facts.append(("Output", f"on {counted(len(recipe.regrid.offsets), 'new offset')}"))
    return _table(facts)


def _table(facts: list[tuple[str, str]]) -> list[str]:
    width = max(len(label) for label, _ in facts)
    return [f"{label:<{width}}  {value}" for label, value in facts]
