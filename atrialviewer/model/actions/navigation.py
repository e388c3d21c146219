"""Times as the user reads and types them, and jumps between beats and episodes."""

import math
from datetime import datetime

import numpy as np

from atrialviewer.analysis.results.tables import Episode, Source
from atrialviewer.model.actions import rhythm
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots import ticks
from atrialviewer.plots.ticks import DAY_S

_ALREADY_THERE_S = 1e-3


def moment_text(workspace: Workspace, time_s: float, decimals: int = 0) -> str:
    """The time of day if that is shown and known, else the time from the start, as [h:]min:s."""
    return ticks.moment_text(time_s, _clock_start(workspace), workspace.timeline.duration_s, decimals)


def shows_clock(workspace: Workspace) -> bool:
    return _clock_start(workspace) is not None


def parse_moment(workspace: Workspace, text: str) -> float:
    """The inverse of `moment_text`; a bare number is seconds from the start. Raises ValueError."""
    start, duration_s = _clock_start(workspace), workspace.timeline.duration_s
    day, clock = "", text.strip().lower()
    if clock.startswith("day"):
        day, _, clock = clock.removeprefix("day").strip().replace(", ", " ").partition(" ")
    try:
        parts = [float(part) for part in clock.replace(",", ".").split(":")]
        days = int(day) - 1 if day else None
    except ValueError:
        parts = []
    if not 1 <= len(parts) <= 3 or not all(0 <= part < math.inf for part in parts):
        raise ValueError(f"Write a time such as {moment_text(workspace, duration_s / 2)}, or a number of seconds.")
    if start is None or len(parts) == 1:
        time_s = sum(part * 60**place for place, part in enumerate(reversed(parts)))
    else:
        time_s = sum(part * unit_s for part, unit_s in zip(parts, (3600, 60, 1), strict=False))
        time_s -= ticks.since_midnight_s(start)
        time_s = time_s % DAY_S if days is None else time_s + days * DAY_S
    if not 0 <= time_s < duration_s + 1:
        raise ValueError(
            f"The recording runs from {moment_text(workspace, 0)} to {moment_text(workspace, duration_s)}."
        )
    return time_s


def step_beat(workspace: Workspace, direction: int) -> None:
    if analysis := workspace.analyser.analysis:
        step_through(workspace, analysis.beats.time_s, direction, "beat")


def step_episode(workspace: Workspace, direction: int) -> None:
    """To the next onset or end."""
    ends_s = np.unique([(episode.start_s, episode.end_s) for episode in rhythm.episodes(workspace)])
    timeline = workspace.timeline
    is_being_marked = timeline.selection_s is not None and timeline.selection_s[1] == timeline.duration_s
    if not is_being_marked:
        timeline.select(None)  # or the key that rejects an episode would act on a selection out of sight
    step_through(workspace, ends_s, direction, "onset or end of an episode")


def show_episode(workspace: Workspace, episode: Episode) -> None:
    """With its onset in the middle of the page."""
    timeline = workspace.timeline
    timeline.select(None)
    timeline.go_to(episode.start_s)
    timeline.scroll(episode.start_s - sum(timeline.span_s) / 2)


def step_to_doubt(workspace: Workspace) -> None:
    """To the least certain episode that the reader has not judged. From its onset, to the next least certain."""
    waiting = [each for each in rhythm.episodes(workspace) if each.source == Source.ANALYSIS]
    waiting.sort(key=lambda each: np.nan_to_num(each.probability))
    if not waiting:
        workspace.said.emit("No episode is left to review.")
        return
    here = next((at for at, each in enumerate(waiting) if each.start_s == workspace.timeline.cursor_s), -1)
    show_episode(workspace, waiting[(here + 1) % len(waiting)])
    workspace.said.emit(f"{len(waiting)} left to review. Y confirms this episode, and R rejects it.")


def step_in_class(workspace: Workspace, direction: int) -> None:
    """Among the beats of the class that the beat nearest to the cursor has."""
    analysis = workspace.analyser.analysis
    if analysis is None or not len(analysis.beats.time_s):
        return
    beats = analysis.beats
    class_index = int(beats.class_index[np.abs(beats.time_s - workspace.timeline.cursor_s).argmin()])
    own_s = beats.time_s[beats.class_index == class_index]
    step_through(workspace, own_s, direction, f"beat of class {class_index + 1}")


def step_through(workspace: Workspace, times_s: np.ndarray, direction: int, what: str) -> None:
    beyond_s = times_s[(times_s - workspace.timeline.cursor_s) * direction > _ALREADY_THERE_S]
    if len(beyond_s):
        workspace.timeline.go_to(beyond_s[0 if direction > 0 else -1])
    else:
        workspace.said.emit(f"There is no {'later' if direction > 0 else 'earlier'} {what}.")


def _clock_start(workspace: Workspace) -> datetime | None:
    recording = workspace.document.recording
    return recording.start_time if recording and workspace.timeline.clock_time else None
