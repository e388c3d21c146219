"""ECG paper: axes whose unit is the paper's millimetre, from the top left corner."""

import numpy as np
from matplotlib.axes import Axes

from atrialviewer.export.figures.style import INK
from atrialviewer.plots.scales import typical_peak
from atrialviewer.recording import Array

MM_PER_S = 25
PULSE_MM = 10  # the room that a calibration pulse takes before a trace
LABEL_BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}

_MINOR, _MAJOR = "#f8e2e2", "#ebb9b9"


def rule(axes: Axes, width_mm: float, height_mm: float, *, fine: bool = True) -> None:
    for step_mm, colour, weight in [(1, _MINOR, 0.25)] * fine + [(5, _MAJOR, 0.4)]:
        style = {"colors": colour, "linewidths": weight, "zorder": 0, "clip_on": False}
        axes.vlines(np.arange(0, width_mm + 1e-6, step_mm), 0, height_mm, **style)  # type: ignore[arg-type]
        axes.hlines(np.arange(0, height_mm + 1e-6, step_mm), 0, width_mm, **style)  # type: ignore[arg-type]
    axes.set(xlim=(0, width_mm), ylim=(height_mm, 0))


def fitting_gain(millivolts: Array, room_mm: float, gains: tuple[float, ...], *, calibrated: bool) -> float:
    """The largest of the usual gains, in mm/mV, at which the larger leads reach no further than `room_mm`."""
    peaks_mv = [typical_peak(lead) for lead in millivolts.reshape(len(millivolts), -1).T]
    peak_mv = float(np.percentile(peaks_mv, 75))
    if not calibrated:
        return 0.7 * room_mm / peak_mv if peak_mv else 1
    return max((gain for gain in gains if gain * peak_mv <= room_mm), default=min(gains))


def calibration_pulse(axes: Axes, baseline_mm: float, height_mm: float) -> None:
    """200 ms wide."""
    levels = baseline_mm - height_mm * np.array([0, 0, 1, 1, 0, 0])
    axes.plot([1, 2.5, 2.5, 7.5, 7.5, 9], levels, color=INK, linewidth=0.6, gid="calibration")


def baselines_mm(rows_mm: list[Array], height_mm: float, least_above_mm: float) -> Array:
    """Share the height among rows by how far each reaches. If it is too little they overlap, but stay on the paper."""
    most_mm = height_mm / 2 if len(rows_mm) == 1 else min(height_mm / 3, 2 * height_mm / len(rows_mm))
    above, below = (
        np.clip([typical_peak(np.maximum(sign * row, 0), 99.9) + 1 for row in rows_mm], least, max(most_mm, least))
        for sign, least in ((1, least_above_mm), (-1, least_above_mm / 2))
    )
    gaps = below[:-1] + above[1:]
    spare_mm = height_mm - above.sum() - below.sum()
    margin_mm = max(spare_mm / (len(rows_mm) + 1), 0)
    gaps += margin_mm if spare_mm > 0 else spare_mm * gaps / gaps.sum()
    return np.round(margin_mm + above[0] + np.concatenate([[0], np.cumsum(gaps)]))
