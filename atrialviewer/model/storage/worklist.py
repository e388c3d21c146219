"""The recordings of the open folder, with facts and findings that fill in while the reader works."""

from collections import deque
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.model.background.analyser import Analyser
from atrialviewer.model.background.glance import Facts, Finding, facts_of, finding_of
from atrialviewer.model.background.glancer import Glancer
from atrialviewer.model.state.document import Document
from atrialviewer.model.storage.ledger import Ledger, Memory
from atrialviewer.model.storage.library import Library
from atrialviewer.model.storage.sessions import Sessions

START_MS = 500  # the first recording gets a head start
TELL_EVERY_MS = 400
_PLAIN = Parameters(), Edits()
_FIRST_PAGE = 30  # rows, whose findings do not wait for the facts of all the others


@dataclass(eq=False)
class Entry:
    path: Path
    name: str
    subfolder: str
    passed_over: str = ""  # why it is no recording
    problem: str = ""  # why it cannot be read or analysed
    facts: Facts | None = None
    memory: Memory = field(default_factory=Memory)
    on_screen: Finding | None = None  # while it is open, with corrections that may not be saved

    @property
    def finding(self) -> Finding | None:
        return self.on_screen or self.memory.finding


class Worklist(QObject):
    """It works only while it is `wanted`: first through all the facts, which are quick, and then the findings."""

    changed = Signal()

    def __init__(self, document: Document, analyser: Analyser, library: Library, sessions: Sessions, parent: QObject):
        super().__init__(parent)
        self._document, self._analyser, self._library, self._sessions = document, analyser, library, sessions
        self.entries: dict[Path, Entry] = {}
        self.current: Entry | None = None  # the one that is open
        self._wanted = self._has_shown = False
        self._waiting: deque[Entry] = deque()
        self._first: set[Entry] = set()
        self._asked: Entry | None = None
        self._ledger, self._glancer = Ledger(), Glancer(self)
        self._glancer.answered.connect(self._take)
        self._start = QTimer(self, singleShot=True, interval=START_MS)
        self._start.timeout.connect(self._ask)
        self._tell = QTimer(self, singleShot=True, interval=TELL_EVERY_MS)
        self._tell.timeout.connect(self.changed)
        library.folder_changed.connect(self._list)
        document.recording_changed.connect(self._follow_recording)
        analyser.analysis_changed.connect(self._follow_analysis)
        sessions.saved.connect(self._note_session)

    @property
    def busy(self) -> bool:
        return bool(self._asked or self._waiting)

    def set_wanted(self, wanted: bool) -> None:
        self._wanted = wanted
        if wanted:
            self._start.start()
        else:
            self._pause()

    def set_read(self, entry: Entry, is_read: bool) -> None:
        self._remember(entry, is_read=is_read)
        self.changed.emit()

    def _list(self) -> None:
        self._pause()
        library = self._library
        listed = [(path, "") for path in library.neighbours] + [(one.path, one.reason) for one in library.passed_over]
        self.entries = {path: Entry(path, *_names(path, library.folder), reason) for path, reason in listed}
        self._waiting = deque(entry for entry in self.entries.values() if not entry.passed_over)
        self._first = set(islice(self._waiting, _FIRST_PAGE))
        self._follow_recording()
        self._follow_analysis()
        self.set_wanted(self._wanted)

    def _follow_recording(self) -> None:
        if self.current:
            self.current.on_screen = None
        recording, self._has_shown = self._document.recording, False
        self.current = self.entries.get(recording.path) if recording and recording.path else None
        if recording and self.current and self.current.facts is None:
            self._learn(self.current, facts_of(recording))
        self.changed.emit()

    def _follow_analysis(self) -> None:
        """A recording counts as read once its finding has been on screen."""
        if self.current and (analysis := self._analyser.final) and analysis.recording.path == self.current.path:
            self.current.on_screen = finding_of(analysis)
            is_plain = (analysis.parameters, analysis.edits) == _PLAIN
            if self._wanted and is_plain and not (self.current.memory.finding or self.current.memory.session):
                self._remember(self.current, finding=self.current.on_screen)
            if self._wanted and not self._has_shown:
                self._has_shown = True
                self._remember(self.current, is_read=True)
            self.changed.emit()

    def _note_session(self, path: Path) -> None:
        if self.current and path == self._sessions.path:
            self._pause()  # an answer on its way may be from before the corrections
            self._remember(self.current, session=str(path.absolute()), finding=None)
            self._waiting.appendleft(self.current)
            self.set_wanted(self._wanted)

    def _learn(self, entry: Entry, facts: Facts) -> None:
        entry.facts, entry.memory = facts, self._ledger.recall(facts.key)
        if entry.memory.session and not Path(entry.memory.session).is_file():
            self._remember(entry, session="", finding=None)

    def _remember(self, entry: Entry, **news: Any) -> None:
        """Onto what the ledger holds now, since another window may have written to it."""
        if entry.facts:
            entry.memory = replace(entry.memory, **news)
            self._ledger.keep(entry.facts.key, replace(self._ledger.recall(entry.facts.key), **news))

    def _pause(self) -> None:
        self._start.stop()
        self._glancer.stop()
        self._ledger.close()
        if self._asked:
            self._waiting.appendleft(self._asked)
            self._asked = None

    def _ask(self) -> None:
        while self._waiting and self._asked is None:
            entry = self._waiting.popleft()
            if entry.memory.finding is None:
                self._asked = entry
                request = {"path": entry.path, "options": self._library.folder_options, "session": entry.memory.session}
                self._glancer.ask(request | {"analyse": entry.facts is not None})
        if self._asked is None:
            self._pause()

    def _take(self, answer: dict[str, Any]) -> None:
        entry, self._asked = self._asked, None
        if entry is None:
            return
        entry.problem = answer.get("problem", "")
        if "facts" in answer:
            self._learn(entry, Facts(**answer["facts"]))
            self._waiting.insert(0 if entry in self._first else len(self._waiting), entry)
        elif "finding" in answer:
            self._remember(entry, finding=Finding(**answer["finding"]))
        if not self._tell.isActive():
            self._tell.start()
        self._ask()


def _names(path: Path, folder: Path | None) -> tuple[str, str]:
    subfolder = path.parent.relative_to(folder) if folder and folder in path.parent.parents else ""
    return path.name.removesuffix(".hea"), str(subfolder)
