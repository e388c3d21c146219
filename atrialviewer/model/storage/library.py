"""Finding and opening recordings: files, folders, sessions and simulations."""

from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal

from atrialviewer import formats
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.engine import simulation
from atrialviewer.export.session import Session, is_session, load_session
from atrialviewer.formats.folder import Listing, PassedOver
from atrialviewer.model.background.glance import facts_of
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.state.document import Document
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.model.storage.ledger import Ledger
from atrialviewer.model.storage.sessions import Sessions, is_recovery_copy
from atrialviewer.plots.lead_layout import reaches_of
from atrialviewer.recording import ReadError, Recording

SIMULATIONS = simulation.KINDS
MOST_RECENT = 10
_MOST_NAMED = 5  # of the files in a folder that holds no recording


@dataclass(frozen=True)
class Request:
    path: Path | None  # a file, a folder or a session; None for a simulation
    options: dict[str, Any] = field(default_factory=dict)  # of `read` or `simulate`
    parameters: Parameters | None = None  # None keeps the present ones
    span_s: tuple[float | None, float | None] | None = None  # to show and select
    recording_path: Path | None = None  # where a session's recording has gone
    resume: bool = False  # open the session that was last saved on this recording, if there is one


@dataclass(frozen=True)
class Saved:
    session: Session
    path: Path


class Library(QObject):
    """A request that fails leaves the open recording as it is."""

    opened = Signal()
    failed = Signal(object, object)  # the Request and the exception
    busy_changed = Signal(bool)
    folder_changed = Signal()
    order_changed = Signal()
    browsing = Signal()  # the user asked for a folder, not a file

    def __init__(self, document: Document, timeline: Timeline, sessions: Sessions, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._timeline, self._sessions = document, timeline, sessions
        self.folder: Path | None = None
        self.neighbours: list[Path] = []  # the recordings in that folder
        self.passed_over: tuple[PassedOver, ...] = ()
        self._order: list[Path] | None = None
        self.folder_options: dict[str, Any] = {}  # given with the folder, for all its files
        self._request = Request(None)
        self.place: Path | None = None  # in the folder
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
            request = replace(request, options=self.folder_options | request.options)
            self.place = request.path  # even if it fails, so that stepping gets past a bad file
        self._request = request
        self._opener.start(lambda _: _ready_to_draw(_load(request)))

    def cancel(self) -> None:
        self._opener.cancel()

    def set_order(self, paths: list[Path] | None) -> None:
        """Step through these, or with None through the whole folder."""
        self._order = paths
        self.order_changed.emit()

    def neighbour(self, step: int) -> Path | None:
        """The next (1) or previous (-1) recording of the folder."""
        paths = self.neighbours if self._order is None else self._order
        index = paths.index(self.place) + step if self.place in paths else min(step - 1, 0)
        return paths[index] if 0 <= index < len(paths) else None

    def _take(self, loaded: Recording | Saved | Listing) -> None:
        request = self._request
        if request.path is not None and not is_recovery_copy(request.path):
            self.remember(request.path)
        if isinstance(loaded, Listing):
            assert request.path is not None
            self._lister.cancel()
            self._take_listing((request.path.absolute(), loaded), request.options)
            self.browsing.emit()
            self.open(replace(request, path=loaded.recordings[0], resume=True))
            return
        if isinstance(loaded, Saved):
            self._sessions.restore(loaded.session, loaded.path.absolute())
        else:
            self._document.open(loaded, request.parameters)
        if request.span_s is not None:
            start_s, end_s = request.span_s
            span_s = start_s or 0.0, self._timeline.duration_s if end_s is None else end_s
            self._timeline.set_span(*span_s)
            self._timeline.select(span_s)
        self.place = (loaded.session.recording if isinstance(loaded, Saved) else loaded).path
        self._lister.cancel()
        if (path := self.place) is not None and path not in self.neighbours:
            self._lister.start(lambda _: _listing(path.parent))
        self.opened.emit()

    def _take_listing(self, found: tuple[Path, Listing], options: dict[str, Any] | None = None) -> None:
        folder, listing = found
        if options is not None or folder != self.folder:
            self.folder_options = options or {}
        self.folder, self.neighbours, self.passed_over = folder, list(listing.recordings), listing.passed_over
        self._order = None
        self.folder_changed.emit()

    def _fail(self, error: Exception) -> None:
        self.failed.emit(self._request, error)


def _load(request: Request) -> Recording | Saved | Listing:
    path = request.path
    if path is None:
        return simulation.simulate(**request.options)
    if path.is_dir():
        listing = formats.list_folder(path.absolute())
        if not listing.recordings:
            why = "".join(f"\n{each.path.name}: {each.reason}" for each in listing.passed_over[:_MOST_NAMED])
            raise ReadError(f"There are no recordings in {path} or its subfolders. Choose another folder.{why}")
        return listing
    if is_session(path):
        return Saved(load_session(path, request.recording_path), path)
    recording = formats.read(path, **request.options)
    return _with_saved_work(recording) if request.resume else recording


def _ready_to_draw(loaded: Recording | Saved | Listing) -> Recording | Saved | Listing:
    """The rows of the paper depend on several parts of the file, which are read here and not in the first paint."""
    if not isinstance(loaded, Listing):
        with suppress(ReadError):  # drawing it says why
            reaches_of(loaded.session.recording if isinstance(loaded, Saved) else loaded)
    return loaded


def _with_saved_work(recording: Recording) -> Recording | Saved:
    with closing(Ledger()) as ledger:
        path = Path(ledger.recall(facts_of(recording).key).session)
    if not path.is_file():
        return recording
    try:
        return Saved(load_session(path, recording.path), path)
    except ReadError as error:  # that must not keep the recording itself shut
        return replace(recording, warnings=(*recording.warnings, f"Your saved work is not shown. {error}"))


def _listing(folder: Path) -> tuple[Path, Listing]:
    with suppress(ReadError):
        return folder, formats.list_folder(folder, subfolders=False)
    return folder, Listing((), ())
