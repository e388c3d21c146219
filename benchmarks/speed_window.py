"""What speed.py measures in the window: scrolling, sliders, edits and stalls."""

import gc
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget
from speed import Row
from speed_recordings import Files

import atrialviewer as av
from atrialviewer.model.background import jobs
from atrialviewer.model.shown.excerpts import Feed
from atrialviewer.model.storage.library import Request
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.app import start_application
from atrialviewer.views.main_window import MainWindow
from atrialviewer.views.panels import PANELS
from atrialviewer.views.paper.ecg import EcgPanel

SIZE = (1600, 900)
PAGE_S, STEP_S, STEPS, ROUNDS = 10, 0.5, 30, 5
# Each slider's key, the tab and the panel in which its effect shows, and the values it takes. None comes twice.
SLIDERS = {
    "Profile": ("profile.beta", "spectra", "tabs", np.linspace(0.03, 0.2, 9)),
    "Tracker": ("tracking.drift_hz", "spectra", "tabs", np.linspace(0.2, 1.1, 9)),
    "Distribution": ("distribution.alpha", "compare", "tabs", np.linspace(0.15, 0.95, 9)),
    "Cancellation": ("cancellation.onset_ms", "spectra", "residual", np.linspace(62, 102, 9)),
}


def wait_until(done: Callable[[], bool]) -> None:
    """Run the event loop until `done` has held through the paints and the timers that were due."""
    alarm = QTimer(interval=50)
    alarm.start()
    calm = 0
    while calm < 3:
        calm = calm + 1 if done() else 0
        QApplication.processEvents(
            QEventLoop.ProcessEventsFlag.AllEvents if calm else QEventLoop.ProcessEventsFlag.WaitForMoreEvents
        )


def settle(workspace: Workspace) -> None:
    wait_until(lambda: not workspace.analyser.busy and jobs.all_idle())
    if workspace.analyser.error:
        raise RuntimeError(workspace.analyser.error)


def window_on(path: Path | None) -> MainWindow:
    window = MainWindow()
    window.resize(*SIZE)
    window.arrange(reading=False)
    window.paper.set_style(layout="stacked", speed_mm_s=25.0, gain_mm_mv=10.0)
    window.show()
    if path:
        window.workspace.library.open(Request(path))
    settle(window.workspace)
    return window


def show_tab(window: MainWindow, name: str) -> None:
    tabs = window.centre.tabs
    tabs.setCurrentIndex([tabs.widget(index).name for index in range(tabs.count())].index(name))
    settle(window.workspace)


class Scroller(QObject):
    """Moves a page of 10 s to and fro, waiting for each frame to be painted."""

    def __init__(self, canvas: QWidget, show: Callable[[float, float], object], start_s: float = 0) -> None:
        super().__init__()
        self._show, self._painted = show, False
        self._starts_s = cycle(start_s + STEP_S * np.r_[1 : 3 * STEPS : 1, 3 * STEPS : 1 : -1])
        canvas.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self._painted |= event.type() == QEvent.Type.Paint
        return False

    def frame_ms(self) -> float:
        """The mean, so that reading ahead and other work that comes now and then counts."""
        begin = time.perf_counter()
        for _ in range(STEPS):
            self._painted, start_s = False, float(next(self._starts_s))
            self._show(start_s, start_s + PAGE_S)
            while not self._painted:
                if time.perf_counter() - begin > 60:
                    raise RuntimeError("A step of scrolling was never painted.")
                QApplication.processEvents()
            QApplication.processEvents()  # a second paint of the same frame counts too
        return 1000 * (time.perf_counter() - begin) / STEPS


def in_turn(*measures: Callable[[], float]) -> list[float]:
    """The median of each over several rounds, so that a change in the machine's load falls on all alike."""
    rounds = []
    for _ in range(ROUNDS + 1):
        rounds.append([])
        for measure in measures:
            wait_until(jobs.all_idle)
            rounds[-1].append(measure())
    return [statistics.median(values[1:]) for values in zip(*rounds, strict=True)]  # the first round warms up


def scroll(files: Files) -> list[Row]:
    import mne

    start_application()
    recording = av.read(files.resting)
    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.RawArray(recording.samples().T / 1000, mne.create_info(list(recording.leads), recording.fs, "ecg"))
    browser = raw.plot(duration=PAGE_S, n_channels=12, scalings={"ecg": 1e-3}, use_opengl=False, precompute=True)
    browser.resize(*SIZE)
    wait_until(lambda: browser.mne.data_precomputed)
    theirs = Scroller(browser.mne.view.viewport(), partial(browser.mne.plt.setXRange, padding=0))

    workspace = Workspace()
    workspace.paper.set_style(layout="stacked")
    panel = EcgPanel(workspace)
    panel.resize(*SIZE)
    panel.show()
    workspace.document.open(recording)
    settle(workspace)
    alone = Scroller(panel.viewport(), workspace.timeline.set_span)

    window = window_on(files.resting)
    whole = Scroller(window.centre.ecg.viewport(), window.timeline.set_span)

    def with_tab(name: str) -> float:
        show_tab(window, name)
        return whole.frame_ms()

    tabs = {"spectra": "Spectrum"} | {panel.name: panel.title for panel in PANELS if panel.place == "tabs"}
    baseline, ecg, *tab_ms = in_turn(theirs.frame_ms, alone.frame_ms, *(partial(with_tab, name) for name in tabs))
    rows = [
        Row("A frame of scrolling 12 leads × 10 s × 1 kHz, ECG panel", ecg, "mne-qt-browser", baseline, most_ratio=0.35)
    ]
    for title, ms in zip(tabs.values(), tab_ms, strict=True):
        rows.append(Row(f"The same, whole window with the {title} tab", ms, "mne-qt-browser", baseline, most_ratio=0.5))
    return _closed(rows)


def scroll_day(files: Files) -> list[Row]:
    start_application()
    windows = window_on(files.minute), window_on(files.day)
    starts_s = 0, windows[1].timeline.duration_s / 2  # where the same minute comes again
    scrollers = [
        Scroller(window.centre.ecg.viewport(), window.timeline.set_span, start_s)
        for window, start_s in zip(windows, starts_s, strict=True)
    ]
    minute, day = in_turn(*(scroller.frame_ms for scroller in scrollers))
    return _closed([Row(f"A frame of scrolling {files.day_text}, whole window", day, "1 min", minute, most_ratio=1.2)])


def slider_times_ms(window: MainWindow, slider: str) -> Iterator[float]:
    """From a change of value until the panel has painted what follows from it."""
    key, tab, panel, values = SLIDERS[slider]
    show_tab(window, tab)
    shown = getattr(window.centre, panel)
    feeds = shown.findChildren(Feed)  # they go on to read ahead, which nobody waits for
    side_jobs = [job for job in shown.findChildren(jobs.Job) if job.parent() not in feeds]

    def is_redrawn() -> bool:
        return not (window.analyser.stale or any(job.busy for job in side_jobs) or any(feed.outdated for feed in feeds))

    for value in values:
        begin = time.perf_counter()
        window.document.set_values({key: float(value)})
        wait_until(is_redrawn)
        elapsed_ms = 1000 * (time.perf_counter() - begin)
        window.analyser.stop()  # the rest of a long recording is not waited for
        settle(window.workspace)
        yield elapsed_ms


def sliders(files: Files) -> list[Row]:
    start_application()
    window, rows = window_on(files.resting), []
    for slider in SLIDERS:
        pairs = [(ms, _analysis_ms(files.resting)) for ms in slider_times_ms(window, slider)]
        ours, whole = map(statistics.median, zip(*pairs, strict=True))
        limits = (1.0, 300) if slider == "Cancellation" else (0.25, 50)
        rows.append(
            Row(
                f"{slider} slider to the redrawn view, 1 min × 12 leads",
                ours,
                "the whole analysis",
                whole,
                "ms",
                *limits,
            )
        )
    return _closed(rows)


def _analysis_ms(path: Path) -> float:
    begin = time.perf_counter()
    av.analyze(av.read(path))
    return 1000 * (time.perf_counter() - begin)


def slider_day(files: Files) -> list[Row]:
    start_application()
    short, long = window_on(files.minute), window_on(files.day)
    long.timeline.scroll(long.timeline.duration_s / 2)
    pairs = zip(slider_times_ms(short, "Cancellation"), slider_times_ms(long, "Cancellation"), strict=True)
    minute, day = map(statistics.median, zip(*pairs, strict=True))
    return _closed(
        [Row(f"Cancellation slider to the visible span of {files.day_text}", day, "1 min", minute, most_ratio=2)]
    )


def edit_day(files: Files) -> list[Row]:
    start_application()
    window = window_on(files.day)
    beat_s = window.analyser.final.beats.time_s
    places_s = beat_s[np.linspace(0, len(beat_s), ROUNDS + 2).astype(int)[1:-1]].tolist()
    actions: dict[str, Callable[[av.Edits, float], av.Edits]] = {
        "Removing a beat": lambda edits, time_s: edits.remove_beat(time_s),
        "Marking a minute as an episode": lambda edits, time_s: edits.set_rhythm(time_s, time_s + 60, "fibrillation"),
    }

    def edit_s(action: Callable[[av.Edits, float], av.Edits], time_s: float) -> float:
        window.timeline.set_span(time_s - PAGE_S / 2, time_s + PAGE_S / 2)
        settle(window.workspace)
        begin = time.perf_counter()
        window.document.set_edits(action(window.document.edits, time_s), "edit")
        wait_until(lambda: window.analyser.final is not None)
        return time.perf_counter() - begin

    ours = {what: statistics.median(edit_s(action, time_s) for time_s in places_s) for what, action in actions.items()}
    settle(window.workspace)
    whole_s = _analysis_ms(files.day) / 1000
    return _closed(
        [
            Row(f"{what} in {files.day_text}, to the whole findings", seconds, "the whole analysis", whole_s, "s", 0.05)
            for what, seconds in ours.items()
        ]
    )


def longest_stall_ms(action: Callable[[], object]) -> float:
    """The longest wait of a timer that should tick every 2 ms."""
    ticks = [time.perf_counter()]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    action()
    timer.stop()
    return 1000 * float(np.diff([*ticks, time.perf_counter()]).max())


def _stalls(path: Path, what: str) -> list[Row]:
    start_application()
    window = window_on(None)

    def first() -> None:
        window.workspace.library.open(Request(path))
        settle(window.workspace)

    def again() -> None:
        window.document.set_values({"filter.highpass_hz": 0.6})  # the first stage, so that all run
        settle(window.workspace)

    first_ms, again_ms = longest_stall_ms(first), longest_stall_ms(again)
    paint_ms = statistics.median(longest_stall_ms(window.grab) for _ in range(ROUNDS))
    return _closed(
        [
            Row(f"Longest stall while {doing} {what}", ms, "one paint of the idle window", paint_ms, most=50)
            for doing, ms in (("opening, loading SciPy and analysing", first_ms), ("analysing again", again_ms))
        ]
    )


def stall(files: Files) -> list[Row]:
    return _stalls(files.resting, "1 min × 12 leads")


def stall_day(files: Files) -> list[Row]:
    return _stalls(files.day, files.day_text)


def _closed(rows: Sequence[Row]) -> list[Row]:
    jobs.stop_all()
    gc.freeze()  # the process ends next; its widgets need not be taken apart first
    return list(rows)
