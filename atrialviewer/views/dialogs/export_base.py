"""What the export dialogs share: asking for a file, and writing it off the UI thread."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFileDialog, QProgressBar, QWidget

from atrialviewer.model.background.jobs import Job
from atrialviewer.recording import Progress, Recording
from atrialviewer.views import theme
from atrialviewer.views.dialogs.questions import may_write
from atrialviewer.views.widgets.plain_text import label
from atrialviewer.views.widgets.save_dialog import export_folder, remember_export


def choice(titles: Mapping[str, str], chosen: str = "") -> QComboBox:
    box = QComboBox()
    for name, title in titles.items():
        box.addItem(title, name)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    return box


class ExportDialog(QDialog):
    """Closes once the file is written. After a failure it stays open and says why. Subclasses place the widgets."""

    saved = Signal(str)  # the path

    def __init__(self, title: str, recording: Recording, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._recording = recording
        self.message = label(wrap=True)
        self.progress_bar = QProgressBar(textVisible=False)
        self.progress_bar.setAccessibleName("Export progress")
        self.progress_bar.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.save_button = self.buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save_button.setDefault(True)
        self.buttons.rejected.connect(self.reject)
        self.writer = Job(self)
        self.writer.busy_changed.connect(self._show_busy)
        self.writer.progressed.connect(self._show_progress)
        self.writer.failed.connect(self.show_failure)
        self.writer.finished.connect(self._finish)
        self.finished.connect(self.writer.cancel)

    def ask_path(self, name: str, suffix: str, filters: Mapping[str, str]) -> Path | None:
        """Ask for a file named after the recording, or with no `suffix` for a folder. `filters` names each suffix."""
        stem = re.sub(r"[^-\w]+", "_", f"{self._recording.name}-{name}", flags=re.ASCII if suffix == ".hea" else 0)
        beside = self._recording.path.parent if self._recording.path else Path.home()
        proposal = export_folder(beside) / (stem + suffix)
        if suffix:
            chosen, _ = QFileDialog.getSaveFileName(self, "Save as", str(proposal), f"{filters[suffix]} (*{suffix})")
        else:
            chosen = QFileDialog.getExistingDirectory(self, f"Where to make the folder {stem}", str(proposal.parent))
        if not chosen:
            return None
        path = Path(chosen)
        if not suffix:
            path /= stem
        elif path.suffix.lower() not in filters:
            path = path.with_name(path.name + suffix)
        if path != Path(chosen) and not may_write(self, path):  # the file dialog did not ask
            return None
        remember_export(path)
        return path

    def write(self, path: Path, work: Callable[[Progress], object]) -> None:
        def write_and_name(progress: Progress) -> Path:
            work(progress)
            return path

        self.message.clear()
        self.writer.start(write_and_name)

    def show_failure(self, error: Exception) -> None:
        self.message.setStyleSheet(f"color: {theme.current().warning}")
        self.message.setText(str(error))

    def _show_busy(self, busy: bool) -> None:
        self.progress_bar.setRange(0, 0)
        self.progress_bar.setVisible(busy)
        self.save_button.setEnabled(not busy)

    def _show_progress(self, _: str, fraction: float) -> None:
        self.progress_bar.setRange(0, 100)
        self.progress_bar.setValue(round(100 * fraction))

    def _finish(self, path: Path) -> None:
        self.saved.emit(str(path))
        self.accept()
