"""Which commands can be used now, and if not, why."""

from taupaint_app.commands import Commands
from taupaint_app.document import edits
from taupaint_app.document.frames import path_axes
from taupaint_app.workspaces.base import SharedState, Workspace

_ALWAYS = (
    *("open", "open_folder", "close", "quit", "stop", "abandon"),
    *("example", "example_line", "example_shot", "example_section"),
    *("system", "light", "dark", "present", "help", "manual", "shortcuts", "cite", "about"),
)


def update(
    commands: Commands, shared: SharedState, workspace: Workspace | None, exporting: bool
) -> None:
    document, names = shared.document, commands.named()
    if workspace is None:
        for name in names:
            commands.disable_if(name, "" if name in _ALWAYS else "Open some data first.")
        return
    reasons = _reasons(shared, workspace, exporting) | workspace.unavailable()
    for name in commands.named("tool"):
        if name not in (workspace.tools or ("pan",)):
            reasons[name] = "This tool is for the Filter workspace."
    for name in names:
        commands.disable_if(name, reasons.get(name, ""))
    for name, changes in (("undo", document.history.done), ("redo", document.history.undone)):
        last = f": {changes[-1].label.replace('&', '&&')}" if changes else ""
        commands[name].setText(f"&{name.title()}{last}")
    commands[document.view.display.style].setChecked(True)
    for name in ("corrected", "reciprocal"):
        commands[name].setChecked(getattr(document.view.display, name))
    commands[workspace.name].setChecked(True)
    in_hand = shared.toolbox.name if shared.toolbox.name in workspace.tools else None
    commands[in_hand or next(iter(workspace.tools), "pan")].setChecked(True)


def _reasons(shared: SharedState, workspace: Workspace, exporting: bool) -> dict[str, str]:
    document, step = shared.document, shared.document.radon
    painting, on_pass = "brush" in workspace.tools, document.view.step == document.pass_index
    hyperbolic = on_pass and step.path.fits_raw_reflections and step.velocity is None
    axes = path_axes(step.path, document.gather, document.view.display)
    section, moving = document.data.kind == "section", document.recipe.picks or step.velocity
    reasons: dict[str, str] = {}
    for names, wrong, reason in (
        ("undo", not document.history.done, "Nothing has been changed."),
        ("redo", not document.history.undone, "Nothing has been undone."),
        ("previous", document.view.gather == 0, "This is the first gather."),
        ("next", document.view.gather >= len(document.data) - 1, "This is the last gather."),
        ("clear", not edits.mask_of(document.committed, document).shapes, "Nothing is painted."),
        ("invert clear export_panel", not on_pass, "Choose a Radon pass under Steps."),
        ("invert clear smaller larger", not painting, "This is for Filter and Dispersion."),
        ("flip proof", workspace.name != "Filter", "This is for the Filter workspace."),
        ("pick", painting and not hyperbolic, "Pick under Velocity, or on hyperbolic paths."),
        ("corrected reciprocal", workspace.name not in ("Filter", "QC"), "This is for Filter."),
        ("corrected", section and not moving, "A record section has no NMO."),
        ("reciprocal", len(axes) < 2, "These paths have no velocity: their axis is moveout."),
        ("export_curve", True, "Pick a curve first, under Dispersion."),
        ("event", document.cache.source.scene is None, "This is for synthetic gathers."),
        ("mask_from_picks export_velocities", not document.recipe.picks, "Pick velocities first."),
        ("export_panel", not shared.filtering.settled, "Wait for the panel, under Filter."),
        (
            "export export_stack export_report autopick_line",
            not document.data.complete,
            "The file is still being indexed.",
        ),
        ("export export_panel export_stack export_report", exporting, "An export is running."),
    ):
        if wrong:
            reasons |= dict.fromkeys(names.split(), reason)
    return reasons
