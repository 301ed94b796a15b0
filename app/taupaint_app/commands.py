"""Every command of the window, with its menu, key, icon and tip, in one table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget

from taupaint_app.keys import FieldKeys, native
from taupaint_app.theme import theme


@dataclass(frozen=True)
class Command:
    """`keys` are separated by spaces. Of the commands in one `group`, one is checked; a group
    with one member is a switch."""

    name: str
    text: str
    tip: str
    keys: str = ""
    icon: str = ""
    group: str = ""


def _tool(name: str, text: str, tip: str, key: str, icon: str) -> Command:
    return Command(name, text, tip, key, icon, "tool")


# None is a separator, and a string a submenu that its owner fills.
Menus = dict[str, Sequence[Command | str | None]]

# fmt: off
MENUS: Menus = {
    "&File": (
        Command("open", "&Open…", "Open data or a recipe.", "Ctrl+O", "folder-open-outline"),
        Command("open_folder", "Open a &folder…", "Open a folder of stations, or of shots."),
        "Open &recent",
        Command("example", "E&xample: a gather with multiples",
                "Open a synthetic gather with multiples."),
        Command("example_line", "Example: a &line of raw CMPs",
                "Open 1,000 synthetic CMPs whose velocity changes along the line."),
        Command("example_shot", "Example: a la&nd shot", "Open a synthetic shot with ground roll."),
        Command("example_section", "Exa&mple: a record section", "Open synthetic SS precursors."),
        Command("details", "&Data details…", "See headers and assumptions, and override them.",
                "Ctrl+D"),
        None,
        Command("save", "&Save recipe", "Save the settings, picks and masks.", "Ctrl+S",
                "content-save-outline"),
        Command("save_as", "Save recipe &as…", "Save the recipe under another name.",
                "Ctrl+Shift+S"),
        None,
        Command("export", "&Export…", "Filter every gather, or some, into a file.", "Ctrl+E",
                "export"),
        Command("export_stack", "Export stac&k…",
                "Filter and stack every gather, and write the stack with its coordinates."),
        Command("export_report", "Export repor&t…",
                "Write one web page of before and after, for a client or a reviewer.", "Ctrl+R"),
        Command("export_panel", "Export the &panel…", "Write the Radon panel with its axes."),
        Command("save_picture", "Save a pi&cture…", "Save the plots as PNG, SVG or PDF.", "Ctrl+P"),
        None,
        Command("import_velocities", "&Import velocities…", "Read a par file or a table."),
        Command("export_velocities", "Export &velocities…", "Write the picks as par or CSV."),
        Command("export_curve", "Export the dispersion c&urve…",
                "Write the picked curve for Dinver or swprepost, or as CSV."),
        None,
        Command("close", "Close &window", "Close this window.", "Ctrl+W"),
        Command("quit", "&Quit", "Close every window.", "Ctrl+Q"),
    ),
    "&Edit": (
        Command("undo", "&Undo", "Take back the last change.", "Ctrl+Z", "undo"),
        Command("redo", "&Redo", "Make that change again.", "Ctrl+Shift+Z Ctrl+Y", "redo"),
        Command("abandon", "&Abandon the gesture",
                "Drop what is being drawn or dragged, or else leave presentation mode.", "Esc"),
        Command("copy_picture", "Cop&y the picture", "Copy the plots to the clipboard.",
                "Ctrl+Shift+C"),
        None,
        _tool("pan", "Pa&n", "Drag to move a zoomed plot.", "H", "hand-back-right-outline"),
        _tool("brush", "&Brush", "Paint on the panel; with Shift, erase.", "B", "brush"),
        _tool("eraser", "&Eraser", "Erase what is painted.", "E", "eraser"),
        _tool("polygon", "&Polygon",
              "Click each corner, then double-click or press Enter; with Shift, it erases.", "P",
              "vector-polygon"),
        _tool("box", "Bo&x", "Drag out a box; with Shift, it erases.", "R", "vector-rectangle"),
        _tool("line", "Cut &line",
              "Drag a line, or click its bends, to mask the slow side; with Shift, the fast.",
              "L", "vector-polyline"),
        _tool("pick", "Pick &velocities",
              "Click adds a pick (with Shift, unsnapped), drag moves it, Ctrl+click removes it.",
              "V", "target"),
        _tool("kill", "&Kill traces", "Click a trace of the input to kill or revive it.", "K",
              "table-column-remove"),
        _tool("event", "Dra&w events",
              "On a synthetic's Input: drag to draw an event or move it; Ctrl+click deletes it.",
              "N", "chart-bell-curve-cumulative"),
        None,
        Command("smaller", "&Smaller brush", "Shrink the brush.", "["),
        Command("larger", "Lar&ger brush", "Grow the brush.", "]"),
        None,
        Command("invert", "&Invert the mask", "Swap what is painted with what is not.", "Ctrl+I",
                "invert-colors"),
        Command("clear", "&Clear the mask", "Wipe all that is painted.", "Ctrl+Backspace",
                "broom"),
    ),
    "&View": (
        None,
        Command("previous", "&Previous gather", "Go to the gather before.", "PgUp", "chevron-left"),
        Command("next", "&Next gather", "Go to the gather after.", "PgDown", "chevron-right"),
        Command("fit", "Fit &all", "Undo all zooming.", "Home", "fit-to-screen-outline"),
        Command("fill", "Enlar&ge the plot", "Fill the window with it, or show all again.", "M",
                "arrow-expand-all", "fill"),
        Command("corrected", "S&how after NMO",
                "Draw the gathers corrected. Velocities are picked if there are none.", "C",
                "format-vertical-align-top", "corrected"),
        Command("reciprocal", "A&xis in velocity",
                "Draw the panel with velocity rising to the right, as on semblance.", "X",
                group="reciprocal"),
        Command("flip", "Fl&ip before and after",
                "Show Filtered in the place of Input, and swap the pairs of the Proof.", "F",
                "swap-horizontal", "flip"),
        Command("proof", "P&roof",
                "Show semblance, stack, spectrum and autocorrelation, before and after.", "Ctrl+B",
                group="proof"),
        None,
        Command("density", "Densit&y", "Draw gathers in colour.", "1", group="style"),
        Command("wiggle", "&Wiggle", "Draw gathers as traces with filled lobes.", "2",
                group="style"),
        Command("envelope", "Envel&ope", "Draw the envelope of gathers.", "3", group="style"),
        None,
        Command("system", "Syste&m theme", "Be light or dark as the desktop is.", group="theme"),
        Command("light", "&Light theme", "Dark text on a light ground.", group="theme"),
        Command("dark", "Dar&k theme", "Light text on a dark ground.", group="theme"),
        Command("present", "Presen&tation mode", "Full screen and large type, with few controls.",
                "F5", group="present"),
    ),
    "&Process": (
        Command("demultiple", "&Remove multiples",
                "Choose every setting from the data, and remove the multiples.", "Ctrl+Shift+M"),
        Command("ground_roll", "Remove &ground roll",
                "Find the slow waves of a land shot, and remove them.", "Ctrl+Shift+G"),
        Command("pick_curve", "Pick a &dispersion curve",
                "Image the surface waves of a shot, and pick their modes."),
        Command("isolate_phase", "&Isolate a phase",
                "Click a peak of the panel to measure that phase and keep it on an even grid.",
                "I"),
        None,
        Command("autopick", "&Pick automatically",
                "Pick this gather's primaries, or under Dispersion its modes.", "Ctrl+Shift+A"),
        Command("autopick_line", "Pick the &line",
                "Pick gathers along the line and smooth laterally, in place of all picks."),
        Command("mask_from_picks", "&Mask from picks",
                "Remove what is more than 10 % slower than the primaries.", "Ctrl+M"),
        Command("arrivals", "Predicted &arrivals…",
                "Draw the arrivals of TauP or of a table on the gather and the panel."),
        None,
        Command("stop", "&Stop", "Stop the work in progress. A solver keeps what it has.",
                "Ctrl+."),
    ),
    "&Lessons": (),
    "&Help": (
        Command("help", "&Help on this",
                "Open the manual at the control under the mouse, or at this workspace.", "F1"),
        Command("manual", "&Manual", "Open the manual at its first page."),
        Command("shortcuts", "&Keys and mouse", "List every shortcut and gesture.", "Ctrl+K"),
        None,
        Command("cite", "How to &cite", "List the papers behind the methods in this recipe."),
        Command("about", "&About TauPaint", "The version, and third-party licences."),
    ),
}
# fmt: on


class Commands(QObject):
    """The table as a window's actions, by name. `first` are put at the top of the View menu."""

    def __init__(self, window: QWidget, bar: QMenuBar, first: Sequence[Command] = ()) -> None:
        super().__init__(window)
        self.table: Menus = {**MENUS, "&View": (*first, *MENUS["&View"])}
        self.menus: dict[str, QMenu] = {}
        self._made: dict[str, tuple[Command, QAction]] = {}
        self._groups: dict[str, QActionGroup] = {}
        for title, entries in self.table.items():
            menu = self.menus[title.replace("&", "")] = bar.addMenu(title)
            menu.setToolTipsVisible(True)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                elif isinstance(entry, str):
                    self.menus[entry.replace("&", "")] = menu.addMenu(entry)
                else:
                    menu.addAction(self._make(entry))
        window.installEventFilter(FieldKeys(self))
        theme.changed.connect(self._restyle)
        self._restyle()

    def __getitem__(self, name: str) -> QAction:
        return self._made[name][1]

    def named(self, group: str | None = None) -> list[str]:
        return [name for name, (each, _) in self._made.items() if group in (None, each.group)]

    def bind(self, **handlers: Callable[[], object]) -> None:
        for name, handler in handlers.items():
            self[name].triggered.connect(lambda _=False, handler=handler: handler())

    def disable_if(self, name: str, reason: str) -> None:
        """Disable a command and say why in its tooltip; an empty reason enables it again."""
        command, action = self._made[name]
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        title = command.text.replace("&", "").rstrip("…") + (f" ({keys})" if keys else "")
        action.setEnabled(not reason)
        action.setToolTip(f"{title}: {native(reason or command.tip)}")

    def _make(self, command: Command) -> QAction:
        action = QAction(command.text, self, checkable=bool(command.group))
        action.setShortcuts([QKeySequence(key) for key in command.keys.split()])
        if command.group and command.group != command.name:
            if command.group not in self._groups:
                self._groups[command.group] = QActionGroup(self)
            self._groups[command.group].addAction(action)
        self._made[command.name] = command, action
        self.disable_if(command.name, "")
        return action

    def _restyle(self) -> None:
        for command, action in self._made.values():
            if command.icon:
                action.setIcon(theme.icon(command.icon))
