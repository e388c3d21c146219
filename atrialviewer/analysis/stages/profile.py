"""The profile stage: the analysed lead's track, spectral profile and line model, as a trend."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.parameters import Parameters, ProfileParameters
from atrialviewer.analysis.results.tables import Reason, Trend
from atrialviewer.analysis.results.time_frequency import adaptive_track
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.running.frames import Section
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages import validity
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.guide import guide_of
from atrialviewer.analysis.stages.obstacles import Obstacles, has_signal
from atrialviewer.analysis.stages.rhythm import Rhythm
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges, concentration_along
from atrialviewer.engine.atrial import line_model, profile
from atrialviewer.engine.atrial.spectra import PUBLISHED_LOWEST_HZ, LogSpectra
from atrialviewer.recording import Array

_FORGOTTEN = 14  # time constants, after which even a trusted spectrum no longer outweighs untrusted ones
_PEAK_REACH_HZ = 0.8  # how far the usual window spreads a line
_ENERGY_S = 2.0  # on each side of a spectrum, over which its energy is averaged
_UNTRUSTED = 1e-3  # so that far from valid time the profile is of what is there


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


def trend_of(
    step: Step,
    atrial: AtrialSignal,
    grid: Grid,
    all_ridges: Ridges,
    obstacles: Obstacles,
    rhythm: Rhythm,
    all_reasons: Array,
    lead: int,
    spectra: Array,
) -> tuple[Trend, Shapes]:
    p, transform, x_mv = step.parameters, grid.transform, atrial.signal_mv[:, lead]
    ridges, obstacle, reason = all_ridges.of_lead(lead), obstacles.reason[:, lead], all_reasons[:, lead]
    guide, ridge_hz = guide_of(atrial, grid, step.edits.rhythms), ridges.frequency_hz[:, 0]
    # Where the track is guided, the ridge stands in for the other trackers. NaN leaves a frame to the profile's search.
    track_hz = ridge_hz
    if p.tracking.method != "ridge":
        free_hz = _adaptive_hz(x_mv, grid, p) if p.tracking.method == "adaptive" else np.full(len(grid), np.nan)
        track_hz = np.where(guide.holds, ridge_hz, free_hz)
    if p.tracking.method == "profile" or not p.profile.two_pass:
        shapes = _sequential(spectra, transform, obstacle == Reason.VALID, track_hz, p.profile)
        track_hz = shapes.frequency_hz
    if p.tracking.method != "ridge":  # the frames were judged by the ridge, and must be judged by this track
        concentration = concentration_along(np.square(spectra), transform.frequency_hz, track_hz, guide)
        ridges = replace(ridges, frequency_hz=track_hz[:, None], concentration=concentration[:, None])
        reason = validity.reasons(grid, obstacle[:, None], ridges, rhythm, p.validity)[:, 0]
    if p.profile.two_pass:
        trusted = (obstacle if p.validity.method == "snr" else reason) == Reason.VALID
        shapes = _two_pass(step, atrial, lead, grid, spectra, trusted + _UNTRUSTED * has_signal(obstacle), track_hz)
        shapes = replace(shapes, effective_amplitude_uv=shapes.effective_amplitude_uv / atrial.kept_at(grid.time_s))
    if p.validity.method == "snr":
        reason = validity.reasons_by_snr(obstacle, shapes.snr, p.validity.snr_threshold)

    def known(values: Array) -> Array:
        return np.where(obstacle == Reason.GAP, np.nan, values).astype(float, copy=False)

    trend = Trend(
        time_s=grid.time_s,
        frequency_hz=known(track_hz),
        amplitude_uv=known(line_model.peak_amplitude(shapes.effective_amplitude_uv, shapes.decay)),
        effective_amplitude_uv=known(shapes.effective_amplitude_uv),
        decay=known(shapes.decay),
        profile_peak=known(shapes.profile_peak),
        snr=known(shapes.snr),
        model_error=known(shapes.model_error),
        concentration=known(ridges.concentration[:, 0]),
        valid=reason == Reason.VALID,
        reason=reason,
    )
    return trend, shapes


def _adaptive_hz(x_mv: Array, grid: Grid, parameters: Parameters) -> Array:
    track = adaptive_track(x_mv, grid.start_s, parameters.adaptive)
    known = np.isfinite(track.frequency_hz)
    if not known.any():  # all is a gap, and is marked so
        return np.full(len(grid.time_s), grid.transform.lowest_hz)
    return np.interp(grid.time_s, track.time_s[known], track.frequency_hz[known])


def _without_baseline(spectra: Array, transform: LogSpectra, track_hz: Array) -> Array:
    """Under the published axis there is little but baseline and T waves, unless the rhythm itself is that slow."""
    start_hz = np.fmin(PUBLISHED_LOWEST_HZ, track_hz - _PEAK_REACH_HZ)
    return np.where(transform.frequency_hz < start_hz[:, None], spectra.min(axis=1, keepdims=True), spectra)


def _sequential(
    spectra: Array, transform: LogSpectra, reliable: Array, track_hz: Array, p: ProfileParameters
) -> Shapes:
    """As published. Where `track_hz` is NaN it finds its own track."""
    fit = profile.sequential_profile(
        _without_baseline(spectra, transform, track_hz),
        transform.weights,
        reliable,
        beta=p.beta,
        rho=p.rho,
        initial_position=p.initial_position,
        initial_shift=p.initial_shift,
        max_shift=p.max_shift,
        track=transform.position_of(track_hz),
    )
    lines = line_model.fit_peaks(fit.profile, fit.fundamental, transform.frequency_hz, p.harmonic_limit_hz)
    return _shapes(fit, np.where(np.isnan(track_hz), transform.frequency_at(fit.position), track_hz), lines, transform)


def _two_pass(
    step: Step, atrial: AtrialSignal, lead: int, grid: Grid, spectra: Array, trust: Array, track_hz: Array
) -> Shapes:
    settings = step.parameters.profile

    def given(section: Section) -> Hashable:
        of_spectra = atrial.key_of(*grid.span_of(section)), lead, grid.transform
        return of_spectra, digest(trust[section.rows], track_hz[section.rows])

    def shapes_of(section: Section, call: Call) -> Shapes:
        rows = section.rows
        return _both_ways(spectra[rows], trust[rows], track_hz[rows], grid.transform, settings)

    return step.by_section(grid.sections(math.ceil(_FORGOTTEN / settings.beta)), given, shapes_of)


def _both_ways(spectra: Array, trust: Array, track_hz: Array, transform: LogSpectra, p: ProfileParameters) -> Shapes:
    position = transform.position_of(track_hz).clip(0, transform.bins - 1)
    spectra = _without_baseline(spectra, transform, track_hz)
    fit = profile.two_pass_profile(spectra, transform.weights, trust, position, p.beta)
    lines = line_model.fit_energies(fit.profile, fit.fundamental, transform.frequency_hz, p.harmonic_limit_hz)
    energy = line_model.wave_energy(spectra, fit.profile, transform.frequency_hz, transform.weights, track_hz)
    energy = _over_neighbours(energy, trust, round(_ENERGY_S * transform.fs / transform.step_samples))
    return _shapes(fit._replace(amplitude=np.sqrt(energy)), track_hz, lines, transform)


def _over_neighbours(energy: Array, trust: Array, reach: int) -> Array:
    """Waves wax and wane, so the median of single spectra lies under their RMS, and varies more than it need."""
    window, weight = np.hanning(2 * reach + 3)[1:-1], trust + _UNTRUSTED**2
    return ndimage.convolve1d(energy * weight, window) / ndimage.convolve1d(weight, window)


def _shapes(fit: profile.ProfileFit, frequency_hz: Array, lines: tuple[Array, Array], transform: LogSpectra) -> Shapes:
    norm = np.linalg.norm(fit.profile, axis=1) + 1e-30
    return Shapes(
        profile=(fit.profile / norm[:, None]).astype(np.float16),
        fundamental=fit.fundamental,
        frequency_hz=frequency_hz,
        effective_amplitude_uv=fit.amplitude * (transform.to_rms / transform.to_sine_amplitude),
        model_error=fit.error,
        profile_peak=lines[0] / norm,
        decay=lines[1],
        snr=line_model.snr(fit.profile, fit.fundamental, transform.frequency_hz),
    )
