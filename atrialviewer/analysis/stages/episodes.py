"""The episode stage: runs of one rhythm, each with its frequency and pattern."""

from atrialviewer.analysis.results import time_frequency
from atrialviewer.analysis.results.summary import median
from atrialviewer.analysis.results.tables import ATRIAL_FS, Episode, Trend, per_sample
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.profile import Shapes
from atrialviewer.analysis.stages.rhythm import FIBRILLATION, FLUTTER, RHYTHMS, Rhythm
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.segments import runs

_FARTHEST_PATTERN = 3.5  # standard deviations; beyond this an episode is like none of the three


def episodes_of(
    step: Step, atrial: AtrialSignal, frames: Frames, rhythm: Rhythm, lead: int, profile: tuple[Trend, Shapes]
) -> tuple[Episode, ...]:
    trend, _ = profile
    x_mv, valid = atrial.signal_mv[:, lead], per_sample(trend.valid, frames.edges_s)

    def pattern_name(first: int, start_s: float, end_s: float) -> str:
        samples = slice(*(round((edge_s - frames.start_s) * ATRIAL_FS) for edge_s in (start_s, end_s)))
        pattern = step.part(
            (step.is_whole, first),
            digest(x_mv[samples], valid[samples]),
            lambda: time_frequency.pattern(x_mv[samples], valid[samples], step.parameters.distribution),
        )
        return pattern.nearest if pattern and pattern.distance <= _FARTHEST_PATTERN else ""

    def episode(run: tuple[int, int]) -> Episode:
        first, stop = run
        start_s, end_s = float(frames.edges_s[first]), float(frames.edges_s[stop])
        frequency_hz = median(trend.frequency_hz[first:stop][trend.valid[first:stop]])
        return Episode(start_s, end_s, RHYTHMS[rhythm.kind[first]], frequency_hz, pattern_name(first, start_s, end_s))

    found = [(first, stop) for kind in (FIBRILLATION, FLUTTER) for first, stop in runs(rhythm.kind == kind).tolist()]
    return tuple(step.map(episode, sorted(found)))
