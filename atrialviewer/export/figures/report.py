"""One A4 page: the ECG true to scale, the residual, the findings, the spectra and the parameters.

Places are millimetres from the page's top left corner.
"""

import math
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer import __version__
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.results.findings import RESEARCH_USE, duration_text, findings_of
from atrialviewer.export.figures import paper
from atrialviewer.export.figures.drawing import draw_colour_bar, draw_plot, legend_above
from atrialviewer.export.figures.layouts import last_profile
from atrialviewer.export.figures.sizes import MM_PER_POINT
from atrialviewer.export.figures.style import INK, MUTED, PALETTE, axes_at, size_of
from atrialviewer.export.script import nearest_preset
from atrialviewer.plots import traces
from atrialviewer.plots.reducing.stretches import invalid_stretches
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.spectrogram import spectrogram_plot
from atrialviewer.recording import STANDARD_LEADS, Array

_STRIP_S = 10
_LEFT, _WIDTH = 18.5, paper.PULSE_MM + _STRIP_S * paper.MM_PER_S
_PAPER_TOP, _PAPER_HEIGHT, _RESIDUAL_HEIGHT = 19, 110, 20
_LOWER_TOP, _FOOTER_TOP = 137, 191


def draw(figure: Figure, scene: Scene) -> None:
    analysis = scene.analysis
    strip = replace(scene, end_s=min(scene.start_s + _STRIP_S, scene.end_s))
    if scene.length_s < _STRIP_S:  # the paper has room for ten seconds, whatever was on the screen
        start_s = max(min(scene.start_s, analysis.end_s - _STRIP_S), analysis.start_s)
        strip = replace(scene, start_s=start_s, end_s=min(start_s + _STRIP_S, analysis.end_s))
    whole = Scene(analysis, analysis.start_s, analysis.end_s)
    figure.set_layout_engine("none")
    _header(figure, whole)
    _ecg(figure, strip)
    _findings(figure, whole)
    _spectra(figure, whole)
    _footer(figure, whole)


def _write(figure: Figure, left_mm: float, top_mm: float, text: str, size: float = 7.5, **style: Any) -> float:
    """Returns where the next line would start."""
    width_mm, height_mm = size_of(figure)
    figure.text(left_mm / width_mm, 1 - (top_mm + size * MM_PER_POINT) / height_mm, text, fontsize=size, **style)
    return top_mm + 1.3 * size * MM_PER_POINT


def _paragraph(
    figure: Figure, top_mm: float, width_mm: float, text: str, size: float, most: int, **style: Any
) -> float:
    characters = int(width_mm / (0.56 * size * MM_PER_POINT))  # of the widest font that may be in use
    for line in textwrap.wrap(text, characters, max_lines=most, placeholder=" …"):
        top_mm = _write(figure, _LEFT, top_mm, line, size, **style)
    return top_mm


def _header(figure: Figure, scene: Scene) -> None:
    recording = scene.analysis.recording
    facts = [duration_text(recording.duration_s), f"{recording.fs:g} Hz"]
    if not scene.analysis.complete:
        facts.append(f"analysed from {scene.start_s:g} to {scene.end_s:g} s")
    if recording.format == "simulated":
        facts.append("simulated, not a patient")
    name = recording.name if len(recording.name) <= 45 else recording.name[:44] + "…"
    _write(figure, _LEFT, 10, f"Atrial activity in {name}", 13, fontweight="bold")
    _write(figure, _LEFT + _WIDTH, 8.5, RESEARCH_USE, 8, ha="right", fontweight="bold")
    _write(figure, _LEFT + _WIDTH, 12.5, ", ".join(facts), ha="right", color=MUTED)


def _rows(leads: tuple[str, ...], analysed: str) -> list[list[str]]:
    """The leads of each row, which share its ten seconds. The last is the analysed lead, above its residual."""
    if len(leads) <= 4:
        return [[lead] for lead in sorted(leads, key=analysed.__eq__)]
    shown = STANDARD_LEADS if set(STANDARD_LEADS) <= set(leads) else leads[:12]
    return [*(list(shown[row::3]) for row in range(3)), [analysed]]


def _ecg(figure: Figure, scene: Scene) -> None:
    analysis, calibrated = scene.analysis, scene.analysis.recording.calibrated
    axes = axes_at(figure, _LEFT, _PAPER_TOP, _WIDTH, _PAPER_HEIGHT)
    axes.set_axis_off()
    paper.rule(axes, _WIDTH, _PAPER_HEIGHT)
    time_s, millivolts = traces.ecg_mv(scene)
    rows = _rows(analysis.recording.leads, analysis.lead)
    height_mm = _PAPER_HEIGHT - _RESIDUAL_HEIGHT
    gain = paper.fitting_gain(millivolts, 0.85 * height_mm / len(rows), (2.5, 5, 10), calibrated=calibrated)
    time_s = time_s - scene.start_s
    pieces = [_columns(scene, time_s, gain * millivolts, row, len(rows[0]) if len(row) > 1 else 1) for row in rows]
    reaches_mm = [np.concatenate([rise_mm for _, _, rise_mm in row]) for row in pieces]
    for row, baseline_mm in zip(pieces, paper.baselines_mm(reaches_mm, height_mm, 11), strict=True):
        for lead, column_s, rise_mm in row:
            _trace(axes, column_s, rise_mm, lead, baseline_mm, INK)
        if calibrated:
            paper.calibration_pulse(axes, baseline_mm, gain)

    scale = f"ECG {gain:g} mm/mV, pulse 1 mV; " if calibrated else ""
    caption = (
        f"From {scene.start_s:.1f} to {scene.end_s:.1f} s, high-pass {analysis.parameters.filter.highpass_hz:g} Hz. "
        f"{paper.MM_PER_S} mm/s when printed at 100%; {scale}{_residual(axes, scene)}"
    )
    _write(figure, _LEFT, _PAPER_TOP + _PAPER_HEIGHT + 1, caption, 6.5, color=MUTED)


def _columns(
    scene: Scene, time_s: Array, rise_mm: Array, leads: list[str], count: int
) -> list[tuple[str, Array, Array]]:
    """Each lead of a row with its share of the time."""
    columns = time_s // (scene.length_s / count)
    return [
        (lead, time_s[columns == column], rise_mm[columns == column, scene.analysis.recording.leads.index(lead)])
        for column, lead in enumerate(leads)
    ]


def _residual(axes: Axes, scene: Scene) -> str:
    """Draw the lowest row, and return its part of the caption."""
    calibrated = scene.analysis.recording.calibrated
    time_s, millivolts = traces.residual_mv(scene)
    gain = paper.fitting_gain(millivolts, _RESIDUAL_HEIGHT / 2, (10, 20, 50), calibrated=calibrated)
    baseline_mm = _PAPER_HEIGHT - _RESIDUAL_HEIGHT / 2
    name = f"Residual, {scene.analysis.lead}"
    _trace(axes, time_s - scene.start_s, gain * millivolts, name, baseline_mm, PALETTE.atrial)
    invalid_mm = _invalid_mm(scene)
    strip_mm = _PAPER_HEIGHT, -_RESIDUAL_HEIGHT
    axes.broken_barh(invalid_mm.tolist(), strip_mm, facecolor=PALETTE.ghost, alpha=0.25, linewidth=0)
    if calibrated:
        paper.calibration_pulse(axes, baseline_mm, 0.1 * gain)
    scale = f"residual {gain:g} mm/mV, pulse 0.1 mV." if calibrated else "voltages are not calibrated."
    return scale + " Grey: no valid atrial waves." * bool(invalid_mm.size)


def _invalid_mm(scene: Scene) -> Array:
    """The start and the length on the paper of each stretch that is not valid."""
    analysis = scene.analysis
    invalid = invalid_stretches(analysis.trend, analysis.start_s, analysis.end_s).within(*scene.span_s)
    start_s, end_s = invalid.start_s.clip(*scene.span_s), invalid.end_s.clip(*scene.span_s)
    start_mm = paper.PULSE_MM + paper.MM_PER_S * (start_s - scene.start_s)
    return np.column_stack([start_mm, paper.MM_PER_S * (end_s - start_s)])


def _trace(axes: Axes, time_s: Array, rise_mm: Array, name: str, baseline_mm: float, colour: str) -> None:
    x_mm = paper.PULSE_MM + paper.MM_PER_S * time_s
    axes.plot(x_mm, baseline_mm - rise_mm, color=colour, linewidth=0.5)
    axes.text(x_mm[0] + 0.8, baseline_mm - 7, name[:24], color=colour, fontweight="bold", bbox=paper.LABEL_BACKING)
    if time_s[0] > 1 / paper.MM_PER_S:  # where one lead gives way to the next
        for side in (-1, 1):
            axes.plot(x_mm[[0, 0]], baseline_mm + side * np.array([1.5, 4]), color=colour, linewidth=0.8)


def _findings(figure: Figure, scene: Scene) -> None:
    recording, width_mm = scene.analysis.recording, 104
    found = findings_of(scene.analysis)
    top_mm = _paragraph(figure, _LOWER_TOP - 1.5, width_mm, found.headline, 10, 2, fontweight="bold")
    top_mm = _paragraph(figure, top_mm, width_mm, found.detail, 7, 3, color=MUTED) + 1
    for row in found.rows:
        _write(figure, _LEFT, top_mm, row.label, 8, color=MUTED)
        top_mm = _write(figure, _LEFT + 26, top_mm, row.value, 8)
    room = math.floor((_FOOTER_TOP - top_mm - 1.5) / (1.3 * 6.5 * MM_PER_POINT))
    cautions = " ".join(dict.fromkeys([*found.cautions, *recording.warnings]))
    _paragraph(figure, top_mm + 1, width_mm, cautions, 6.5, max(room, 1), color=PALETTE.warning)


def _spectra(figure: Figure, scene: Scene) -> None:
    top_mm, height_mm = _LOWER_TOP + 3, 39
    spectrogram, axes = spectrogram_plot(scene), axes_at(figure, 135, top_mm, 73, height_mm)
    keys = draw_plot(axes, replace(spectrogram, title="Spectrogram"), legend=False)
    legend_above(axes, {text.partition(":")[0]: key for text, key in keys.items()})  # there is no room for reasons
    assert spectrogram.colours
    draw_colour_bar(figure, spectrogram.colours, cax=axes_at(figure, 209.5, top_mm, 1.5, height_mm))
    draw_plot(axes_at(figure, 238, top_mm, _LEFT + _WIDTH - 238, height_mm), last_profile(scene))


def _footer(figure: Figure, scene: Scene) -> None:
    parameters = scene.analysis.parameters
    preset, changes = nearest_preset(parameters)
    groups: dict[str, list[str]] = {}
    for key, value in parameters.values().items():
        group, _, name = key.rpartition(".")
        if parameters.uses(key) and group != "distribution":
            groups.setdefault(group, []).append(f"{name}={value:g}" if type(value) is float else f"{name}={value}")
            groups[group][-1] += "*" * (key in changes)
    values = "; ".join(f"{group}: " * bool(group) + ", ".join(entries) for group, entries in groups.items())
    made = f"atrialviewer {__version__}, preset {preset}{' with changes (*)' * bool(changes)}"
    made += ", with beats or stretches edited by the user" * (scene.analysis.edits != Edits())
    top_mm = _write(figure, _LEFT, _FOOTER_TOP, made, 6.5, fontweight="bold", color=MUTED)
    _paragraph(figure, top_mm, _WIDTH, values, 5.5, 5, color=MUTED)
