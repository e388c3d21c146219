"""The mean atrial cycle in every lead: along the waves of an organised rhythm, or the tracked phase of fibrillation."""

import math
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.conduction import unbroken
from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.tables import ATRIAL_FS, Reason
from atrialviewer.recording import Array

POLARITY_LEADS = ("II", "III", "aVF", "V1")
_TURNS = np.linspace(-0.5, 0.5, 65)  # the wave lies in the middle of its cycle
_LEAST_CYCLES = 3
_PIECE_S, _MOST_PIECES = 30, 20  # a long span is sampled, in pieces that are spread evenly over it
_PHASE_SMOOTHING_S = 0.15  # lets the rate of fibrillation stray about 1 Hz from the track
_ODD_CYCLE = 0.35  # where its waves fade, the phase slips, and gives cycles that differ by more than this share
_CLEAR_S = 0.5  # a tracked cycle counts if no organised wave is this near
_FLAT_MV, _FLAT_ERRORS = 0.015, 5  # a wave is flat if it is smaller than either: millivolts, or standard errors
_BIPHASIC_UPWARD = 0.1  # how much further a wave goes up than down, as a share of its height
_SAWTOOTH_UPWARD, _SAWTOOTH_FALLING = 0.22, 0.12  # a sawtooth goes about as far each way, and takes longer one way


@dataclass(frozen=True, eq=False)
class AtrialWave:
    """One mean cycle. Repeat it every `cycle_s` to draw more."""

    time_s: Array  # from 0, and short of `cycle_s` by one step
    mv: Array  # (time, leads), about a mean of 0; NaN in a lead that is missing
    cycle_s: float
    spread_mv: Array  # (time, leads): the standard deviation of the cycles
    n_cycles: int
    leads: tuple[str, ...]
    organised: bool  # it follows the waves of flutter or atrial tachycardia; otherwise the phase of the analysed lead

    @property
    def polarity(self) -> dict[str, str]:
        """In those of II, III, aVF and V1 that there are: "positive", "negative", "biphasic" or "flat".

        It is the side to which the wave strays further from its median. A sawtooth has no such side, and in II, III and
        aVF is by custom negative if it falls slowly and rises fast. Fibrillation has no polarity.
        """
        if not self.organised:
            return {}
        columns = {name: self.leads.index(name) for name in POLARITY_LEADS if name in self.leads}
        error_mv = self.spread_mv.mean(axis=0) / math.sqrt(self.n_cycles)
        known = {name: column for name, column in columns.items() if np.isfinite(error_mv[column])}
        return {name: _polarity(name, self.mv[:, column], error_mv[column]) for name, column in known.items()}

    @property
    def description(self) -> str:
        """Such as "Negative in II, III and aVF; positive in V1". Empty where there is no polarity."""
        leads_of: dict[str, list[str]] = {}
        for lead, polarity in self.polarity.items():
            leads_of.setdefault(polarity, []).append(lead)
        text = "; ".join(f"{polarity} in {_listed(leads)}" for polarity, leads in leads_of.items())
        return text[:1].upper() + text[1:]


def atrial_wave(measurements: Measurements, start_s: float | None, end_s: float | None) -> AtrialWave | None:
    """Of the kind of rhythm that has more cycles in the span."""
    rows = measurements.samples_of(start_s, end_s)
    span_s = measurements.start_s + rows.start / ATRIAL_FS, measurements.start_s + rows.stop / ATRIAL_FS
    frames = _frames_with_waves(measurements, *span_s)
    of_waves, of_phase = [np.empty((0, len(_TURNS)))], [np.empty((0, len(_TURNS)))]
    for piece_s in _pieces(measurements, frames, *span_s):
        first, stop = np.searchsorted(measurements.wave_s, np.add(piece_s, (-1, 1)))
        wave_s = measurements.wave_s[first:stop]
        of_waves += [_cycles(wave_s[run], *piece_s) for run in unbroken(wave_s)]
        tracked_s = _cycles(_tracked_peaks(measurements, *piece_s), *piece_s)
        waves_before = np.searchsorted(wave_s, tracked_s[:, [0, -1]] + (-_CLEAR_S, _CLEAR_S))
        of_phase.append(tracked_s[waves_before[:, 0] == waves_before[:, 1]])
    organised_s, tracked_s = (_in_frames(measurements, frames, np.concatenate(part)) for part in (of_waves, of_phase))
    organised = len(organised_s) >= len(tracked_s)
    time_s = organised_s if organised else tracked_s
    return _averaged(measurements, time_s, organised) if len(time_s) >= _LEAST_CYCLES else None


def _frames_with_waves(measurements: Measurements, start_s: float, end_s: float) -> Array:
    """The valid ones in a span. Without any, those of flutter, whose waves are known without a spectral peak."""
    trend, edges_s = measurements.trend, measurements.frame_edges_s
    in_span = (edges_s[1:] > start_s) & (edges_s[:-1] < end_s)
    if (trend.valid & in_span).any():
        return trend.valid & in_span
    in_flutter = np.zeros_like(in_span)
    for episode in measurements.episodes:
        first, stop = np.searchsorted(trend.time_s, (episode.start_s, episode.end_s))
        in_flutter[first:stop] = episode.rhythm == "flutter"
    return in_flutter & in_span & ~np.isin(trend.reason, (Reason.GAP, Reason.EXCLUDED))


def _pieces(measurements: Measurements, frames: Array, start_s: float, end_s: float) -> list[tuple[float, float]]:
    held = np.unique((measurements.trend.time_s[frames].clip(start_s, end_s) - start_s) // _PIECE_S)
    chosen = held[np.linspace(0, len(held) - 1, min(len(held), _MOST_PIECES)).round().astype(int)]
    return [(first_s, min(first_s + _PIECE_S, end_s)) for first_s in start_s + _PIECE_S * chosen]


def _tracked_peaks(measurements: Measurements, start_s: float, end_s: float) -> Array:
    """When the fundamental of the analysed lead peaks, by demodulation along the track."""
    trend, rows = measurements.trend, measurements.samples_of(start_s - 1, end_s + 1)
    time_s = measurements.start_s + np.arange(rows.start, rows.stop) / ATRIAL_FS
    known = np.isfinite(trend.frequency_hz)
    steady = np.cumsum(np.interp(time_s, trend.time_s[known], trend.frequency_hz[known])) / ATRIAL_FS
    reach = round(3 * _PHASE_SMOOTHING_S * ATRIAL_FS)
    window = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (_PHASE_SMOOTHING_S * ATRIAL_FS)) ** 2)
    slow = np.convolve(np.nan_to_num(measurements.lead_mv[rows]) * np.exp(-2j * np.pi * steady), window)[reach:-reach]
    turns = np.maximum.accumulate(steady + np.unwrap(np.angle(slow)) / (2 * np.pi))
    return np.interp(np.arange(np.ceil(turns[0]), turns[-1]), turns, time_s)


def _cycles(peak_s: Array, start_s: float, end_s: float) -> Array:
    """(cycles, _TURNS): the times of each whole cycle in a span."""
    if len(peak_s) < 3:
        return np.empty((0, len(_TURNS)))
    index = np.arange(len(peak_s))
    time_s = np.interp(index[1:-1, None] + _TURNS, index, peak_s)
    lengths_s = np.diff(peak_s)
    usual = np.abs(lengths_s / np.median(lengths_s) - 1) < _ODD_CYCLE
    return time_s[usual[:-1] & usual[1:] & (time_s[:, 0] >= start_s) & (time_s[:, -1] <= end_s)]


def _in_frames(measurements: Measurements, frames: Array, time_s: Array) -> Array:
    return time_s[frames[np.searchsorted(measurements.frame_edges_s[1:-1], time_s[:, [0, -1]])].all(axis=1)]


def _averaged(measurements: Measurements, time_s: Array, organised: bool) -> AtrialWave:
    from atrialviewer.engine.segments import values_at  # loads the compiler, which the viewer starts without

    cycles_mv = values_at(measurements.signal_mv, ATRIAL_FS, time_s.ravel() - measurements.start_s)
    cycles_mv = cycles_mv.reshape(*time_s.shape, -1)
    drift_mv = (cycles_mv[:, -1:] - cycles_mv[:, :1]) * _TURNS[:, None]  # a cycle must end where it starts
    cycles_mv = (cycles_mv - drift_mv)[:, :-1]
    cycles_mv = np.ma.masked_invalid(cycles_mv - cycles_mv.mean(axis=1, keepdims=True))
    cycle_s = float(np.mean(time_s[:, -1] - time_s[:, 0]))
    return AtrialWave(
        time_s=(_TURNS[:-1] - _TURNS[0]) * cycle_s,
        mv=cycles_mv.mean(axis=0).filled(np.nan),
        cycle_s=cycle_s,
        spread_mv=cycles_mv.std(axis=0).filled(np.nan),
        n_cycles=len(time_s),
        leads=tuple(measurements.recording.leads),
        organised=organised,
    )


def _polarity(lead: str, wave_mv: Array, error_mv: float) -> str:
    if np.ptp(wave_mv) < max(_FLAT_MV, _FLAT_ERRORS * error_mv):
        return "flat"
    upward = (wave_mv.max() + wave_mv.min() - 2 * np.median(wave_mv)) / np.ptp(wave_mv)
    falling = (wave_mv.argmin() - wave_mv.argmax()) % len(wave_mv) / len(wave_mv)  # as a share of the cycle
    if lead != "V1" and abs(upward) < _SAWTOOTH_UPWARD and abs(falling - 0.5) > _SAWTOOTH_FALLING:
        return "negative" if falling > 0.5 else "positive"
    if abs(upward) < _BIPHASIC_UPWARD:
        return "biphasic"
    return "positive" if upward > 0 else "negative"


def _listed(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
