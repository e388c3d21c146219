"""The window: the workbench with its menus and bars, and what is done to it as a whole."""

from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QShowEvent

from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.derived import LATE_MS
from atrialviewer.views import theme
from atrialviewer.views.commands.command import Actions
from atrialviewer.views.commands.exporting import export_figure
from atrialviewer.views.commands.table import MENUS
from atrialviewer.views.commands.toolbar import class_bar, episode_bar, main_toolbar, preset_bar
from atrialviewer.views.widgets.plain_text import menu_text
from atrialviewer.views.window import preferences
from atrialviewer.views.window.focus_keys import FocusKeys
from atrialviewer.views.window.status import StatusBar
from atrialviewer.views.window.workbench import Workbench

FIRST_SIZE = QSize(1600, 950)


@guarded
class MainWindow(Workbench):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self._may_close = self._has_shown = False
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._show_state)

        workspace = self.workspace
        self.commands: Actions = Actions(MENUS, self)
        self.put_above("Parameters", preset_bar(workspace, self.commands))
        self.put_above("Episodes", episode_bar(self.commands))
        self.put_above("Classes", class_bar(self.classes))
        self.centre.welcome.offer([self.commands[name] for name in ("open", "open folder", "physionet", "simulate")])
        self.installEventFilter(FocusKeys(self))
        self.setCentralWidget(self.centre)
        self.addToolBar(main_toolbar(workspace, self.commands))
        self.setStatusBar(StatusBar(workspace))
        self.resize(FIRST_SIZE.boundedTo(self.screen().availableSize()))
        self.findings.more.setChecked(self.height() >= FIRST_SIZE.height())
        self.take_up(reading=True)
        preferences.restore(self)
        self._connect()
        self._show_state()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._has_shown and self.workspace.reading not in self.places:
            self.give_widths()  # only now is its size known
        self._has_shown = True

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_path(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the source might delete the file
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        path = _dropped_path(event.mimeData())
        QTimer.singleShot(0, self, lambda: self.files.open_path(path))  # a question now would freeze the source

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            self.files.once_safe(self._allow_closing)
        if not self._may_close or (self.cohort and not self.cohort.close()):
            self._may_close = False
            event.ignore()
            return
        preferences.store(self)
        self.workspace.library.cancel()
        self.document.open(None)

    def _allow_closing(self) -> None:
        self._may_close = True
        self.close()  # does nothing while Qt is closing already; it is for after a save

    def _connect(self) -> None:
        self.workspace.figure_wanted.connect(self._export_figure)
        library = self.workspace.library
        for signal in (
            library.opened,
            library.folder_changed,
            library.order_changed,
            self.workspace.arrangement_changed,
            library.busy_changed,
            self.analyser.pinned_changed,
            self.timeline.selection_changed,
            self.timeline.playing_changed,
            self.paper.changed,
            self.paper.tool_changed,
        ):
            signal.connect(self._show_state_soon)
        steps = self.document.undo_stack
        for signal in (self.analyser.status_changed, steps.indexChanged, self.workspace.sessions.changed):
            signal.connect(self._show_state_in_time)
        steps.canUndoChanged.connect(self.commands["undo"].setEnabled)  # at once, or a quick key would be lost
        steps.canRedoChanged.connect(self.commands["redo"].setEnabled)
        library.browsing.connect(self.show_worklist)
        library.opened.connect(self._show_opened)
        self.worklist.chosen.connect(self._open_chosen)
        self.timeline.playing_changed.connect(self._show_playing)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    def _show_state_soon(self) -> None:
        self._soon.start(0)  # once for all the signals that one change sets off

    def _show_state_in_time(self) -> None:
        """Buttons that a quick analysis greyed would only flicker."""
        if not self.analyser.stale:
            self._show_state_soon()
        elif not self._soon.isActive():
            self._soon.start(LATE_MS)

    def _export_figure(self, view: str) -> None:
        export_figure(self, view)

    def _show_state(self) -> None:
        recording, sessions, steps = self.document.recording, self.workspace.sessions, self.document.undo_stack
        names = [recording and recording.name, sessions.path and sessions.path.name]
        self.setWindowTitle(
            "".join(f"{name} – " for name in names if name).replace(" – ", "[*] – ", 1) + "atrialviewer"
        )
        self.setWindowModified(sessions.unsaved)
        self.commands["undo"].setText(f"&Undo {menu_text(steps.undoText())}")
        self.commands["redo"].setText(f"&Redo {menu_text(steps.redoText())}")
        self.commands.refresh()

    def _show_playing(self, playing: bool) -> None:
        self.commands["play"].setIcon(theme.icon("pause" if playing else "play"))

    def _show_opened(self) -> None:
        if self.focusWidget() is not self.worklist.list:
            self.centre.ecg.setFocus()

    def _open_chosen(self, path: Path) -> None:
        if self.document.recording is None or path != self.document.recording.path or self.workspace.library.busy:
            self.files.open_listed(path)
            if not self.workspace.library.busy:
                self.worklist.mark_open()

    def _follow_system_theme(self) -> None:
        self.set_theme(self.theme_name)


def _dropped_path(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
