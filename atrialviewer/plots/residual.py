"""The analysed lead, and what is left of it once the ventricular beats are removed. Traces are given in mV."""

import numpy as np

from atrialviewer.plots.layers import Layer, Line, Points, Rules
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, in_steps, padded
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.validity import shades

_MOST_RULED_BEATS = 120
_REACH_STEP_MV = 0.025


def lead_plot(scene: Scene, trace: Points) -> Plot:
    lead = scene.analysis.lead
    y = Axis("Voltage", scene.millivolts, padded(trace[1], margin=0.05))
    return Plot(f"ECG, lead {lead}", scene.time_axis, y, (Line(*trace, name=lead, colour="ecg", keyed=False),))


def residual_plot(
    scene: Scene, reach_mv: float, trace: Points | None, pinned: Points | None = None, component: Points | None = None
) -> Plot:
    """`component` is the adaptive tracker's. A faint rule under each QRS complex shows where its remains would lie."""
    beats_s = scene.analysis.beats.time_s
    beats_s = beats_s[slice(*beats_s.searchsorted(scene.span_s))]
    layers: list[Layer] = []
    if len(beats_s) <= _MOST_RULED_BEATS:
        layers.append(Rules("x", beats_s, colour="ghost", opacity=0.3))
    if pinned:
        layers.append(Line(*_microvolts(pinned), name=scene.ghost_label, colour="ghost", opacity=0.6))
    if trace:
        layers.append(Line(*_microvolts(trace), name="Residual", keyed=False))
    if component:
        layers.append(Line(*_microvolts(component), name="Adaptive component", colour="adaptive"))
    layers += shades(scene)
    title = f"Atrial signal: the residual of lead {scene.analysis.lead}"
    return Plot(title, scene.time_axis, _voltage(scene, reach_mv), tuple(layers), grid=False)


def method_plot(scene: Scene, reach_mv: float, trace: Points, method: str) -> Plot:
    """The residual of one cancellation method, to set beside another's."""
    in_use = method == scene.analysis.parameters.cancellation.method
    line = Line(*_microvolts(trace), name=method, colour="atrial" if in_use else "muted", keyed=False)
    title = f"Residual of {scene.analysis.lead}, {method}"
    return Plot(title, scene.time_axis, _voltage(scene, reach_mv), (line,), remark="in use" if in_use else "")


def reach_of(*traces: Points) -> float:
    """A half-height in mV that holds them all."""
    largest_mv = max(float(np.fmax.reduce(np.abs(values_mv), initial=0)) for _, values_mv in traces)
    return max(in_steps((0, 1.02 * largest_mv), _REACH_STEP_MV)[1], _REACH_STEP_MV)


def _voltage(scene: Scene, reach_mv: float) -> Axis:
    return Axis("Voltage", scene.microvolts, (-1000 * reach_mv, 1000 * reach_mv))


def _microvolts(trace: Points) -> Points:
    return trace[0], 1000 * trace[1]
