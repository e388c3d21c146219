"""How the reader overrules the rhythm: labels, episodes, the atrial rate, and the trial of 2:1 conduction.

Each is one step of undo. They act on `episodes`, so that none has to wait for the analysis of the one before.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from atrialviewer.analysis.edits import ATRIAL_RATES_HZ, Edits, RhythmLabel
from atrialviewer.analysis.results.cautions import is_regular_tachycardia
from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.analysis.results.tables import Episode, Source, Summary
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Span

RHYTHM_NAMES = {"fibrillation": "Fibrillation", "flutter": "Flutter or tachycardia", "none": "Neither"}
SHORTEST_LABEL_S = 1.0  # the rhythm is judged once a second
RESTING_S = 120.0  # a recording up to this long is taken to have one rhythm
_FASTEST_FLUTTER_HZ = 5.5


def episodes(workspace: Workspace) -> tuple[Episode, ...]:
    """The analysis's episodes, with the labels that it has yet to catch up with."""
    analysis = workspace.analyser.analysis
    if analysis is None:
        return ()
    known, found = set(analysis.edits.rhythms), analysis.episodes
    for newer in workspace.document.edits.rhythms:
        if newer not in known:
            found = _with_label(found, newer)
    return found


def episode_at(workspace: Workspace, time_s: float) -> Episode | None:
    """Where two episodes meet, the later."""
    return next((each for each in reversed(episodes(workspace)) if each.start_s <= time_s <= each.end_s), None)


def stretch_meant(workspace: Workspace, time_s: float) -> Span | None:
    """The selection; else the episode at this time; else all of a resting ECG."""
    timeline = workspace.timeline
    if timeline.selection_s:
        return timeline.selection_s
    if episode := episode_at(workspace, time_s):
        return episode.start_s, episode.end_s
    return (0.0, timeline.duration_s) if timeline.duration_s <= RESTING_S else None


def label(workspace: Workspace, span_s: Span | None, rhythm: str) -> None:
    """A rate that the reader gave within the stretch goes on holding."""
    if span_s := _checked(workspace, span_s):
        edits = _labelled(workspace.document.edits, span_s, rhythm)
        workspace.document.set_edits(edits, f"label as {RHYTHM_NAMES[rhythm].lower()}")
        workspace.timeline.select(None)
        workspace.said.emit(f"Labelled {duration_text(span_s[1] - span_s[0])} as {RHYTHM_NAMES[rhythm].lower()}.")


def label_here(workspace: Workspace, rhythm: str) -> None:
    label(workspace, stretch_meant(workspace, workspace.timeline.cursor_s), rhythm)


def at_cursor(workspace: Workspace, act: Callable[[Workspace, Episode], None]) -> None:
    if episode := episode_at(workspace, workspace.timeline.cursor_s):
        act(workspace, episode)
    else:
        workspace.said.emit("There is no episode at the cursor. E goes to the next.")


def confirm(workspace: Workspace, episode: Episode) -> None:
    edits = _labelled(workspace.document.edits, (episode.start_s, episode.end_s), episode.rhythm)
    workspace.document.set_edits(edits, "confirm episode")
    workspace.said.emit(f"Confirmed {duration_text(episode.end_s - episode.start_s)} of {episode.rhythm}.")


def reject(workspace: Workspace, episode: Episode) -> None:
    edits = workspace.document.edits.set_rhythm(episode.start_s, episode.end_s, "none")
    workspace.document.set_edits(edits, "reject episode")
    workspace.said.emit(f"Rejected {duration_text(episode.end_s - episode.start_s)} of {episode.rhythm}.")


def following(workspace: Workspace, episode: Episode) -> Episode | None:
    return next((each for each in episodes(workspace) if each.start_s > episode.start_s), None)


def merge_with_next(workspace: Workspace, episode: Episode) -> None:
    """The two and the time between them take the rhythm of the longer."""
    if (later := following(workspace, episode)) is None:
        workspace.said.emit("There is no later episode to merge this one with.")
        return
    rhythm = max(episode, later, key=lambda each: each.end_s - each.start_s).rhythm
    edits = _labelled(workspace.document.edits, (episode.start_s, later.end_s), rhythm)
    workspace.document.set_edits(edits, "merge episodes")


def resize(workspace: Workspace, episode: Episode, span_s: Span) -> None:
    """The time that the episode loses has neither rhythm."""
    if (checked_s := _checked(workspace, span_s)) is None:
        return
    edits = _labelled(workspace.document.edits, checked_s, episode.rhythm)
    for start_s, end_s in (episode.start_s, checked_s[0]), (checked_s[1], episode.end_s):
        if start_s < end_s:
            edits = edits.set_rhythm(start_s, end_s, "none")
    workspace.document.set_edits(edits, "move an episode’s end")


def stretch_to(workspace: Workspace, time_s: float, *, is_start: bool) -> None:
    """Make a time the onset of the episode that it lies in or before, or the end of that which it lies in or after."""
    found = episodes(workspace)
    if is_start and (episode := next((each for each in found if each.end_s > time_s), None)):
        resize(workspace, episode, (time_s, episode.end_s))
    elif not is_start and (episode := next((each for each in reversed(found) if each.start_s < time_s), None)):
        resize(workspace, episode, (episode.start_s, time_s))
    else:
        workspace.said.emit(f"There is no episode here or {'later' if is_start else 'earlier'}.")


def set_rate(workspace: Workspace, frequency_hz: float, time_s: float) -> None:
    """Say where the atrial rate lies in the stretch meant at a time. Without an episode, the rate names the rhythm."""
    slowest_hz, fastest_hz = ATRIAL_RATES_HZ
    if not slowest_hz <= frequency_hz <= fastest_hz:
        limits = f"{60 * slowest_hz:.0f} to {60 * fastest_hz:.0f}/min"
        workspace.said.emit(f"{60 * frequency_hz:.0f}/min is no atrial rate. Choose one from {limits}.")
    elif span_s := _checked(workspace, stretch_meant(workspace, time_s)):
        episode = episode_at(workspace, min(max(time_s, span_s[0]), span_s[1]))
        by_rate = "flutter" if frequency_hz < _FASTEST_FLUTTER_HZ else "fibrillation"
        rhythm = episode.rhythm if episode else by_rate
        workspace.document.set_edits(workspace.document.edits.set_rhythm(*span_s, rhythm, frequency_hz), "set the rate")
        workspace.said.emit(f"Set to {rhythm} near {60 * frequency_hz:.0f}/min. Undo takes it back.")


def set_rate_from_calipers(workspace: Workspace) -> None:
    calipers = workspace.paper.calipers
    if calipers is None or not calipers.interval_s:
        workspace.said.emit("Set the calipers on one atrial cycle first.")
    else:
        set_rate(workspace, 1 / calipers.interval_s, calipers.start_s)


def ruled_out(workspace: Workspace) -> list[Episode]:
    """The stretches that the reader has found in neither rhythm."""
    labels = [each for each in workspace.document.edits.rhythms if each.rhythm == "none"]
    return [Episode(each.start_s, each.end_s, "none", math.nan, "", 0.0, Source.READER) for each in labels]


def label_at(workspace: Workspace, time_s: float) -> RhythmLabel | None:
    labels = workspace.document.edits.rhythms
    return next((each for each in reversed(labels) if each.start_s <= time_s <= each.end_s), None)


def give_back(workspace: Workspace, time_s: float) -> None:
    """Leave the selection, or else the labelled stretch at this time, to the analysis again."""
    own = label_at(workspace, time_s)
    if span_s := workspace.timeline.selection_s or (own and (own.start_s, own.end_s)):
        workspace.document.set_edits(workspace.document.edits.clear_rhythm(*span_s), "give back to the analysis")
    else:
        workspace.said.emit("You have not set the rhythm here.")


def two_to_one_hz(workspace: Workspace, summary: Summary) -> float | None:
    """The atrial rate that 2:1 conduction implies, if the summary is of a regular tachycardia that is undecided."""
    analysis = workspace.analyser.analysis
    is_decided = summary.source != Source.ANALYSIS or (summary.rhythm == "flutter" and summary.atrial_signal)
    if analysis is None or is_decided:
        return None
    rr_s = analysis.beats.rr_s[slice(*np.searchsorted(analysis.beats.time_s, (summary.start_s, summary.end_s)))]
    return 2 / float(np.nanmedian(rr_s)) if is_regular_tachycardia(rr_s) else None


def try_two_to_one(workspace: Workspace) -> None:
    """In the selection, or else in all that has been analysed."""
    analysis, span_s = workspace.analyser.analysis, workspace.timeline.selection_s
    if analysis is None or (span_s and not analysis.start_s <= span_s[0] < analysis.end_s):
        return
    summary = analysis.summarize(*span_s) if span_s else analysis.summary
    if frequency_hz := two_to_one_hz(workspace, summary):
        edits = workspace.document.edits
        edits = edits.set_rhythm(summary.start_s, summary.end_s, "flutter", frequency_hz, assumed=True)
        workspace.document.set_edits(edits, "try 2:1")
    else:
        workspace.said.emit("2:1 can be tried on a regular tachycardia that is undecided. Select one first.")


def has_assumption(workspace: Workspace) -> bool:
    return any(each.assumed for each in workspace.document.edits.rhythms)


def keep_assumption(workspace: Workspace) -> None:
    edits = workspace.document.edits
    vouched = tuple(each._replace(assumed=False) for each in edits.rhythms)
    workspace.document.set_edits(replace(edits, rhythms=vouched), "keep 2:1")


def drop_assumption(workspace: Workspace) -> None:
    edits = workspace.document.edits
    others = tuple(each for each in edits.rhythms if not each.assumed)
    workspace.document.set_edits(replace(edits, rhythms=others), "drop 2:1")


def _checked(workspace: Workspace, span_s: Span | None) -> Span | None:
    if span_s is None:
        workspace.said.emit("There is no episode here. Select the stretch first: hold Shift and drag.")
        return None
    start_s, end_s = max(span_s[0], 0.0), min(span_s[1], workspace.timeline.duration_s)
    if end_s - start_s < SHORTEST_LABEL_S:
        workspace.said.emit(f"A rhythm needs at least {SHORTEST_LABEL_S:g} s.")
        return None
    return start_s, end_s


def _labelled(edits: Edits, span_s: Span, rhythm: str) -> Edits:
    start_s, end_s = span_s
    labelled = edits.set_rhythm(start_s, end_s, rhythm)
    rated = [each for each in edits.rhythms if each.frequency_hz and each.start_s < end_s and each.end_s > start_s]
    if rhythm == "none":
        return labelled
    if len(rated) == 1:
        return labelled.set_rhythm(start_s, end_s, rhythm, rated[0].frequency_hz)
    for each in rated:
        labelled = labelled.set_rhythm(max(each.start_s, start_s), min(each.end_s, end_s), rhythm, each.frequency_hz)
    return labelled


def _with_label(found: tuple[Episode, ...], newer: RhythmLabel) -> tuple[Episode, ...]:
    before = [replace(each, end_s=min(each.end_s, newer.start_s)) for each in found if each.start_s < newer.start_s]
    after = [replace(each, start_s=max(each.start_s, newer.end_s)) for each in found if each.end_s > newer.end_s]
    if newer.rhythm == "none":
        return (*before, *after)
    probability, source = (math.nan, Source.ASSUMPTION) if newer.assumed else (1.0, Source.READER)
    return (*before, Episode(newer.start_s, newer.end_s, newer.rhythm, math.nan, "", probability, source), *after)
