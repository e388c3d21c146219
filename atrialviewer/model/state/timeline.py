"""Where in the recording the user is: the visible span, the cursor and the selection."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from atrialviewer.recording import Span

SHORTEST_SPAN_S = 0.5
FIRST_SPAN_S = 10.0


class Timeline(QObject):
    """Times are seconds from the start of the recording. Every setter keeps them inside it."""

    span_changed = Signal()
    cursor_changed = Signal()
    selection_changed = Signal()
    clock_changed = Signal()
    playing_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.duration_s = FIRST_SPAN_S
        self.span_s: Span = (0.0, FIRST_SPAN_S)
        self.cursor_s = 0.0
        self.selection_s: Span | None = None
        self.clock_time = False  # times are shown as the time of day, where the recording has one
        self._player = QTimer(self, interval=40)
        self._player.timeout.connect(self._advance)
        self._last_tick = 0.0

    @property
    def width_s(self) -> float:
        return self.span_s[1] - self.span_s[0]

    def reset(self, duration_s: float) -> None:
        self.set_playing(False)
        self.duration_s = duration_s
        self.span_s = (0.0, min(FIRST_SPAN_S, duration_s))
        self.cursor_s = self.span_s[1] / 2
        self.selection_s = None
        for signal in (self.span_changed, self.cursor_changed, self.selection_changed):
            signal.emit()

    def set_span(self, start_s: float, end_s: float) -> None:
        """Show a span, slid back inside the recording if need be. A cursor left outside keeps its place on screen."""
        width_s = min(max(end_s - start_s, SHORTEST_SPAN_S), self.duration_s)
        start_s = float(min(max(start_s, 0.0), self.duration_s - width_s))
        span_s = (start_s, float(min(start_s + width_s, self.duration_s)))
        if span_s == self.span_s:
            return
        place = min(max((self.cursor_s - self.span_s[0]) / (self.width_s or 1.0), 0.0), 1.0)
        self.span_s = span_s
        self.span_changed.emit()
        if not span_s[0] <= self.cursor_s <= span_s[1]:
            self.set_cursor(start_s + place * width_s)

    def scroll(self, by_s: float) -> None:
        self.set_span(self.span_s[0] + by_s, self.span_s[1] + by_s)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """Make the span `factor` times as wide, keeping `about_s` (or the cursor) where it is on screen."""
        about_s = self.cursor_s if about_s is None else about_s
        width_s = min(max(self.width_s * factor, SHORTEST_SPAN_S), self.duration_s)
        start_s = about_s - (about_s - self.span_s[0]) * width_s / (self.width_s or 1.0)
        self.set_span(start_s, start_s + width_s)

    def set_cursor(self, time_s: float) -> None:
        time_s = float(min(max(time_s, 0.0), self.duration_s))
        if time_s != self.cursor_s:
            self.cursor_s = time_s
            self.cursor_changed.emit()

    def go_to(self, time_s: float) -> None:
        """Move the cursor, and centre the span on it if it would be out of sight."""
        self.set_cursor(time_s)
        if not self.span_s[0] <= self.cursor_s <= self.span_s[1]:
            self.set_span(self.cursor_s - self.width_s / 2, self.cursor_s + self.width_s / 2)

    def select(self, span_s: Span | None) -> None:
        if span_s is not None:
            start_s, end_s = max(min(span_s), 0.0), min(max(span_s), self.duration_s)
            span_s = (float(start_s), float(end_s)) if start_s < end_s else None
        if span_s != self.selection_s:
            self.selection_s = span_s
            self.selection_changed.emit()

    def set_clock_time(self, clock_time: bool) -> None:
        self.clock_time = clock_time
        self.span_changed.emit()
        self.clock_changed.emit()

    @property
    def playing(self) -> bool:
        return self._player.isActive()

    def set_playing(self, playing: bool) -> None:
        """Let the cursor run in real time, turning the page as it goes."""
        if playing == self.playing:
            return
        if playing:
            if self.cursor_s >= self.duration_s:
                self.go_to(0.0)
            self._last_tick = time.monotonic()
            self._player.start()
        else:
            self._player.stop()
        self.playing_changed.emit(playing)

    def _advance(self) -> None:
        now = time.monotonic()
        self.set_cursor(self.cursor_s + now - self._last_tick)
        self._last_tick = now
        if not self.span_s[0] <= self.cursor_s <= self.span_s[1]:
            self.set_span(self.cursor_s, self.cursor_s + self.width_s)
        if self.cursor_s >= self.duration_s:
            self.set_playing(False)
