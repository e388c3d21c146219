"""Real key and mouse events for the window, in a user's terms."""

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox, QStyle, QStyleOptionSlider

from atrialviewer.plots.layers import Line

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def lines_of(view):
    return [layer for layer in view.as_shown().layers if isinstance(layer, Line) and not layer.is_blank]


def turn_wheel(view, place, notches, modifier=PLAIN):
    arguments = Qt.MouseButton.NoButton, modifier, Qt.ScrollPhase.NoScrollPhase, False
    place = QPointF(place)
    QApplication.sendEvent(view.viewport(), QWheelEvent(place, place, QPoint(), QPoint(0, 120 * notches), *arguments))
    view.grab()


class User:
    def __init__(self, window, qtbot, settle):
        self.window, self.qtbot, self._settle = window, qtbot, settle
        self.replies = []  # one function for each dialog that is expected to block, in order
        self._watch = QTimer(window, interval=5)
        self._watch.timeout.connect(self._reply)
        self._watch.start()
        self._answered = None

    def wait(self):
        self._settle(self.window.workspace)
        self.qtbot.waitUntil(lambda: not self.replies, timeout=60_000)
        self._settle(self.window.workspace)

    def open(self, path):
        self.window.files.open_path(path)
        self.wait()

    def show(self, recording):
        self.window.document.open(recording)
        self.wait()
        self.window.centre.ecg.setFocus()

    def press(self, keys):
        QApplication.processEvents()
        if QApplication.activeWindow() is not self.window:
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))

    def point(self, plot, time_s, down_px=0):
        plot.bring_up_to_date()
        return QPoint(round(plot.x_px(time_s)), round(plot.area.center().y()) + down_px)

    def handle(self, ecg, time_s):
        """In the ribbon of episodes."""
        return QPoint(self.point(ecg, time_s).x(), round(ecg.area.top()) + 4)

    def click(self, plot, time_s):
        QTest.mouseClick(plot.viewport(), LEFT, PLAIN, self.point(plot, time_s))

    def drag(self, plot, from_s, to_s, down_px=0):
        QTest.mousePress(plot.viewport(), LEFT, PLAIN, self.point(plot, from_s))
        QTest.mouseMove(plot.viewport(), self.point(plot, to_s, down_px))
        QTest.mouseRelease(plot.viewport(), LEFT, PLAIN, self.point(plot, to_s, down_px))

    def click_row(self, table, row):
        QApplication.processEvents()
        QTest.mouseClick(table.viewport(), LEFT, PLAIN, table.visualRect(table.model().index(row, 0)).center())

    def right_click(self, plot, time_s, *path, down_px=0):
        self._choose(plot.viewport(), self.point(plot, time_s, down_px), path)

    def choose_in_list(self, table, *path):
        self._choose(table.viewport(), table.visualRect(table.currentIndex()).center(), path)
        if path:
            self.wait()

    def _choose(self, view, at, path):
        """The entry of the menu, and of its submenu, that starts with each text of `path`."""
        QApplication.sendEvent(view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, view.mapToGlobal(at)))
        for text in path:
            menu = QApplication.activePopupWidget()
            menu.setActiveAction(next(action for action in menu.actions() if action.text().startswith(text)))
            QTest.keyClick(menu, Qt.Key.Key_Return if text is path[-1] else Qt.Key.Key_Right)

    def slide(self, slider, shares, between=QApplication.processEvents):
        """Take the handle and move it to each share of its travel."""
        option = QStyleOptionSlider()
        slider.initStyleOption(option)
        parts = QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, slider
        handle = slider.style().subControlRect(*parts)
        at = handle.center()
        QTest.mousePress(slider, LEFT, PLAIN, at)
        for share in shares:
            at = QPoint(round(handle.width() / 2 + share * (slider.width() - handle.width())), at.y())
            QTest.mouseMove(slider, at)
            between()
        QTest.mouseRelease(slider, LEFT, PLAIN, at)

    def will_type(self, text):
        """Into the next dialog, be it for a file or for a line of text, and press Enter."""

        def reply(dialog):
            field = dialog.findChild(QLineEdit, "fileNameEdit" if isinstance(dialog, QFileDialog) else None)
            field.setText(str(text))
            QTest.keyClick(field, Qt.Key.Key_Return)

        self.replies.append(reply)

    def will_answer(self, button, read=None):
        """Click a button of the next message box, after adding its text to the list `read`."""

        def reply(box):
            assert isinstance(box, QMessageBox) and box.textFormat() == Qt.TextFormat.PlainText
            ([] if read is None else read).append(box.text())
            QTest.mouseClick(next(each for each in box.buttons() if each.text().replace("&", "") == button), LEFT)

        self.replies.append(reply)

    def _reply(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog is self._answered or not self.replies:
            return
        self._answered, reply = dialog, self.replies.pop(0)

        def answer():
            try:
                reply(dialog)
            except BaseException:
                dialog.reject()  # or the test would hang instead of failing
                raise

        QTimer.singleShot(0, answer)  # a timer does not fire again while its own slot waits in the next dialog
