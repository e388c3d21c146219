"""Ten seconds of ECG and its residual, true to scale. Places are millimetres from the page's top left corner."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer.export.figures import paper
from atrialviewer.export.figures.layers import draw_layer
from atrialviewer.export.figures.report.contents import STRIP_S
from atrialviewer.export.figures.style import INK, MUTED, PALETTE, axes_at, palette_of
from atrialviewer.export.figures.text import write
from atrialviewer.plots import traces
from atrialviewer.plots.episodes import episode_layers, episode_name
from atrialviewer.plots.lead_layout import GAINS_MM_MV, gain_text
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.stretches import invalid_stretches
from atrialviewer.plots.scales import typical_peak
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import STANDARD_LEADS, Array, is_catheter

LEFT_MM, WIDTH_MM = 18.5, paper.PULSE_MM + STRIP_S * paper.MM_PER_S
_RIBBON_MM = 1.2
_MOST_SHIFT_MM = 3  # of the leads towards the residual, before the gain is lowered
_RESIDUAL_SHARE, _RESIDUALS_MM = 0.2, (15, 20)

Piece = tuple[str, Array, Array]  # a lead, its times and its heights
Rows = list[list[str]]  # the leads of each row, which share its ten seconds. The last is above its residual


def all_leads(scene: Scene) -> Rows:
    analysed = scene.analysis.lead
    leads = [lead for lead in scene.analysis.recording.leads if lead == analysed or not is_catheter(lead)]
    if len(leads) <= 4:
        return [[lead] for lead in sorted(leads, key=analysed.__eq__)]
    shown = STANDARD_LEADS if set(STANDARD_LEADS) <= set(leads) else leads[:12]
    return [*(list(shown[row::3]) for row in range(3)), [analysed]]


def two_leads(scene: Scene) -> Rows:
    """The analysed one, under II or V1 if there is either."""
    analysis = scene.analysis
    others = [lead for lead in analysis.recording.leads if lead != analysis.lead and not is_catheter(lead)]
    others.sort(key=lambda lead: (lead in analysis.edits.excluded_leads, lead not in ("II", "V1")))
    return [[lead] for lead in (*others[:1], analysis.lead)]


def draw_strip(
    figure: Figure, scene: Scene, rows: Rows, top_mm: float, height_mm: float, marked_s: float | None = None
) -> None:
    """With its caption under it."""
    analysis, calibrated = scene.analysis, scene.analysis.recording.calibrated
    axes = axes_at(figure, LEFT_MM, top_mm, WIDTH_MM, height_mm)
    axes.set_axis_off()
    paper.rule(axes, WIDTH_MM, height_mm)
    time_s, millivolts = traces.ecg_mv(scene)
    residual_mm = float(np.clip(_RESIDUAL_SHARE * height_mm, *_RESIDUALS_MM))
    room_mm = height_mm - residual_mm
    gain, pieces, baselines_mm = _laid_out(scene, time_s - scene.start_s, millivolts, rows, room_mm)
    for row, baseline_mm in zip(pieces, baselines_mm, strict=True):
        for lead, column_s, rise_mm in row:
            _trace(axes, column_s, rise_mm, lead, baseline_mm, INK)
        if calibrated:
            paper.calibration_pulse(axes, baseline_mm, gain)
    if marked_s is not None:
        axes.axvline(float(_across_mm(scene, marked_s)), color=PALETTE.model, linewidth=0.7, linestyle="dashed")

    scale = f"ECG {gain_text(gain)}, pulse 1 mV; " if calibrated else ""
    caption = (
        f"{scene.span_text(scene.span_s)}, high-pass {analysis.parameters.filter.highpass_hz:g} Hz. "
        f"{paper.MM_PER_S} mm/s when printed at 100%; {scale}{_residual(axes, scene, height_mm, residual_mm)}"
    )
    write(figure, LEFT_MM, top_mm + height_mm + 0.5, caption + _ribbon(figure, scene, top_mm), 6.5, color=MUTED)


def _laid_out(
    scene: Scene, time_s: Array, millivolts: Array, rows: Rows, room_mm: float
) -> tuple[float, list[list[Piece]], Array]:
    """The gain, the rows and their baselines. Rows may overlap, but the paper's edge must not cut off the R waves."""
    recording = scene.analysis.recording
    shown_mv = millivolts[:, [recording.leads.index(lead) for row in rows for lead in row]]
    fitting = paper.fitting_gain(shown_mv, 0.85 * room_mm / len(rows), GAINS_MM_MV, calibrated=recording.calibrated)
    for gain in (fitting, *(lower for lower in GAINS_MM_MV if lower < fitting)):
        pieces = [_columns(scene, time_s, gain * millivolts, row, len(rows[0]) if len(row) > 1 else 1) for row in rows]
        reaches_mm = [np.concatenate([rise_mm for _, _, rise_mm in row]) for row in pieces]
        baselines_mm = paper.baselines_mm(reaches_mm, room_mm, 11)
        lacking_mm = math.ceil(typical_peak(np.maximum(reaches_mm[0], 0), 99.9) - baselines_mm[0])
        if lacking_mm <= _MOST_SHIFT_MM:
            break
    return gain, pieces, baselines_mm + np.clip(lacking_mm, 0, _MOST_SHIFT_MM)


def _across_mm(scene: Scene, time_s: Array | float) -> Array:
    return paper.PULSE_MM + paper.MM_PER_S * (np.clip(time_s, *scene.span_s) - scene.start_s)


def _columns(scene: Scene, time_s: Array, rise_mm: Array, leads: list[str], count: int) -> list[Piece]:
    """Each lead of a row with its share of the time."""
    columns = time_s // (scene.length_s / count)
    return [
        (lead, time_s[columns == column], rise_mm[columns == column, scene.analysis.recording.leads.index(lead)])
        for column, lead in enumerate(leads)
    ]


def _ribbon(figure: Figure, scene: Scene, top_mm: float) -> str:
    """Draw the episodes along the paper's top, and return their part of the caption."""
    if not scene.episodes:
        return ""
    axes = axes_at(figure, LEFT_MM + paper.PULSE_MM, top_mm - _RIBBON_MM, paper.MM_PER_S * scene.length_s, _RIBBON_MM)
    for layer in episode_layers(scene.episodes, (0, 1)):
        draw_layer(axes, Plot(), layer, palette_of(figure))
    axes.set_xlim(scene.span_s)
    axes.set_axis_off()
    return f" Bar: {'; '.join(dict.fromkeys(map(episode_name, scene.episodes))).lower()}."


def _residual(axes: Axes, scene: Scene, foot_mm: float, height_mm: float) -> str:
    """Draw the lowest row, and return its part of the caption."""
    analysis, calibrated = scene.analysis, scene.analysis.recording.calibrated
    time_s, millivolts = traces.residual_mv(scene)
    gain = paper.fitting_gain(millivolts, height_mm / 2, (10, 20, 50), calibrated=calibrated)
    baseline_mm = foot_mm - height_mm / 2
    _trace(axes, time_s - scene.start_s, gain * millivolts, f"Atrial, {analysis.lead}", baseline_mm, PALETTE.atrial)
    invalid = invalid_stretches(analysis.trend, analysis.start_s, analysis.end_s).within(*scene.span_s)
    start_mm, end_mm = _across_mm(scene, invalid.start_s), _across_mm(scene, invalid.end_s)
    shaded_mm = np.column_stack([start_mm, end_mm - start_mm]).tolist()
    axes.broken_barh(shaded_mm, (foot_mm, -height_mm), facecolor=PALETTE.ghost, alpha=0.25, linewidth=0)
    if calibrated:
        paper.calibration_pulse(axes, baseline_mm, 0.1 * gain)
    scale = f"atrial signal {gain:g} mm/mV, pulse 0.1 mV." if calibrated else "voltages are not calibrated."
    return scale + " Grey: no valid atrial waves." * bool(len(invalid))


def _trace(axes: Axes, time_s: Array, rise_mm: Array, name: str, baseline_mm: float, colour: str) -> None:
    x_mm = paper.PULSE_MM + paper.MM_PER_S * time_s
    axes.plot(x_mm, baseline_mm - rise_mm, color=colour, linewidth=0.5)
    axes.text(x_mm[0] + 0.8, baseline_mm - 7, name[:24], color=colour, fontweight="bold", bbox=paper.LABEL_BACKING)
    if time_s[0] > 1 / paper.MM_PER_S:  # where one lead gives way to the next
        for side in (-1, 1):
            axes.plot(x_mm[[0, 0]], baseline_mm + side * np.array([1.5, 4]), color=colour, linewidth=0.8)
