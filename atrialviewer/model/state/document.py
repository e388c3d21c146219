"""The open recording and everything the user has set or changed on it, with undo."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import DECLARATIONS, Parameters
from atrialviewer.export.script import nearest_preset
from atrialviewer.recording import Annotation, Recording


@dataclass(frozen=True)
class _State:
    """What undo restores."""

    parameters: Parameters
    preset_name: str
    preset: Parameters
    offered: Parameters  # to the recording, which may have set some values for itself
    edits: Edits
    notes: tuple[Annotation, ...]
    comment: str


class Document(QObject):
    recording_changed = Signal()  # parameters, edits and notes may have changed with it, and signal afterwards
    parameters_changed = Signal()
    edits_changed = Signal()
    notes_changed = Signal()
    comment_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.recording: Recording | None = None
        self.undo_stack = QUndoStack(self)
        self._state = _State(Parameters(), "default", Parameters(), Parameters(), Edits(), (), "")
        self._gesture = 0

    @property
    def parameters(self) -> Parameters:
        return self._state.parameters

    @property
    def carried(self) -> Parameters:
        """The parameters for any other recording: what this one set for itself does not outlive it."""
        offered = self._state.offered
        own = _suited(offered, self.recording).changed_from(offered)
        return self.parameters.with_values({key: offered[key] for key in own if self.parameters[key] == own[key]})

    @property
    def preset_name(self) -> str:
        return self._state.preset_name

    @property
    def preset(self) -> Parameters:
        """The values that `parameters` started from, and that a reset returns to."""
        return self._state.preset

    @property
    def edits(self) -> Edits:
        return self._state.edits

    @property
    def notes(self) -> tuple[Annotation, ...]:
        return self._state.notes

    @property
    def comment(self) -> str:
        """The reader's, on the whole recording."""
        return self._state.comment

    def open(
        self,
        recording: Recording | None,
        parameters: Parameters | None = None,
        edits: Edits | None = None,
        notes: tuple[Annotation, ...] = (),
        comment: str = "",
    ) -> None:
        """Start afresh on a recording. Without `parameters` the present ones stay, as far as they apply to it."""
        state = replace(self._state, edits=edits or Edits(), notes=notes, comment=comment)
        if parameters is not None:
            name, _ = nearest_preset(parameters)
            preset = Parameters.preset(name)
            state = replace(state, parameters=parameters, preset_name=name, preset=preset, offered=preset)
        else:
            state = replace(state, parameters=_suited(self.carried, recording), offered=self.carried)
        self.recording, self._state = recording, state
        self.undo_stack.clear()
        for signal in (self.recording_changed, self.parameters_changed, self.edits_changed, self.notes_changed):
            signal.emit()
        self.comment_changed.emit()

    def set_values(self, values: Mapping[str, object], *, dragging: bool = False) -> None:
        """Change parameters. Changes made while `dragging` are one step of undo, until `end_drag`."""
        label = DECLARATIONS[next(iter(values))].label if len(values) == 1 else "parameters"
        self._change(f"change {label}", dragging=dragging, parameters=self.parameters.with_values(values))

    def reset_parameters(self) -> None:
        self._change("reset parameters", parameters=_suited(self.preset, self.recording), offered=self.preset)

    def end_drag(self) -> None:
        self._gesture += 1

    def load_preset(self, name: str | Path) -> None:
        """Take a built-in preset or a TOML file. Raises ValueError if it cannot be read."""
        preset = Parameters.preset(name)
        parameters = _suited(preset, self.recording)
        self._change("change preset", parameters=parameters, preset=preset, offered=preset, preset_name=Path(name).stem)

    def set_edits(self, edits: Edits, description: str) -> None:
        self._change(description, edits=edits)

    def set_notes(self, notes: tuple[Annotation, ...], description: str) -> None:
        self._change(description, notes=tuple(sorted(notes, key=lambda note: note.time_s)))

    def set_comment(self, comment: str) -> None:
        """What is typed until `end_drag` is one step of undo."""
        self._change("write comment", dragging=True, comment=comment)

    def _change(self, description: str, *, dragging: bool = False, **fields: Any) -> None:
        after = replace(self._state, **fields)
        if after != self._state:
            gesture = self._gesture if dragging else -1
            self.undo_stack.push(_Step(description, self._restore, self._state, after, gesture))

    def _restore(self, state: _State) -> None:
        before, self._state = self._state, state
        if replace(before, edits=state.edits, notes=state.notes, comment=state.comment) != state:
            self.parameters_changed.emit()
        if before.edits != state.edits:
            self.edits_changed.emit()
        if before.notes != state.notes:
            self.notes_changed.emit()
        if before.comment != state.comment:
            self.comment_changed.emit()


def _suited(parameters: Parameters, recording: Recording | None) -> Parameters:
    """Without the values that cannot apply to this recording."""
    if recording is None:
        return parameters
    values = {}
    if parameters.lead not in recording.leads:
        values["lead"] = "auto"
    if not any(annotation.is_beat for annotation in recording.annotations):
        values["beats.source"] = "detected"
    if _is_bare_atrial_signal(recording):
        values["cancellation.method"] = "none"
    return parameters.with_values(values)


def _is_bare_atrial_signal(recording: Recording) -> bool:
    return recording.truth is not None and len(recording.truth.beat_time_s) == 0


class _Step(QUndoCommand):
    def __init__(self, text: str, restore: Callable[[_State], None], before: _State, after: _State, gesture: int):
        super().__init__(text)
        self._restore, self._before, self._after, self._gesture = restore, before, after, gesture

    def id(self) -> int:
        return self._gesture

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, _Step)
        self._after = other._after
        return True

    def redo(self) -> None:
        self._restore(self._after)

    def undo(self) -> None:
        self._restore(self._before)
