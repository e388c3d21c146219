"""What stands in the middle of the window while nothing is open."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QLabel, QPushButton, QVBoxLayout, QWidget

from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import label


class Welcome(QWidget):
    def __init__(self) -> None:
        super().__init__(autoFillBackground=True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        logo = QLabel(pixmap=theme.icon("app").pixmap(QSize(64, 64), self.devicePixelRatioF()))
        self._column = QVBoxLayout(self)
        self._column.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for widget in (logo, label("No recording is open. Drop an ECG file or a folder here.")):
            self._column.addWidget(widget, 0, Qt.AlignmentFlag.AlignHCenter)
            self._column.addSpacing(10)

    def offer(self, actions: Sequence[QAction]) -> None:
        for action in actions:
            button = QPushButton(action.icon(), " " + action.text().replace("&", ""))
            button.clicked.connect(action.trigger)
            self._column.addWidget(button)
