"""The findings in words and figures."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.results.findings import Row, Verdict, duration_text
from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.assessment import Assessment, assess
from atrialviewer.model.shown.derived import LATE_MS
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.docks.grounds import PROBABILITY, Grounds, without_reasons
from atrialviewer.views.widgets.heading import Heading
from atrialviewer.views.widgets.plain_text import label, tooltip

_DEFAULTS = Parameters()
_FOR_TUNING = ("Frequency", "Harmonic decay")  # Read has the same as Atrial rate and Organisation


class Figures(QFrame):
    """Names and values, in a frame if they have a heading. It hides when it has none."""

    def __init__(self, heading: str = "") -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setHorizontalSpacing(10)
        self._grid.setVerticalSpacing(2)
        self._grid.setContentsMargins(0, 2, 0, 4)
        self._grid.setColumnStretch(1, 1)
        if heading:
            title = label(heading)
            title.setFont(theme.small_font(bold=True))
            self._grid.addWidget(title, 0, 0, 1, 2)
            self.setFrameShape(QFrame.Shape.StyledPanel)
            self._grid.setContentsMargins(6, 4, 4, 4)
        else:
            self._grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("Ventricular rate"))
        self._pairs: list[tuple[QLabel, QLabel]] = []
        self.values: dict[str, str] = {}

    def show_rows(self, rows: Sequence[Row]) -> None:
        self.values = {row.label: row.value for row in rows}
        while len(self._pairs) < len(rows):
            name, value = _muted(label()), label(wrap=True)
            name.setAlignment(Qt.AlignmentFlag.AlignTop)
            self._pairs.append((name, value))
            self._grid.addWidget(name, len(self._pairs), 0)
            self._grid.addWidget(value, len(self._pairs), 1)
        for index, pair in enumerate(self._pairs):
            for widget in pair:
                widget.setVisible(index < len(rows))
        for row, pair in zip(rows, self._pairs, strict=False):
            for widget, text in zip(pair, (row.label, row.value), strict=True):
                widget.setText(text)
                widget.setToolTip(tooltip(row.help))
        self.setVisible(bool(rows))


@guarded
class FindingsPanel(QScrollArea):
    """Of the selection if there is one, else of all that has been analysed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Findings")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._workspace, self._analyser, self._timeline = workspace, workspace.analyser, workspace.timeline
        self.scope, self.headline = _muted(label(wrap=True)), label(wrap=True)
        self.detail, self.cautions = _muted(label(wrap=True)), label(wrap=True)
        self.grounds, self.figures, self.details = Grounds(workspace), Figures(), Figures()
        self.more = Heading("Pattern and quality")
        self.more.toggled.connect(self._assess)
        self.differences = Figures("From the pinned result")
        font = self.headline.font()
        font.setBold(True)
        font.setPointSizeF(1.25 * font.pointSizeF())
        self.headline.setFont(font)
        for small in (self.scope, self.detail, self.cautions):
            small.setFont(theme.small_font())
        content = self._content = QWidget()
        layout = QVBoxLayout(content)
        layout.setSpacing(3)
        layout.setContentsMargins(10, 6, 6, 6)
        for widget in (self.scope, self.headline, self.grounds, self.cautions):
            layout.addWidget(widget)
        for section in (self.differences, self.figures, self.detail, self.more, self.details):
            layout.addWidget(section)
        layout.addStretch()
        self.setWidget(content)
        self.setBackgroundRole(QPalette.ColorRole.Base)

        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.failed.connect(self._show_failure)
        self._patience = QTimer(self, singleShot=True, interval=LATE_MS)
        self._patience.timeout.connect(self._dim)
        for signal in (
            self._analyser.analysis_changed,
            self._analyser.pinned_changed,
            self._timeline.selection_changed,
            workspace.arrangement_changed,
        ):
            signal.connect(self._assess)
        self._timeline.clock_changed.connect(self._assess)
        self._analyser.status_changed.connect(self._show_status)
        theme.changed.connect(self._colour)
        self._colour()
        self._assess()

    def showEvent(self, event: QEvent) -> None:
        self._assess()

    def _assess(self) -> None:
        analysis, pinned, span_s = self._analyser.analysis, self._analyser.pinned, self._timeline.selection_s
        self._job.cancel()
        if analysis is None:
            self._show_words("Cannot be analysed" if self._analyser.error else "", self._analyser.absence)
        elif span_s and not (analysis.start_s <= span_s[0] and span_s[1] <= analysis.end_s):
            self._show_words("", "The selection has not all been analysed.")
        elif self.isVisible():
            detailed = self.more.isChecked() and not self._workspace.reading
            work = partial(assess, analysis, pinned, span_s, detailed=detailed)
            if span_s is None and not detailed:  # nothing to compute
                self._show(work())
                return
            self._job.start(lambda _: work())
            if not self._patience.isActive():
                self._patience.start()

    def _show_status(self) -> None:
        if self._analyser.analysis is None:
            self._assess()
        elif self._analyser.stale:
            if not self._patience.isActive():
                self._patience.start()
        elif not self._job.busy:
            self._dim()

    def _dim(self) -> None:
        """Figures that no longer hold are greyed until the new ones come."""
        outdated = self._analyser.stale or self._job.busy
        self._content.setEnabled(not outdated)
        self.scope.setText("Updating…" if outdated else self._scope() + self._departures())

    def _scope(self) -> str:
        analysis, recording = self._analyser.analysis, self._workspace.document.recording
        if recording is None:
            return ""
        kind = "simulated recording" if recording.format == "simulated" else "recording"
        if analysis and (span_s := self._timeline.selection_s):
            start, end = (moment_text(self._workspace, time_s, 1) for time_s in span_s)
            return f"Selection, {start} to {end} (Esc clears it)"
        if analysis and not analysis.complete:
            done = duration_text(analysis.end_s - analysis.start_s)
            return f"Provisional: only {done} of {duration_text(recording.duration_s)} analysed"
        return f"Whole {kind}"

    def _departures(self) -> str:
        """Parameters go along from one recording to the next, and must not do so unnoticed."""
        analysis = self._analyser.analysis
        changed = analysis is not None and set(analysis.parameters.changed_from(_DEFAULTS)) - {"lead"}
        return "; not the default parameters" if changed else ""

    def _show(self, assessment: Assessment) -> None:
        words, summary = assessment.findings, assessment.summary
        self.more.setVisible(words.verdict is Verdict.FOUND and not self._workspace.reading)
        self.grounds.show_grounds(summary, words)
        left_out = (PROBABILITY, *_FOR_TUNING) if self._workspace.reading else (PROBABILITY,)
        figures = [row for row in words.rows if row.label not in left_out]
        rows = figures, assessment.details, assessment.differences
        self._fill(words.headline, without_reasons(words.detail, summary), words.cautions, rows)

    def _show_words(self, headline: str, detail: str) -> None:
        self.more.hide()
        self.grounds.hide()
        self._fill(headline, detail, (), ((), (), ()))

    def _show_failure(self, error: Exception) -> None:
        self._show_words("Cannot be summarised", str(error))

    def _fill(self, headline: str, detail: str, cautions: Sequence[str], rows: Sequence[Sequence[Row]]) -> None:
        self._patience.stop()
        for widget, text in ((self.headline, headline), (self.detail, detail), (self.cautions, "\n".join(cautions))):
            widget.setText(text)
            widget.setVisible(bool(text))
        for figures, its_rows in zip((self.figures, self.details, self.differences), rows, strict=True):
            figures.show_rows(its_rows)
        self._content.setEnabled(True)
        self.scope.setText(self._scope() + self._departures())
        self.scope.setFont(theme.small_font(bold=self._analyser.provisional or bool(self._timeline.selection_s)))
        if self._analyser.stale:
            self._patience.start()

    def _colour(self) -> None:
        self.cautions.setStyleSheet(f"QLabel:enabled {{ color: {theme.current().warning} }}")


def _muted(widget: QLabel) -> QLabel:
    widget.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return widget
