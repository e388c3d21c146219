"""The table of episodes, with the stretches that the reader has ruled out."""

import math
from weakref import ref

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QMenu

from atrialviewer.analysis.results.findings import duration_text, probability_text
from atrialviewer.analysis.results.tables import POSSIBLE, Episode, Source
from atrialviewer.model.actions import navigation, rhythm
from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.assessment import pattern_text
from atrialviewer.model.shown.derived import LATE_MS
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.docks.entry_list import Column, EntryList
from atrialviewer.views.paper.bands import episode_text
from atrialviewer.views.paper.menu import add_rhythm

_SHORT_NAMES = {"fibrillation": "AF", "flutter": "flutter", "none": "neither"}


@guarded
class EpisodeList(EntryList):
    """Its current row is the episode at the cursor, so the keys that judge one act on both."""

    def __init__(self, workspace: Workspace) -> None:
        columns = (
            Column("Start", lambda each: navigation.moment_text(workspace, each.start_s), lambda each: each.start_s),
            Column("Length", lambda each: duration_text(round(_length_s(each))), _length_s),
            Column("Rhythm", _rhythm, tip=episode_text),
            Column("Certainty", _certainty, _certainty_key, episode_text),
            Column("Rate", _rate, lambda each: each.frequency_hz),
            Column("A:V", lambda each: each.conduction, tip=episode_text),
            Column("Pattern", lambda each: pattern_text(each.pattern)),
        )
        super().__init__("Episodes", columns)
        self._workspace, self._analyser, self._timeline = workspace, workspace.analyser, workspace.timeline
        self._filled: object = None
        self._patience = QTimer(self, singleShot=True, interval=LATE_MS)
        self._patience.timeout.connect(self._fill)
        self._analyser.status_changed.connect(self._follow_status)
        for signal in (self._timeline.clock_changed, workspace.arrangement_changed):
            signal.connect(self._fill)
        self._timeline.cursor_changed.connect(self._follow_cursor)
        self.ordered.connect(self._follow_cursor)
        self.chosen.connect(self._go)
        self.deleted.connect(self._reject)

    def is_faint(self, entry: Episode) -> bool:
        return entry.rhythm == "none"

    def fill_menu(self, menu: QMenu, entry: Episode) -> None:
        self._go(entry)
        add_rhythm(menu, self._workspace, entry.start_s + _length_s(entry) / 2)

    def showEvent(self, event: QEvent) -> None:
        self._fill()

    def _follow_status(self) -> None:
        """Outdated rows go only if their successors are late, or the list would flicker under a slider."""
        analysis = self._analyser.analysis
        if analysis is None or analysis.parameters == self._workspace.document.parameters:
            self._patience.stop()
            if analysis is None or self._basis() != self._filled:
                self._fill()
        elif not self._patience.isActive():
            self._patience.start()

    def _basis(self) -> object:
        analysis, document = self._analyser.analysis, self._workspace.document
        return analysis and ref(analysis), document.parameters, document.edits

    def _fill(self) -> None:
        analysis, workspace = self._analyser.analysis, self._workspace
        if not self.isVisible():
            return
        found, self._filled = rhythm.episodes(workspace), self._basis()
        self.setColumnHidden(len(self.table.columns) - 1, workspace.reading)
        self.setColumnHidden(len(self.table.columns) - 2, not any(each.conduction for each in found))
        if analysis is None or analysis.parameters != workspace.document.parameters:
            self.show_entries((), self._analyser.absence)
        else:
            where = "" if analysis.complete else " in the part analysed so far"
            entries = sorted([*found, *rhythm.ruled_out(workspace)], key=lambda each: each.start_s)
            self.show_entries(entries, f"No episode of fibrillation or flutter was found{where}.")

    def _follow_cursor(self) -> None:
        time_s = self._timeline.cursor_s
        here = [each for each in self.table.entries if each.start_s <= time_s <= each.end_s]
        latest = max(here, key=lambda each: each.start_s, default=None)
        self.mark(lambda each: each is latest)

    def _go(self, episode: Episode) -> None:
        navigation.show_episode(self._workspace, episode)

    def _reject(self, episode: Episode) -> None:
        if episode.rhythm != "none":
            rhythm.reject(self._workspace, episode)


def _length_s(episode: Episode) -> float:
    return episode.end_s - episode.start_s


def _rhythm(episode: Episode) -> str:
    """With a question mark where it is only possible, as in the worklist."""
    is_doubtful = episode.source == Source.ANALYSIS and episode.probability < POSSIBLE[1]
    return _SHORT_NAMES[episode.rhythm] + "?" * (is_doubtful or episode.source == Source.ASSUMPTION)


def _rate(episode: Episode) -> str:
    return f"{60 * episode.frequency_hz:.0f}/min" if math.isfinite(episode.frequency_hz) else ""


def _certainty(episode: Episode) -> str:
    if episode.source == Source.ANALYSIS:
        return probability_text(episode.probability) if math.isfinite(episode.probability) else ""
    return "✓ reader" if episode.source == Source.READER else "assumed"


def _certainty_key(episode: Episode) -> tuple[bool, float]:
    """What is left to review comes first."""
    return episode.source == Source.READER, episode.probability if math.isfinite(episode.probability) else 0
