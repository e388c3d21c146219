"""Times as the user reads and types them, and jumps between beats and episodes."""

import math

import numpy as np

from atrialviewer.model.workspace import Workspace

DAY_S = 86400
_ALREADY_THERE_S = 1e-3


def moment_text(workspace: Workspace, time_s: float, decimals: int = 0) -> str:
    """The time of day if that is shown and known, else the time from the start, as [h:]min:s."""
    offset_s = _clock_offset_s(workspace)
    minutes, seconds = divmod(round(time_s + (offset_s or 0), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{seconds:0{3 + decimals if decimals else 2}.{decimals}f}"
    if offset_s is None:
        has_hours = hours or workspace.timeline.duration_s > 3600  # or 20:34 could be taken for either
        return f"{hours}:{minutes:02d}:{tail}" if has_hours else f"{minutes}:{tail}"
    day = f"day {hours // 24 + 1}, " if workspace.timeline.duration_s > DAY_S else ""
    return f"{day}{hours % 24:02d}:{minutes:02d}:{tail}"


def shows_clock(workspace: Workspace) -> bool:
    return _clock_offset_s(workspace) is not None


def parse_moment(workspace: Workspace, text: str) -> float:
    """The inverse of `moment_text`; a bare number is seconds from the start. Raises ValueError."""
    offset_s, duration_s = _clock_offset_s(workspace), workspace.timeline.duration_s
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
    if offset_s is None or len(parts) == 1:
        time_s = sum(part * 60**place for place, part in enumerate(reversed(parts)))
    else:
        time_s = sum(part * unit_s for part, unit_s in zip(parts, (3600, 60, 1), strict=False)) - offset_s
        time_s = time_s % DAY_S if days is None else time_s + days * DAY_S
    if not 0 <= time_s < duration_s + 1:
        raise ValueError(
            f"The recording runs from {moment_text(workspace, 0)} to {moment_text(workspace, duration_s)}."
        )
    return time_s


def step_beat(workspace: Workspace, direction: int) -> None:
    if analysis := workspace.analyser.analysis:
        _step(workspace, analysis.beats.time_s, direction, "beat")


def step_episode(workspace: Workspace, direction: int) -> None:
    if analysis := workspace.analyser.analysis:
        _step(workspace, np.array([episode.start_s for episode in analysis.episodes]), direction, "episode")


def _step(workspace: Workspace, times_s: np.ndarray, direction: int, what: str) -> None:
    beyond_s = times_s[(times_s - workspace.timeline.cursor_s) * direction > _ALREADY_THERE_S]
    if len(beyond_s):
        workspace.timeline.go_to(beyond_s[0 if direction > 0 else -1])
    else:
        workspace.said.emit(f"There is no {'later' if direction > 0 else 'earlier'} {what}.")


def _clock_offset_s(workspace: Workspace) -> float | None:
    recording = workspace.document.recording
    start = recording.start_time if recording and workspace.timeline.clock_time else None
    return None if start is None else 3600 * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6
