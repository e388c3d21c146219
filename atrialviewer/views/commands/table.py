"""The one table of commands and keys. The menus, the toolbar and the help page are made from it."""

from functools import partial

from PySide6.QtWidgets import QMenu

from atrialviewer.export.script import as_command, as_python
from atrialviewer.model.actions import editing, navigation
from atrialviewer.views import theme
from atrialviewer.views.commands import exporting
from atrialviewer.views.commands.command import Actions, Command, Menu
from atrialviewer.views.commands.comparing import COMPARE_WITH, DISAGREEMENTS
from atrialviewer.views.commands.judging import RHYTHM
from atrialviewer.views.commands.kinds import analysed, at_cursor, choices, final, nudge, opened, switch, tool
from atrialviewer.views.dialogs.export_data import DATA_EXPORTS
from atrialviewer.views.dialogs.help import HelpDialog, show_about
from atrialviewer.views.dialogs.questions import GoToDialog, ask_note
from atrialviewer.views.dialogs.screen_scale import ScreenScaleDialog
from atrialviewer.views.widgets.plain_text import menu_text
from atrialviewer.views.window.workbench import Workbench

SMALL_SQUARE_S = 0.04
FINE_STEP_S = 0.004


def _theme(name: str) -> Command:
    return Command(
        f"theme {name}",
        name.title(),
        lambda w: w.set_theme(name),
        checked=lambda w: w.theme_name == name,
        group="theme",
    )


def _data_export(kind: str, title: str) -> Command:
    return final(f"export {kind}", f"{title}…", lambda w: exporting.export_data(w, kind))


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
    w.centre.ecg.setFocus()


def _toggle_read(w: Workbench) -> None:
    if entry := w.workspace.worklist.current:
        w.workspace.worklist.set_read(entry, not entry.memory.is_read)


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
    final("report", "&Report…", exporting.export_report, "Ctrl+P",
           "Preview the report, and save or print it", "report"),
    final("figure", "&Figure…", exporting.export_figure, "Ctrl+E",
           "Export a view as PDF, SVG or PNG, or copy it", "export"),
    None,
    *(_data_export(kind, title) for kind, title in DATA_EXPORTS.items()),
    None,
    final("copy findings", "Copy the findings", exporting.copy_findings, "Ctrl+Shift+C", icon="copy"),
    opened("copy command", "Copy as a command line", lambda w: exporting.copy_script(w, as_command)),
    opened("copy python", "Copy as a Python script", lambda w: exporting.copy_script(w, as_python)),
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
    Command("read mark", "Marked as read", _toggle_read, "M", "Mark this recording as read or unread in the worklist",
            enabled=lambda w: w.workspace.worklist.current,
            checked=lambda w: w.workspace.worklist.current and w.workspace.worklist.current.memory.is_read),
    None,
    opened("save", "&Save session", lambda w: w.files.save(), "Ctrl+S",
          "Save the parameters, edits, notes, view and results", "save"),
    opened("save as", "Save session &as…", lambda w: w.files.save(ask=True), "Ctrl+Shift+S"),
    _EXPORT,
    None,
    opened("close", "&Close", lambda w: w.files.close(), "Ctrl+W", "Close the recording"),
    Command("quit", "&Quit", lambda w: w.close(), "Ctrl+Q"),
])

_EDIT = Menu("&Edit", [
    Command("undo", "&Undo", lambda w: w.document.undo_stack.undo(), "Ctrl+Z", "Undo an edit, a note or a parameter",
            "undo", lambda w: w.document.undo_stack.canUndo()),
    Command("redo", "&Redo", lambda w: w.document.undo_stack.redo(), "Ctrl+Shift+Z Ctrl+Y", "",
            "redo", lambda w: w.document.undo_stack.canRedo()),
    None,
    tool("pointer", "&Pointer", "V", "Pointer: click or drag to move the cursor"),
    tool("calipers", "&Calipers", "C", "Calipers: drag to measure; drag a leg or the bar to adjust"),
    tool("select", "&Select an interval", "S", "Select an interval, for its own findings or to exclude it"),
    tool("beats", "Edit &beats", "B", "Edit beats: click to add one, drag to move one, right-click for more"),
    opened("mark start", "Start the selection or calipers here", lambda w: editing.mark_end(w.workspace, is_start=True),
           "I", "Start the selection at the cursor, or with the calipers put their first leg there"),
    opened("mark end", "End the selection or calipers here", lambda w: editing.mark_end(w.workspace, is_start=False),
           "O", "End the selection at the cursor, or with the calipers put their second leg there"),
    opened("clear", "Clear selection and calipers", _clear, "Esc"),
    None,
    opened("add beat", "&Add a beat at the cursor", at_cursor(editing.add_beat), "A Ins"),
    analysed("delete beat", "&Delete the beat at the cursor", at_cursor(editing.delete_beat), "Del Backspace"),
    Command("exclude", "E&xclude the selection", lambda w: editing.exclude_selection(w.workspace), "X",
            "Leave the selection out of the analysis", "exclude", lambda w: w.timeline.selection_s),
    Command("include", "&Include the stretch at the cursor", at_cursor(editing.include_again), "Shift+X",
            "Take back the exclusion at the cursor", enabled=lambda w: w.document.edits.excluded_s),
    opened("note", "&Note at the cursor…", _write_note, "N", "Write or edit a note at the cursor", "note"),
    opened("comment", "Co&mment for the report", lambda w: w.write_comment(), "Shift+N"),
])

_VIEW = Menu("&View", [
    Command("arrangement", "Switch between Read and Tune", lambda w: w.arrange(not w.workspace.reading), "F2"),
    Command("read", "Read", lambda w: w.arrange(True), "", "Read: the ECG, its findings and its episodes. F2 switches",
            checked=lambda w: w.workspace.reading, group="arrangement"),
    Command("tune", "Tune", lambda w: w.arrange(False), "", "Tune: the parameters and every plot. F2 switches",
            checked=lambda w: not w.workspace.reading, group="arrangement"),
    None,
    choices("speed_mm_s", "Paper &speed"),
    choices("gain_mm_mv", "&Gain"),
    choices("residual_gain_mm_mv", "&Residual gain"),
    choices("layout", "La&yout"),
    choices("signal", "On the &paper", {"ecg": "1", "both": "2", "residual": "3"}),
    Menu("&Leads", fill=_fill_leads),
    switch("filtered", "Remove &baseline wander"),
    switch("grid", "Paper gri&d", "G"),
    switch("annotations", "The file’s &annotations"),
    switch("ladder", "Ladder dia&gram", "L"),
    switch("marching", "&Marching calipers", "Shift+M"),
    Command("clock", "&Clock time", lambda w: w.timeline.set_clock_time(not w.timeline.clock_time), "T",
            "Show the time of day, where the file has it", checked=lambda w: w.timeline.clock_time),
    None,
    opened("zoom in", "Zoom in", lambda w: w.timeline.zoom(0.5), "+ = Ctrl++", icon="zoom-in"),
    opened("zoom out", "Zoom out", lambda w: w.timeline.zoom(2), "- Ctrl+-", icon="zoom-out"),
    opened("zoom all", "Whole recording", lambda w: w.timeline.set_span(0, w.timeline.duration_s), "W",
          "Show the whole recording", "zoom-all"),
    opened("zoom paper", "Back to paper speed", lambda w: w.paper.return_to_paper_speed(), "0"),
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
    opened("play", "&Play", lambda w: w.timeline.set_playing(not w.timeline.playing), "Space", "Play or pause", "play",
          checked=lambda w: w.timeline.playing),
    opened("go to", "Go to &time…", lambda w: GoToDialog(w.workspace, w).open(), "Ctrl+G", icon="go-to"),
    None,
    opened("back", "Scroll back", lambda w: w.paper.turn(-0.1), "Left"),
    opened("forward", "Scroll forward", lambda w: w.paper.turn(0.1), "Right"),
    opened("previous page", "Previous page", lambda w: w.paper.turn(-1), "PgUp"),
    opened("next page", "Next page", lambda w: w.paper.turn(1), "PgDown"),
    opened("start", "Start of the recording", lambda w: w.timeline.go_to(0), "Home"),
    opened("end", "End of the recording", lambda w: w.timeline.go_to(w.timeline.duration_s), "End"),
    None,
    opened("cursor back", "Cursor 40 ms back", nudge(-SMALL_SQUARE_S), "Shift+Left"),
    opened("cursor on", "Cursor 40 ms on", nudge(SMALL_SQUARE_S), "Shift+Right"),
    opened("cursor just back", "Cursor 4 ms back", nudge(-FINE_STEP_S), "Ctrl+Shift+Left"),
    opened("cursor just on", "Cursor 4 ms on", nudge(FINE_STEP_S), "Ctrl+Shift+Right"),
    analysed("previous beat", "Previous beat", lambda w: navigation.step_beat(w.workspace, -1), "Ctrl+Left"),
    analysed("next beat", "Next beat", lambda w: navigation.step_beat(w.workspace, 1), "Ctrl+Right"),
    analysed("previous in class", "Previous beat of this class", lambda w: navigation.step_in_class(w.workspace, -1),
             "Shift+K"),
    analysed("next in class", "Next beat of this class", lambda w: navigation.step_in_class(w.workspace, 1), "K"),
    analysed("previous episode", "Previous onset or end", lambda w: navigation.step_episode(w.workspace, -1), "Shift+E",
             "Go to the previous onset or end of an episode", "previous-episode"),
    analysed("next episode", "Next onset or &end", lambda w: navigation.step_episode(w.workspace, 1), "E",
             "Go to the next onset or end of an episode", "next-episode"),
    *DISAGREEMENTS,
])

_ANALYSIS = Menu("&Analysis", [
    Command("pin", "&Pin this result", lambda w: w.analyser.pin(w.analyser.pinned is None), "P",
            "Pin this result as a ghost behind later ones, or unpin it", "pin",
            lambda w: w.analyser.pinned or (w.analyser.analysis and not w.analyser.stale), lambda w: w.analyser.pinned),
    COMPARE_WITH,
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

MENUS = (_FILE, _EDIT, _VIEW, _GO, RHYTHM, _ANALYSIS, _HELP)
