"""The episode stage: runs of one rhythm, each with its frequency and pattern."""

from atrialviewer.analysis.frames import Frames
from atrialviewer.analysis.request import Request
from atrialviewer.analysis.results import time_frequency
from atrialviewer.analysis.results.summary import median
from atrialviewer.analysis.results.tables import ATRIAL_FS, Episode, Trend, per_sample
from atrialviewer.analysis.rhythm import FIBRILLATION, FLUTTER, RHYTHMS
from atrialviewer.analysis.running.cache import digest
from atrialviewer.engine.segments import runs
from atrialviewer.recording import Array

_FARTHEST_PATTERN = 3.5  # standard deviations; beyond this an episode is like none of the three


def episodes_of(request: Request, x_mv: Array, frames: Frames, kind: Array, trend: Trend) -> tuple[Episode, ...]:
    valid, settings = per_sample(trend.valid, frames.edges_s), request.parameters.distribution

    def episode(run: tuple[int, int]) -> Episode:
        rows, (start_s, end_s) = slice(*run), frames.edges_s[list(run)].tolist()
        samples = slice(*(round((edge_s - frames.start_s) * ATRIAL_FS) for edge_s in (start_s, end_s)))
        pattern = request.cached(
            "pattern",
            (digest(x_mv[samples], valid[samples]), settings.sigma),
            lambda: time_frequency.pattern(x_mv[samples], valid[samples], settings),
            part=run[0],
        )
        name = pattern.nearest if pattern and pattern.distance <= _FARTHEST_PATTERN else ""
        return Episode(start_s, end_s, RHYTHMS[kind[run[0]]], median(trend.frequency_hz[rows][trend.valid[rows]]), name)

    found = sorted((first, stop) for rhythm in (FIBRILLATION, FLUTTER) for first, stop in runs(kind == rhythm).tolist())
    return tuple(request.map("episodes", episode, found))
