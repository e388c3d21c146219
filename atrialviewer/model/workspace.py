"""The objects that every panel shares."""

from PySide6.QtCore import QObject, Signal

from atrialviewer.model.background.analyser import Analyser
from atrialviewer.model.state.document import Document
from atrialviewer.model.state.paper import Paper
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.model.storage.library import Library
from atrialviewer.model.storage.sessions import Sessions
from atrialviewer.model.storage.worklist import Worklist


class Workspace(QObject):
    said = Signal(str)  # a passing remark for the status bar
    pointed_at = Signal(str)  # what lies under the pointer; empty when it leaves
    figure_wanted = Signal(str)  # a panel asks for the export of this view
    ecg_wanted = Signal()  # a panel has led to a place in the ECG, which may be out of sight
    arrangement_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.reading = True  # the Read arrangement, as against Tune
        self.document = Document(self)
        self.timeline = Timeline(self)
        self.analyser = Analyser(self.document, self.timeline, self)
        self.paper = Paper(self.timeline, self)
        self.sessions = Sessions(self.document, self.timeline, self.analyser, self.paper, self)
        self.library = Library(self.document, self.timeline, self.sessions, self)
        self.worklist = Worklist(self.document, self.analyser, self.library, self.sessions, self)
        # Connected after the analyser and before any panel, so that no panel sees parts of two recordings.
        self.document.recording_changed.connect(self._rewind)

    def set_reading(self, reading: bool) -> None:
        self.reading = reading
        self.arrangement_changed.emit()

    def _rewind(self) -> None:
        recording = self.document.recording
        self.timeline.reset(0.0 if recording is None else recording.duration_s)
        self.paper.start_afresh(recording.leads if recording else ())
