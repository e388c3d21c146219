"""Saving and restoring the user's work, and keeping a copy of it that outlives a crash."""

import math
import secrets
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from platformdirs import user_state_path
from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from atrialviewer.analysis.edits import Edits
from atrialviewer.export.session import SESSION_SUFFIX, Session, save_session
from atrialviewer.model.background.analyser import Analyser
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.state.document import Document
from atrialviewer.model.state.paper import Paper, Style
from atrialviewer.model.state.timeline import Timeline

RECOVERY_DELAY_MS = 300
_WORK = ("parameters", "edits", "notes", "comment")  # what a Document and a Session both hold


class Sessions(QObject):
    changed = Signal()  # path or unsaved
    saved = Signal(Path)
    failed = Signal(object)
    unprotected = Signal(object)  # the copy for recovery could not be written

    def __init__(self, document: Document, timeline: Timeline, analyser: Analyser, paper: Paper, parent: QObject):
        super().__init__(parent)
        self._document, self._timeline, self._analyser, self._paper = document, timeline, analyser, paper
        self.path: Path | None = None
        self._stored: Session | None = None  # what `path` holds
        self._recovery: tuple[Path, QLockFile] | None = None
        self._saver, self._keeper = Job(self), Job(self)
        self._saver.finished.connect(self._note_saved)
        self._saver.failed.connect(self.failed)
        self._keeper.failed.connect(self.unprotected)
        self._soon = QTimer(self, singleShot=True, interval=RECOVERY_DELAY_MS)
        self._soon.timeout.connect(self._keep_for_recovery)
        document.recording_changed.connect(self._forget)
        for signal in (document.parameters_changed, document.edits_changed, document.notes_changed):
            signal.connect(self._note_change)
        document.comment_changed.connect(self._note_change)

    @property
    def unsaved(self) -> bool:
        """Work that closing would lose. Trying out parameters counts only once there is a session to hold them."""
        document, stored = self._document, self._stored
        if stored is None:
            return document.edits != Edits() or bool(document.notes or document.comment)
        return any(getattr(document, name) != getattr(stored, name) for name in _WORK)

    def save(self, path: Path) -> None:
        session = self._snapshot(with_analysis=True)

        def work(_: object) -> tuple[Path, Session]:
            save_session(session, path)
            return path, session

        self._saver.start(work)

    def restore(self, session: Session, path: Path) -> None:
        """Take up a session that was read from `path`."""
        self._document.open(session.recording, session.parameters, session.edits, session.notes, session.comment)
        with suppress(KeyError, TypeError, ValueError):  # a view that cannot be used costs only the view
            self._restore_view(session.view)
        if session.analysis is not None:
            self._analyser.adopt(session.analysis)
        if is_recovery_copy(path):
            self._claim(path)
        elif path.suffix.lower() == SESSION_SUFFIX:  # a results file is never saved over
            self.path, self._stored = path, _without_analysis(session)
        self._note_change()

    def abandoned(self) -> list[tuple[datetime, Path]]:
        """The work left by windows that did not close properly, and when; the newest first."""
        found = []
        for path in _recovery_folder().glob(f"*{SESSION_SUFFIX}"):
            if (lock := _lock(path)).tryLock(0):
                with suppress(OSError):
                    found.append((datetime.fromtimestamp(path.stat().st_mtime), path))
                lock.unlock()
        return sorted(found, reverse=True)

    def drop_recovery(self) -> None:
        """Delete this window's copy, after any write of it that is under way."""
        self._soon.stop()
        if self._recovery is not None:
            (path, lock), self._recovery = self._recovery, None
            self._keeper.cancel()
            self._keeper.wait()
            with suppress(OSError):
                path.unlink()
            lock.unlock()

    def _snapshot(self, *, with_analysis: bool) -> Session:
        document, timeline, paper = self._document, self._timeline, self._paper
        assert document.recording is not None
        view = {
            "span_s": timeline.span_s,
            "at_paper_speed": paper.at_paper_speed and not paper.detached,
            "cursor_s": timeline.cursor_s,
            "selection_s": timeline.selection_s,
            "paper": asdict(paper.style),
            "hidden_leads": sorted(paper.hidden_leads),
        }
        analysis = self._analyser.final if with_analysis else None
        work = {name: getattr(document, name) for name in _WORK}
        return Session(document.recording, view=view, analysis=analysis, **work)

    def _restore_view(self, view: dict[str, Any]) -> None:
        self._paper.set_style(**asdict(Style.from_stored(view["paper"])))
        self._paper.hide_leads(frozenset(view["hidden_leads"]))
        start_s, end_s, cursor_s = _finite(*view["span_s"], view["cursor_s"])
        self._timeline.set_span(start_s, end_s)
        self._timeline.set_cursor(cursor_s)
        if view["at_paper_speed"]:  # this window may have another width
            self._paper.return_to_paper_speed()
        if view["selection_s"]:
            start_s, end_s = _finite(*view["selection_s"])
            self._timeline.select((start_s, end_s))

    def _forget(self) -> None:
        self.path = self._stored = None
        self.drop_recovery()

    def _note_change(self) -> None:
        if self.unsaved:
            self._soon.start()
        else:
            self.drop_recovery()
        self.changed.emit()

    def _note_saved(self, result: tuple[Path, Session]) -> None:
        path, session = result
        if session.recording is self._document.recording:
            self.path, self._stored = path, _without_analysis(session)
            self._note_change()
        self.saved.emit(path)

    def _keep_for_recovery(self) -> None:
        path = self._recovery[0] if self._recovery else _recovery_folder() / (secrets.token_hex(6) + SESSION_SUFFIX)
        if self._recovery is None:
            self._claim(path)
        session = self._snapshot(with_analysis=False)
        self._keeper.start(lambda _: save_session(session, path))

    def _claim(self, path: Path) -> None:
        with suppress(OSError):  # the write that follows says why
            path.parent.mkdir(parents=True, exist_ok=True)
        self._recovery = path, _lock(path)
        self._recovery[1].tryLock(0)


def is_recovery_copy(path: Path) -> bool:
    return path.parent == _recovery_folder()


def _recovery_folder() -> Path:
    return user_state_path("atrialviewer", appauthor=False) / "recovery"


def _lock(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # held for as long as its process lives, however old
    return lock


def _without_analysis(session: Session) -> Session:
    return replace(session, analysis=None)


def _finite(*values: Any) -> list[float]:
    if not all(math.isfinite(value) for value in values):
        raise ValueError(f"Times must be finite, not {values}.")
    return [float(value) for value in values]
