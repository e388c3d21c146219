"""What a report is of, and what the reader added to it."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.atrial_wave import AtrialWave
from atrialviewer.analysis.results.findings import Findings, Verdict, findings_of
from atrialviewer.plots.holter_facts import longest_episode
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.screen import Screen
from atrialviewer.recording import Annotation, Recording

PAGE_MM = (297, 210)
STRIP_S = 10
_NO_YEAR = 1985  # formats that give a time but no date stand in this year, as EDF does, or an earlier one
_LONGEST_RESTING_S = 120


@dataclass(frozen=True)
class Report:
    scene: Scene  # every finding, plot and strip is of its span
    comment: str = ""
    notes: tuple[Annotation, ...] = ()  # in that span
    date_line: str = ""

    @classmethod
    def of(
        cls, analysis: Analysis, start_s: float | None, end_s: float | None, comment: str = "",
        notes: Sequence[Annotation] = (), date_line: str = "", *, clock_time: bool = True,
    ) -> "Report":  # fmt: skip
        scene = replace(Scene.of(analysis, start_s, end_s, None, math.inf), screen=Screen(clock_time=clock_time))
        inside = (note for note in notes if scene.start_s <= note.time_s <= scene.end_s)
        return cls(scene.on_the_clock(), comment, tuple(sorted(inside, key=lambda note: note.time_s)), date_line)

    @property
    def is_long(self) -> bool:
        return self.scene.length_s > _LONGEST_RESTING_S

    @cached_property
    def findings(self) -> Findings:
        analysis = self.scene.analysis
        return findings_of(analysis, None if self.scene.is_whole else analysis.summarize(*self.scene.span_s))

    @property
    def wave(self) -> AtrialWave | None:
        """None beside findings that say that no waves could be measured."""
        return self.scene.analysis.atrial_wave(*self.scene.span_s) if self.findings.verdict is Verdict.FOUND else None

    def strip_round(self, time_s: float) -> Scene:
        """The paper has room for ten seconds, so a strip may reach past a short span."""
        analysis = self.scene.analysis
        start_s = max(min(time_s - STRIP_S / 2, analysis.end_s - STRIP_S), analysis.start_s)
        return replace(self.scene, start_s=start_s, end_s=min(start_s + STRIP_S, analysis.end_s))

    @cached_property
    def typical_strip(self) -> Scene:
        """With measured waves, those of the longest episode first; or else in an episode, or in clean ECG."""
        scene, analysis = self.scene, self.scene.analysis
        if scene.length_s <= STRIP_S:
            return self.strip_round(scene.start_s + STRIP_S / 2)
        time_s = analysis.trend.time_s
        inside = (time_s >= scene.start_s) & (time_s <= scene.end_s)
        longest, valid = longest_episode(scene), analysis.trend.valid
        in_longest = valid & (time_s >= longest.start_s) & (time_s <= longest.end_s) if longest else valid
        for wanted in in_longest, valid, analysis.in_episodes(time_s), analysis.assessable:
            if (wanted & inside).any():
                return scene.excerpt(STRIP_S, wanted)
        return scene.excerpt(STRIP_S)


def check_report_path(path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        raise ValueError(f"A report is a PDF, so end the name {path.name} with .pdf. For a picture, draw the figure.")


def has_date(recording: Recording) -> bool:
    return recording.start_time is not None and recording.start_time.year > _NO_YEAR


def date_line(recording: Recording, date: datetime.date | str | None) -> str:
    if date is None:
        return ""
    if date == "recorded":
        if recording.start_time is None or not has_date(recording):
            raise ValueError(f"{recording.name} does not say on which day it was recorded. Give the date itself.")
        return f"Recorded {recording.start_time:%Y-%m-%d}"
    try:
        day = datetime.date.today() if date == "today" else datetime.date.fromisoformat(str(date)[:10])
    except ValueError:
        raise ValueError(f"Give the date as 2025-03-31, today or recorded, not {date!r}.") from None
    return f"Report of {day:%Y-%m-%d}"
