"""Seeded random use of the whole window. ATRIALVIEWER_ACTIONS=1000 gives the long form."""

import gc
import os
import random
import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QMenu, QMessageBox, QPushButton

import atrialviewer as av
from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.engine.simulation import simulate
from atrialviewer.export.signals import save_signals
from atrialviewer.model.actions import rhythm
from atrialviewer.views.canvas.frame import Frame
from atrialviewer.views.dialogs.change import ChangeWindow
from atrialviewer.views.docks.entry_list import EntryList
from atrialviewer.views.docks.parameters.rows import ChoiceRow, NumberRow
from atrialviewer.views.panels.holter import FactList
from tests.views.user import LEFT, PLAIN

ACTIONS = int(os.environ.get("ATRIALVIEWER_ACTIONS", 150))
SEED = int(os.environ.get("ATRIALVIEWER_SEED", 0))
LEFT_OUT = {"quit", "physionet", "cohort"}  # they end the run, use the network, or open a window with its own tests
MODIFIERS = PLAIN, PLAIN, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def folder(folder, tmp_path_factory):
    """With a Holter, a regular tachycardia and a catheter file, which some commands need."""
    folder = shutil.copytree(folder, tmp_path_factory.mktemp("random") / "recordings")
    holter = simulate("paroxysmal", duration_s=200, fs=125)
    tachycardia = simulate("flutter-2to1", duration_s=10, fs=250)
    catheter = replace(tachycardia, leads=(*tachycardia.leads[:-2], "CS12", "CS34"))
    for name, recording in (("4-holter", holter), ("5-tachycardia", tachycardia), ("6-catheter", catheter)):
        save_signals(recording, folder / f"{name}.hea", "simulated")
    return folder


class Monkey:
    def __init__(self, user, folder, rng):
        self.user, self.window, self.rng = user, user.window, rng
        self.paths = sorted(folder.glob("*.hea"))
        self.moves = [self.command] * 8 + [self.drag] * 4 + [self.tune] * 3
        self.moves += [self.wheel, self.right_click, self.switch_tab, self.resize, self.open, self.user.wait]
        self.moves += [self.judge] * 4 + [self.use_list] * 3 + [self.drag_an_end, self.type_words]
        self.moves += [self.push_button, self.double_click, self.click_fact, self.close_comparison]
        self.untried = []

    def act(self):
        self.rng.choice(self.moves)()
        self.user.qtbot.wait(self.rng.choice((1, 1, 20)))
        while QApplication.activeModalWidget():
            self.user.qtbot.wait(5)
        if self.window.document.recording is None:
            self.open()
            self.user.wait()

    def command(self):
        """Each has its turn before any has another."""
        if not self.untried:
            self.untried = [name for name in self.window.commands if name not in LEFT_OUT]
            self.rng.shuffle(self.untried)
        self.window.commands[self.untried.pop()].trigger()

    def push_button(self):
        panels = [*self.window.docks.values(), *self.window.findChildren(ChangeWindow)]
        buttons = [button for panel in panels for button in panel.findChildren(QPushButton)]
        if shown := [button for button in buttons if button.isVisible() and not button.menu()]:
            self.rng.choice(shown).click()

    def close_comparison(self):
        """While it is open it holds an analysis, to compare the next with."""
        for comparison in self.window.findChildren(ChangeWindow):
            comparison.close()

    def double_click(self):
        view = self._plot().viewport()
        QTest.mouseDClick(view, LEFT, PLAIN, self._place(view))

    def click_fact(self):
        self.window.centre.show_tab("holter")
        facts = self.window.findChild(FactList)
        if facts and facts.topLevelItemCount():
            self.user.click_row(facts, self.rng.randrange(facts.topLevelItemCount()))

    def judge(self):
        """Among a hundred commands, these would seldom follow one another."""
        self.rng.choice(self.window.commands.by_menu["Rhythm"]).trigger()

    def use_list(self):
        dock = self.rng.choice([dock for dock in self.window.docks.values() if dock.findChild(EntryList)])
        dock.show()
        dock.raise_()
        table = dock.findChild(EntryList)
        table.header().setSortIndicator(self.rng.randrange(-1, 3), self.rng.choice(list(Qt.SortOrder)))
        if table.table.entries:
            self.user.click_row(table, self.rng.randrange(len(table.table.entries)))
            QTest.keyClick(table, self.rng.choice((Qt.Key.Key_Delete, Qt.Key.Key_Down, Qt.Key.Key_End)))
            self.user.choose_in_list(table)
            self._choose_any()

    def drag_an_end(self):
        ecg = self.window.centre.ecg
        if ecg.isVisible() and (episodes := rhythm.episodes(self.window.workspace)):
            self.window.timeline.go_to(time_s := self.rng.choice(episodes).end_s)
            QTest.mousePress(ecg.viewport(), LEFT, PLAIN, self.user.handle(ecg, time_s))
            QTest.mouseRelease(ecg.viewport(), LEFT, PLAIN, self._place(ecg.viewport()))

    def type_words(self):
        QTest.keyClicks(self.rng.choice((self.window.comment, self.window.worklist.search)), self.rng.choice("af\b"))

    def open(self):
        self.window.files.open_path(self.rng.choice(self.paths))

    def tune(self):
        row = self.window.parameters.reveal(self.rng.choice([key for key in DECLARATIONS if key != "lead"]))
        if isinstance(row, NumberRow):
            self.user.slide(row.slider, [self.rng.choice((0, 1, self.rng.random())) for _ in range(3)])
        elif isinstance(row, ChoiceRow):
            QTest.keyClick(row.box, self.rng.choice((Qt.Key.Key_Up, Qt.Key.Key_Down)))
        else:
            row.box.click()

    def drag(self):
        view, modifier = self._plot().viewport(), self.rng.choice(MODIFIERS)
        button = self.rng.choice((LEFT, LEFT, Qt.MouseButton.MiddleButton))
        QTest.mousePress(view, button, modifier, at := self._place(view))
        if self.rng.random() < 0.7:
            QTest.mouseMove(view, at := self._place(view))
        QTest.mouseRelease(view, button, modifier, at)

    def wheel(self):
        view = self._plot().viewport()
        at, turn = QPointF(self._place(view)), QPoint(0, 120 * self.rng.randint(-9, 9))
        keys = Qt.MouseButton.NoButton, self.rng.choice(MODIFIERS)
        QApplication.sendEvent(view, QWheelEvent(at, at, QPoint(), turn, *keys, Qt.ScrollPhase.NoScrollPhase, False))

    def right_click(self):
        self.user.right_click(self.window.centre.ecg, self.rng.uniform(*self.window.paper.span_s))
        self._choose_any()

    def _choose_any(self):
        if menu := QApplication.activePopupWidget():
            menu.hide()
            action = self.rng.choice(menu.actions())
            submenu = next((each for each in menu.findChildren(QMenu) if each.menuAction() is action), None)
            self.rng.choice((submenu and submenu.actions()) or [action]).trigger()
            menu.close()

    def switch_tab(self):
        self.window.centre.tabs.setCurrentIndex(self.rng.randrange(self.window.centre.tabs.count()))
        self.rng.choice(list(self.window.docks.values())).raise_()

    def resize(self):
        self.window.resize(self.rng.randint(600, 1600), self.rng.randint(400, 900))

    def dismiss(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox):
            QTimer.singleShot(0, dialog, self.rng.choice(dialog.buttons()).click)
        elif isinstance(dialog, QInputDialog):
            dialog.setTextValue("a note")
            dialog.accept()
        elif dialog:
            QTimer.singleShot(0, dialog, dialog.accept if self.rng.random() < 0.5 else dialog.reject)

    def _plot(self):
        return self.rng.choice([plot for plot in self.window.findChildren(Frame) if plot.isVisible()])

    def _place(self, view):
        return QPoint(self.rng.randint(-20, view.width() + 20), self.rng.randint(1, view.height()))


def alive(kind):
    gc.collect()
    return sum(type(each) is kind for each in gc.get_objects())


def test_random_use_raises_nothing_leaks_nothing_and_ends_on_the_right_result(
    user, window, folder, tmp_path, monkeypatch
):
    rng = random.Random(SEED)
    monkey = Monkey(user, folder, rng)

    def any_file(*_):
        return str(rng.choice([*monkey.paths, *sorted(tmp_path.iterdir()), ""])), ""

    monkeypatch.setattr(QFileDialog, "getOpenFileName", any_file)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / f"saved{rng.randrange(3)}"), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    dismisser = QTimer(window, interval=10)
    dismisser.timeout.connect(monkey.dismiss)
    dismisser.start()
    analyses = alive(av.Analysis)
    for _ in range(ACTIONS):
        monkey.act()
    window.timeline.set_playing(False)
    user.wait()
    dismisser.stop()

    document = window.document
    document.reset_parameters()
    window.analyser.refresh()
    user.wait()
    expected = av.analyze(document.recording, document.parameters, edits=document.edits).summary
    assert repr(window.analyser.final.summary) == repr(expected)
    monkey.close_comparison()
    document.open(None)
    user.wait()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert alive(av.Analysis) <= analyses
