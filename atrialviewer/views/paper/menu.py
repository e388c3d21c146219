"""The edits that a right click on the paper offers."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from atrialviewer.model.actions import editing, rhythm
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import is_catheter
from atrialviewer.views.dialogs.questions import ask_note
from atrialviewer.views.widgets.plain_text import menu_text

MOST_CLASSES = 12


def add_rhythm(menu: QMenu, workspace: Workspace, time_s: float) -> None:
    selection_s, episode = workspace.timeline.selection_s, rhythm.episode_at(workspace, time_s)
    if span_s := rhythm.stretch_meant(workspace, time_s):
        what = "the selection" if selection_s else "this episode" if episode else "the recording"
        labels = menu.addMenu(f"Label {what} as")
        for name, text in rhythm.RHYTHM_NAMES.items():
            labels.addAction(text, partial(rhythm.label, workspace, span_s, name))
    if episode:
        menu.addAction("Confirm this episode", partial(rhythm.confirm, workspace, episode))
        menu.addAction("Reject this episode", partial(rhythm.reject, workspace, episode))
        if rhythm.following(workspace, episode):
            menu.addAction("Merge it with the next", partial(rhythm.merge_with_next, workspace, episode))
    if workspace.paper.calipers:
        menu.addAction("Take the atrial rate from the calipers", partial(rhythm.set_rate_from_calipers, workspace))
    if rhythm.label_at(workspace, time_s):
        menu.addAction("Give back to the analysis", partial(rhythm.give_back, workspace, time_s))
    menu.addSeparator()


def add_lead(menu: QMenu, workspace: Workspace, lead: str) -> None:
    if not is_catheter(lead):
        is_out = lead in workspace.document.edits.excluded_leads
        text = f"Take {lead} back into the analysis" if is_out else f"Leave {lead} out of the analysis"
        menu.addAction(menu_text(text), partial(editing.switch_lead, workspace, lead))


def add_edits(menu: QMenu, workspace: Workspace, time_s: float, parent: QWidget) -> None:
    analysis, beat_s = workspace.analyser.analysis, editing.beat_near(workspace, time_s)
    if editing.beat_near(workspace, time_s, editing.SAME_BEAT_S) is None:
        menu.addAction("Add a beat here", partial(editing.add_beat, workspace, time_s))
    if analysis is not None and beat_s is not None:
        menu.addAction("Delete this beat", partial(editing.delete_beat, workspace, beat_s))
        classes = menu.addMenu("Put this beat in")
        own = analysis.beats.class_index[analysis.beats.time_s.searchsorted(beat_s)]
        for index, kind in enumerate(analysis.classes[:MOST_CLASSES]):
            title = f"Class {index + 1} ({kind.count} beat{'s' * (kind.count != 1)})"
            action = classes.addAction(title, partial(editing.reclassify_beat, workspace, beat_s, kind.example_s))
            action.setEnabled(bool(index != own) and not kind.mixed)
        classes.addAction("A class of its own", partial(editing.reclassify_beat, workspace, beat_s, beat_s))
    menu.addSeparator()
    exclude = menu.addAction("Exclude the selection", partial(editing.exclude_selection, workspace))
    exclude.setEnabled(workspace.timeline.selection_s is not None)
    if editing.is_excluded(workspace, time_s):
        menu.addAction("Include this stretch again", partial(editing.include_again, workspace, time_s))
    menu.addSeparator()
    note = editing.note_near(workspace, time_s)
    menu.addAction("Edit this note…" if note.text else "Add a note here…", partial(ask_note, workspace, note, parent))
    if note.text:
        menu.addAction("Delete this note", partial(editing.write_note, workspace, note, ""))
