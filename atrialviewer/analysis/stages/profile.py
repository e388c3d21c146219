"""The profile stage: the analysed lead's track, spectral profile and line model, as a trend."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.parameters import Parameters, ProfileParameters
from atrialviewer.analysis.results.tables import Reason, Trend
from atrialviewer.analysis.results.time_frequency import adaptive_track
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.running.frames import Section
from atrialviewer.analysis.running.gathering import joined_columns, rows_of
from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages import validity
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.guide import Guide, guide_of
from atrialviewer.analysis.stages.obstacles import Obstacles, has_signal
from atrialviewer.analysis.stages.profile_history import ProfileHistory, outline_rows
from atrialviewer.analysis.stages.rhythm import Rhythm
from atrialviewer.analysis.stages.spectrogram import spectra_uv
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges, concentration_along
from atrialviewer.analysis.stages.tremor import MendedSignal
from atrialviewer.engine.atrial import line_model, profile
from atrialviewer.engine.atrial.spectra import PUBLISHED_LOWEST_HZ, LogSpectra
from atrialviewer.recording import Array

_FORGOTTEN = 14  # time constants, after which even a trusted spectrum no longer outweighs untrusted ones
_PEAK_REACH_HZ = 0.8  # how far the usual window spreads a line
_ENERGY_S = 2.0  # on each side of a spectrum, over which its energy is averaged
_UNTRUSTED = 1e-3  # so that far from valid time the profile is of what is there


@dataclass(frozen=True, eq=False)
class Profiles:
    trend: Trend
    history: LongArray  # (frames, bins)
    fundamental: Array  # the bin of each profile's first peak


@dataclass(frozen=True, eq=False)
class _Shapes:
    """What is read from the profile, one entry a frame."""

    fundamental: Array
    frequency_hz: Array
    effective_amplitude_uv: Array
    model_error: Array
    profile_peak: Array
    decay: Array
    snr: Array


class _Input(NamedTuple):
    """All that the two passes over one section need."""

    x_mv: Array
    trust: Array
    track_hz: Array
    transform: LogSpectra
    settings: ProfileParameters


def trend_of(
    step: Step,
    atrial: MendedSignal,
    grid: Grid,
    all_ridges: Ridges,
    obstacles: Obstacles,
    rhythm: Rhythm,
    all_reasons: Array,
    lead: int,
    spectra: LongArray,
) -> Profiles:
    p, transform, x_mv = step.parameters, grid.transform, atrial.signal_mv.column(lead)
    ridges, obstacle, reason = all_ridges.of_lead(lead), obstacles.reason[:, lead], all_reasons[:, lead]
    guide, ridge_hz = guide_of(atrial, grid, step.edits.rhythms), ridges.frequency_hz[:, 0]
    # Where the track is guided, the ridge stands in for the other trackers. NaN leaves a frame to the profile's search.
    track_hz = ridge_hz
    if p.tracking.method != "ridge":
        free_hz = _adaptive_hz(x_mv, grid, p) if p.tracking.method == "adaptive" else np.full(len(grid), np.nan)
        track_hz = np.where(guide.holds, ridge_hz, free_hz)
    if p.tracking.method == "profile" or not p.profile.two_pass:
        shapes, history = _sequential(spectra[:], transform, obstacle == Reason.VALID, track_hz, p.profile)
        track_hz = shapes.frequency_hz
    if p.tracking.method != "ridge":  # the frames were judged by the ridge, and must be judged by this track
        concentration = _concentration(spectra, grid, track_hz, guide)
        ridges = replace(ridges, frequency_hz=track_hz[:, None], concentration=concentration[:, None])
        reason = validity.reasons(atrial, grid, obstacle[:, None], ridges, rhythm, p.validity)[:, 0]
    if p.profile.two_pass:
        trusted = (obstacle if p.validity.method == "snr" else reason) == Reason.VALID
        shapes, history = _two_pass(step, atrial, lead, grid, trusted + _UNTRUSTED * has_signal(obstacle), track_hz)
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
    return Profiles(trend, history, shapes.fundamental)


def _concentration(spectra: LongArray, grid: Grid, track_hz: Array, guide: Guide) -> Array:
    def of_rows(rows: slice) -> Array:
        power = np.square(spectra[rows])
        return concentration_along(power, grid.transform.frequency_hz, track_hz[rows], guide.of_rows(rows))

    return np.concatenate([of_rows(section.rows) for section in grid.sections(margin=0)])


def _adaptive_hz(x_mv: LongArray, grid: Grid, parameters: Parameters) -> Array:
    track = adaptive_track(x_mv[:], grid.start_s, parameters.adaptive)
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
) -> tuple[_Shapes, LongArray]:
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
    frequency_hz = np.where(np.isnan(track_hz), transform.frequency_at(fit.position), track_hz)
    return _shapes(fit, frequency_hz, lines, transform), LongArray.of(_as_kept(fit.profile))


def _two_pass(
    step: Step, atrial: AtrialSignal, lead: int, grid: Grid, trust: Array, track_hz: Array
) -> tuple[_Shapes, LongArray]:
    settings, x_mv = step.parameters.profile, atrial.signal_mv.column(lead)
    sections = grid.sections(math.ceil(_FORGOTTEN / settings.beta))

    def input_of(section: Section) -> _Input:
        rows = section.rows
        return _Input(x_mv[grid.samples_of(section)], trust[rows], track_hz[rows], grid.transform, settings)

    def of_section(section: Section, call: Call) -> tuple[_Shapes, Array]:
        def found() -> tuple[_Shapes, Array]:
            outline = outline_rows(trust[section.own]) if len(sections) > 1 else slice(None)
            return call(_both_ways, input_of(section), section.kept, outline)

        of_spectra = atrial.key_of(*grid.span_of(section)), lead, grid.transform
        given = section, len(sections) > 1, of_spectra, digest(trust[section.rows], track_hz[section.rows])
        return step.part((step.is_whole, section.index), given, found)

    def profiles_of(section: Section) -> Array:
        return _as_kept(_fitted(input_of(section))[1].profile[section.kept])

    shapes, outlines = map(list, zip(*step.share(of_section, sections), strict=True))
    history = ProfileHistory(sections, trust, outlines, profiles_of) if len(sections) > 1 else LongArray.of(outlines[0])
    return joined_columns(shapes, np.concatenate), history


def _fitted(given: _Input) -> tuple[Array, profile.ProfileFit]:
    """With the spectra that it is of."""
    x_mv, trust, track_hz, transform, p = given
    position = transform.position_of(track_hz).clip(0, transform.bins - 1)
    spectra = _without_baseline(spectra_uv(x_mv, transform), transform, track_hz)
    return spectra, profile.two_pass_profile(spectra, transform.weights, trust, position, p.beta)


def _both_ways(given: _Input, kept: slice, outline: Array | slice) -> tuple[_Shapes, Array]:
    """Of the frames that are `kept`, with the profiles of the `outline` among them."""
    (_, trust, track_hz, transform, p), (spectra, fit) = given, _fitted(given)
    lines = line_model.fit_energies(fit.profile, fit.fundamental, transform.frequency_hz, p.harmonic_limit_hz)
    energy = line_model.wave_energy(spectra, fit.profile, transform.frequency_hz, transform.weights, track_hz)
    energy = _over_neighbours(energy, trust, round(_ENERGY_S * transform.fs / transform.step_samples))
    shapes = _shapes(fit._replace(amplitude=np.sqrt(energy)), track_hz, lines, transform)
    return rows_of(shapes, kept), _as_kept(fit.profile[kept][outline])


def _over_neighbours(energy: Array, trust: Array, reach: int) -> Array:
    """Waves wax and wane, so the median of single spectra lies under their RMS, and varies more than it need."""
    window, weight = np.hanning(2 * reach + 3)[1:-1], trust + _UNTRUSTED**2
    return ndimage.convolve1d(energy * weight, window) / ndimage.convolve1d(weight, window)


def _as_kept(profiles: Array) -> Array:
    return (profiles / _norm(profiles)[:, None]).astype(np.float16)


def _norm(profiles: Array) -> Array:
    return np.linalg.norm(profiles, axis=1) + 1e-30


def _shapes(fit: profile.ProfileFit, frequency_hz: Array, lines: tuple[Array, Array], transform: LogSpectra) -> _Shapes:
    return _Shapes(
        fundamental=fit.fundamental,
        frequency_hz=frequency_hz,
        effective_amplitude_uv=fit.amplitude * (transform.to_rms / transform.to_sine_amplitude),
        model_error=fit.error,
        profile_peak=lines[0] / _norm(fit.profile),
        decay=lines[1],
        snr=line_model.snr(fit.profile, fit.fundamental, transform.frequency_hz),
    )
