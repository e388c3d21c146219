"""The spectral profile at the cursor, with its line model and the Welch spectrum."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter

from atrialviewer.analysis.results.tables import Profile, Reason, Spectrum
from atrialviewer.model.shown import trends
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.stretches import reason_text
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis, log_ticks
from atrialviewer.views.canvas.items import Line, paint_dots
from atrialviewer.views.canvas.plotting import DASHED, Key, Plot, pen


class ProfilePanel(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Spectral profile", Axis("Frequency", "Hz", log_ticks), Axis("Magnitude", "rel."))
        self.analyser, self.timeline = workspace.analyser, workspace.timeline
        self.setToolTip("The shape of the atrial waves' spectrum at the cursor, scaled to unit norm.")
        self.ghost, self.welch, self.curve = (self.add(Line()) for _ in range(3))
        self.profile: Profile | None = None
        self._keys: list[Key] = []
        self._rows: tuple[int | None, ...] = ()
        self._welch = Derived[Spectrum](workspace, self)
        for signal in (self.analyser.analysis_changed, self.analyser.pinned_changed, self._welch.changed):
            signal.connect(self.invalidate)
        self.analyser.status_changed.connect(self.invalidate_message)
        self.timeline.cursor_changed.connect(self._follow_cursor)

    def _rows_at_cursor(self) -> tuple[int | None, ...]:
        shown = self.analyser.analysis, self.analyser.pinned
        return tuple(None if each is None else trends.row_at(each, self.timeline.cursor_s) for each in shown)

    def _follow_cursor(self) -> None:
        if self._rows_at_cursor() != self._rows:
            self.invalidate()

    def redraw(self) -> None:
        analysis, pinned, colours = self.analyser.analysis, self.analyser.pinned, theme.current()
        row, pinned_row = self._rows = self._rows_at_cursor()
        self.profile = None
        if analysis is None or row is None:
            self.set_message(self.analyser.absence if analysis is None else "This moment has not been analysed yet.")
            return
        if analysis.trend.reason[row] == Reason.GAP:
            self.set_message("There is no signal at the cursor.")
            return
        self.set_message("")
        profile = self.profile = analysis.profile_at(self.timeline.cursor_s)
        log_hz = np.log10(profile.frequency_hz)
        self._keys = [Key("profile", colours.atrial) if profile.valid else Key("not valid", colours.ghost, DASHED)]
        self.curve.set_key_points(log_hz, profile.magnitude, self._keys[0], 2 if profile.valid else 1.5)
        if profile.valid and len(profile.line_magnitude):
            self._keys.append(Key("line model", colours.model))
        if profile.valid:
            decay = f"γ {profile.decay:.2f}   " if np.isfinite(profile.decay) else ""
            self.legend = [Key(f"{decay}SNR {profile.snr:.1f}")]
        else:
            self.legend = [Key(reason_text(analysis.trend.reason[row]))]

        welch = self._welch.get(analysis, None, lambda _: analysis.welch)
        self._show(self.welch, welch, Key("Welch", colours.muted), 1)
        ghost = pinned.profile_at(self.timeline.cursor_s) if pinned and pinned_row is not None else None
        self._show(self.ghost, ghost if ghost and ghost.valid else None, Key("pinned", colours.ghost), 4)
        highest = max(line.values().max(initial=0.2) for line in (self.curve, self.welch, self.ghost))
        highest = max(highest, profile.line_magnitude.max(initial=0) * profile.valid)
        self.set_range(x=(log_hz[0], log_hz[-1]), y=(0, np.ceil(highest * 10.5) / 10))  # steps hold it still in play

    def _show(self, line: Line, spectrum: Spectrum | Profile | None, key: Key, width: float) -> None:
        points = (np.log10(spectrum.frequency_hz), spectrum.magnitude) if spectrum else trends.NO_POINTS
        line.set_key_points(*points, key, width)
        self._keys += [key] if spectrum else []

    def paint_over(self, painter: QPainter) -> None:
        if self.profile and self.profile.valid:
            colour = theme.current().model
            log_hz, magnitude = np.log10(self.profile.line_frequency_hz), self.profile.line_magnitude
            painter.setPen(pen(colour))
            for x, y in zip(self.x_px(log_hz), self.y_px(magnitude), strict=True):
                painter.drawLine(QLineF(x, self.area.bottom(), x, y))
            paint_dots(self, painter, log_hz, magnitude, colour, 6)
        # The upper right is free: harmonics are lower than the fundamental.
        for index, key in enumerate(self._keys[: int(self.area.height() * 0.45 / self.line_px)]):
            left = self.area.right() - 4 - max(map(self.key_width, self._keys))
            self.paint_key(painter, key, QPointF(left, self.area.top() + 2 + index * self.line_px))
