"""Picks a record on PhysioNet and fetches it, with progress and cancel."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QProgressBar,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from atrialviewer.formats import physionet
from atrialviewer.model.background.jobs import Job
from atrialviewer.views import theme


class PhysioNetDialog(QDialog):
    """Nothing is sent until the user asks for a record. After a failure it stays open and says why."""

    @classmethod
    def ask(cls, parent: QWidget | None) -> Path | None:
        """The header of the fetched record, to open like any file; None if the user cancels."""
        dialog = cls(parent)
        dialog.exec()
        dialog.deleteLater()
        return dialog.path

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Open from PhysioNet")
        self.path: Path | None = None
        self._download = Job(self)
        self.suggestions = QTreeWidget()
        self.suggestions.setRootIsDecorated(False)
        self.suggestions.setAccessibleName("Suggested records")
        self.suggestions.setHeaderLabels(["Recording", "Database", ""])
        self.suggestions.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for suggestion in physionet.SUGGESTIONS:
            state = "downloaded" if physionet.cached(suggestion.address) else ""
            item = QTreeWidgetItem(self.suggestions, [suggestion.title, suggestion.credit, state])
            for column in (0, 1):
                width = self.fontMetrics().horizontalAdvance(item.text(column)) + 28
                item.setSizeHint(column, QSize(width, round(1.8 * self.fontMetrics().lineSpacing())))
        self.address = QLineEdit(placeholderText="database/version/record, or the web address of its .hea file")
        self.progress_bar = QProgressBar(textVisible=False)
        self.progress_bar.setAccessibleName("Download progress")
        self.progress_bar.hide()
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.status.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.status.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        self.open_button = self.buttons.button(QDialogButtonBox.StandardButton.Open)

        form = QFormLayout()
        form.addRow("&Record", self.address)
        layout = QVBoxLayout(self)
        introduction = "Choose a real patient's ECG from physionet.org, or name any other open WFDB record there."
        layout.addWidget(QLabel(introduction, wordWrap=True))
        layout.addWidget(self.suggestions, 1)
        layout.addLayout(form)
        layout.addWidget(self.progress_bar)
        layout.addWidget(self.status)
        layout.addWidget(self.buttons)
        self.resize(self.fontMetrics().averageCharWidth() * 128, self.fontMetrics().lineSpacing() * 22)

        self.suggestions.itemSelectionChanged.connect(self._take_suggestion)
        self.suggestions.itemDoubleClicked.connect(self._fetch)
        self.address.textEdited.connect(self.suggestions.clearSelection)
        self.address.textChanged.connect(self._describe)
        self.buttons.accepted.connect(self._fetch)
        self.buttons.rejected.connect(self.reject)
        self._download.busy_changed.connect(self._show_busy)
        self._download.progressed.connect(self._show_progress)
        self._download.failed.connect(self._show_failure)
        self._download.finished.connect(self._finish)
        self.finished.connect(self._download.cancel)
        self.suggestions.setCurrentIndex(self.suggestions.model().index(0, 0))

    def _take_suggestion(self) -> None:
        for item in self.suggestions.selectedItems():
            self.address.setText(physionet.SUGGESTIONS[self.suggestions.indexOfTopLevelItem(item)].address)

    def _describe(self) -> None:
        try:
            is_cached = physionet.cached(self.address.text()) is not None
        except ValueError as error:
            self.open_button.setEnabled(False)
            self._say(str(error))
            return
        self.open_button.setEnabled(True)
        source = "It is on this computer already." if is_cached else "It is downloaded once and kept on this computer."
        self._say(f"{source} If you publish with it, cite the database as its page on PhysioNet asks.")

    def _fetch(self) -> None:
        address = self.address.text()
        self._download.start(lambda progress: physionet.fetch(address, progress))

    def _show_busy(self, busy: bool) -> None:
        self.progress_bar.setRange(0, 0)
        self.progress_bar.setVisible(busy)
        for widget in (self.suggestions, self.address, self.open_button):
            widget.setEnabled(not busy)

    def _show_progress(self, activity: str, fraction: float) -> None:
        self.progress_bar.setRange(0, 100 if fraction else 0)
        self.progress_bar.setValue(round(100 * fraction))
        self._say(activity)

    def _show_failure(self, error: Exception) -> None:
        self._say(str(error), theme.current().warning)

    def _say(self, text: str, colour: str | None = None) -> None:
        self.status.setStyleSheet(f"color: {colour or theme.current().muted}")
        self.status.setText(text)

    def _finish(self, path: Path) -> None:
        self.path = path
        self.accept()
