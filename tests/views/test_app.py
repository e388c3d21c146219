from PySide6.QtGui import QFileOpenEvent

from atrialviewer.views import app


def test_files_that_macos_asks_for_open_at_the_start_and_later(qapp, qtbot, window, folder, monkeypatch):
    def session():
        for name in ("2-sinus", "3-flutter"):
            qapp.sendEvent(qapp, QFileOpenEvent(str(folder / f"{name}.hea")))
            qtbot.waitUntil(lambda name=name: getattr(window.document.recording, "name", "") == name, timeout=60_000)
        return 0

    monkeypatch.setattr(app, "start_application", lambda: qapp)
    monkeypatch.setattr(app, "MainWindow", lambda: window)
    monkeypatch.setattr(app.signal, "signal", lambda *_: None)
    monkeypatch.setattr(app.sys, "excepthook", app.sys.excepthook)
    monkeypatch.setattr(qapp, "exec", session)
    assert app.run() == 0
