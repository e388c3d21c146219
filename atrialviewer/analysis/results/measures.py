"""The measures that the literature reports, for each lead and across leads. They are computed on request."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from atrialviewer.analysis.channels import used_leads
from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.pulse import pulse_of
from atrialviewer.analysis.results.statistics import is_enough
from atrialviewer.analysis.results.tables import ATRIAL_FS, per_sample
from atrialviewer.recording import Array, Rows

_SHORTEST_PIECE_S, _LONGEST_PIECE_S = 2, 10
_MOST_PIECES, _MOST_ENTROPIES = 120, 6  # a long recording is sampled, evenly over its valid time
_HOUR_SAMPLES = round(3600 * ATRIAL_FS)
_DERIVED_LEADS = ("III", "aVR", "aVL", "aVF")  # of I and II


@dataclass(frozen=True)
class LeadMeasures:
    dominant_frequency_hz: float = math.nan
    organisation_index: float = math.nan
    peak_to_peak_uv: float = math.nan
    sample_entropy: float = math.nan


@dataclass(frozen=True)
class Measures:
    leads: dict[str, LeadMeasures]  # each over its own valid time
    nondipolar_share: float  # over the analysed lead's
    rr_mean_ms: float  # within episodes, like the next two
    rr_sd_ms: float
    rr_rmssd_ms: float


_known: WeakKeyDictionary[Measurements, Measures] = WeakKeyDictionary()


def measure(analysis: Measurements) -> Measures:
    """The literature's measures of an analysis. The first call takes a pass over every lead."""
    if analysis not in _known:
        from atrialviewer.engine.measures import interval_statistics  # the viewer starts without SciPy

        leads = {lead: _of_lead(analysis, column) for column, lead in enumerate(analysis.recording.leads)}
        pulse = pulse_of(analysis, analysis.start_s, analysis.end_s)
        rr_ms = np.where(pulse.in_episodes, 1000 * pulse.rr_s, np.nan)
        _known[analysis] = Measures(leads, _nondipolar_share(analysis), *interval_statistics(rr_ms))
    return _known[analysis]


def _of_lead(analysis: Measurements, column: int) -> LeadMeasures:
    from atrialviewer.engine import measures

    x_mv, valid = analysis.signal_mv.column(column), _valid(analysis, column)
    pieces_uv = [1000 * x_mv[rows].astype(float) for rows in _pieces(_and_present(valid, x_mv))]
    if not pieces_uv:
        return LeadMeasures()
    spectrum = measures.welch_spectrum(pieces_uv, ATRIAL_FS)
    dominant_hz = measures.dominant_frequency(*spectrum)
    if math.isnan(dominant_hz):
        return LeadMeasures()
    tracked_hz = analysis.lead_table[column].frequency_hz  # the dominant peak of flutter is often a harmonic
    return LeadMeasures(
        dominant_frequency_hz=dominant_hz,
        organisation_index=measures.organisation_index(*spectrum, dominant_hz),
        peak_to_peak_uv=measures.peak_to_peak(pieces_uv, ATRIAL_FS, tracked_hz if tracked_hz > 0 else dominant_hz),
        sample_entropy=measures.main_wave_entropy(_spread(pieces_uv, _MOST_ENTROPIES), ATRIAL_FS, dominant_hz),
    )


def _nondipolar_share(analysis: Measurements) -> float:
    from atrialviewer.engine.measures import nondipolar_share

    leads, valid = analysis.recording.leads, _valid(analysis, analysis.recording.leads.index(analysis.lead))
    used = used_leads(analysis.recording, analysis.edits)
    columns = [column for column in used if analysis.lead_table[column].quality > 0]  # a flat lead has none
    if {"I", "II"} <= {leads[column] for column in columns}:
        columns = [column for column in columns if leads[column] not in _DERIVED_LEADS]
    for column in columns:
        valid = _and_present(valid, analysis.signal_mv.column(column))
    pieces_mv = [analysis.signal_mv[rows][:, columns].astype(float) for rows in _pieces(valid)]
    return nondipolar_share(pieces_mv, ATRIAL_FS) if pieces_mv else math.nan


def _valid(analysis: Measurements, column: int) -> Array:
    """For each sample of the atrial signal. None is, if the lead has too little valid time for a finding."""
    valid, edges_s = analysis.valid_by_lead[:, column], analysis.frame_edges_s
    return per_sample(valid & is_enough(np.diff(edges_s)[valid].sum(), analysis.end_s - analysis.start_s), edges_s)


def _and_present(valid: Array, x_mv: Rows) -> Array:
    """In place, and an hour at a time."""
    for first in range(0, len(valid), _HOUR_SAMPLES):
        valid[first : first + _HOUR_SAMPLES] &= np.isfinite(x_mv[first : first + _HOUR_SAMPLES])
    return valid


def _pieces(valid: Array) -> list[slice]:
    """Each valid run is cut into equal parts."""
    pieces: list[slice] = []
    for first, stop in np.flatnonzero(np.diff(valid, prepend=False, append=False)).reshape(-1, 2):
        if stop - first >= _SHORTEST_PIECE_S * ATRIAL_FS:
            count = math.ceil((stop - first) / (_LONGEST_PIECE_S * ATRIAL_FS))
            edges = np.linspace(first, stop, count + 1).astype(int)
            pieces += map(slice, edges[:-1], edges[1:])
    return _spread(pieces, _MOST_PIECES)


def _spread(items: list, most: int) -> list:
    return [items[index] for index in np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)]
