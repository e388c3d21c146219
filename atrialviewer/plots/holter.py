"""A long recording at a glance: its rates and its burden over the day, and all its RR intervals."""

from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis.results import holter
from atrialviewer.analysis.results.findings import duration_text, percent_text
from atrialviewer.analysis.results.holter import DAY_S, HOUR_S, MINUTE_S, Intervals, Periods
from atrialviewer.plots.episodes import episode_layers
from atrialviewer.plots.layers import Band, Bars, Dots, Image, Layer, Line, Points, Spans, Texts
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, ColourScale, in_steps, padded
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import values_of
from atrialviewer.recording import Array, Span

HEART_RATE, ATRIAL_RATE, AMPLITUDE, RR, BURDEN = "Heart rate", "Atrial rate", "Amplitude", "RR intervals", "Burden"
TITLES = (HEART_RATE, RR, ATRIAL_RATE, AMPLITUDE, BURDEN)  # of the plots against time
POINCARE = "Poincaré plot"
NIGHT_H = (22, 6)

_STEPS_S = (2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)
_MOST_STEPS, _MOST_SHORT_STEPS = 500, 60  # a mean over less than a minute is restless, and is for short spans only
_MOST_DOTS = 3000  # more are counted in cells
_TIME_CELLS, _RR_CELLS = 480, 90
_RIBBON = (0.9, 1.0)
_RR_STEP_MS = 100
_NO_INTERVALS = "There are no RR intervals."


@dataclass(frozen=True, eq=False)
class Holter:
    plots: dict[str, Plot]  # by title
    beat_s: Array  # that ends each trusted interval
    rr_ms: Array
    pairs: Array  # the intervals whose next one follows at once

    @property
    def poincare_ms(self) -> Points:
        return self.rr_ms[self.pairs], self.rr_ms[self.pairs + 1]


def holter_of(scene: Scene) -> Holter:
    """It reads every beat and every second: too slow for the UI thread."""
    intervals = holter.intervals_of(scene.analysis, scene.span_s)
    beat_s, rr_s = intervals.end_s[intervals.trusted], intervals.rr_s[intervals.trusted]
    found = Holter({}, beat_s, 1000 * rr_s, np.flatnonzero(np.isclose(np.diff(beat_s), rr_s[1:], atol=1e-3)))
    step_s = _step_s(scene.length_s)
    periods = _periods(scene, step_s)
    amplitude = Axis("Peak", scene.microvolts)
    plots = [
        _heart_rate(scene, intervals, periods, step_s),
        _intervals(scene, found),
        _atrial(scene, ATRIAL_RATE, Axis("Rate", "/min"), periods, MINUTE_S * periods.frequency_hz, 100),
        _atrial(scene, AMPLITUDE, amplitude, periods, periods.amplitude_uv, 40),
        _burden(scene),
        _poincare(found),
    ]
    return replace(found, plots={plot.title: plot for plot in plots})


def _step_s(length_s: float) -> float:
    fitting = (s for s in _STEPS_S if length_s / s <= (_MOST_SHORT_STEPS if s < MINUTE_S else _MOST_STEPS))
    return next(fitting, _STEPS_S[-1])


def _periods(scene: Scene, step_s: float) -> Periods:
    """They follow the recording's clock even where it is not shown, so that the figures are those of hours.csv."""
    return holter.periods_of(scene.analysis, scene.span_s, step_s, scene.analysis.recording.start_time)


def _nights(scene: Scene, *, keyed: bool = False) -> list[Layer]:
    clock_start = scene.analysis.recording.start_time
    if clock_start is None:
        return []
    dusk_h, dawn_h = NIGHT_H
    midnights_s = DAY_S * np.arange(scene.end_s // DAY_S + 3) - holter.since_midnight_s(clock_start)
    start_s, end_s = ((midnights_s + HOUR_S * hours).clip(*scene.span_s) for hours in (dusk_h - 24, dawn_h))
    shown = start_s < end_s
    return [Spans(start_s[shown], end_s[shown], name="Night", colour="ghost", opacity=0.18, keyed=keyed)]


def _line(periods: Periods, values: Array, name: str, colour: str) -> Line:
    step_s = np.diff(periods.edges_s).max()
    return Line(periods.middles_s, values, 1.5, step=step_s, name=name, colour=colour, keyed=False)


def _value_axis(axis: Axis, values: Array, least: float, headroom: float = 0.0) -> Axis:
    if not len(values):
        return replace(axis, scale="none")
    low, high = padded(values, least=least, margin=0.06)
    return replace(axis, limits=(max(low, 0), high + headroom * (high - low)))


def _heart_rate(scene: Scene, intervals: Intervals, periods: Periods, step_s: float) -> Plot:
    layers: list[Layer] = [_line(periods, intervals.rates_bpm(periods.edges_s), HEART_RATE, "ecg")]
    told = f"The mean over each {duration_text(step_s)}"
    if step_s > MINUTE_S:
        edges_s = periods.edges_s.repeat(2)[1:-1]
        extremes = Band(edges_s, periods.slowest_bpm.repeat(2), periods.fastest_bpm.repeat(2), opacity=0.25)
        layers.insert(0, replace(extremes, name="Slowest to fastest minute", colour="ecg", keyed=False))
        told += ", between its slowest and its fastest minute"
    y = _value_axis(Axis("Rate", "/min"), values_of(layers), 40, headroom=0.14)
    layers = [*_nights(scene, keyed=True), *layers, *episode_layers(scene.episodes, _RIBBON)]
    return Plot(HEART_RATE, scene.time_axis, y, tuple(layers), help=f"{told}. The ribbon marks the episodes.")


def _atrial(scene: Scene, title: str, axis: Axis, periods: Periods, values: Array, least: float) -> Plot:
    line = _line(periods, values, title, "atrial")
    return Plot(
        title,
        scene.time_axis,
        _value_axis(axis, values_of([line]), least),
        (*_nights(scene), line),
        remark="no waves measured" if line.is_blank else f"lead {scene.analysis.lead}",
        help="Of the fibrillation or flutter waves, wherever they can be measured.",
    )


def _burden(scene: Scene) -> Plot:
    step_s = HOUR_S if scene.length_s > HOUR_S else MINUTE_S
    parts, days = _periods(scene, step_s), _periods(scene, DAY_S)
    start_s, end_s, name = parts.edges_s[:-1], parts.edges_s[1:], "By hour" if step_s == HOUR_S else "By minute"
    unread = np.isnan(parts.burden)
    layers = [
        *_nights(scene),
        Spans(start_s[unread], end_s[unread], texture="hatched", name="Not assessed", colour="ghost", opacity=0.5),
        Bars(start_s, end_s, 100 * parts.burden, name=name, colour="fibrillation"),
    ]
    if len(days.burden) > 1:
        steps = days.edges_s.repeat(2)[1:-1], 100 * days.burden.repeat(2)
        layers.append(Line(*steps, 1.5, name="By day", colour="text"))
        roomy = np.isfinite(days.burden) & (np.diff(days.edges_s) > scene.length_s / 15)
        texts = tuple(map(percent_text, days.burden[roomy]))
        layers.append(Texts(days.middles_s[roomy], np.full(len(texts), 132), texts, "center", colour="text"))
    return Plot(
        BURDEN,
        scene.time_axis,
        Axis("Share", "%", (0, 135 if len(days.burden) > 1 else 105)),
        tuple(layers),
        help="The share of the assessable time spent in fibrillation or flutter. Days run from midnight.",
    )


def _intervals(scene: Scene, found: Holter) -> Plot:
    """On a logarithmic axis, which has room for a pause without flattening the rest."""
    if not len(found.rr_ms):
        return Plot(RR, empty=_NO_INTERVALS)
    y = Axis("RR", "ms", (found.rr_ms.min() / 1.15, found.rr_ms.max() * 1.15), "log")
    cloud, colours = _cloud((found.beat_s, found.rr_ms), scene.time_axis, y, _TIME_CELLS)
    long = found.rr_ms >= 1000 * holter.PAUSE_S
    pauses = Dots(found.beat_s[long], found.rr_ms[long], "diamond", 4, name="Pause", colour="model")
    layers = (cloud, *_nights(scene), pauses)
    return Plot(RR, scene.time_axis, y, layers, colours, grid=False, help="Click to see the nearest beat.")


def _poincare(found: Holter) -> Plot:
    if not len(found.pairs):
        return Plot(POINCARE, empty=_NO_INTERVALS)
    low, high = in_steps(padded(np.percentile(found.rr_ms, (0.05, 99.95)), least=600), _RR_STEP_MS)
    x, y = (Axis(name, "ms", (max(low, 0), high)) for name in ("RR", "Next RR"))
    cloud, colours = _cloud(found.poincare_ms, x, y, _RR_CELLS)
    same = Line(np.array(x.limits), np.array(x.limits), dash="dotted", colour="ghost")
    told = "Each interval against the next. Fibrillation fans out; a regular pulse keeps to the diagonal.\n"
    return Plot(POINCARE, x, y, (cloud, same), colours, grid=False, help=told + "Click to see the nearest beat.")


def _cloud(points: Points, x: Axis, y: Axis, columns: int) -> tuple[Layer, ColourScale | None]:
    """Dots, or where there are too many, their count in each cell, with colours in which a lone beat still shows."""
    if len(points[0]) <= _MOST_DOTS:
        return Dots(*points, size=4 if len(points[0]) < 100 else 2, name="Beats", keyed=False), None
    ends: list[Span] = [x.ends, y.ends]
    counts, x_edges, y_edges = np.histogram2d(points[0], y.place(points[1]), (columns, _RR_CELLS), ends)
    y_middles = np.array([y.value(place) for place in holter.middles(y_edges)])
    image = Image(holter.middles(x_edges), y_middles, counts, x_edges[1] - x_edges[0], name="Beats", keyed=False)
    return image, ColourScale("Count", "beats", (0, float(np.percentile(counts[counts > 0], 98))), lift=0.35)
