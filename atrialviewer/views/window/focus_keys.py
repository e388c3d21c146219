"""A key acts on what has the focus: the window's single keys give way to a control that needs the same key."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QTabBar,
    QWidget,
)

from atrialviewer.model.faults import guarded
from atrialviewer.views.paper.sheet import Sheet

_SIDEWAYS = {Qt.Key.Key_Left, Qt.Key.Key_Right}
_LEAPS = {Qt.Key.Key_Home, Qt.Key.Key_End, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown}
_NEEDS = (
    (QAbstractSlider, _SIDEWAYS | _LEAPS),
    (QAbstractItemView, _LEAPS),
    (QTabBar, _SIDEWAYS),
    (QAbstractButton, {Qt.Key.Key_Space}),
    (QComboBox, {Qt.Key.Key_Space}),
)
_FOR_BEATS = {Qt.Key.Key_Delete, Qt.Key.Key_Backspace, Qt.Key.Key_Insert}  # only on the paper


@guarded
class FocusKeys(QObject):
    """An event filter for the window, which Qt asks last whether a key is wanted before it becomes a shortcut."""

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            focus, plain = QApplication.focusWidget(), not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
            if plain and focus and _is_kept(event.key(), focus):
                event.accept()
                return True
        return False


def _is_kept(key: int, focus: QWidget) -> bool:
    if key in _FOR_BEATS:
        return not isinstance(focus, Sheet)
    return any(isinstance(focus, kind) and key in keys for kind, keys in _NEEDS)
