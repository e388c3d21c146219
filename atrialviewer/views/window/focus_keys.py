"""The window's single keys give way to a control that has the focus and needs the same key."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QApplication, QComboBox, QTabBar

from atrialviewer.model.faults import guarded

_SIDEWAYS = {Qt.Key.Key_Left, Qt.Key.Key_Right}
_NEEDS = (
    (QAbstractSlider, {*_SIDEWAYS, Qt.Key.Key_Home, Qt.Key.Key_End, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown}),
    (QTabBar, _SIDEWAYS),
    (QAbstractButton, {Qt.Key.Key_Space}),
    (QComboBox, {Qt.Key.Key_Space}),
)


@guarded
class FocusKeys(QObject):
    """An event filter for the window, which Qt asks last whether a key is wanted before it becomes a shortcut."""

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            focus, plain = QApplication.focusWidget(), not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
            if plain and any(isinstance(focus, kind) and event.key() in keys for kind, keys in _NEEDS):
                event.accept()
                return True
        return False
