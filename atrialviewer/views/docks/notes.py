"""The reader's comment and notes, and after them the remarks that came with the file."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit

from atrialviewer.model.actions import editing
from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.faults import guarded
from atrialviewer.model.state.paper import WAVE_MARKS
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Annotation
from atrialviewer.views.docks.entry_list import Column, EntryList

Entry = tuple[Annotation, str]  # and whom it is from
_COMMENT_LINES = 3


@guarded
class NoteList(EntryList):
    def __init__(self, workspace: Workspace) -> None:
        columns = (
            Column("Time", lambda entry: moment_text(workspace, entry[0].time_s), lambda entry: entry[0].time_s),
            Column("From", lambda entry: entry[1]),
            Column("Text", lambda entry: entry[0].text),
        )
        super().__init__("Notes", columns)
        self._workspace, self._document = workspace, workspace.document
        self._document.notes_changed.connect(self._fill)
        workspace.timeline.clock_changed.connect(self._fill)
        self.chosen.connect(self._go)
        self.deleted.connect(self._delete)

    def showEvent(self, event: QEvent) -> None:
        self._fill()

    def _fill(self) -> None:
        if self.isVisible():
            recording = self._document.recording
            marks = recording.annotations if recording else ()
            remarks = [(mark, "file") for mark in marks if not mark.is_beat and mark.text not in WAVE_MARKS]
            own = [(note, "you") for note in sorted(self._document.notes, key=lambda note: note.time_s)]
            self.show_entries(own + remarks, "No notes. Press N to write one at the cursor.")

    def _go(self, entry: Entry) -> None:
        self._workspace.timeline.go_to(entry[0].time_s)

    def _delete(self, entry: Entry) -> None:
        if entry[0] in self._document.notes:
            editing.write_note(self._workspace, entry[0], "")
        else:
            self._workspace.said.emit("This remark came with the file, which is never changed.")


@guarded
class CommentBox(QPlainTextEdit):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(placeholderText="Your comment, for the report", tabChangesFocus=True)
        self.setAccessibleName("Comment for the report")
        self.setFixedHeight(_COMMENT_LINES * self.fontMetrics().lineSpacing() + 10)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self._document = workspace.document
        self._document.comment_changed.connect(self._follow)
        self.textChanged.connect(self._write)
        self._follow()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._document.end_drag()

    def _follow(self) -> None:
        self.setEnabled(self._document.recording is not None)
        if self.toPlainText() != self._document.comment:
            self.setPlainText(self._document.comment)

    def _write(self) -> None:
        self._document.set_comment(self.toPlainText())
