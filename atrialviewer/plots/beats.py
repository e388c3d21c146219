"""Cancellation made visible: templates, RR intervals and the matrix S."""

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.tables import Alignment
from atrialviewer.plots.layers import SHAPES, Dots, Layer, Line, Spans, pinned_line
from atrialviewer.plots.palette import class_colour
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, in_steps, padded
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import values_of
from atrialviewer.recording import Array, Span

NO_BEATS = "There are no beats: none was found, or cancellation is off."

_MOST_JOINED = 120  # beats; more would make the line between them a smear
_NEAR_EXAMPLE_S = 30
_LEAST_RR_RANGE_MS, _RR_STEP_MS = 300, 100
_WEIGHT_STEP = 0.25


def overlaid_beats(analysis: Analysis, class_index: int, span_s: Span) -> Array:
    """(beats, samples) in mV of the analysed lead: those of the span, or else those round the most typical beat."""
    beats_mv = analysis.beat_waveforms(class_index, *span_s)
    if not len(beats_mv):
        example_s = analysis.classes[class_index].example_s
        beats_mv = analysis.beat_waveforms(class_index, example_s - _NEAR_EXAMPLE_S, example_s + _NEAR_EXAMPLE_S)
    return beats_mv[..., analysis.recording.leads.index(analysis.lead)]


def template_plot(scene: Scene, index: int, beats_mv: Array | None) -> Plot:
    analysis = scene.analysis
    if index >= len(analysis.classes):
        return Plot("Templates", empty=NO_BEATS)
    shape = analysis.classes[index]
    time_ms = 1000 * shape.time_s
    onsets_ms, ends_ms = np.full(2, 1000 * shape.qrs_onset_s), 1000 * np.array([shape.qrs_end_s, shape.t_end_s])
    layers: list[Layer] = [Spans(onsets_ms, ends_ms, colour="rule", opacity=0.3)]
    count = 0
    if beats_mv is not None and beats_mv.shape[1:] == time_ms.shape:  # those of an earlier template may stand in
        count = len(beats_mv)
        broken_mv = np.pad(beats_mv, ((0, 0), (0, 1)), constant_values=np.nan)
        all_ms = np.tile(np.append(time_ms, time_ms[-1]), count)
        layers.append(Line(all_ms, broken_mv.ravel(), name="Beats", colour="ghost", opacity=0.45, keyed=False))
    if not shape.mixed:
        template_mv = shape.template_mv[:, scene.lead_index]
        layers.append(Line(time_ms, template_mv, 2, name="Template", colour=class_colour(index), keyed=False))
    return Plot(
        _class_name(analysis, index),
        Axis("Time from QRS", "ms", (time_ms[0], time_ms[-1])),
        Axis(analysis.lead, scene.millivolts, padded(values_of(layers), least=0.2, margin=0.05)),
        tuple(layers),
        remark=f"{shape.count} beat{'s' * (shape.count != 1)}",
        help=f"Lead {analysis.lead}, with {count} of the beats. Shaded: the QRS, and on to the end of the T wave.",
    )


def rr_intervals_ms(analysis: Analysis, span_s: Span) -> tuple[Array, Array, Array]:
    """Time, interval before it and class of each beat in the span."""
    beats = analysis.beats
    rows = slice(*np.searchsorted(beats.time_s, span_s).clip(min=1))
    return beats.time_s[rows], 1000 * beats.rr_s[rows], beats.class_index[rows]


def interval_plot(scene: Scene) -> Plot:
    title = "RR intervals"
    time_s, rr_ms, classes = rr_intervals_ms(scene.analysis, scene.span_s)
    if not np.isfinite(rr_ms).any():
        return Plot(title, empty="No RR interval ends in this span.")
    layers: list[Layer] = []
    if len(time_s) <= _MOST_JOINED:
        if pinned := scene.screen.pinned:
            layers.append(pinned_line(*rr_intervals_ms(pinned, scene.span_s)[:2]))
        layers.append(Line(time_s, rr_ms, colour="ghost"))
    low, high = in_steps(padded(rr_ms, values_of(layers), least=_LEAST_RR_RANGE_MS, margin=0.05), _RR_STEP_MS)
    groups = classes.clip(0, len(SHAPES) - 1)  # the smallest classes share the last shape
    has_classes = len(scene.analysis.classes) > 1
    size = 5 if len(time_s) <= _MOST_JOINED else 2.5
    for group in np.unique(groups).tolist():
        members, is_rest = groups == group, group == len(SHAPES) - 1
        name, colour = ("Other", "muted") if is_rest else (_class_name(scene.analysis, group), group)
        layers.append(
            Dots(time_s[members], rr_ms[members], SHAPES[group], size, name=name, colour=colour, keyed=has_classes)
        )
    y = Axis("RR", "ms", (max(low, 0), high))
    return Plot(title, scene.time_axis, y, tuple(layers), help="The interval before each beat, by its class.")


def alignment_plot(scene: Scene, beats_s: Array, group: Alignment) -> Plot:
    """Stridh and Sörnmo 2001, figure 4."""
    rows = scene.rows(beats_s)
    time_s, matrix = beats_s[rows], group.matrix[rows]
    lines = []
    for source, source_name in enumerate(group.leads):
        for lead, name in enumerate(group.leads):
            weights = matrix[:, source, lead]
            if source == lead:
                lines.append(Line(time_s, weights, name=name, colour=lead))
            else:
                share = f"{name} from {source_name}"
                lines.append(Line(time_s, weights, dash="dotted", name=share, colour=lead, keyed=False))
    return Plot(
        "Matrix S",
        scene.time_axis,
        Axis("Weight", "ratio", in_steps(padded(matrix, [0, 1], margin=0.02), _WEIGHT_STEP), symbol="gain"),
        tuple(lines),
        subject="dotted for what a lead takes from the others",
        help="How spatiotemporal cancellation fits the template to each beat, whichever method is chosen.\n"
        "Solid, near 1: a lead's own share. Dotted, near 0: what it takes from the others. Breathing sways both.",
    )


def _class_name(analysis: Analysis, index: int) -> str:
    return "Odd beats" if analysis.classes[index].mixed else f"Class {index + 1}"
