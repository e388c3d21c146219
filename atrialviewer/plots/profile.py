"""The spectral profile at one moment, with its line model and Welch's spectrum."""

import math

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.analysis.results.tables import Profile, Reason, Spectrum
from atrialviewer.plots.layers import Dots, Layer, Line, pinned_line
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.stretches import reason_text
from atrialviewer.plots.scales import Axis
from atrialviewer.plots.series import values_of
from atrialviewer.plots.validity import row_at

TITLE = "Spectral profile"
_LEAST_TOP = 0.2


def profile_plot(analysis: Analysis, time_s: float, welch: Spectrum | None, pinned: Analysis | None = None) -> Plot:
    row = row_at(analysis, time_s)
    if row is None:
        return Plot(TITLE, empty="This moment has not been analysed yet.")
    profile, reason = analysis.profile_at(time_s), analysis.trend.reason[row]
    subject = f"{analysis.lead} at {duration_text(round(profile.time_s))}"
    if reason == Reason.GAP or not (profile.magnitude > 0).any():
        return Plot(TITLE, subject=subject, empty="There is no signal at this moment.")
    layers: list[Layer] = []
    if pinned and row_at(pinned, time_s) is not None and (before := pinned.profile_at(time_s)).valid:
        layers.append(pinned_line(before.frequency_hz, before.magnitude))
    if welch:
        layers.append(Line(welch.frequency_hz, welch.magnitude, name="Welch", colour="muted"))
    layers += _own_layers(profile)
    highest = max(values_of(layers).max(initial=_LEAST_TOP), profile.line_magnitude.max(initial=0) * profile.valid)
    top = math.ceil(10 * 1.05 * highest) / 10  # steps hold it still in play
    return Plot(
        TITLE,
        Axis("Frequency", "Hz", (profile.frequency_hz[0], profile.frequency_hz[-1]), "log"),
        Axis("Magnitude", "unit norm", (0, top), symbol="Magnitude"),
        tuple(layers),
        subject=subject,
        remark=_figures(profile) if profile.valid else reason_text(reason),
        legend="inside",  # the upper right is free: harmonics are lower than the fundamental
        help="The shape of the atrial waves' spectrum at the cursor, scaled to unit norm.",
    )


def _own_layers(profile: Profile) -> list[Layer]:
    if not profile.valid:
        return [Line(profile.frequency_hz, profile.magnitude, 1.5, "dashed", name="Not valid", colour="ghost")]
    return [
        Dots(profile.line_frequency_hz, profile.line_magnitude, size=6, stems=True, name="Line model", colour="model"),
        Line(profile.frequency_hz, profile.magnitude, 2, name="Profile"),
    ]


def _figures(profile: Profile) -> str:
    snr = f"SNR {profile.snr:.1f}"
    return f"γ {profile.decay:.2f}, {snr}" if math.isfinite(profile.decay) else snr
