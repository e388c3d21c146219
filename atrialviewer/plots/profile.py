"""The spectral profile at one moment, with its line model and Welch's spectrum.

Both curves are means over time, so each says which seconds round the moment it covers.
"""

import math
from dataclasses import replace

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.tables import Profile, Reason
from atrialviewer.plots.layers import Dots, Layer, Line, pinned_line
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.stretches import reason_text
from atrialviewer.plots.scales import Axis
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import values_of
from atrialviewer.plots.validity import row_at
from atrialviewer.recording import Array

TITLE = "Spectral profile"
_LEAST_TOP = 0.2
_WELCH_S = 60
_MEMORY = 6  # time constants, beyond which a spectrum has no weight to speak of
_COVERED = (0.05, 0.95)  # the span that is named holds this part of the profile's weight


def profile_plot(scene: Scene, time_s: float) -> Plot:
    """Where there are no waves there is no profile either: only the spectrogram's own spectrum is shown."""
    analysis, row = scene.analysis, row_at(scene.analysis, time_s)
    if row is None:
        return Plot(TITLE, empty="This moment has not been analysed yet.")
    profile, reason = tracked_profile(analysis, time_s), analysis.trend.reason[row]
    subject = f"{analysis.lead} at {scene.moment_text(profile.time_s)}"
    if reason == Reason.GAP or not (profile.magnitude > 0).any():
        return Plot(TITLE, subject=subject, empty="There is no signal at this moment.")
    layers = _pinned(scene.screen.pinned, time_s)
    layers += _valid_layers(scene, profile, row) if profile.valid else _invalid_layers(analysis, profile, row)
    highest = max(values_of(layers).max(initial=_LEAST_TOP), profile.line_magnitude.max(initial=0) * profile.valid)
    top = math.ceil(10 * 1.05 * highest) / 10  # steps hold it still in play
    frequency_hz = analysis.spectrogram.frequency_hz
    return Plot(
        TITLE,
        Axis("Frequency", "Hz", (frequency_hz[0], frequency_hz[-1]), "log"),
        Axis("Magnitude", "unit norm", (0, top), symbol="Magnitude"),
        tuple(layers),
        subject=subject,
        remark=_figures(profile) if profile.valid else reason_text(reason),
        legend="inside",  # the upper right is free: harmonics are lower than the fundamental
        help="The shape of the atrial waves' spectrum, scaled to unit norm and drawn at the cursor's frequency.\n"
        "The legend gives the seconds round the cursor that each curve covers.\n"
        "Double-click a peak to say that the atrial rate is there.",
    )


def tracked_profile(analysis: Analysis, time_s: float) -> Profile:
    """Moved to that moment's frequency. As stored, its first peak lies at a mean of the frequencies round it."""
    profile, row = analysis.profile_at(time_s), row_at(analysis, time_s)
    if row is None or not profile.valid:
        return profile
    shift = analysis.trend.frequency_hz[row] / profile.frequency_hz[analysis.profile_fundamental[row]]
    frequency_hz, line_frequency_hz = shift * profile.frequency_hz, shift * profile.line_frequency_hz
    return replace(profile, frequency_hz=frequency_hz, line_frequency_hz=line_frequency_hz)


def _pinned(pinned: Analysis | None, time_s: float) -> list[Layer]:
    if pinned and row_at(pinned, time_s) is not None and (before := tracked_profile(pinned, time_s)).valid:
        return [pinned_line(before.frequency_hz, before.magnitude)]
    return []


def _valid_layers(scene: Scene, profile: Profile, row: int) -> list[Layer]:
    analysis = scene.analysis
    welch = _spectrum(analysis, row, _welch_rows(analysis, row), "Welch")
    covered = _seconds_round(analysis, row, _profile_rows(analysis, row))
    return [
        welch,
        Dots(profile.line_frequency_hz, profile.line_magnitude, size=6, stems=True, name="Line model", colour="model"),
        Line(profile.frequency_hz, profile.magnitude, 2, name="Profile", detail=covered),
    ]


def _invalid_layers(analysis: Analysis, profile: Profile, row: int) -> list[Layer]:
    layers: list[Layer] = [replace(_spectrum(analysis, row, np.array([row]), "Spectrum"), detail="this moment")]
    if analysis.parameters.validity.method == "snr":  # the profile is then the reason, and not a finding
        layers.append(Line(profile.frequency_hz, profile.magnitude, 1.5, "dashed", name="Not valid", colour="ghost"))
    return layers


def _spectrum(analysis: Analysis, row: int, rows: Array, name: str) -> Line:
    power = np.square(analysis.spectrogram.spectra_uv[rows], dtype=float).sum(axis=0)
    magnitude, covered = np.sqrt(power / max(power.sum(), 1e-30)), _seconds_round(analysis, row, rows)
    return Line(analysis.spectrogram.frequency_hz, magnitude, name=name, detail=covered, colour="muted")


def _welch_rows(analysis: Analysis, row: int) -> Array:
    """The valid spectra of the nearest minute that lies in the same episode."""
    time_s = analysis.trend.time_s
    spans_s = ((each.start_s, each.end_s) for each in analysis.episodes if each.start_s <= time_s[row] <= each.end_s)
    first_s, last_s = next(spans_s, (analysis.start_s, analysis.end_s))
    start_s = max(min(time_s[row] - _WELCH_S / 2, last_s - _WELCH_S), first_s)
    first, stop = np.searchsorted(time_s, (start_s, min(start_s + _WELCH_S, last_s)))
    return np.union1d(first + np.flatnonzero(analysis.trend.valid[first:stop]), [row])


def _profile_rows(analysis: Analysis, row: int) -> Array:
    """The first and the last spectrum that matter to the profile, by the weights of equation 34."""
    settings, valid = analysis.parameters.profile, analysis.trend.valid
    reach = math.ceil(_MEMORY / settings.beta)
    if settings.two_pass:
        first = max(row - reach, 0)
        rows = first + np.flatnonzero(valid[first : row + reach + 1])
        distance = np.abs(rows - row)
    else:  # it looks back only, and forgets only while it learns
        rows = np.flatnonzero(valid[: row + 1])[-reach:]
        distance = np.arange(len(rows))[::-1]
    weight = np.cumsum((1 - settings.beta) ** distance)
    return np.union1d(rows[np.searchsorted(weight / weight[-1], _COVERED)], [row])


def _seconds_round(analysis: Analysis, row: int, rows: Array) -> str:
    before_s, after_s = analysis.frame_edges_s[[rows[0], rows[-1] + 1]] - analysis.trend.time_s[row]
    return f"−{abs(before_s):.0f} to +{after_s:.0f} s"


def _figures(profile: Profile) -> str:
    snr = f"SNR {profile.snr:.1f}"
    return f"γ {profile.decay:.2f}, {snr}" if math.isfinite(profile.decay) else snr
