"""Short questions and messages."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QInputDialog, QLineEdit, QMessageBox, QVBoxLayout, QWidget

from atrialviewer.model.actions import editing, navigation
from atrialviewer.model.faults import guarded
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Annotation
from atrialviewer.views.widgets.plain_text import label, message_box


def tell(parent: QWidget, title: str, text: str) -> None:
    box = message_box(parent, title, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def choose(parent: QWidget, title: str, text: str, accept: str, other: str = "", cancel: str = "Cancel") -> str:
    """The text of the button that was pressed."""
    box, role = message_box(parent, title, text, question=True), QMessageBox.ButtonRole
    roles = {accept: role.AcceptRole, other: role.DestructiveRole, cancel: role.RejectRole}
    buttons = {name: box.addButton(name, kind) for name, kind in roles.items() if name}
    box.setDefaultButton(buttons[accept])
    box.setEscapeButton(buttons[cancel])
    box.exec()
    box.deleteLater()
    return next((name for name, button in buttons.items() if button is box.clickedButton()), cancel)


def may_write(parent: QWidget, path: Path) -> bool:
    """For a name that the file dialog has not seen, and so has not asked about."""
    return not path.exists() or choose(parent, "Replace?", f"{path.name} already exists.", "Replace") == "Replace"


def ask_note(workspace: Workspace, note: Annotation, parent: QWidget) -> None:
    prompt = f"Note at {navigation.moment_text(workspace, note.time_s, 1)}:"
    text, accepted = QInputDialog.getText(parent, "Note", prompt, text=note.text)
    if accepted:
        editing.write_note(workspace, note, text)


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return buttons


@guarded
class GoToDialog(QDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Go to time")
        self._workspace = workspace
        self.field = QLineEdit(navigation.moment_text(workspace, workspace.timeline.cursor_s))
        self.field.setAccessibleName("Time")
        self.field.selectAll()
        self.problem = label(wrap=True)
        prompt = "Time of day (h:min:s)" if navigation.shows_clock(workspace) else "Time (min:s or h:min:s)"
        layout = QVBoxLayout(self)
        for widget in (label(f"{prompt}, or seconds from the start:"), self.field, self.problem, ok_and_cancel(self)):
            layout.addWidget(widget)

    def accept(self) -> None:
        try:
            self._workspace.timeline.go_to(navigation.parse_moment(self._workspace, self.field.text()))
        except ValueError as error:
            self.problem.setText(str(error))
        else:
            super().accept()
