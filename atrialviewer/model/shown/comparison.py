"""The time-frequency distributions of the visible span, on one scale."""

import math
import weakref
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject

from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS, settings_of
from atrialviewer.analysis.results.valid_ridge import with_valid_ridge
from atrialviewer.engine.atrial.distributions import resolution
from atrialviewer.model.shown import visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Array, Progress, Span

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

RANGE_DB = 20
SHOWN_BAND_HZ = (1.0, 16.0)


@dataclass(frozen=True, eq=False)
class Compared:
    """A distribution within SHOWN_BAND_HZ."""

    source: tuple[object, ...]  # all that it was computed from
    time_s: Array
    frequency_hz: Array
    power: Array  # [time, frequency]
    ridge_hz: Array  # NaN where it is not valid, like the next
    resolution_hz: Array
    error_hz: Array  # of the ridge, valid or not; NaN unless simulated
    peak: float  # the power of its strong moments
    top: float = math.nan  # the power at 0 dB, the same for all that are compared

    @cached_property
    def level(self) -> Array:
        """From -1 to 1: dB above the floor as a share of RANGE_DB, with the power's sign."""
        decibels = 10 * np.log10(np.maximum(np.abs(self.power) / self.top, 1e-12))
        return np.sign(self.power) * np.clip(1 + decibels / RANGE_DB, 0, 1)

    def figures_hz(self, span_s: Span) -> tuple[float, float]:
        """The mean resolution and the RMS error in a span (Kodituwakku et al., equations 13 and 12)."""
        part = slice(*np.searchsorted(self.time_s, span_s))
        return _finite_mean(self.resolution_hz[part]), math.sqrt(_finite_mean(self.error_hz[part] ** 2))

    def spectrum_at(self, time_s: float) -> Array | None:
        """None if that moment was not computed."""
        row = round((time_s - self.time_s[0]) / (self.time_s[1] - self.time_s[0]))
        return self.power[min(row, len(self.power) - 1)] if 0 <= row <= len(self.power) else None


class Comparison(Derived[dict[str, Compared]]):
    """Shared by several plots, whichever asks first."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(workspace, parent)
        self._analyser, self._timeline = workspace.analyser, workspace.timeline

    def ask(self) -> dict[str, Compared] | str:
        """The distributions by kind, or why there are none."""
        analysis, earlier = self._analyser.analysis, self.value or {}
        if analysis is None or visible.obstacle(analysis, self._timeline.span_s):
            self.forget()
            return visible.obstacle(analysis, self._timeline.span_s) if analysis else self._analyser.absence
        span_s = visible.with_margins(self._timeline.span_s)
        compared = self.get(analysis, span_s, lambda progress: _compare(analysis, span_s, earlier, progress))
        return compared or self.error or "Computing…"


def _compare(
    analysis: "Analysis", span_s: Span, earlier: dict[str, Compared], progress: Progress
) -> dict[str, Compared]:
    """A slider of one distribution leaves the others as they were."""
    found: dict[str, Compared] = {}
    for kind in DISTRIBUTIONS:
        progress(kind, len(found) / len(DISTRIBUTIONS))
        source = weakref.ref(analysis.trend), span_s, settings_of(kind, analysis.parameters.distribution)
        unchanged = kind in earlier and earlier[kind].source == source
        found[kind] = earlier[kind] if unchanged else _computed(analysis, kind, span_s, source)
    top = 2.0 ** round(math.log2(max(1e-6, *(each.peak for each in found.values()))))  # steps hold the colours still
    return {kind: each if each.top == top else replace(each, top=top) for kind, each in found.items()}


def _computed(analysis: "Analysis", kind: str, span_s: Span, source: tuple[object, ...]) -> Compared:
    whole, truth = analysis.distribution(kind, *span_s), analysis.recording.truth
    band = slice(*np.searchsorted(whole.frequency_hz, SHOWN_BAND_HZ) + np.array([-1, 1]))
    power = np.nan_to_num(whole.power[:, band])
    ridge_hz = with_valid_ridge(analysis, whole).ridge_hz
    valid = np.isfinite(ridge_hz)
    return Compared(
        source,
        whole.time_s,
        whole.frequency_hz[band],
        power,
        ridge_hz,
        resolution(whole.power, whole.frequency_hz, ridge_hz),
        whole.ridge_hz - (truth.frequency_hz(whole.time_s) if truth else math.nan),
        # A percentile of the valid time, so that one artefact does not push all else below the floor.
        float(np.percentile(power.max(axis=1)[valid | ~valid.any()], 95)),
    )


def _finite_mean(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if len(finite) else math.nan
