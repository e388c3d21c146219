"""The Rhythm menu: how the reader reviews episodes and overrules the analysis."""

from functools import partial

from PySide6.QtWidgets import QMenu

from atrialviewer.model.actions import editing, navigation, rhythm
from atrialviewer.recording import is_catheter
from atrialviewer.views.commands.command import Command, Menu
from atrialviewer.views.commands.kinds import analysed, at_cursor, opened
from atrialviewer.views.widgets.plain_text import menu_text
from atrialviewer.views.window.workbench import Workbench

_STRETCH = "the selection, or else the episode at the cursor, or else a resting ECG"


def _review(w: Workbench) -> None:
    w.docks["Episodes"].raise_()
    navigation.step_to_doubt(w.workspace)


def _reject(w: Workbench) -> None:
    if episode := not w.timeline.selection_s and rhythm.episode_at(w.workspace, w.timeline.cursor_s):
        rhythm.reject(w.workspace, episode)
    else:
        rhythm.label_here(w.workspace, "none")


def _label_all(name: str, text: str) -> Command:
    return opened(f"all {name}", text, lambda w: rhythm.label(w.workspace, (0.0, w.timeline.duration_s), name))


def _fill_used_leads(w: Workbench, menu: QMenu) -> None:
    for lead in w.document.recording.leads if w.document.recording else ():
        action = menu.addAction(menu_text(lead), partial(editing.switch_lead, w.workspace, lead))
        action.setCheckable(True)
        action.setChecked(not (is_catheter(lead) or lead in w.document.edits.excluded_leads))
        action.setEnabled(not is_catheter(lead))


# fmt: off
RHYTHM = Menu("&Rhythm", [
    analysed("doubtful episode", "Least certain episode", _review, "U",
             "Go to the least certain episode that you have not judged", "doubt"),
    analysed("confirm", "&Confirm the episode", lambda w: rhythm.at_cursor(w.workspace, rhythm.confirm), "Y",
             "Confirm the episode at the cursor", "confirm"),
    analysed("reject", "&Reject: neither rhythm", _reject, "R",
             f"Rule fibrillation and flutter out in {_STRETCH}", "reject"),
    None,
    opened("fibrillation", "Label as &fibrillation", lambda w: rhythm.label_here(w.workspace, "fibrillation"), "F",
           f"Label as fibrillation {_STRETCH}"),
    opened("flutter", "Label as f&lutter or tachycardia", lambda w: rhythm.label_here(w.workspace, "flutter"),
           "Shift+F", f"Label as flutter or tachycardia {_STRETCH}"),
    Menu("Label the &whole recording as", [_label_all(name, text) for name, text in rhythm.RHYTHM_NAMES.items()]),
    None,
    analysed("onset here", "Move the &onset to the cursor", at_cursor(partial(rhythm.stretch_to, is_start=True)),
             "Shift+I", "Make this episode, or the next, start at the cursor"),
    analysed("end here", "Move the &end to the cursor", at_cursor(partial(rhythm.stretch_to, is_start=False)),
             "Shift+O", "Make this episode, or the last, end at the cursor"),
    analysed("merge", "&Merge with the next episode", lambda w: rhythm.at_cursor(w.workspace, rhythm.merge_with_next),
             "J"),
    None,
    opened("caliper rate", "Take the atrial rate from the cali&pers",
           lambda w: rhythm.set_rate_from_calipers(w.workspace), "Shift+C"),
    analysed("try 2:1", "&Try 2:1 flutter", lambda w: rhythm.try_two_to_one(w.workspace), "Shift+T",
             "Show the waves that 2:1 conduction would imply in a regular tachycardia"),
    Command("keep 2:1", "&Keep 2:1", lambda w: rhythm.keep_assumption(w.workspace),
            enabled=lambda w: rhythm.has_assumption(w.workspace)),
    Command("drop 2:1", "&Drop 2:1", lambda w: rhythm.drop_assumption(w.workspace),
            enabled=lambda w: rhythm.has_assumption(w.workspace)),
    None,
    Command("give back", "&Give back to the analysis", at_cursor(rhythm.give_back), "Shift+R",
            "Take back your word on the selection, or on the stretch at the cursor",
            enabled=lambda w: w.document.edits.rhythms),
    Menu("Leads in the &analysis", fill=_fill_used_leads),
])
# fmt: on
