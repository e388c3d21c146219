"""The few figures that sum up a long recording, each with the place where its ECG is."""

import math
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.findings import duration_text, percent_text
from atrialviewer.analysis.results.holter import PAUSE_S, Intervals, intervals_of, minute_rates
from atrialviewer.analysis.results.tables import SHORT_EPISODE_S, Episode, Summary, Verdict
from atrialviewer.plots.layers import Texts
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis
from atrialviewer.plots.scene import Scene

FASTEST, SLOWEST, LONGEST_PAUSE, UNREAD = "Fastest minute", "Slowest minute", "Longest pause", "No beats, unread"
WITH_A_STRIP = (FASTEST, SLOWEST, LONGEST_PAUSE, UNREAD)  # in the report
_MOST_PAUSES = 3
_LEAST_LINES = 10  # so that a short list is not spread out
_VALUES_AT = 0.37  # of the width


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    time_s: float | None = None
    when: str = ""


def holter_facts(scene: Scene) -> list[Fact]:
    analysis = scene.analysis
    summary = analysis.summary if scene.is_whole else analysis.summarize(*scene.span_s)
    intervals = intervals_of(analysis, scene.span_s)
    return [*_of_episodes(scene, summary), *_of_heart_rate(scene, intervals), *_of_pauses(scene, intervals)]


def longest_episode(scene: Scene) -> Episode | None:
    return max(scene.episodes, key=lambda episode: episode.end_s - episode.start_s, default=None)


def facts_plot(facts: list[Fact]) -> Plot:
    """As a table, for a page."""
    count = len(facts)
    rows = -np.arange(count, dtype=float)
    layers = (
        Texts(np.zeros(count), rows, tuple(fact.label for fact in facts), colour="muted"),
        Texts(np.full(count, _VALUES_AT), rows, tuple(fact.value for fact in facts), colour="text"),
        Texts(np.ones(count), rows, tuple(fact.when for fact in facts), "right", colour="muted"),
    )
    y = Axis(limits=(-max(count, _LEAST_LINES), 0.2), scale="none")
    return Plot("In figures", Axis(scale="none"), y, layers, bare=True)


def _at(scene: Scene, label: str, value: str, time_s: float) -> Fact:
    at = "at " * (scene.plain_time and not scene.clock_start)  # or it would read as a duration
    return Fact(label, value, float(time_s), at + scene.moment_text(time_s))


def _of_episodes(scene: Scene, summary: Summary) -> list[Fact]:
    if summary.finding == Verdict.NOT_ASSESSED.value or math.isnan(summary.burden):
        return [Fact("Episodes", "could not be assessed")]
    short = f", and {summary.n_short_episodes} under {SHORT_EPISODE_S} s" * (summary.n_short_episodes > 0)
    if (longest := longest_episode(scene)) is None:
        return [Fact("Episodes", "none")]
    first_s = max(scene.episodes[0].start_s, scene.start_s)
    return [
        Fact("Burden", percent_text(summary.burden)),
        Fact("Episodes", f"{summary.n_episodes}{short}", first_s),
        _at(scene, "Longest episode", duration_text(longest.end_s - longest.start_s), longest.start_s),
    ]


def _of_heart_rate(scene: Scene, intervals: Intervals) -> list[Fact]:
    if not intervals.trusted.any():
        return []
    facts = [Fact("Mean heart rate", f"{intervals.rates_bpm(np.array(scene.span_s), least_cover=0)[0]:.0f}/min")]
    time_s, rates_bpm = minute_rates(intervals, scene.span_s, scene.analysis.recording.start_time)
    if np.isfinite(rates_bpm).sum() > 1:
        for label, row in (FASTEST, np.nanargmax(rates_bpm)), (SLOWEST, np.nanargmin(rates_bpm)):
            facts.append(_at(scene, label, f"{rates_bpm[row]:.0f}/min", time_s[row]))
    return facts


def _of_pauses(scene: Scene, intervals: Intervals) -> list[Fact]:
    """A long stretch without beats cannot be told from a loose lead. It is listed apart, for the reader to look at."""

    def fact(label: str, start_s: float, end_s: float) -> Fact:
        return _at(scene, label, duration_text(end_s - start_s), (start_s + end_s) / 2)

    longest = intervals.longest(_MOST_PAUSES)
    if not longest:
        return []
    longest_s = longest[0][1] - longest[0][0]
    count = int((intervals.rr_s[intervals.trusted] >= PAUSE_S).sum())
    facts = [Fact(f"Pauses from {PAUSE_S:g} s", str(count or "none"))]
    labels = [LONGEST_PAUSE, "Second longest", "Third longest"][:count] or ["Longest RR"]
    facts += [fact(label, *span_s) for label, span_s in zip(labels, longest, strict=False)]
    for start_s, end_s in intervals.longest(1, trusted=False):
        if end_s - start_s > max(longest_s, PAUSE_S):
            facts.append(fact(UNREAD, start_s, end_s))
    return facts
