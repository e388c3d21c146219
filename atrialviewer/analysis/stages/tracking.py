"""The tracking stage: the ridge of every lead, from which the rhythm is judged and a lead is chosen."""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.parameters import TrackingParameters
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.running.frames import Frames, Section
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.guide import Guide, guide_of
from atrialviewer.analysis.stages.lead_spectra import OneLead, spectra_of
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.atrial import ridge
from atrialviewer.recording import Array

_MARGIN_S = 90  # more than the background and the path remember
_LASTING_S = 5
_SLOW_DISCOUNT = 0.15


@dataclass(frozen=True, eq=False)
class Ridges:
    """Each is (frames, leads)."""

    frequency_hz: Array
    concentration: Array
    rms_uv: Array
    usual_uv: Array
    kurtosis: Array
    missing: Array

    @cached_property
    def clarity(self) -> Array:
        """Concentration, less a discount under 5 Hz.

        P and T waves leave power there, while true slow rhythms are organised enough to bear the discount.
        """
        return self.concentration - _SLOW_DISCOUNT * np.clip((5 - self.frequency_hz) / 1.5, 0, 1)

    def lasting_clarity(self, frames: Frames, leads: list[int] | slice) -> Array:
        """Over a few seconds, in which a missing frame counts as unclear."""
        return ndimage.uniform_filter1d((self.clarity * ~self.missing)[:, leads], frames.count_of(_LASTING_S), axis=0)

    def of_lead(self, lead: int) -> "Ridges":
        return Ridges(*(getattr(self, member.name)[:, [lead]] for member in fields(self)))


def track(step: Step, atrial: AtrialSignal, spectra: list[OneLead] | None, grid: Grid) -> Ridges:
    """Every lead gets a ridge, whichever tracker is chosen for the analysed one."""
    guide = guide_of(atrial, grid, step.edits.rhythms)

    def given(section: Section) -> Hashable:
        own = guide.of_rows(section.rows)
        return atrial.key_of(*grid.span_of(section)), digest(own.lowest_hz, own.highest_hz), grid.transform

    def ridges_of(section: Section, call: Call) -> Ridges:
        own, settings = guide.of_rows(section.rows), step.parameters.tracking
        if spectra:
            return _ridges(spectra, grid, own, settings)
        # A copy of the grid has not cached the times of all frames, which would be sent with it.
        return call(_ridges_of_signal, atrial.signal_mv[grid.samples_of(section)], replace(grid), own, settings)

    return step.by_section(grid.sections(grid.count_of(_MARGIN_S)), given, ridges_of)


def concentration_along(power: Array, axis_hz: Array, track_hz: Array, guide: Guide) -> Array:
    concentration, exact = ridge.concentration(power, axis_hz, track_hz), guide.is_exact
    concentration[exact] = ridge.comb_concentration(power[exact], axis_hz, track_hz[exact])
    return concentration


def _ridges_of_signal(atrial_mv: Array, grid: Grid, guide: Guide, settings: TrackingParameters) -> Ridges:
    return _ridges(spectra_of(atrial_mv, grid), grid, guide, settings)


def _ridges(leads: list[OneLead], grid: Grid, guide: Guide, settings: TrackingParameters) -> Ridges:
    axis_hz = grid.transform.frequency_hz
    power = np.stack([lead.flat_power for lead in leads], axis=1)
    lowest_hz = np.where(guide.holds, guide.lowest_hz, settings.lowest_hz)
    highest_hz = np.where(guide.holds, guide.highest_hz, settings.highest_hz)
    position = ridge.track_ridge(power, axis_hz, grid.step_s, lowest_hz, highest_hz, settings.drift_hz)
    frequency_hz = grid.transform.frequency_at(position)
    frequency_hz = np.fmin(np.fmax(frequency_hz, guide.lowest_hz[:, None]), guide.highest_hz[:, None])
    return Ridges(
        frequency_hz,
        concentration_along(power, axis_hz, frequency_hz, guide),
        np.column_stack([lead.rms_uv for lead in leads]),
        np.column_stack([lead.usual_uv for lead in leads]),
        np.column_stack([lead.kurtosis for lead in leads]),
        np.column_stack([lead.missing for lead in leads]),
    )
