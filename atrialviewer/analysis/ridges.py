"""The tracking stage: the ridge of every lead, from which the rhythm is judged and a lead is chosen."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from atrialviewer.analysis.cache import digest
from atrialviewer.analysis.frames import Frames, Section, joined
from atrialviewer.analysis.parameters import TrackingParameters
from atrialviewer.analysis.request import Request
from atrialviewer.engine import ridge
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


def ridges_of(request: Request, atrial_mv: Array, frames: Frames) -> Ridges:
    settings = replace(request.parameters.tracking, method="ridge")

    def of_section(section: Section) -> Ridges:
        x = atrial_mv[frames.samples_of(section)]
        key = digest(x), frames.parameters, settings
        return request.cached("tracking", key, lambda: _ridges(x, frames, settings), part=section.index)

    sections = frames.sections(frames.count_of(_MARGIN_S))
    return joined(request.map("tracking", of_section, sections), sections)


def _ridges(atrial_mv: Array, frames: Frames, parameters: TrackingParameters) -> Ridges:
    transform, axis_hz = frames.transform, frames.transform.frequency_hz
    slow = replace(transform, lowest_hz=ridge.SLOW_HZ, bins=1)
    drift_hz = parameters.drift_hz * np.sqrt(frames.step_s)

    def of_lead(x_uv: Array) -> tuple[Array, ...]:
        spectra = transform.magnitudes(x_uv)
        power = ridge.flatten(spectra, slow.magnitudes(x_uv), axis_hz, frames.step_s)
        position = ridge.track_ridge(power, axis_hz, parameters.lowest_hz, parameters.highest_hz, drift_hz)
        frequency_hz = transform.frequency_at(position)
        return (
            frequency_hz,
            ridge.concentration(power, axis_hz, frequency_hz),
            transform.to_rms * np.sqrt(np.square(spectra) @ transform.weights.astype(np.float32)),
            transform.kurtosis(x_uv),
            np.asarray(transform.segments(np.isnan(x_uv)).any(axis=1)),
        )

    return Ridges(*map(np.column_stack, zip(*map(of_lead, 1000 * atrial_mv.T), strict=True)))
