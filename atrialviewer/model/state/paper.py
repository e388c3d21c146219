"""How the ECG is laid on its paper, and what the pointer does there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from atrialviewer.model.state.calipers import Calipers
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.recording import Span, is_catheter

LONGEST_PAGE_S = 120.0  # beyond this an ECG is a smear, so the paper shows a page at the cursor instead
USUAL_SPEED_MM_S = 25.0
TO_FIT = 0.0  # as a speed or a gain
_RESTING_PAGE_S = 12.5  # a recording up to this long is one printed page
_MAGNIFICATIONS = (0.8, 5.0)  # by which a recording may be made to fill the paper
_SMALLEST_PAGE = 0.35  # a printed page is reduced further, since its columns belong together
_TALLEST_MAGNIFICATION = 1.8
_BESIDE_CATHETERS = ("I", "II", "aVF", "V1", "V6")
_MOST_CATHETERS = 10  # that are shown at first
WAVE_BOUNDS = ("(", ")")  # WFDB's marks of a wave's onset and end
WAVE_MARKS = (*WAVE_BOUNDS, "p", "t", "u")  # they come with every beat, so they are no remarks

CHOICES: dict[str, dict[Any, str]] = {
    "speed_mm_s": {TO_FIT: "Speed to fit"} | {speed: f"{speed:g} mm/s" for speed in (12.5, 25.0, 50.0)},
    "gain_mm_mv": {TO_FIT: "Gain to fit"} | {gain: f"{gain:g} mm/mV" for gain in (2.5, 5.0, 10.0, 20.0, 40.0)},
    "residual_gain_mm_mv": {0.0: "Automatic"} | {gain: f"{gain:g} mm/mV" for gain in (10.0, 20.0, 50.0, 100.0, 200.0)},
    "layout": {"auto": "Layout to fit", "stacked": "Stacked", "6x2": "6 × 2 and rhythm", "3x4": "3 × 4 and rhythm"},
    "signal": {"ecg": "ECG", "both": "ECG and residual", "residual": "Residual alone"},
}


@dataclass(frozen=True)
class Style:
    speed_mm_s: float = TO_FIT
    gain_mm_mv: float = TO_FIT
    residual_gain_mm_mv: float = 0.0  # 0 fits it to the room there is, or over the ECG takes the ECG's
    layout: str = "auto"
    signal: str = "ecg"
    filtered: bool = True
    grid: bool = True
    annotations: bool = True
    ladder: bool = False
    marching: bool = True  # the calipers

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Style":
        """Values that this version does not offer give way to the defaults."""
        known = {
            name: stored[name]
            for name in vars(cls())
            if name in stored and stored[name] in list(CHOICES.get(name, (False, True)))
        }
        return cls(**known)


class Paper(QObject):
    changed = Signal()  # style, hidden leads, size or scale
    page_changed = Signal()
    tool_changed = Signal()
    calipers_changed = Signal()

    def __init__(self, timeline: Timeline, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._timeline = timeline
        self.style = Style()
        self.hidden_leads: frozenset[str] = frozenset()
        self.tool = "pointer"  # or "calipers", "select", "beats"
        self.calipers: Calipers | None = None
        self.screen_correction = 1.0  # for a screen that misreports its size
        self._width_mm = 0.0
        self._page_start_s = 0.0
        timeline.span_changed.connect(self._follow_span)
        timeline.cursor_changed.connect(self._follow_cursor)

    @property
    def detached(self) -> bool:
        """The timeline's span is too long to draw, and the paper shows one page of it."""
        return self._timeline.width_s > LONGEST_PAGE_S

    @property
    def at_paper_speed(self) -> bool:
        return self.detached or abs(self._timeline.width_s - min(self._page_s, self._timeline.duration_s)) < 1e-6

    @property
    def holds_all(self) -> bool:
        """The whole recording fits on one page."""
        return self._page_s >= self._timeline.duration_s - 1e-6

    @property
    def span_s(self) -> Span:
        """What the paper shows. It runs on past the end of a recording that is shorter than a page."""
        start_s = self._page_start_s if self.detached else self._timeline.span_s[0]
        return start_s, start_s + (self._page_s if self.at_paper_speed else self._timeline.width_s)

    @property
    def magnification(self) -> float:
        """With the speed to fit, a resting ECG fills the paper, as a print that is enlarged or reduced."""
        if self.style.speed_mm_s != TO_FIT or not self._timeline.duration_s:
            return 1.0
        filling = self._width_mm / USUAL_SPEED_MM_S / self._timeline.duration_s
        least = _SMALLEST_PAGE if self._timeline.duration_s <= _RESTING_PAGE_S else _MAGNIFICATIONS[0]
        return filling if least <= filling <= _MAGNIFICATIONS[1] else 1.0

    @property
    def height_magnification(self) -> float:
        """The squares stay square, unless the user has chosen a gain or a few seconds are drawn out very wide."""
        is_square = self.style.gain_mm_mv == TO_FIT and self.magnification <= _TALLEST_MAGNIFICATION
        return self.magnification if is_square else 1.0

    @property
    def speed_mm_s(self) -> float:
        """On the screen, when it is not zoomed."""
        return self.style.speed_mm_s or USUAL_SPEED_MM_S * self.magnification

    @property
    def speed_text(self) -> str:
        """Of the paper, before it is magnified."""
        speed_mm_s = self.speed_mm_s if self.at_paper_speed else self._width_mm / (self._timeline.width_s or 1)
        return f"{speed_mm_s / self.magnification:.3g} mm/s"

    def start_afresh(self, leads: Sequence[str] = ()) -> None:
        self.hidden_leads = _hidden_at_first(leads)
        self.set_calipers(None)
        self.return_to_paper_speed()
        self.changed.emit()

    def set_style(self, **values: Any) -> None:
        self.style = replace(self.style, **values)
        if "speed_mm_s" in values:
            self.return_to_paper_speed()
        self.changed.emit()

    def hide_leads(self, leads: frozenset[str]) -> None:
        self.hidden_leads = leads
        self.changed.emit()

    def correct_screen(self, factor: float) -> None:
        self.screen_correction = factor
        self.changed.emit()

    def set_width_mm(self, width_mm: float) -> None:
        if width_mm != self._width_mm:
            keep_speed = self.at_paper_speed and not self.detached
            self._width_mm = width_mm
            if keep_speed:
                self._timeline.set_span(self._timeline.span_s[0], self._timeline.span_s[0] + self._page_s)
            self.changed.emit()

    def return_to_paper_speed(self) -> None:
        start_s, cursor_s = self.span_s[0], self._timeline.cursor_s
        if not start_s <= cursor_s <= start_s + self._page_s:
            start_s = cursor_s - self._page_s / 2
        self._timeline.set_span(start_s, start_s + self._page_s)

    def turn(self, pages: float) -> None:
        """Scroll by a share of what the paper shows."""
        if not self.detached:
            self._timeline.scroll(pages * self._timeline.width_s)
            return
        before_s = self._page_start_s
        self._place_page(before_s + pages * self._page_s)
        self._timeline.go_to(self._timeline.cursor_s + self._page_start_s - before_s)

    def set_tool(self, tool: str) -> None:
        self.tool = tool
        self.tool_changed.emit()

    def set_calipers(self, calipers: Calipers | None) -> None:
        self.calipers = calipers
        self.calipers_changed.emit()

    @property
    def _page_s(self) -> float:
        return min(max(self._width_mm / self.speed_mm_s, 1.0), 100.0) if self._width_mm else 10.0

    def _follow_span(self) -> None:
        self._follow_cursor()
        self.page_changed.emit()

    def _follow_cursor(self) -> None:
        cursor_s = self._timeline.cursor_s
        if self.detached and not self._page_start_s <= cursor_s <= self._page_start_s + self._page_s:
            self._place_page(cursor_s - (0 if self._timeline.playing else self._page_s / 2))

    def _place_page(self, start_s: float) -> None:
        self._page_start_s = min(max(start_s, 0.0), self._timeline.duration_s - self._page_s)
        self.page_changed.emit()


def _hidden_at_first(leads: Sequence[str]) -> frozenset[str]:
    """A catheter laboratory records more channels than can be read at once."""
    catheters = [lead for lead in leads if is_catheter(lead)]
    surface = set(leads) - set(catheters)
    thins_surface = catheters and surface >= set(_BESIDE_CATHETERS)
    return frozenset(catheters[_MOST_CATHETERS:]).union(surface - set(_BESIDE_CATHETERS) if thins_surface else ())
