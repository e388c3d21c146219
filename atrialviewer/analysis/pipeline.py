"""The chain of stages, from a Recording to an Analysis."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

from atrialviewer.analysis.channels import index_of_lead
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.conduction import conduction_of
from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.tables import ATRIAL_FS, Beats, Reason, Spectrogram
from atrialviewer.analysis.running import chain
from atrialviewer.analysis.running.allocator import keep_freed_memory
from atrialviewer.analysis.running.blocks import BLOCK_S
from atrialviewer.analysis.running.cache import NoCache, StageCache
from atrialviewer.analysis.running.threads import serial_algebra
from atrialviewer.analysis.stages.leads import with_trend
from atrialviewer.analysis.stages.table import STAGES
from atrialviewer.recording import Progress, Recording, Span

MIN_DURATION_S = 3
_FIRST_SPAN_S, _LONGEST_FIRST_SPAN_S, _GROWTH = 60, 600, 8
_IN_THE_RESULT = (
    "atrial", "grid", "obstacles", "evidence", "rhythm", "artefacts", "validity", "leads", "lead", "spectrogram",
    "profile", "episodes",
)  # fmt: skip


def analyze(
    recording: Recording,
    parameters: Parameters | None = None,
    *,
    edits: Edits | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
) -> Analysis:
    """Analyse a recording, or only its part from `start_s` to `end_s`. Raises ValueError if that cannot be done."""
    if not isinstance(recording, Recording):
        raise TypeError(f"analyze takes a Recording, not {type(recording).__name__}. Use read or Recording.from_array.")
    if not isinstance(parameters, Parameters | None):
        raise TypeError(
            f"analyze takes Parameters, not {parameters!r}. Use Parameters.preset(name).with_values(values)."
        )
    span_s = 0 if start_s is None else start_s, recording.duration_s if end_s is None else end_s
    return Pipeline(recording, NoCache()).run(parameters or Parameters(), edits, span_s)


class Pipeline:
    """Analyses one recording again and again, rerunning only the stages and blocks that a change reaches."""

    def __init__(self, recording: Recording, cache: StageCache | None = None) -> None:
        self.recording = recording
        self._cache = cache or StageCache()

    @property
    def runs(self) -> Counter[str]:
        """How often each stage has been computed."""
        return self._cache.runs

    def branch(self) -> "Pipeline":
        """A pipeline for side questions: it reuses this one's results and displaces none."""
        return Pipeline(self.recording, StageCache(self._cache))

    def run(
        self,
        parameters: Parameters,
        edits: Edits | None = None,
        span_s: Span | None = None,
        progress: Progress | None = None,
    ) -> Analysis:
        """`progress(stage, fraction)` is called between blocks, and may raise to stop the run."""
        request = chain.Request(
            self.recording,
            parameters,
            edits or Edits(),
            self._checked(span_s, parameters),
            self._cache,
            progress or (lambda stage, fraction: None),
        )
        if parameters.lead != "auto":
            index_of_lead(self.recording, parameters.lead)  # an unknown lead fails before the work, not after
        keep_freed_memory()
        with serial_algebra():
            return _assembled(request, chain.run(STAGES, request, _IN_THE_RESULT))

    def spans_outward(self, start_s: float, end_s: float) -> list[Span | None]:
        """Ever wider spans around a visible one. The last is None, the whole recording."""
        duration_s, centre_s = self.recording.duration_s, (start_s + end_s) / 2
        width_s = min(max(end_s - start_s + 20, _FIRST_SPAN_S), _LONGEST_FIRST_SPAN_S)
        spans: list[Span | None] = []
        while 3 * width_s < duration_s:
            grid_s = BLOCK_S if spans else 1
            first_s = math.floor(min(max(0, centre_s - width_s / 2), duration_s - width_s) / grid_s) * grid_s
            spans.append((first_s, min(duration_s, math.ceil((first_s + width_s) / grid_s) * grid_s)))
            width_s *= _GROWTH
        return [*spans, None]

    def _checked(self, span_s: Span | None, parameters: Parameters) -> Span:
        recording = self.recording
        if recording.fs < ATRIAL_FS:
            raise ValueError(
                f"{recording.name} is sampled at {recording.fs:g} Hz, and atrial waves need {ATRIAL_FS:g} Hz or more. "
                "Check the rate that was given."
            )
        start_s, end_s = span_s or (0, recording.duration_s)
        if recording.n_samples and not (0 <= start_s < recording.duration_s and start_s < end_s):
            raise ValueError(
                f"The span {start_s:g} to {end_s:g} s is not within {recording.name}. "
                f"Choose a start and a later end from 0 to {recording.duration_s:g} s."
            )
        start_s, end_s = round(start_s * ATRIAL_FS) / ATRIAL_FS, min(end_s, recording.duration_s)
        if end_s - start_s < MIN_DURATION_S:
            raise ValueError(
                f"{end_s - start_s:.3g} s of ECG is too short to analyse. Give at least {MIN_DURATION_S} s."
            )
        if (window_s := parameters.spectrum.window_samples / ATRIAL_FS) > end_s - start_s - 0.5 / ATRIAL_FS:
            raise ValueError(
                f"The spectrum's window of {window_s:g} s is too long for {end_s - start_s:.3g} s of ECG. "
                "Lower spectrum.window_samples."
            )
        return start_s, float(end_s)


def _assembled(request: chain.Request[Parameters, Edits], results: dict[str, Any]) -> Analysis:
    atrial, grid, lead = results["atrial"], results["grid"], results["lead"]
    profiles = results["profile"]
    trend = profiles.trend
    lead_table = list(results["leads"])
    lead_table[lead] = with_trend(lead_table[lead], grid, trend)
    valid_by_lead = results["validity"] == Reason.VALID
    valid_by_lead[:, lead] = trend.valid
    measured = Measurements(
        recording=request.recording,
        parameters=request.parameters,
        edits=request.edits,
        start_s=grid.start_s,
        end_s=grid.end_s,
        lead=request.recording.leads[lead],
        beats=Beats(atrial.beats.time_s, atrial.beats.class_index, results["obstacles"].rare, atrial.rr_s),
        classes=atrial.beats.classes,
        alignments=atrial.alignments,
        atrial_mv=atrial.signal_mv,
        trend=replace(trend, probability=results["rhythm"].probability),
        spectrogram=Spectrogram(grid.time_s, grid.transform.frequency_hz, results["spectrogram"]),
        episodes=results["episodes"],
        lead_table=tuple(lead_table),
        wave_s=atrial.wave_s,
        signs=results["evidence"].signs,
        artefacts=results["artefacts"],
        frame_edges_s=grid.edges_s,
        assessable=results["rhythm"].assessable,
        valid_by_lead=valid_by_lead,
        profile_history=profiles.history,
        profile_fundamental=profiles.fundamental,
    )
    episodes = tuple(
        replace(each, conduction=conduction_of(measured, each.start_s, each.end_s))
        if each.rhythm == "flutter"
        else each
        for each in measured.episodes
    )
    return Analysis(**{**vars(measured), "episodes": episodes})
