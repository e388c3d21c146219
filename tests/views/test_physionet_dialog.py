import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from atrialviewer.formats import physionet
from atrialviewer.model.background import jobs
from atrialviewer.views.dialogs.physionet_dialog import PhysioNetDialog
from tests.formats.loopback import ADDRESS, offline, serving

PATIENCE_MS = 60_000


@pytest.fixture(autouse=True)
def server(isolated, tmp_path, monkeypatch):
    with serving(tmp_path, monkeypatch) as server:
        yield server


@pytest.fixture
def dialog(qtbot):
    qtbot.addWidget(dialog := PhysioNetDialog())
    dialog.show()
    return dialog


def test_a_suggestion_opens_in_one_step(monkeypatch):
    monkeypatch.setattr(physionet, "SUGGESTIONS", (physionet.Suggestion(ADDRESS, "A test", "None"),))
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().open_button.click())
    assert PhysioNetDialog.ask(None) == physionet.cached(ADDRESS) is not None
    assert PhysioNetDialog().suggestions.topLevelItem(0).text(2) == "downloaded"


def test_nothing_is_sent_while_choosing(dialog, server):
    dialog.suggestions.setCurrentItem(dialog.suggestions.topLevelItem(1))
    assert dialog.address.text() == physionet.SUGGESTIONS[1].address
    dialog.address.setText("mitdb")
    assert not dialog.open_button.isEnabled()
    assert server.asked == []


def test_progress_and_cancel(dialog, server, qtbot):
    server.may_go_on.clear()
    dialog.address.setText(ADDRESS)
    dialog.open_button.click()
    qtbot.waitUntil(lambda: dialog.progress_bar.value() > 0, timeout=PATIENCE_MS)
    assert "of 0.3 MB" in dialog.status.text()
    dialog.reject()
    server.may_go_on.set()
    qtbot.waitUntil(jobs.all_idle, timeout=PATIENCE_MS)
    assert (dialog.path, physionet.cached(ADDRESS)) == (None, None)


def test_offline_it_says_so_and_stays_open(dialog, qtbot, monkeypatch):
    with offline(monkeypatch):
        dialog.open_button.click()
        qtbot.waitUntil(lambda: "offline" in dialog.status.text(), timeout=PATIENCE_MS)
    assert dialog.isVisible()
    assert dialog.open_button.isEnabled()
