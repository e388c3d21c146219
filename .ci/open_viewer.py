"""Open the installed viewer as its command does, and fail unless it shows the demo's analysis, icons and presets."""

import os
import sys
import traceback
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QComboBox, QToolBar

import atrialviewer
from atrialviewer.cli import main
from atrialviewer.views import theme
from atrialviewer.views.main_window import MainWindow


def check_when_analysed() -> None:
    window = next((each for each in QApplication.topLevelWidgets() if isinstance(each, MainWindow)), None)
    if window is None or window.workspace.analyser.busy or window.workspace.analyser.analysis is None:
        return
    try:
        check(window)
    except Exception:  # the application would show it in a dialog, and wait
        traceback.print_exc()
        os._exit(1)
    timer.stop()
    window.close()


def check(window: MainWindow) -> None:
    package = Path(atrialviewer.__file__).parent
    assert package.is_relative_to(sys.prefix), f"{package} is not the installed package"
    assert (package / "py.typed").is_file()
    for path in (Path(__file__).parent.parent / "resources").iterdir():
        assert (package / "resources" / path.name).read_bytes() == path.read_bytes(), path.name
    assert QApplication.activeModalWidget() is None, "a dialog is open"
    analysis = window.workspace.analyser.analysis
    assert analysis.recording.truth is not None and analysis.summary.atrial_signal
    for path in (Path(__file__).parent.parent / "icons").glob("*.svg"):
        assert not theme.icon(path.stem).pixmap(24).isNull(), path.name
    assert any(not action.icon().isNull() for bar in window.findChildren(QToolBar) for action in bar.actions())
    offered = [box.itemText(row).lower() for box in window.findChildren(QComboBox) for row in range(box.count())]
    assert all(any(preset in text for text in offered) for preset in ("default", "paper")), offered
    print(f"The viewer shows the demo, at {analysis.summary.frequency_hz:.1f} Hz, with its icons and presets.")


application = QApplication([])
timer = QTimer(interval=200)
timer.timeout.connect(check_when_analysed)
timer.start()
sys.exit(main([]) or timer.isActive())
