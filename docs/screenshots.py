"""Take the pictures in docs/images again: python docs/screenshots.py path/to/A0017.hea path/to/201.hea

A0017 is the first record that File > Open from PhysioNet suggests, and 201 is of the MIT-BIH Arrhythmia Database.
The pictures were taken at 96 dpi.
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QWidget

from atrialviewer.model.actions import editing, navigation
from atrialviewer.model.background import jobs
from atrialviewer.model.state.calipers import Calipers
from atrialviewer.views.app import start_application
from atrialviewer.views.main_window import MainWindow

IMAGES = Path(__file__).parent / "images"


def settle(window: MainWindow) -> None:
    calm = 0
    while calm < 4:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        calm = calm + 1 if jobs.all_idle() and not window.analyser.busy else 0


def save(window: MainWindow, part: QWidget, name: str) -> None:
    settle(window)
    path = IMAGES / f"{name}.png"
    part.grab().save(str(path))
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
    small.save(path, optimize=True)


def take_pictures(record: Path, holter: Path) -> None:
    window = MainWindow()
    window.set_theme("light")
    window.timeline.set_clock_time(False)
    window.findings.more.setChecked(False)
    window.resize(1366, 980)
    window.show()
    window.files.open_path(holter)
    settle(window)
    navigation.step_to_doubt(window.workspace)
    save(window, window, "holter")

    window.resize(1366, 900)
    window.files.open_path(record)
    settle(window)
    window.statusBar().clearMessage()
    save(window, window, "window")

    window.resize(1366, 800)
    window.arrange(reading=False)
    window.analyser.pin()
    window.document.set_values({"cancellation.method": "average"})
    window.centre.show_tab("compare")
    save(window, window, "compare")

    window.document.undo_stack.undo()
    window.analyser.pin(False)
    window.paper.set_style(speed_mm_s=50.0, gain_mm_mv=10.0)
    window.paper.hide_leads(frozenset(window.document.recording.leads) - {"II", "V1"})
    window.centre.enlarge("ecg")
    window.resize(1366, 530)
    window.timeline.go_to(0)
    window.paper.set_calipers(Calipers("Residual", 0.052, 0.14, 0.225, -0.05))
    editing.write_note(window.workspace, editing.note_near(window.workspace, 1.9), "coarse waves")
    window.timeline.select((3.2, 4.6))
    save(window, window.centre.splitter, "measure")
    window.document.open(None)


if __name__ == "__main__":
    application = start_application()
    with tempfile.TemporaryDirectory() as settings:  # neither use nor change the user's own
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, settings)
        take_pictures(*map(Path, sys.argv[1:3]))
        jobs.stop_all()
