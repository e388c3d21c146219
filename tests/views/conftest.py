"""Every window test gets its own settings and cache, and fails if it leaves a thread behind.

pytest-qt itself fails a test in which a slot, a paint event or a job raises.
"""

import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from atrialviewer.model import jobs
from atrialviewer.model.workspace import Workspace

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
    threads = set(threading.enumerate())
    gc.disable()  # as in the application: a collection in a worker would destroy widgets in the wrong thread
    yield
    jobs.stop_all()
    qtbot.waitUntil(jobs.all_idle, timeout=PATIENCE_MS)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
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
