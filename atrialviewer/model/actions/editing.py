"""What the user can do to beats, stretches and notes. Each is one step of undo."""

from dataclasses import replace

import numpy as np

from atrialviewer.analysis.edits import SAME_BEAT_S
from atrialviewer.model.state.calipers import Calipers
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Annotation, is_catheter

NEAR_S = 0.15  # how far from a beat's mark a key or a menu still means that beat


def beat_near(workspace: Workspace, time_s: float, within_s: float = NEAR_S) -> float | None:
    analysis = workspace.analyser.analysis
    if analysis is None or not len(analysis.beats.time_s):
        return None
    after = int(np.searchsorted(analysis.beats.time_s, time_s))
    nearest_s = min(analysis.beats.time_s[max(after - 1, 0) : after + 1], key=lambda beat_s: abs(beat_s - time_s))
    return float(nearest_s) if abs(nearest_s - time_s) <= within_s else None


def add_beat(workspace: Workspace, time_s: float) -> None:
    if beat_near(workspace, time_s, SAME_BEAT_S) is not None:
        workspace.said.emit("There is a beat here already.")
    elif 0 <= time_s < workspace.timeline.duration_s:
        workspace.document.set_edits(workspace.document.edits.add_beat(time_s), "add beat")


def delete_beat(workspace: Workspace, time_s: float) -> None:
    if (beat_s := beat_near(workspace, time_s)) is None:
        workspace.said.emit("There is no beat here. Put the cursor on a QRS complex first.")
    else:
        workspace.document.set_edits(workspace.document.edits.remove_beat(beat_s), "delete beat")


def move_beat(workspace: Workspace, from_s: float, to_s: float) -> None:
    if 0 <= to_s < workspace.timeline.duration_s:
        workspace.document.set_edits(workspace.document.edits.move_beat(from_s, to_s), "move beat")


def reclassify_beat(workspace: Workspace, beat_s: float, like_s: float) -> None:
    workspace.document.set_edits(workspace.document.edits.reclassify_beat(beat_s, like_s), "reclassify beat")


def exclude_selection(workspace: Workspace) -> None:
    if span_s := workspace.timeline.selection_s:
        workspace.document.set_edits(workspace.document.edits.exclude(*span_s), "exclude stretch")
        workspace.timeline.select(None)


def is_excluded(workspace: Workspace, time_s: float) -> bool:
    return any(start_s <= time_s <= end_s for start_s, end_s in workspace.document.edits.excluded_s)


def include_again(workspace: Workspace, time_s: float) -> None:
    edits = workspace.document.edits
    others = tuple(span_s for span_s in edits.excluded_s if not span_s[0] <= time_s <= span_s[1])
    workspace.document.set_edits(replace(edits, excluded_s=others), "include stretch")


def switch_lead(workspace: Workspace, lead: str) -> None:
    """Leave a lead out of the analysis, or take it back in."""
    document = workspace.document
    leaves = lead not in document.edits.excluded_leads
    surface = {name for name in (document.recording.leads if document.recording else ()) if not is_catheter(name)}
    if leaves and surface <= {lead, *document.edits.excluded_leads}:
        workspace.said.emit(f"{lead} is the last lead in the analysis. Take another back in first.")
        return
    description = f"leave {lead} out" if leaves else f"take {lead} back in"
    document.undo_stack.beginMacro(description)
    document.set_edits(document.edits.exclude_lead(lead, leaves), description)
    if leaves and document.parameters.lead == lead:
        document.set_values({"lead": "auto"})
    document.undo_stack.endMacro()


def mark_end(workspace: Workspace, *, is_start: bool) -> None:
    """Put a leg of the calipers at the cursor if they are the tool, else an end of the selection."""
    timeline, paper, time_s = workspace.timeline, workspace.paper, workspace.timeline.cursor_s
    if paper.tool == "calipers":
        held = paper.calipers or Calipers("ECG", time_s, 0, time_s, 0)
        paper.set_calipers(replace(held, start_s=time_s) if is_start else replace(held, end_s=time_s))
        return
    start_s, end_s = timeline.selection_s or (0.0, timeline.duration_s)
    if is_start:
        timeline.select((time_s, end_s if end_s > time_s else timeline.duration_s))
    else:
        timeline.select((start_s if start_s < time_s else 0.0, time_s))


def note_near(workspace: Workspace, time_s: float, within_s: float = NEAR_S) -> Annotation:
    """The note at this time, or an empty one to be written there."""
    near = [note for note in workspace.document.notes if abs(note.time_s - time_s) <= within_s]
    return min(near, key=lambda note: abs(note.time_s - time_s), default=Annotation(time_s, ""))


def write_note(workspace: Workspace, note: Annotation, text: str) -> None:
    """Add or rewrite a note; empty text deletes it."""
    text = " ".join(text.split())
    others = tuple(other for other in workspace.document.notes if other != note)
    if text:
        workspace.document.set_notes((*others, replace(note, text=text)), "edit note" if note.text else "add note")
    else:
        workspace.document.set_notes(others, "delete note")
