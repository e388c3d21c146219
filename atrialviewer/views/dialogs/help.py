"""The page of keys, written from the same actions as the menus, and the About box."""

import html
from collections.abc import Iterable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser, QVBoxLayout, QWidget

from atrialviewer import __version__
from atrialviewer.analysis.results.findings import RESEARCH_USE

_MOUSE = (
    ("Click or drag", "Move the cursor, or use the chosen tool"),
    ("Shift+drag", "Select an interval"),
    ("Right click", "Copy or export a plot or its numbers. On the paper, also edit the rhythm, beats, leads and notes"),
    ("Drag a handle in the band", "Move the onset or end of an episode"),
    ("Double click on a spectral peak", "Say that the atrial rate is there"),
    ("Wheel, middle drag", "Scroll"),
    ("Ctrl+wheel", "Zoom"),
    ("On a value axis or a colour bar", "The wheel zooms, a drag moves the axis or a level, a double click resets"),
)


class HelpDialog(QDialog):
    def __init__(self, menus: dict[str, list[QAction]], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys and mouse")
        sections = [_section("Mouse", _MOUSE)]
        for title, actions in menus.items():
            rows = [(_keys(action), action.statusTip()) for action in actions if action.shortcuts()]
            sections += [_section(title, rows)] * bool(rows)
        self.page = QTextBrowser()
        self.page.setAccessibleName("Keys and mouse")
        self.page.setHtml(f"<table cellpadding='3'>{''.join(sections)}</table>")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.page)
        layout.addWidget(buttons)
        self.resize(640, 560)


def show_about(parent: QWidget) -> None:
    text = f"atrialviewer {__version__}\n\nShows what the atria do in an ECG.\n{RESEARCH_USE}"
    QMessageBox.about(parent, "About atrialviewer", text)


def _keys(action: QAction) -> str:
    return " or ".join(keys.toString(QKeySequence.SequenceFormat.NativeText) for keys in action.shortcuts())


def _section(title: str, rows: Iterable[tuple[str, str]]) -> str:
    cells = (f"<tr><td nowrap><b>{html.escape(keys)}</b></td><td>{html.escape(what)}</td></tr>" for keys, what in rows)
    return f"<tr><td colspan='2'><h3>{title}</h3></td></tr>{''.join(cells)}<tr><td></td></tr>"
