"""The edits that a right click on the paper offers."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from atrialviewer.model.actions import editing
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.dialogs.questions import ask_note

MOST_CLASSES = 12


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
