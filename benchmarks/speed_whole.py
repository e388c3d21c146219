"""What speed.py measures on whole processes: starting the viewer, the first analysis, and analysing a day."""

import dataclasses
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
from speed import Row, apart
from speed_recordings import Files

import atrialviewer as av
from atrialviewer.recording import Array

STARTS, TRIES = 7, 3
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


def first(files: Files) -> list[Row]:
    with tempfile.TemporaryDirectory() as empty:
        os.environ["NUMBA_CACHE_DIR"] = empty
        cold_s, warm_s = (apart("speed_whole.first_analysis_s", files.resting) for _ in range(2))
    return [Row("The first analysis on a computer", cold_s, "the first in a later process", warm_s, "s")]


def first_analysis_s(path: Path) -> float:
    return timeit.timeit(lambda: av.analyze(av.read(path)), number=1)


def analysis_day(files: Files) -> list[Row]:
    from scipy import signal

    from atrialviewer.analysis.running.threads import use_threads

    recording = av.read(files.day)
    millivolts = recording.samples().astype(np.float32)
    sections = signal.butter(2, 0.5, "highpass", fs=recording.fs, output="sos").astype(np.float32)

    def scipy_s() -> float:
        def filter_and_resample() -> None:
            signal.resample_poly(signal.sosfiltfilt(sections, millivolts, axis=0), 50, round(recording.fs), axis=0)

        return timeit.timeit(filter_and_resample, number=1)

    def ours_s(path: Path, cores: int) -> float:
        use_threads(cores)
        return timeit.timeit(lambda: av.analyze(av.read(path)), number=1)

    tries = [(scipy_s(), ours_s(files.tenth, 2), ours_s(files.day, 2), ours_s(files.day, 1)) for _ in range(TRIES)]
    baseline_s, tenth_s, day_s, one_core_s = np.min(tries, axis=0)
    day, scipy_name = files.day_text, "`sosfiltfilt` and `resample_poly`"
    return [
        Row(f"Whole analysis, {day} × 3 leads × 250 Hz", day_s, scipy_name, baseline_s, "s", 7),
        Row("The same on one core", one_core_s, "on two", day_s, "s", least_ratio=1.5),
        Row(f"Ten times the length: {day}", day_s, f"{files.hours / 10:g} h", tenth_s, "s", 11),
    ]


def memory_day(files: Files) -> list[Row]:
    def growth(keeps_stages: bool) -> tuple[Array, Array]:
        """An hour, and at the whole length."""
        paths = files.tenth, files.day
        tenth_mb, day_mb = np.array([apart("speed_whole.memory_mb", path, keeps_stages) for path in paths])
        return (day_mb - tenth_mb) / (0.9 * files.hours), day_mb

    apart("speed_whole.memory_mb", files.minute, False)  # the first run on a machine compiles
    (single, _, result), _ = growth(keeps_stages=False)
    (kept, edited, _), day_mb = growth(keeps_stages=True)
    peaks = {
        "Growth of peak memory in `av.analyze`": single,
        "Growth of peak memory in a pipeline that keeps its stages, as the window's does": kept,
    }
    return [
        *(Row(what, peak, "of the result", result, "MB/h", most=6) for what, peak in peaks.items()),
        Row("The same after an edit, with the earlier result still held", edited, "of the result", result, "MB/h"),
        Row(f"The peak of that pipeline at {files.day_text}", day_mb[0], "the result", day_mb[2], "MB"),
    ]


def memory_mb(path: Path, keeps_stages: bool) -> tuple[float, float, float]:
    """The peak of the process, before and after an edit; and the result's size, once all its arrays are asked for."""
    from atrialviewer.analysis.pipeline import Pipeline

    recording = av.read(path)
    pipeline = Pipeline(recording)
    result = pipeline.run(av.Parameters()) if keeps_stages else av.analyze(recording)
    first_mb = _peak_mb()
    if keeps_stages:
        pipeline.run(av.Parameters(), av.Edits().remove_beat(result.beats.time_s[len(result.beats.time_s) // 2]))
    return first_mb, _peak_mb(), sum(_array_sizes(result).values()) / 1e6


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def _array_sizes(value: object) -> dict[int, int]:
    """Bytes by identity, so that an array held twice counts once."""
    if isinstance(value, np.ndarray):
        return {id(value): value.nbytes}
    is_record = dataclasses.is_dataclass(value)
    members = [getattr(value, name) for name in vars(value)] if is_record else value if isinstance(value, tuple) else ()
    return {key: size for member in members for key, size in _array_sizes(member).items()}
