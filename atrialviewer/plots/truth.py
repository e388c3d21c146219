"""Our episodes and beats, with the recording's own in a lane under them, and where the two disagree."""

import numpy as np

from atrialviewer.analysis.results.reference import SIMULATED, reference_of
from atrialviewer.analysis.results.score import Score
from atrialviewer.plots.layers import Dots, Layer, Rules, Spans, Texts
from atrialviewer.plots.palette import Colour
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import Array, Span

TITLE = "Against the reference"
_LANES = ("Reference beats", "Our beats", "Disagreement", "Reference rhythm", "Our rhythm")  # from the foot
_LANE_FILL = 0.5  # its lower part: the name stands over it
_INDENT = 0.003  # of the span
_PIXELS_A_BEAT = 4  # any closer, and the beats would be one bar: only the wrong ones are shown


def truth_plot(scene: Scene, scored: Score) -> Plot:
    analysis, reference, where = scene.analysis, reference_of(scene.analysis.recording), scored.where
    tops = np.arange(len(_LANES)) + 0.5
    layers: list[Layer] = [Rules("y", tops, colour="rule")]
    for rhythm in ("fibrillation", "flutter"):
        found_s = [(each.start_s, each.end_s) for each in analysis.episodes if each.rhythm == rhythm]
        layers.append(_spans(scene, np.reshape(found_s, (-1, 2)), _lane("Our rhythm"), rhythm.capitalize(), rhythm))
    layers += reference_layers(scene, _lane("Reference rhythm"))
    layers.append(_spans(scene, where.missed_s, _lane("Disagreement"), "Missed time", "warning"))
    layers.append(_spans(scene, where.false_s, _lane("Disagreement"), "False time", "text"))
    for lane, beat_s in (("Our beats", analysis.beats.time_s), ("Reference beats", reference.beat_s)):
        if len(shown_s := beat_s[scene.rows(beat_s)]) * _PIXELS_A_BEAT < scene.columns:
            layers.append(Dots(shown_s, _level(lane, shown_s), size=5, name=lane, colour="muted", keyed=False))
    missed_s, false_s = (time_s[scene.rows(time_s)] for time_s in (where.missed_beat_s, where.false_beat_s))
    level = _level("Reference beats", missed_s)
    layers.append(Dots(missed_s, level, "triangle", 9, name="Missed beat", colour="warning"))
    layers.append(Dots(false_s, _level("Our beats", false_s), "cross", 9, name="False beat", colour="warning"))
    layers.append(Texts(np.full(len(_LANES), scene.start_s + _INDENT * scene.length_s), tops, _LANES, colour="text"))
    y = Axis("", "", (-0.5, len(_LANES) - 0.5), "none", _LANES)
    return Plot(TITLE, scene.time_axis, y, tuple(layers), grid=False)


def reference_layers(scene: Scene, lane: Span) -> list[Layer]:
    """The recording's own episodes, in the colours of ours. A simulation does not name its rhythm."""
    return [
        _spans(scene, spans_s, lane, f"Reference {rhythm}", "truth" if rhythm == SIMULATED else rhythm, False)
        for rhythm, spans_s in reference_of(scene.analysis.recording).episodes_s.items()
    ]


def _spans(scene: Scene, spans_s: Array, lane: Span, name: str, colour: Colour, keyed: bool = True) -> Spans:
    start_s, end_s = spans_s[(spans_s[:, 1] > scene.start_s) & (spans_s[:, 0] < scene.end_s)].T
    return Spans(start_s, end_s, lane=lane, name=name, colour=colour, keyed=keyed)


def _lane(name: str) -> Span:
    foot = _LANES.index(name)
    return foot / len(_LANES), (foot + _LANE_FILL) / len(_LANES)


def _level(name: str, time_s: Array) -> Array:
    return np.full(len(time_s), _LANES.index(name) - 0.5 + _LANE_FILL / 2)
