"""Finding and opening recordings: files, folders, sessions and simulations."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal

from atrialviewer import formats
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.engine import simulation
from atrialviewer.export.session import Session, is_session, load_session
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.state.document import Document
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.model.storage.sessions import Sessions, is_recovery_copy
from atrialviewer.recording import ReadError, Recording

SIMULATIONS = simulation.KINDS
MOST_RECENT = 10


@dataclass(frozen=True)
class Request:
    path: Path | None  # a file, a folder or a session; None for a simulation
    options: dict[str, Any] = field(default_factory=dict)  # of `read` or `simulate`
    parameters: Parameters | None = None  # None keeps the present ones
    span_s: tuple[float | None, float | None] | None = None  # to show and select
    recording_path: Path | None = None  # where a session's recording has gone


class Library(QObject):
    """A request that fails leaves the open recording as it is."""

    opened = Signal()
    failed = Signal(object, object)  # the Request and the exception
    busy_changed = Signal(bool)
    folder_changed = Signal()
    browsing = Signal()  # the user asked for a folder, not a file

    def __init__(self, document: Document, timeline: Timeline, sessions: Sessions, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._timeline, self._sessions = document, timeline, sessions
        self.folder: Path | None = None
        self.neighbours: list[Path] = []  # the recordings in that folder
        self._folder_options: dict[str, Any] = {}  # given with the folder, for all its files
        self._request = Request(None)
        self._place: Path | None = None
        self._opener, self._lister = Job(self), Job(self)
        self._opener.finished.connect(self._take)
        self._opener.failed.connect(self._fail)
        self._opener.busy_changed.connect(self.busy_changed)
        self._lister.finished.connect(self._take_listing)

    @property
    def busy(self) -> bool:
        return self._opener.busy

    @property
    def recent(self) -> list[Path]:
        return [Path(path) for path in QSettings().value("recent", [], list)]  # type: ignore[attr-defined]

    def remember(self, path: Path) -> None:
        paths = dict.fromkeys(map(str, [path.absolute(), *self.recent]))
        QSettings().setValue("recent", list(paths)[:MOST_RECENT])

    def clear_recent(self) -> None:
        QSettings().remove("recent")

    def open(self, request: Request) -> None:
        if request.path in self.neighbours:
            request = replace(request, options=self._folder_options | request.options)
            self._place = request.path  # even if it fails, so that stepping gets past a bad file
        self._request = request
        self._opener.start(lambda _: _load(request))

    def cancel(self) -> None:
        self._opener.cancel()

    def neighbour(self, step: int) -> Path | None:
        """The next (1) or previous (-1) recording of the folder."""
        index = self.neighbours.index(self._place) + step if self._place in self.neighbours else min(step - 1, 0)
        return self.neighbours[index] if 0 <= index < len(self.neighbours) else None

    def _take(self, loaded: Recording | Session | list[Path]) -> None:
        request = self._request
        if request.path is not None and not is_recovery_copy(request.path):
            self.remember(request.path)
        if isinstance(loaded, list):
            self._lister.cancel()
            self._take_listing((loaded[0].parent, loaded))
            self._folder_options = request.options
            self.browsing.emit()
            self.open(replace(request, path=loaded[0]))
            return
        if isinstance(loaded, Session):
            assert request.path is not None
            self._sessions.restore(loaded, request.path.absolute())
        else:
            self._document.open(loaded, request.parameters)
        if request.span_s is not None:
            start_s, end_s = request.span_s
            span_s = start_s or 0.0, self._timeline.duration_s if end_s is None else end_s
            self._timeline.set_span(*span_s)
            self._timeline.select(span_s)
        self._place = (loaded.recording if isinstance(loaded, Session) else loaded).path
        self._lister.cancel()
        if (path := self._place) is not None and path not in self.neighbours:
            self._lister.start(lambda _: _listing(path.parent))
        self.opened.emit()

    def _take_listing(self, listing: tuple[Path, list[Path]]) -> None:
        if listing[0] != self.folder:
            self._folder_options = {}
        self.folder, self.neighbours = listing
        self.folder_changed.emit()

    def _fail(self, error: Exception) -> None:
        self.failed.emit(self._request, error)


def _load(request: Request) -> Recording | Session | list[Path]:
    path = request.path
    if path is None:
        return simulation.simulate(**request.options)
    if path.is_dir():
        if not (paths := formats.list_recordings(path.absolute())):
            raise ReadError(f"There are no recordings in {path}. Choose the folder that holds the files themselves.")
        return paths
    return load_session(path, request.recording_path) if is_session(path) else formats.read(path, **request.options)


def _listing(folder: Path) -> tuple[Path, list[Path]]:
    with suppress(ReadError):
        return folder, formats.list_recordings(folder)
    return folder, []
