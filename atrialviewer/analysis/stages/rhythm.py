"""The rhythm stage: which frames lie in fibrillation or flutter. The reader's word replaces the evidence."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.edits import RHYTHMS
from atrialviewer.analysis.parameters import EpisodeParameters
from atrialviewer.analysis.results import odds
from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.evidence import Evidence
from atrialviewer.analysis.stages.obstacles import Obstacles
from atrialviewer.analysis.stages.organisation import flutter_frames, repeating_wave
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.engine.rhythm.states import likeliest_states
from atrialviewer.engine.segments import runs
from atrialviewer.recording import Array

NONE, FIBRILLATION, FLUTTER = map(RHYTHMS.index, ("none", "fibrillation", "flutter"))
EDGE_COST = 1.0  # it takes less to see where an episode ends than to believe in it
_PAUSE_S = 1.8
_BRIDGED_S = 60  # an episode goes on across unreadable time no longer than this


@dataclass(frozen=True, eq=False)
class Rhythm:
    """One entry a frame."""

    kind: Array  # NONE outside episodes
    probability: Array  # of fibrillation or flutter; not available where the ECG cannot be read
    unreadable: Array  # there is a signal, but noise hides the rhythm, and the reader has not given it
    assessable: Array  # it counts toward the burden
    has_rate: Array  # the atrial rate is known without the spectrum: from a repeating wave, or from the reader

    @property
    def atrial(self) -> Array:
        return self.kind != NONE


def decide(
    step: Step, atrial: AtrialSignal, frames: Frames, ridges: Ridges, obstacles: Obstacles, evidence: Evidence
) -> Rhythm:
    settings, excluded = step.parameters.episodes, (obstacles.reason == Reason.EXCLUDED).all(axis=1)
    of_wave = repeating_wave(atrial, frames)
    has_rate = of_wave > 0
    log_odds = with_repeating_wave(evidence.log_odds, of_wave)
    readable = obstacles.readable & ~evidence.unreadable
    probability = np.where(readable & (evidence.signs is not None), odds.probability_of(log_odds), np.nan)

    found = episode_frames(frames, log_odds, readable, settings) & ~excluded
    found = ended_at_pauses(frames, found, atrial.beats.time_s, atrial.rr_s)
    kind = np.where(found, FIBRILLATION, NONE).astype(np.uint8)
    kind[flutter_frames(frames, ridges, atrial.used, found, has_rate)] = FLUTTER

    is_set = np.zeros(len(frames), bool)
    for label in step.edits.rhythms:
        rows = frames.within(label.start_s, label.end_s) & ~excluded
        kind[rows], is_set[rows] = RHYTHMS.index(label.rhythm), True
        has_rate[rows] = (label.frequency_hz is not None) | (has_rate[rows] & (label.rhythm == "flutter"))
        probability[rows] = np.nan if label.assumed else label.rhythm != "none"

    kind[~without_brief(frames, kind != NONE, is_set, settings)] = NONE
    return Rhythm(kind, probability, evidence.unreadable & ~is_set, readable | is_set | (kind != NONE), has_rate)


def with_repeating_wave(log_odds: Array, of_wave: Array) -> Array:
    """A wave that repeats is evidence enough, however regular the pulse, and however much it looks like P waves.

    One that nearly repeats keeps a regular tachycardia from being surely cleared.
    """
    return np.maximum(log_odds, of_wave)


def episode_frames(frames: Frames, log_odds: Array, readable: Array, parameters: EpisodeParameters) -> Array:
    """The likeliest run of states. Unreadable time says nothing, so the state carries across it."""
    margin = log_odds - odds.log_odds_of(np.array(parameters.threshold))
    lasts_s = np.diff(frames.edges_s)
    found = likeliest_states(np.where(readable, margin, 0) * lasts_s / odds.ONE_LOOK_S, EDGE_COST)
    for first, stop in runs(~readable):
        is_inside = first > 0 and stop < len(frames) and found[first - 1] and found[stop]
        found[first:stop] = is_inside and frames.edges_s[stop] - frames.edges_s[first] <= _BRIDGED_S
    candidates = runs(found)
    probabilities = odds.of_runs(np.where(readable, log_odds, np.nan), lasts_s, candidates)
    for (first, stop), probability in zip(candidates, probabilities, strict=True):
        found[first:stop] = probability > parameters.threshold
    return found


def ended_at_pauses(frames: Frames, found: Array, beat_s: Array, rr_s: Array) -> Array:
    """Fibrillation often ends in a pause, while the sinus node recovers. That pause is no part of the episode, though
    it keeps the pulse irregular for as long as a look holds it.
    """
    ended = found.copy()
    for first, stop in runs(found):
        start_s, end_s = frames.edges_s[[first, stop]]
        inside, near, beyond = np.searchsorted(beat_s, (start_s, end_s - odds.ONE_LOOK_S, end_s + _PAUSE_S))
        if stop < len(frames) and near > inside:
            shortest_s = max(_PAUSE_S, 2 * median(rr_s[inside:near]))
            for pause in near + np.flatnonzero(rr_s[near:beyond] >= shortest_s)[:1]:
                ended[np.searchsorted(frames.time_s, beat_s[pause - 1]) : stop] = False
    return ended


def without_brief(frames: Frames, found: Array, is_set: Array, parameters: EpisodeParameters) -> Array:
    """An episode that the reader has set stays, however brief."""
    kept, shortest_s = found.copy(), min(parameters.min_duration_s, frames.duration_s)
    for first, stop in runs(found):
        if frames.edges_s[stop] - frames.edges_s[first] < shortest_s - 1e-6 and not is_set[first:stop].any():
            kept[first:stop] = False
    return kept
