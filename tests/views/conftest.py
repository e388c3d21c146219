"""Every window test gets its own settings and cache, and fails if it leaves a thread behind.

pytest-qt itself fails a test in which a slot, a paint event or a job raises.
"""

import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication, QFileDialog

import atrialviewer as av
from atrialviewer.analysis.running import sharing
from atrialviewer.model.background import jobs
from atrialviewer.model.storage import worklist
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.dialogs.choose_style import StyleDialog
from tests.views.user import User

PATIENCE_MS = 180_000  # the first analysis on a loaded machine also compiles


@pytest.fixture(autouse=True)
def isolated(qapp, qtbot, tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    for kind in ("CONFIG", "CACHE", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))
    qapp.setOrganizationName("atrialviewer")
    qapp.setApplicationName("atrialviewer")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(home / "config"))
    monkeypatch.setattr(worklist, "START_MS", PATIENCE_MS)  # its process takes seconds to start
    threads = set(threading.enumerate())
    gc.disable()  # as in the application: a collection in a worker would destroy widgets in the wrong thread
    yield
    jobs.stop_all()
    qtbot.waitUntil(jobs.all_idle, timeout=PATIENCE_MS)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
    sharing.crew.end()  # workers, which an earlier test may have started, wait a minute for more work
    leaked = [t.name for t in set(threading.enumerate()) - threads if not isinstance(t, threading._DummyThread)]
    assert not leaked


@pytest.fixture
def workspace(qapp):
    workspace = Workspace(qapp)
    yield workspace
    workspace.timeline.set_playing(False)
    workspace.analyser.stop()
    workspace.deleteLater()


@pytest.fixture
def settle(qtbot):
    """`settle(workspace)` waits until the analysis and every side computation have been delivered."""

    def wait(workspace):
        for _ in range(2):  # a delivery may start a job from a timer
            qtbot.waitUntil(lambda: not workspace.analyser.busy and jobs.all_idle(), timeout=PATIENCE_MS)
            qtbot.wait(1)

    return wait


@pytest.fixture
def new_window(qapp, qtbot):
    from atrialviewer.views import theme
    from atrialviewer.views.main_window import MainWindow

    windows = []

    def make(*, tune=False):
        window = MainWindow()
        if tune:
            window.arrange(reading=False)
        windows.append(window)
        window.resize(1366, 730)
        with qtbot.waitExposed(window):
            window.show()
        return window

    if qapp.palette().window().color().name() != theme.LIGHT.window:
        theme.apply("light")
    yield make
    for window in windows:
        window.document.open(None)  # so that nothing asks to be saved
        window.close()
        window.deleteLater()


@pytest.fixture
def window(new_window):
    return new_window(tune=True)


@pytest.fixture
def reader(new_window, qtbot, settle):
    """A user of a window in Read, as at the first start."""
    return User(new_window(), qtbot, settle)


@pytest.fixture
def user(window, qtbot, settle):
    return User(window, qtbot, settle)


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Three short simulated recordings, as files."""
    from atrialviewer.engine.simulation import simulate
    from atrialviewer.export.signals import save_signals

    folder = tmp_path_factory.mktemp("recordings")
    for name, kind, duration_s in (("1-af", "af", 30), ("2-sinus", "sinus", 10), ("3-flutter", "flutter", 20)):
        save_signals(simulate(kind, duration_s=duration_s, fs=250), folder / f"{name}.hea", "simulated")
    return folder


@pytest.fixture
def save_lettered(qtbot):
    """Goes through a window's open style dialog, choosing capital letters, and then through its file dialog."""

    def save(window, path):
        styling = window.findChild(StyleDialog)
        styling.style_form.adopt(av.FigureStyle(letters="upper"))
        qtbot.waitUntil(styling.save_button.isEnabled, timeout=60_000)
        styling.save_button.click()
        dialog = window.findChild(QFileDialog)
        dialog.fileSelected.emit(str(path))
        dialog.reject()

    return save
