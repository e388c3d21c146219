"""The evidence stage: for each frame, the fitted log-odds of fibrillation or flutter, and whether it can be read."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.parameters import EpisodeParameters
from atrialviewer.analysis.results.odds import SUREST
from atrialviewer.analysis.results.tables import Signs
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.running.frames import Frames, Section
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages import features
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.obstacles import Obstacles, has_signal
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.engine.rhythm.network import Network
from atrialviewer.engine.rhythm.trees import Trees
from atrialviewer.recording import Array, Span
from atrialviewer.shipped import resource

FEWEST_INTERVALS = 4  # in the long look
NOISE_LOG_ODDS = 1.0  # over this, the ECG is taken for unreadable
# The two make different mistakes, so together they may be a little surer than their mean.
_TREES_SAY, _NETWORK_SAY, _OFFSET = 0.5, 0.55, 0.15
_SIGNS = ("usual_unpatterned_change", "long_usual_unpatterned_change", "late_likeness", "qrs_width_s")

# A signal without beats has only its spectrum to speak for it. These weights are log-odds a second, set by hand.
_CHANCE_CLARITY, _PEAK_WEIGHT = 0.4, 9.0  # the best lead of a rhythm without f-waves stays under this clarity
_UNBROKEN_KURTOSIS, _SPIKE_WEIGHT, _MOST_SPIKY = 4.5, 2.0, 2.0
_PER_LOOK = 2.5  # what 10 s of them count for


@dataclass(frozen=True, eq=False)
class Evidence:
    """One entry a frame."""

    log_odds: Array
    unreadable: Array  # noise, or too few beats
    signs: Signs | None  # None if there are no beats, and the log-odds then are not calibrated


@dataclass(frozen=True, eq=False)
class Models:
    trees: Trees
    network: Network
    noise: Trees

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Models":
        return cls(Trees.of(stored["atrial"]), Network.of(stored["network"]), Trees.of(stored["noise"]))


@dataclass(frozen=True, eq=False)
class Untracked:
    """What does not depend on the tracker, which is most of the work."""

    of_beats: features.Features
    of_network: Array


def weigh(step: Step, atrial: AtrialSignal, frames: Frames, ridges: Ridges, obstacles: Obstacles) -> Evidence:
    if not len(atrial.beats.time_s):
        return _of_spectrum_alone(frames, ridges, atrial.used)
    hidden, look_s = ~has_signal(obstacles.reason), features.look_times(step.span_s)
    sections, settings = frames.sections(margin=0), step.parameters.episodes

    def of_section(section: Section, call: Call) -> Array:
        first, stop = np.searchsorted(look_s, frames.edges_s[[section.first, section.stop]])
        centre_s = look_s[first:stop]
        reach_s = features.spans_around(centre_s[[0, -1]], features.LONG_S, step.span_s)
        around_s = reach_s[0, 0], reach_s[1, 1]

        def found() -> Array:
            seen = features.observations(atrial, frames, ridges, hidden, around_s)
            if len(sections) > 1:
                return call(weighed, seen, centre_s, step.span_s, settings)
            # It is large, so it is kept only for one section, which the visible span under a slider is.
            known = step.part(
                (step.is_whole, "untracked"),
                (atrial.key_of(*around_s), frames, digest(hidden, atrial.rr_s)),
                lambda: _untracked(seen, centre_s, step.span_s, settings, _shipped_models()),
            )
            return weighed(seen, centre_s, step.span_s, settings, known=known)

        given = features.key_of_observations(atrial, frames, ridges, hidden, around_s), digest(centre_s)
        return step.part((step.is_whole, section.index), given, found)

    return at_frames(frames, look_s, np.concatenate(step.share(of_section, sections), axis=1))


def weighed(
    seen: features.Observations,
    centre_s: Array,
    span_s: Span,
    parameters: EpisodeParameters,
    models: Models | None = None,
    known: Untracked | None = None,
) -> Array:
    """(rows, looks): the two log-odds, the number of intervals, and the signs.

    The evidence is moved so that the user's two thresholds fall where the models expect the default ones.
    """
    models, scale = models or _shipped_models(), _change_scale(parameters)
    known = known or _untracked(seen, centre_s, span_s, parameters, models)
    found = features.features_of(seen, centre_s, span_s, known.of_beats)
    shift = EpisodeParameters.p_wave_likeness - parameters.p_wave_likeness
    changes = {name: values * scale for name, values in found.items() if name.endswith("_change")}
    likenesses = {name: values + shift for name, values in found.items() if name.endswith("_likeness")}
    of_trees = models.trees.log_odds(found | changes | likenesses)
    log_odds = _TREES_SAY * of_trees + _NETWORK_SAY * known.of_network + _OFFSET
    return np.array([log_odds, models.noise.log_odds(found), found["long_intervals"], *map(found.get, _SIGNS)])


def at_frames(frames: Frames, look_s: Array, by_look: Array) -> Evidence:
    log_odds, of_noise, intervals, *signs = (np.interp(frames.time_s, look_s, values) for values in by_look)
    short_change, long_change, p_likeness, width_s = (values.astype(np.float32) for values in signs)
    return Evidence(
        log_odds.clip(-SUREST, SUREST),
        (of_noise > NOISE_LOG_ODDS) | (intervals < FEWEST_INTERVALS),
        Signs(np.where(np.isnan(short_change), long_change, short_change), p_likeness, width_s),
    )


def _untracked(
    seen: features.Observations, centre_s: Array, span_s: Span, parameters: EpisodeParameters, models: Models
) -> Untracked:
    traces = features.traces(seen, _change_scale(parameters))
    return Untracked(features.of_beats(seen, centre_s, span_s), models.network.log_odds(traces, centre_s))


def _change_scale(parameters: EpisodeParameters) -> float:
    return EpisodeParameters.irregularity / parameters.irregularity


@cache
def _shipped_models() -> Models:
    return Models.of(resource("rhythm.json"))


def _of_spectrum_alone(frames: Frames, ridges: Ridges, used: list[int]) -> Evidence:
    leads = used or slice(None)
    clarity = ridges.lasting_clarity(frames, leads)
    kurtosis = ridges.kurtosis[:, leads][np.arange(len(frames)), clarity.argmax(axis=1)]
    # Spikes are likely QRS complexes that were not cancelled, and that hide whatever the atria do.
    spikiness = np.minimum(_SPIKE_WEIGHT * np.log(kurtosis / _UNBROKEN_KURTOSIS + 1e-9), _MOST_SPIKY)
    per_second = _PEAK_WEIGHT * (clarity.max(axis=1) - _CHANCE_CLARITY) - spikiness.clip(min=0)
    is_spiky = ndimage.uniform_filter1d(spikiness.clip(min=-0.3), frames.count_of(5)) > 0
    log_odds = per_second * _PER_LOOK
    return Evidence(log_odds, is_spiky & (per_second < 0), None)
