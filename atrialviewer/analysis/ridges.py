"""The tracking stage: the ridge of every lead, from which the rhythm is judged and a lead is chosen."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from atrialviewer.analysis.frames import Frames, Section, joined
from atrialviewer.analysis.parameters import TrackingParameters
from atrialviewer.analysis.request import Request
from atrialviewer.analysis.running.cache import digest
from atrialviewer.engine.atrial import ridge
from atrialviewer.recording import Array

_MARGIN_S = 90  # more than the background and the path remember
_SLOW_DISCOUNT = 0.15


@dataclass(frozen=True, eq=False)
class Ridges:
    """Each is (frames, leads)."""

    frequency_hz: Array
    concentration: Array
    rms_uv: Array
    kurtosis: Array
    missing: Array

    @cached_property
    def clarity(self) -> Array:
        """Concentration, less a discount under 5 Hz.

        P and T waves leave power there, while true slow rhythms are organised enough to bear the discount.
        """
        return self.concentration - _SLOW_DISCOUNT * np.clip((5 - self.frequency_hz) / 1.5, 0, 1)

    def of_lead(self, lead: int) -> "Ridges":
        return Ridges(*(getattr(self, member.name)[:, [lead]] for member in fields(self)))


@dataclass(frozen=True, eq=False)
class _Measured:
    """What one lead's frames hold, whatever the tracker's parameters."""

    flat_power: Array
    rms_uv: Array
    kurtosis: Array
    missing: Array


def ridges_of(request: Request, atrial_mv: Array, frames: Frames, settings: TrackingParameters) -> Ridges:
    def of_section(section: Section) -> Ridges:
        x_mv = atrial_mv[frames.samples_of(section)]
        key = digest(x_mv), frames.parameters

        def tracked() -> Ridges:
            # These spectra are large, so only the latest are kept: enough for the visible span under a slider.
            leads = request.cache.get(
                "lead spectra", request.is_whole, key, lambda: [_measured(1000 * x, frames) for x in x_mv.T]
            )
            return _ridges(leads, frames, settings)

        return request.cached("tracking", (key, settings), tracked, part=section.index)

    sections = frames.sections(frames.count_of(_MARGIN_S))
    return joined(request.map("tracking", of_section, sections), sections)


def _measured(x_uv: Array, frames: Frames) -> _Measured:
    transform = frames.transform
    spectra, slow = transform.magnitudes(x_uv), replace(transform, lowest_hz=ridge.SLOW_HZ, bins=1).magnitudes(x_uv)
    return _Measured(
        ridge.flatten(spectra, slow, transform.frequency_hz, frames.step_s),
        transform.to_rms * np.sqrt(np.square(spectra) @ transform.weights.astype(np.float32)),
        transform.kurtosis(x_uv),
        np.asarray(transform.segments(np.isnan(x_uv)).any(axis=1)),
    )


def _ridges(leads: list[_Measured], frames: Frames, settings: TrackingParameters) -> Ridges:
    axis_hz = frames.transform.frequency_hz
    power = np.stack([lead.flat_power for lead in leads], axis=1)
    position = ridge.track_ridge(
        power, axis_hz, frames.step_s, settings.lowest_hz, settings.highest_hz, settings.drift_hz
    )
    frequency_hz = frames.transform.frequency_at(position)
    return Ridges(
        frequency_hz,
        ridge.concentration(power, axis_hz, frequency_hz),
        np.column_stack([lead.rms_uv for lead in leads]),
        np.column_stack([lead.kurtosis for lead in leads]),
        np.column_stack([lead.missing for lead in leads]),
    )
