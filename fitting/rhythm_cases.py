"""Each example's features, taken by the program's own stages."""

from dataclasses import dataclass, replace

import numpy as np

import atrialviewer as av
from atrialviewer.analysis.running import chain
from atrialviewer.analysis.running.cache import StageCache
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages import features
from atrialviewer.analysis.stages.obstacles import has_signal
from atrialviewer.analysis.stages.organisation import repeating_wave
from atrialviewer.analysis.stages.table import STAGES
from atrialviewer.recording import Array
from fitting.rhythm_examples import NOISE, UNKNOWN, Example

_BEFORE_THE_EVIDENCE = STAGES[: [stage.name for stage in STAGES].index("evidence")]


@dataclass(frozen=True, eq=False)
class Case:
    example: Example
    look_s: Array
    seen: features.Observations | None  # None if no beat was found
    features: dict[str, Array]
    frames: Frames
    readable: Array  # for each frame, as is the next
    of_wave: Array

    @property
    def labels(self) -> Array:
        """For each look. One that holds a change of rhythm near its middle teaches nothing."""
        before, here, after = self.example.labels_at(self.look_s + np.array([[-1.5], [0], [1.5]]))
        is_readable = np.interp(self.look_s, self.frames.time_s, self.readable) > 0.5
        return np.where((before == here) & (here == after) & (is_readable | (here == NOISE)), here, UNKNOWN)


def case_of(example: Example) -> Case | None:
    recording = example.make()
    if recording is None:
        return None
    request = chain.Request(
        recording, example.parameters, av.Edits(), (0, recording.duration_s), StageCache(), lambda stage, share: None
    )
    results = chain.run(_BEFORE_THE_EVIDENCE, request)
    atrial, grid, ridges, obstacles = (results[name] for name in ("tremor", "grid", "tracking", "obstacles"))
    span_s = grid.start_s, grid.end_s
    look_s, seen, found = features.look_times(span_s), None, {}
    if len(atrial.beats.time_s):
        seen = features.observations(atrial, grid, ridges, ~has_signal(obstacles.reason), span_s)
        found = {name: values.astype(np.float32) for name, values in features.features_of(seen, look_s, span_s).items()}
    frames = Frames(grid.fs, grid.window_samples, grid.step_samples, *span_s)
    stored = replace(example, make=type(None))  # the maker cannot be pickled
    return Case(stored, look_s, seen, found, frames, obstacles.readable, repeating_wave(atrial, grid))
