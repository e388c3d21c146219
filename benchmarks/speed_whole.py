"""What speed.py measures on whole processes: starting the viewer, and analysing a day."""

import dataclasses
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from speed import Row, apart
from speed_recordings import Files

import atrialviewer as av

STARTS = 7
VIEWER = """
import os, sys
from atrialviewer.cli import main
from atrialviewer.views.paper.ecg import EcgPanel
paint = EcgPanel.paintEvent
def paint_and_tell(panel, event):
    paint(panel, event)
    if panel.lines:
        print("drawn", flush=True)
        os._exit(0)
EcgPanel.paintEvent = paint_and_tell
main(sys.argv[1:])
"""
BARE_WINDOW = """
import os, wfdb, pyqtgraph as pg
class Window(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        print("drawn", flush=True)
        os._exit(0)
application, window = pg.mkQApp(), Window()
window.show()
application.exec()
"""


def start(files: Files) -> list[Row]:
    runs = [[_ms_until_drawn(script, files.resting) for script in (VIEWER, BARE_WINDOW)] for _ in range(STARTS)]
    ours, bare = map(statistics.median, zip(*runs, strict=True))
    return [Row("Start to a drawn ECG", ours, "a bare pyqtgraph window and `import wfdb`", bare, most_ratio=1.5)]


def _ms_until_drawn(script: str, path: Path) -> float:
    begin = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", script, str(path)], capture_output=True, text=True, timeout=120, check=False
    )
    if "drawn" not in done.stdout:
        raise RuntimeError(f"The window drew nothing:\n{done.stderr}")
    return 1000 * (time.perf_counter() - begin)


def analysis_day(files: Files) -> list[Row]:
    apart("speed_whole.analysis", files.minute, files.minute)  # the first run on a machine compiles
    tenth_s, tenth_mb, tenth_kept_mb = apart("speed_whole.analysis", files.tenth, files.minute)
    day_s, day_mb, day_kept_mb = apart("speed_whole.analysis", files.day, files.minute)
    scipy_s, scipy_mb = apart("speed_whole.filter_and_resample", files.day)
    day, tenth = files.day_text, f"{files.hours / 10:g} h"
    return [
        Row(f"Whole analysis, {day} × 3 leads × 250 Hz", day_s, "`sosfiltfilt` and `resample_poly`", scipy_s, "s", 10),
        Row("Its peak memory", day_mb, "the same, on all samples at once", scipy_mb, "MB", most=1000),
        Row(f"Ten times the length: {day}", day_s, tenth, tenth_s, "s", 11),
        Row(
            f"Growth of peak memory from {tenth} to {day}",
            day_mb - tenth_mb,
            "growth of the result",
            day_kept_mb - tenth_kept_mb,
            "MB",
        ),
    ]


def analysis(path: Path, warm_up: Path) -> tuple[float, float, float]:
    """Seconds from the file to the result, peak MB of the process, and MB of the result's arrays."""
    av.analyze(av.read(warm_up))
    begin = time.perf_counter()
    result = av.analyze(av.read(path))
    return time.perf_counter() - begin, _peak_mb(), sum(_array_sizes(result).values()) / 1e6


def filter_and_resample(path: Path) -> tuple[float, float]:
    from scipy import signal

    recording = av.read(path)
    millivolts = recording.samples()
    sections = signal.butter(2, 0.5, "highpass", fs=recording.fs, output="sos")
    begin = time.perf_counter()
    signal.resample_poly(signal.sosfiltfilt(sections, millivolts, axis=0), 50, round(recording.fs), axis=0)
    return time.perf_counter() - begin, _peak_mb()


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def _array_sizes(value: object) -> dict[int, int]:
    """Bytes by identity, so that an array held twice counts once."""
    if isinstance(value, np.ndarray):
        return {id(value): value.nbytes}
    members = vars(value).values() if dataclasses.is_dataclass(value) else value if isinstance(value, tuple) else ()
    return {key: size for member in members for key, size in _array_sizes(member).items()}
