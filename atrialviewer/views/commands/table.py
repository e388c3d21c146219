"""The one table of commands and keys. The menus, the toolbar and the help page are made from it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu

from atrialviewer.export.script import as_command, as_python
from atrialviewer.model.actions import editing, navigation
from atrialviewer.model.state.paper import CHOICES
from atrialviewer.views import theme
from atrialviewer.views.commands import exporting
from atrialviewer.views.commands.command import Actions, Command, Menu
from atrialviewer.views.dialogs.export_data import DATA_EXPORTS
from atrialviewer.views.dialogs.help import HelpDialog, show_about
from atrialviewer.views.dialogs.questions import GoToDialog, ask_note
from atrialviewer.views.dialogs.screen_scale import ScreenScaleDialog
from atrialviewer.views.widgets.plain_text import menu_text
from atrialviewer.views.window.workbench import Workbench

SMALL_SQUARE_S = 0.04

# Commands by what they need before they can run.
_open = partial(Command, enabled=lambda w: w.document.recording)
_analysed = partial(Command, enabled=lambda w: w.analyser.analysis)
_final = partial(Command, enabled=lambda w: w.analyser.final)


def _at_cursor(edit: Callable[..., None]) -> Callable[[Workbench], None]:
    return lambda w: edit(w.workspace, w.timeline.cursor_s)


def _nudge(by_s: float) -> Callable[[Workbench], None]:
    return lambda w: w.timeline.go_to(w.timeline.cursor_s + by_s)


def _tool(name: str, text: str, keys: str, help: str) -> Command:
    return _open(
        name,
        text,
        lambda w: w.paper.set_tool(name),
        keys,
        help,
        name,
        checked=lambda w: w.paper.tool == name,
        group="tool",
    )


def _switch(setting: str, text: str, keys: str = "") -> Command:
    def is_on(w: Workbench) -> bool:
        return getattr(w.paper.style, setting)

    return Command(setting, text, lambda w: w.paper.set_style(**{setting: not is_on(w)}), keys, checked=is_on)


def _choices(setting: str, title: str, keys: dict[Any, str] | None = None) -> Menu:
    def command(value: object, text: str) -> Command:
        return Command(
            f"{setting} {value}",
            text,
            lambda w: w.paper.set_style(**{setting: value}),
            (keys or {}).get(value, ""),
            f"{title.replace('&', '')}: {text}",
            checked=lambda w: getattr(w.paper.style, setting) == value,
            group=setting,
        )

    return Menu(title, [command(value, text) for value, text in CHOICES[setting].items()])


def _theme(name: str) -> Command:
    return Command(
        f"theme {name}",
        name.title(),
        lambda w: w.set_theme(name),
        checked=lambda w: w.theme_name == name,
        group="theme",
    )


def _data_export(kind: str, title: str) -> Command:
    return _final(f"export {kind}", f"{title}…", lambda w: exporting.export_data(w, kind))


def _fill_leads(w: Workbench, menu: QMenu) -> None:
    leads, hidden = w.document.recording.leads if w.document.recording else (), w.paper.hidden_leads
    menu.addAction("All", partial(w.paper.hide_leads, frozenset())).setEnabled(bool(hidden))
    if analysis := w.analyser.analysis:
        menu.addAction("Only the analysed lead", partial(w.paper.hide_leads, frozenset(leads) - {analysis.lead}))
    menu.addSeparator()
    for lead in leads:
        action = menu.addAction(menu_text(lead), partial(w.paper.hide_leads, hidden ^ {lead}))
        action.setCheckable(True)
        action.setChecked(lead not in hidden)
        action.setEnabled(set(leads) - hidden != {lead})


def _fill_panels(w: Workbench, menu: QMenu) -> None:
    menu.addActions([dock.toggleViewAction() for dock in w.docks.values()])


def _clear(w: Workbench) -> None:
    w.timeline.select(None)
    w.paper.set_calipers(None)
    w.paper.set_tool("pointer")


def _show_help(w: Workbench) -> None:
    actions = w.findChild(Actions)
    assert actions is not None
    dialog = w.findChild(HelpDialog) or HelpDialog(actions.by_menu, w)
    dialog.show()
    dialog.raise_()


def _write_note(w: Workbench) -> None:
    ask_note(w.workspace, editing.note_near(w.workspace, w.timeline.cursor_s), w)


# fmt: off
_EXPORT = Menu("&Export", [
    _final("report", "&Report (PDF)…", lambda w: exporting.export_figure(w, "report"), "Ctrl+P",
           "Export a one-page report", "report"),
    _final("figure", "&Figure…", exporting.export_figure, "Ctrl+E",
           "Export a view as PDF, SVG or PNG, or copy it", "export"),
    None,
    *(_data_export(kind, title) for kind, title in DATA_EXPORTS.items()),
    None,
    _final("copy findings", "Copy the findings", exporting.copy_findings, "Ctrl+Shift+C", icon="copy"),
    _open("copy command", "Copy as a command line", lambda w: exporting.copy_script(w, as_command)),
    _open("copy python", "Copy as a Python script", lambda w: exporting.copy_script(w, as_python)),
])

_FILE = Menu("&File", [
    Command("open", "&Open…", lambda w: w.files.ask_file(), "Ctrl+O", "Open a recording or a session", "open"),
    Command("open folder", "Open &folder…", lambda w: w.files.ask_folder(), "Ctrl+Shift+O", icon="folder"),
    Menu("Open &recent", fill=lambda w, menu: w.files.fill_recent(menu)),
    Command("physionet", "Open from &PhysioNet…", lambda w: w.files.ask_physionet(), icon="download"),
    Command("other array", "Other ECG in this file…", lambda w: w.files.ask_array(),
            enabled=lambda w: w.document.recording and w.document.recording.arrays),
    Command("simulate", "&New simulated recording…", lambda w: w.files.ask_simulation(), "Ctrl+N", icon="simulate"),
    None,
    Command("previous recording", "Previous recording", lambda w: w.files.step(-1), "Ctrl+PgUp Alt+Up",
            "Previous recording in the folder", "previous", lambda w: w.workspace.library.neighbour(-1)),
    Command("next recording", "Next recording", lambda w: w.files.step(1), "Ctrl+PgDown Alt+Down",
            "Next recording in the folder", "next", lambda w: w.workspace.library.neighbour(1)),
    None,
    _open("save", "&Save session", lambda w: w.files.save(), "Ctrl+S",
          "Save the parameters, edits, notes, view and results", "save"),
    _open("save as", "Save session &as…", lambda w: w.files.save(ask=True), "Ctrl+Shift+S"),
    _EXPORT,
    None,
    _open("close", "&Close", lambda w: w.files.close(), "Ctrl+W", "Close the recording"),
    Command("quit", "&Quit", lambda w: w.close(), "Ctrl+Q"),
])

_EDIT = Menu("&Edit", [
    Command("undo", "&Undo", lambda w: w.document.undo_stack.undo(), "Ctrl+Z", "Undo an edit, a note or a parameter",
            "undo", lambda w: w.document.undo_stack.canUndo()),
    Command("redo", "&Redo", lambda w: w.document.undo_stack.redo(), "Ctrl+Shift+Z Ctrl+Y", "",
            "redo", lambda w: w.document.undo_stack.canRedo()),
    None,
    _tool("pointer", "&Pointer", "V", "Pointer: click or drag to move the cursor"),
    _tool("calipers", "&Calipers", "C", "Calipers: drag to measure; drag a leg or the bar to adjust"),
    _tool("select", "&Select an interval", "S", "Select an interval, for its own findings or to exclude it"),
    _tool("beats", "Edit &beats", "B", "Edit beats: click to add one, drag to move one, right-click for more"),
    _open("clear", "Clear selection and calipers", _clear, "Esc"),
    None,
    _open("add beat", "&Add a beat at the cursor", _at_cursor(editing.add_beat), "A Ins"),
    _analysed("delete beat", "&Delete the beat at the cursor", _at_cursor(editing.delete_beat), "Del Backspace"),
    Command("exclude", "E&xclude the selection", lambda w: editing.exclude_selection(w.workspace), "X",
            "Leave the selection out of the analysis", "exclude", lambda w: w.timeline.selection_s),
    Command("include", "&Include the stretch at the cursor", _at_cursor(editing.include_again), "Shift+X",
            "Take back the exclusion at the cursor", enabled=lambda w: w.document.edits.excluded_s),
    _open("note", "&Note at the cursor…", _write_note, "N", "Write or edit a note at the cursor", "note"),
])

_VIEW = Menu("&View", [
    _choices("speed_mm_s", "Paper &speed"),
    _choices("gain_mm_mv", "&Gain"),
    _choices("residual_gain_mm_mv", "&Residual gain"),
    _choices("layout", "La&yout"),
    _choices("signal", "On the &paper", {"ecg": "1", "both": "2", "residual": "3"}),
    Menu("&Leads", fill=_fill_leads),
    _switch("filtered", "Remove &baseline wander"),
    _switch("grid", "Paper gri&d", "G"),
    _switch("annotations", "The file’s &annotations"),
    Command("clock", "&Clock time", lambda w: w.timeline.set_clock_time(not w.timeline.clock_time), "T",
            "Show the time of day, where the file has it", checked=lambda w: w.timeline.clock_time),
    None,
    _open("zoom in", "Zoom in", lambda w: w.timeline.zoom(0.5), "+ = Ctrl++", icon="zoom-in"),
    _open("zoom out", "Zoom out", lambda w: w.timeline.zoom(2), "- Ctrl+-", icon="zoom-out"),
    _open("zoom all", "Whole recording", lambda w: w.timeline.set_span(0, w.timeline.duration_s), "W",
          "Show the whole recording", "zoom-all"),
    _open("zoom paper", "Back to paper speed", lambda w: w.paper.return_to_paper_speed(), "0"),
    None,
    Command("enlarge ecg", "Enlarge the ECG", lambda w: w.centre.enlarge("ecg"), "F9",
            "Give the ECG all the room, or give it back", checked=lambda w: w.centre.enlarged == "ecg"),
    Command("enlarge analysis", "Enlarge the analysis", lambda w: w.centre.enlarge("analysis"), "F10",
            "Give the analysis tabs all the room, or give it back", checked=lambda w: w.centre.enlarged == "analysis"),
    Menu("Side pa&nels", fill=_fill_panels),
    Command("reset layout", "Reset the panels", lambda w: w.reset_layout()),
    Menu("&Theme", [_theme(name) for name in theme.NAMES]),
    Command("screen scale", "Check the screen’s scale…", lambda w: ScreenScaleDialog(w.paper, w).open()),
])

_GO = Menu("&Go", [
    _open("play", "&Play", lambda w: w.timeline.set_playing(not w.timeline.playing), "Space", "Play or pause", "play",
          checked=lambda w: w.timeline.playing),
    _open("go to", "Go to &time…", lambda w: GoToDialog(w.workspace, w).open(), "Ctrl+G", icon="go-to"),
    None,
    _open("back", "Scroll back", lambda w: w.paper.turn(-0.1), "Left"),
    _open("forward", "Scroll forward", lambda w: w.paper.turn(0.1), "Right"),
    _open("previous page", "Previous page", lambda w: w.paper.turn(-1), "PgUp"),
    _open("next page", "Next page", lambda w: w.paper.turn(1), "PgDown"),
    _open("start", "Start of the recording", lambda w: w.timeline.go_to(0), "Home"),
    _open("end", "End of the recording", lambda w: w.timeline.go_to(w.timeline.duration_s), "End"),
    None,
    _open("cursor back", "Cursor 40 ms back", _nudge(-SMALL_SQUARE_S), "Shift+Left"),
    _open("cursor on", "Cursor 40 ms on", _nudge(SMALL_SQUARE_S), "Shift+Right"),
    _analysed("previous beat", "Previous beat", lambda w: navigation.step_beat(w.workspace, -1), "Ctrl+Left"),
    _analysed("next beat", "Next beat", lambda w: navigation.step_beat(w.workspace, 1), "Ctrl+Right"),
    _analysed("previous episode", "Previous episode", lambda w: navigation.step_episode(w.workspace, -1), "Shift+E",
              icon="previous-episode"),
    _analysed("next episode", "Next &episode", lambda w: navigation.step_episode(w.workspace, 1), "E",
              icon="next-episode"),
])

_ANALYSIS = Menu("&Analysis", [
    Command("pin", "&Pin this result", lambda w: w.analyser.pin(w.analyser.pinned is None), "P",
            "Pin this result as a ghost behind later ones, or unpin it", "pin",
            lambda w: w.analyser.pinned or (w.analyser.analysis and not w.analyser.stale), lambda w: w.analyser.pinned),
    None,
    Command("load preset", "&Load preset…", lambda w: w.files.ask_preset()),
    Command("save preset", "&Save preset…", lambda w: w.files.save_preset()),
    Command("reset parameters", "&Reset the parameters", lambda w: w.document.reset_parameters(), "Ctrl+R",
            "Return every parameter to the preset’s value", "reset",
            lambda w: w.document.parameters != w.document.preset),
    None,
    Command("stop", "Stop analysing", lambda w: w.analyser.stop(), "Ctrl+.", icon="cancel",
            enabled=lambda w: w.analyser.busy),
    Command("resume", "Resume analysing", lambda w: w.analyser.refresh(), "F5", enabled=lambda w: w.analyser.stopped),
    None,
    Command("cohort", "&Cohort…", lambda w: w.show_cohort(), "Ctrl+B", "Analyse and compare many recordings", "cohort"),
])

_HELP = Menu("&Help", [
    Command("help", "&Keys and mouse", _show_help, "F1", icon="help"),
    Command("about", "&About atrialviewer", show_about),
])
# fmt: on

MENUS = (_FILE, _EDIT, _VIEW, _GO, _ANALYSIS, _HELP)
