"""The stages that follow the atrial frequency and shape: ridges in every lead, then one lead's track and profile."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atrialviewer.analysis.frames import Frames, Section
from atrialviewer.analysis.parameters import AdaptiveParameters, ProfileParameters, TrackingParameters
from atrialviewer.analysis.time_frequency import adaptive_track
from atrialviewer.engine import line_model, profile, ridge
from atrialviewer.engine.spectra import LogSpectra
from atrialviewer.recording import Array

RIDGE_MARGIN = 180  # frames: more than the background and the path remember
_SLOW_DISCOUNT = 0.15


@dataclass(frozen=True, eq=False)
class Ridges:
    """Each is (frames, leads)."""

    frequency_hz: Array
    concentration: Array
    rms_uv: Array
    missing: Array

    @cached_property
    def clarity(self) -> Array:
        """Concentration, discounted for slow peaks: P and T waves leave power there, while true slow rhythms are
        organised enough to bear the discount."""
        return self.concentration - _SLOW_DISCOUNT * np.clip((5 - self.frequency_hz) / 1.5, 0, 1)


@dataclass(frozen=True, eq=False)
class Shapes:
    """The profile's history and what is read from it, one entry a frame."""

    profile: Array  # (frames, bins)
    fundamental: Array  # the bin of the profile's first peak
    frequency_hz: Array
    effective_amplitude_uv: Array
    model_error: Array
    profile_peak: Array
    decay: Array
    snr: Array


Columns = TypeVar("Columns", Ridges, Shapes)


def joined(parts: list[Columns], sections: list[Section]) -> Columns:
    return type(parts[0])(*(
        np.concatenate([getattr(part, member.name)[section.kept] for part, section in zip(parts, sections, strict=True)])
        for member in fields(parts[0])
    ))


def ridges(atrial_mv: Array, frames: Frames, parameters: TrackingParameters) -> Ridges:
    transform, columns = frames.transform, []
    slow = replace(transform, lowest_hz=ridge.SLOW_HZ, bins=1)
    drift_hz = parameters.drift_hz * np.sqrt(frames.step_s)
    for x in atrial_mv.T:
        spectra = 1000 * transform.magnitudes(x)
        power = ridge.flatten(spectra, 1000 * slow.magnitudes(x), transform.frequency_hz, frames.step_s)
        position = ridge.track_ridge(power, transform.frequency_hz, parameters.lowest_hz, parameters.highest_hz, drift_hz)
        frequency_hz = transform.frequency_at(position)
        columns.append((
            frequency_hz,
            ridge.concentration(power, transform.frequency_hz, frequency_hz),
            transform.to_rms * np.sqrt(np.square(spectra) @ transform.weights.astype(np.float32)),
            sliding_window_view(np.isnan(x), transform.window_samples)[:: transform.step_samples].any(axis=1),
        ))
    return Ridges(*(np.column_stack(leads) for leads in zip(*columns, strict=True)))


def adaptive_frequency(x: Array, frames: Frames, parameters: AdaptiveParameters) -> Array:
    track = adaptive_track(x, frames.start_s, parameters)
    known = np.isfinite(track.frequency_hz)
    if not known.any():
        return np.full(len(frames.time_s), frames.transform.lowest_hz)
    return np.interp(frames.time_s, track.time_s[known], track.frequency_hz[known])


def sequential_shapes(
    spectra: Array, transform: LogSpectra, reliable: Array, track_hz: Array | None, parameters: ProfileParameters
) -> Shapes:
    """As published. With no track given, the profile finds its own."""
    fit = profile.sequential_profile(
        spectra, transform.weights, reliable,
        beta=parameters.beta, rho=parameters.rho, initial_position=parameters.initial_position,
        initial_shift=parameters.initial_shift, max_shift=parameters.max_shift,
        track=None if track_hz is None else transform.position_of(track_hz),
    )
    frequency_hz = transform.frequency_at(fit.position) if track_hz is None else track_hz
    lines = line_model.fit_peaks(fit.profile, fit.fundamental, transform.frequency_hz, parameters.harmonic_limit_hz)
    return _shapes(fit, frequency_hz, lines, transform)


def two_pass_shapes(
    spectra: Array, transform: LogSpectra, trust: Array, track_hz: Array, parameters: ProfileParameters
) -> Shapes:
    position = transform.position_of(track_hz).clip(0, transform.bins - 1)
    fit = profile.two_pass_profile(spectra, transform.weights, trust, position, parameters.beta)
    lines = line_model.fit_energies(fit.profile, fit.fundamental, transform.frequency_hz, parameters.harmonic_limit_hz)
    return _shapes(fit, track_hz, lines, transform)


def _shapes(fit: profile.ProfileFit, frequency_hz: Array, lines: tuple[Array, Array], transform: LogSpectra) -> Shapes:
    """The spectra came scaled so that a sine wave reads its amplitude in microvolts."""
    norm = np.sqrt(np.einsum("lk,lk->l", fit.profile, fit.profile)) + 1e-30
    return Shapes(
        (fit.profile / norm[:, None]).astype(np.float16),
        fit.fundamental,
        frequency_hz,
        fit.amplitude * (transform.to_rms / transform.to_sine_amplitude),
        fit.error,
        lines[0] / norm,
        lines[1],
        line_model.snr(fit.profile, fit.fundamental),
    )
