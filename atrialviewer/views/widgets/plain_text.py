"""Qt reads markup in labels, tooltips, menus and message boxes. Text from a file or a user goes through these."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from atrialviewer.views import theme


def label(text: str = "", *, wrap: bool = False) -> QLabel:
    result = QLabel(wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    result.setText(text)
    return result


def tooltip(text: str) -> str:
    return text and "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")


def paint_absence(widget: QWidget, reason: str) -> None:
    """For the paint event of a widget that has nothing to show."""
    with QPainter(widget) as painter:
        painter.setPen(QColor(theme.current().muted))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(widget.rect().adjusted(10, 0, -10, 0), flags, reason)


def message_box(parent: QWidget | None, title: str, text: str, *, question: bool = False) -> QMessageBox:
    box = QMessageBox(parent)
    box.setIcon(QMessageBox.Icon.Question if question else QMessageBox.Icon.Warning)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box
