"""Before against after: a strip of each, their spectral profiles overlaid, and their mean waves."""

from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis.change import Change, Side
from atrialviewer.plots import traces
from atrialviewer.plots.layers import Dash, Line
from atrialviewer.plots.palette import Colour
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.residual import lead_plot, reach_of, residual_plot
from atrialviewer.plots.scales import Axis, padded
from atrialviewer.plots.scene import Scene, amplitude_unit
from atrialviewer.recording import Array

_STRIP_S = 10
_LOOKS: dict[str, tuple[Colour, Dash]] = {"Before": ("muted", "dashed"), "After": ("atrial", "solid")}
_NO_WAVES = "Neither side has atrial waves."
_MOST_PROFILES = 500
_LOWEST_SHARE = 0.55  # of the rate; below it a profile is mostly the padding that its spectra were slid into
_CYCLES = 2  # of the slower wave


@dataclass(frozen=True)
class ChangePlots:
    strips: tuple[Plot, ...]  # the ECG and the atrial signal of before, then of after
    profiles: Plot
    waves: Plot


def change_plots(change: Change) -> ChangePlots:
    """It reads samples, so it is too slow for the UI thread."""
    return ChangePlots(_strips(change), _profiles(change), _waves(change))


def _strips(change: Change) -> tuple[Plot, ...]:
    """The two sides share their scales of time and of voltage."""
    scenes = {name: Scene(side.analysis, *side.span_s).excerpt(_STRIP_S) for name, side in change.sides.items()}
    length_s = max(scene.length_s for scene in scenes.values())
    residuals = {name: traces.residual_mv(scene) for name, scene in scenes.items()}
    ecgs = {}
    for name, scene in scenes.items():
        time_s, ecg_mv = traces.ecg_mv(scene)
        ecgs[name] = time_s, ecg_mv[:, scene.lead_index]
    limits_mv = padded(*(ecg_mv for _, ecg_mv in ecgs.values()), margin=0.05)
    plots = []
    for name, scene in scenes.items():
        span_s = scene.start_s, scene.start_s + length_s
        ecg = lead_plot(scene, ecgs[name]).adjusted(span_s, limits_mv)
        atrial = residual_plot(scene, reach_of(*residuals.values()), residuals[name]).adjusted(span_s)
        plots.append(replace(ecg, title=f"{name}: {change.sides[name].name}, lead {scene.analysis.lead}"))
        plots.append(replace(atrial, title=f"{name}: atrial signal"))
    return tuple(plots)


def _profiles(change: Change) -> Plot:
    title, lines = "Spectral profile", []
    for name, side in change.sides.items():
        if side.summary.atrial_signal:
            lines.append(_line(name, side.analysis.spectrogram.frequency_hz, _mean_profile(side)))
    if not lines:
        return Plot(title, empty=_NO_WAVES)
    x = Axis("Frequency", "Hz", (lines[0].x[0], lines[0].x[-1]), "log")
    y = Axis("Magnitude", "unit norm", (0, 1.15 * max(np.nanmax(line.y) for line in lines)), symbol="Magnitude")
    return Plot(title, x, y, tuple(lines), help="The mean over the valid time, with its first peak at the rate.")


def _mean_profile(side: Side) -> Array:
    """Each is slid along the logarithmic axis until its first peak lies at the summary's rate."""
    analysis, (start_s, end_s) = side.analysis, side.span_s
    edges_s, frequency_hz = analysis.frame_edges_s, analysis.spectrogram.frequency_hz
    rows = np.flatnonzero(analysis.trend.valid & (edges_s[1:] > start_s) & (edges_s[:-1] < end_s))
    slid = []
    for row in analysis.profiles.at_hand(rows[:: 1 + len(rows) // _MOST_PROFILES]):
        stretch = side.summary.frequency_hz / frequency_hz[analysis.profile_fundamental[row]]
        profile = analysis.profiles[row].astype(float)
        slid.append(np.interp(frequency_hz, stretch * frequency_hz, profile, left=np.nan, right=np.nan))
    mean = np.ma.masked_invalid(slid).mean(axis=0).filled(np.nan)
    return np.where(frequency_hz > _LOWEST_SHARE * side.summary.frequency_hz, mean, np.nan)


def _waves(change: Change) -> Plot:
    title = "Mean atrial wave"
    waves = {name: wave for name, side in change.sides.items() if (wave := side.analysis.atrial_wave(*side.span_s))}
    if not waves:
        return Plot(title, empty=_NO_WAVES)
    time_s = np.linspace(0, _CYCLES * max(wave.cycle_s for wave in waves.values()), 300)
    lines: list[Line] = []
    for name, wave in waves.items():
        wave_mv = wave.mv[:, wave.leads.index(change.sides[name].analysis.lead)]
        from_trough_s = time_s + wave.time_s[wave_mv.argmin()]
        repeated_mv = np.interp(from_trough_s, wave.time_s, wave_mv, period=wave.cycle_s)
        lines.append(_line(name, 1000 * time_s, 1000 * repeated_mv))
    units = {amplitude_unit(side.analysis.recording) for side in change.sides.values()}
    y = Axis("Voltage", units.pop() if len(units) == 1 else "a.u.", padded(*(line.y for line in lines)))
    return Plot(title, Axis("Time from the trough", "ms", (0, 1000 * time_s[-1])), y, tuple(lines))


def _line(name: str, x: Array, y: Array) -> Line:
    colour, dash = _LOOKS[name]
    return Line(x, y, 2, dash, name=name, colour=colour)
