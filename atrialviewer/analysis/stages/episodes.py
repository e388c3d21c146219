"""The episode stage: runs of one rhythm, each with its probability, frequency and pattern."""

import math

import numpy as np

from atrialviewer.analysis.edits import RHYTHMS, RhythmLabel
from atrialviewer.analysis.results import odds, time_frequency
from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import ATRIAL_FS, Episode, Source, per_sample
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.profile import Profiles
from atrialviewer.analysis.stages.rhythm import FIBRILLATION, FLUTTER, Rhythm
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.segments import runs
from atrialviewer.recording import Array

_FARTHEST_PATTERN = 3.5  # standard deviations; beyond this an episode is like none of the three


def episodes_of(
    step: Step, atrial: AtrialSignal, frames: Frames, rhythm: Rhythm, lead: int, profiles: Profiles
) -> tuple[Episode, ...]:
    trend, x_mv = profiles.trend, atrial.signal_mv.column(lead)
    labels, edges_s = step.edits.rhythms, _edges_at_labels(frames, step.edits.rhythms)
    probability = _probability_of_runs(frames, rhythm)

    def pattern_name(first: int, stop: int) -> str:
        valid, own_s = trend.valid[first:stop], frames.edges_s[first : stop + 1]
        samples = slice(*(round(edge_s * ATRIAL_FS) - round(frames.start_s * ATRIAL_FS) for edge_s in own_s[[0, -1]]))
        pattern = step.part(
            (step.is_whole, first),
            (atrial.key_of(own_s[0], own_s[-1]), lead, digest(valid, own_s)),
            lambda: time_frequency.pattern(x_mv.part(samples), per_sample(valid, own_s), step.parameters.distribution),
        )
        return pattern.nearest if pattern and pattern.distance <= _FARTHEST_PATTERN else ""

    def episode(run: tuple[int, int]) -> Episode:
        first, stop = run
        start_s, end_s = float(edges_s[first]), float(edges_s[stop])
        source = _source(labels, start_s, end_s, RHYTHMS[rhythm.kind[first]])
        return Episode(
            start_s=start_s,
            end_s=end_s,
            rhythm=RHYTHMS[rhythm.kind[first]],
            frequency_hz=median(trend.frequency_hz[first:stop][trend.valid[first:stop]]),
            pattern=pattern_name(first, stop),
            probability=1.0 if source == Source.READER else float(probability[first]),
            source=source,
        )

    found = [(first, stop) for kind in (FIBRILLATION, FLUTTER) for first, stop in runs(rhythm.kind == kind).tolist()]
    return tuple(step.map(episode, sorted(found)))


def _edges_at_labels(frames: Frames, labels: tuple[RhythmLabel, ...]) -> Array:
    """The frames' edges, with the nearest moved onto each end of a label, so that the reader's times are kept."""
    edges_s = frames.edges_s.copy()
    for label in labels:
        ends_s = np.clip([label.start_s, label.end_s], frames.start_s, frames.end_s)
        first, stop = np.abs(frames.edges_s - ends_s[:, None]).argmin(axis=1)
        if first < stop:
            edges_s[[first, stop]] = ends_s
    return edges_s


def _probability_of_runs(frames: Frames, rhythm: Rhythm) -> Array:
    """For each frame, that of the whole run of fibrillation and flutter in which it lies."""
    probability, found = np.full(len(frames), math.nan), runs(rhythm.atrial)
    of_runs = odds.of_runs(odds.log_odds_of(rhythm.probability), np.diff(frames.edges_s), found)
    for (first, stop), of_run in zip(found, of_runs, strict=True):
        probability[first:stop] = of_run
    return probability


def _source(labels: tuple[RhythmLabel, ...], start_s: float, end_s: float, rhythm: str) -> str:
    own = [label for label in labels if label.rhythm == rhythm and label.start_s < end_s and label.end_s > start_s]
    if not own:
        return Source.ANALYSIS
    return Source.ASSUMPTION if any(label.assumed for label in own) else Source.READER
