"""Checking the paper's millimetres against a ruler, for screens that misreport their size."""

from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QFrame, QWidget

from atrialviewer.model.faults import guarded
from atrialviewer.model.state.paper import Paper
from atrialviewer.views import theme
from atrialviewer.views.dialogs.questions import ok_and_cancel
from atrialviewer.views.widgets.plain_text import label
from atrialviewer.views.widgets.screen import screen_px_per_mm

BAR_MM = 100


@guarded
class ScreenScaleDialog(QDialog):
    def __init__(self, paper: Paper, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Check the screen's scale")
        self._paper = paper
        bar = QFrame()
        bar.setStyleSheet(f"background: {theme.current().accent}")
        bar.setAccessibleName("Bar to measure")
        bar.setFixedSize(round(BAR_MM * screen_px_per_mm(parent.screen()) * paper.screen_correction), 14)
        self.length = QDoubleSpinBox(minimum=40, maximum=250, value=BAR_MM, decimals=1, suffix=" mm")
        form = QFormLayout(self)
        form.addRow(
            label(f"Hold a ruler to this bar. It is {BAR_MM} mm long when the paper is true to scale.", wrap=True)
        )
        form.addRow(bar)
        form.addRow("&Measured length", self.length)
        form.addRow(ok_and_cancel(self))

    def accept(self) -> None:
        self._paper.correct_screen(self._paper.screen_correction * BAR_MM / self.length.value())
        super().accept()
