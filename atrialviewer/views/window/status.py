"""The status bar, and the notice above the ECG."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QSizePolicy, QStatusBar, QToolButton

from atrialviewer.analysis.results.findings import RESEARCH_USE, duration_text
from atrialviewer.model.shown.derived import LATE_MS
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Recording
from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import label, tooltip

REMARK_MS = 8000
SIMULATED = "This recording is simulated: it is not from a patient. Open a file, or File > Open from PhysioNet."


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace, self._analyser, self._library = workspace, workspace.analyser, workspace.library
        self.description, self.readout, self.activity, use = label(), label(), label(), label(RESEARCH_USE)
        self.description.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.description.setIndent(6)
        use.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        use.setContentsMargins(12, 0, 6, 0)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedSize(110, 10)
        self.button = QToolButton(autoRaise=True)
        self.button.setAccessibleName("Stop or resume")
        self.button.setFixedHeight(self.fontMetrics().height() + 4)
        self.button.clicked.connect(self._stop_or_resume)
        self.addWidget(self.description, 1)
        for widget in (self.readout, self.activity, self.progress, self.button, use):
            self.addPermanentWidget(widget)
        self.setMinimumHeight(self.fontMetrics().height() + 10)  # the same with and without the button
        self._patience = QTimer(self, singleShot=True, interval=LATE_MS)
        self._patience.timeout.connect(self._show_activity)
        workspace.said.connect(self._remark)
        workspace.pointed_at.connect(self.readout.setText)
        workspace.document.recording_changed.connect(self._describe)
        self._analyser.status_changed.connect(self._follow)
        self._analyser.progressed.connect(self._show_progress)
        self._library.busy_changed.connect(self._follow)
        self._show_activity()

    def _remark(self, text: str) -> None:
        self.showMessage(text, REMARK_MS)

    def _describe(self) -> None:
        recording = self._workspace.document.recording
        self.description.setText(_description(recording) if recording else "")
        self.readout.clear()
        self.clearMessage()
        if recording and self._analyser.lost_pin:
            self._remark("The pinned result was of the last recording, and is gone. The parameters stay.")

    def _follow(self) -> None:
        if not (self._analyser.busy or self._library.busy) or self.progress.isVisible():
            self._patience.stop()
            self._show_activity()
        elif not self._patience.isActive():
            self._patience.start()

    def _show_activity(self) -> None:
        busy, stopped = self._analyser.busy or self._library.busy, self._analyser.stopped
        analysing = f"Analysing… {self._analyser.excuse}".strip()
        self.activity.setText("Opening…" if self._library.busy else analysing if busy else "Analysis stopped" * stopped)
        self.button.setText("Stop" if busy else "Resume")
        self.button.setVisible(busy or stopped)
        if self.progress.isHidden() or self._library.busy:  # in sight, this paints the whole window before it returns
            self.progress.setRange(0, 0)
        self.progress.setVisible(busy)

    def _show_progress(self, stage: str, fraction: float) -> None:
        if self.progress.isVisible() and not (self._library.busy or self._analyser.excuse):
            self.activity.setText(f"Analysing: {stage}")
            self.progress.setRange(0, 100)
            self.progress.setValue(round(100 * fraction))

    def _stop_or_resume(self) -> None:
        if self._library.busy:
            self._library.cancel()
        elif self._analyser.busy:
            self._analyser.stop()
        else:
            self._analyser.refresh()


def _description(recording: Recording) -> str:
    count, start = len(recording.leads), recording.start_time
    parts = [recording.name, recording.format, f"{count} lead{'s' * (count != 1)}", f"{recording.fs:g} Hz"]
    parts.append(duration_text(recording.duration_s))
    if start:
        parts.append(f"from {start:%H:%M:%S}" if start.year == 1 else f"from {start:%Y-%m-%d %H:%M:%S}")
    return " · ".join(parts)


class Notice(QFrame):
    """Says that a recording is simulated, or what was amiss in its file."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setVisible(False)
        self.setObjectName("notice")
        self._document = workspace.document
        self.text = label(wrap=True)
        self.text.setMaximumHeight(3 * self.fontMetrics().lineSpacing())
        close = QToolButton(autoRaise=True)
        close.setIcon(theme.icon("cancel"))
        close.setAccessibleName("Dismiss")
        close.setToolTip("Dismiss")
        close.setFixedSize(18, 18)
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 2, 4, 2)
        layout.addWidget(self.text, 1)
        layout.addWidget(close, 0, Qt.AlignmentFlag.AlignTop)
        self._document.recording_changed.connect(self._fill)

    def _fill(self) -> None:
        recording = self._document.recording
        lines = [*[SIMULATED] * (recording.format == "simulated"), *recording.warnings] if recording else []
        self.text.setText(" ".join(lines))
        self.setToolTip(tooltip("\n".join(lines)))
        tint = theme.translucent(
            theme.LIGHT.fibrillation if recording and recording.warnings else theme.LIGHT.flutter, 0.2
        )
        self.setStyleSheet(f"#notice {{ background: rgba{tint.getRgb()} }}")
        self.setVisible(bool(lines))
