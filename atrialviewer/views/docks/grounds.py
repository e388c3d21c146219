"""How sure the verdict is and why, and the trial of 2:1 conduction."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from atrialviewer.analysis.results.findings import Findings, Row, probability_text
from atrialviewer.analysis.results.tables import POSSIBLE, Source, Summary
from atrialviewer.model.actions import rhythm
from atrialviewer.model.faults import guarded
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import label, tooltip

PROBABILITY = "Probability"  # the label of the row that the gauge stands for
_BAR_PX = 7
_OF_WHAT = " of AF or flutter"  # gives way in a narrow panel


@guarded
class Gauge(QWidget):
    """A probability in words and as a bar, with notches where the headline's wording changes."""

    def __init__(self) -> None:
        super().__init__()
        self.text, self._probability, self._colour = "", math.nan, "muted"
        self.setFixedHeight(self.fontMetrics().height() + _BAR_PX + 5)

    def show_probability(self, summary: Summary, row: Row) -> None:
        self._probability = summary.probability
        self.text = f"Probability{_OF_WHAT}: {probability_text(summary.probability)}"
        self._colour = "muted" if summary.rhythm == "none" else summary.rhythm
        self.setAccessibleName(self.text)
        self.setToolTip(tooltip(row.help))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, width = theme.current(), self.width()
        top = self.fontMetrics().height() + 2
        fits = self.fontMetrics().horizontalAdvance(self.text) <= width
        text = self.text if fits else self.text.replace(_OF_WHAT, "")
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignTop, text)
            painter.fillRect(QRectF(0, top, width, _BAR_PX), QColor(colours.rule))
            filled = QColor(colours.of(self._colour) if self.isEnabled() else colours.ghost)
            painter.fillRect(QRectF(0, top, max(width * self._probability, 2), _BAR_PX), filled)
            for share in POSSIBLE:
                painter.fillRect(QRectF(round(width * share), top, 2, _BAR_PX), QColor(colours.background))


class Grounds(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.gauge, self.reasons = Gauge(), label(wrap=True)
        self.try_it, self.keep, self.drop = QPushButton(), QPushButton("Keep 2:1"), QPushButton("Drop it")
        self.try_it.setToolTip("Show the waves that 2:1 flutter would imply, marked as an assumption")
        buttons = QHBoxLayout()
        for button, act in (
            (self.try_it, rhythm.try_two_to_one),
            (self.keep, rhythm.keep_assumption),
            (self.drop, rhythm.drop_assumption),
        ):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(lambda *_, act=act: act(workspace))
            buttons.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setSpacing(3)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.gauge)
        layout.addWidget(self.reasons)
        layout.addLayout(buttons)

    def show_grounds(self, summary: Summary, findings: Findings) -> None:
        row = next((row for row in findings.rows if row.label == PROBABILITY), None)
        if row:
            self.gauge.show_probability(summary, row)
        self.gauge.setVisible(row is not None)
        lines = [f"• {reason[0].upper()}{reason[1:]}" for reason in summary.reasons]
        self.reasons.setText("\n".join(lines if summary.source == Source.ANALYSIS else ["The analysis sees:", *lines]))
        self.reasons.setVisible(bool(summary.reasons))
        frequency_hz = rhythm.two_to_one_hz(self._workspace, summary)
        self.try_it.setText(f"Try 2:1 flutter at {60 * (frequency_hz or 0):.0f}/min")
        self.try_it.setVisible(frequency_hz is not None)
        for button in (self.keep, self.drop):
            button.setVisible(rhythm.has_assumption(self._workspace))
        self.show()


def without_reasons(detail: str, summary: Summary) -> str:
    """The findings' sentences begin with the reasons, which stand in a list of their own here."""
    reasons = "; ".join(summary.reasons) + ". "
    return detail[len(reasons) :] if detail.lower().startswith(reasons.lower()) else detail
