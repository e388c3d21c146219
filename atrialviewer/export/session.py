"""The HDF5 file that holds a session. The results file `analysis.h5` is a session with no notes and no view."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from atrialviewer import __version__
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import DECLARATIONS, Parameters
from atrialviewer.export.provenance import strict_json
from atrialviewer.export.reopening import Link, expected_path, link_to, reopen, stand_in, why_results_fail
from atrialviewer.export.reopening import MissingRecording as MissingRecording
from atrialviewer.files import StrPath, as_path, replacing
from atrialviewer.recording import Annotation, ReadError, Recording

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

SESSION_SUFFIX = ".avsession"
FORMAT = "atrialviewer session"
FORMAT_VERSION = 2


@dataclass(frozen=True)
class Session:
    recording: Recording
    parameters: Parameters
    edits: Edits = field(default_factory=Edits)
    notes: tuple[Annotation, ...] = ()
    view: dict[str, Any] = field(default_factory=dict)  # any JSON: it belongs to the window
    analysis: "Analysis | None" = None  # of this recording, with these parameters and edits
    comment: str = ""  # the reader's, for the report

    @classmethod
    def of(cls, analysis: "Analysis") -> "Session":
        return cls(analysis.recording, analysis.parameters, analysis.edits, analysis=analysis)


def save_session(session: Session, path: StrPath) -> None:
    with replacing(path, inputs=session.recording.files) as scratch:
        write_session(session, scratch, as_path(path).parent)


def write_session(session: Session, scratch: Path, folder: Path) -> None:
    """Write a file that will be moved to `folder`, from where it must find its recording."""
    from atrialviewer.export import hdf5

    analysis = session.analysis
    if analysis is not None and (analysis.parameters, analysis.edits) != (session.parameters, session.edits):
        analysis = None  # a stale result would pass for the present one when the file is opened
    documents = {
        "input": link_to(session.recording, folder),
        "parameters": session.parameters.values(),
        "edits": session.edits,
        "notes": [{"time_s": note.time_s, "duration_s": note.duration_s, "text": note.text} for note in session.notes],
        "view": session.view,
    }
    if session.comment:
        documents["comment"] = session.comment
    with hdf5.created(scratch) as file:
        file.attrs.update(format=hdf5.encoded(FORMAT), format_version=FORMAT_VERSION, version=hdf5.encoded(__version__))
        for name, document in documents.items():
            file.attrs[name] = hdf5.encoded(json.dumps(strict_json(document)))
        if analysis is not None:
            hdf5.write_fields(file.create_group("analysis"), analysis, skip=("recording", "parameters", "edits"))


def load_session(path: StrPath, recording_path: StrPath | None = None) -> Session:
    """Open a session and its recording. Give `recording_path` after `MissingRecording`.

    Results that no longer hold for the recording are left out, with a warning. Edits and notes are kept.
    """
    path = as_path(path)
    session, link = _read(path)
    recording = reopen(link, path, recording_path)
    if why := _why_stale(session, link, recording):
        recording = replace(recording, warnings=(*recording.warnings, f"{why} It is analysed again."))
        session = replace(session, analysis=None)
    return _with_recording(session, recording)


def load_even_without_recording(path: Path) -> Session:
    """If the recording cannot be reopened, only its samples raise `ReadError`."""
    session, link = _read(path)
    try:
        recording = reopen(link, path)
    except ReadError as error:
        return _with_recording(session, stand_in(link, str(error)))
    if why := _why_stale(session, link, recording):
        recording = stand_in(link, f"{why} Analyse it again.")
    return _with_recording(session, recording)


def recording_path_in(path: Path) -> Path | None:
    """Where a session expects its recording, if it can be read and names one."""
    with suppress(ReadError), _opened(path) as file:
        link = json.loads(file.attrs["input"])
        return expected_path(link, path) if link["path"] else None
    return None


def _why_stale(session: Session, link: Link, recording: Recording) -> str | None:
    if session.analysis is None or link["path"] is None:
        return None
    return why_results_fail(link, recording, uses_annotated_beats=session.parameters["beats.source"] == "file")


def is_session(path: StrPath) -> bool:
    path = Path(path)
    if path.suffix.lower() not in (".h5", ".hdf5"):
        return path.suffix.lower() == SESSION_SUFFIX
    import h5py

    try:
        with h5py.File(path, "r") as file:
            return _is_ours(file)
    except (OSError, KeyError, RuntimeError, TypeError, ValueError):
        return False


def _is_ours(file: Any) -> bool:
    return "format" in file.attrs and np.array_equal(file.attrs["format"], FORMAT.encode())


def _is_newer(file: Any) -> bool:
    if file.attrs["format_version"] > FORMAT_VERSION:
        return True
    return not json.loads(file.attrs["parameters"]).keys() <= DECLARATIONS.keys()


def _read(path: Path) -> tuple[Session, Link]:
    """All that the file holds, on a stand-in for the recording, and its link to the real one."""
    with _opened(path) as file:
        link, values, edits, notes, view = (
            json.loads(file.attrs[name]) for name in ("input", "parameters", "edits", "notes", "view")
        )
        session = Session(
            stand_in(link, "The recording is not open yet."),
            Parameters().with_values(values),
            Edits(**edits),
            tuple(Annotation(**note) for note in notes),
            dict(view),
            comment=str(json.loads(file.attrs["comment"])) if "comment" in file.attrs else "",
        )
        if "analysis" in file:
            from atrialviewer.analysis.results.analysis import Analysis
            from atrialviewer.export import hdf5

            given = {"recording": session.recording, "parameters": session.parameters, "edits": session.edits}
            analysis = hdf5.read_fields(file["analysis"], Analysis, **given)
            session = replace(session, analysis=_counted(analysis) if file.attrs["format_version"] < 2 else analysis)
        if absent := {"path", "fingerprint", "checksum"} - link.keys():
            raise KeyError(f"input lacks {min(absent)}")
        return session, link


def _counted(analysis: "Analysis") -> "Analysis":
    """Version 1 holds the episodes, but not their number."""
    fresh = analysis.summarize(analysis.start_s, analysis.end_s)
    counts = {"n_episodes": fresh.n_episodes, "n_short_episodes": fresh.n_short_episodes}
    return replace(analysis, summary=replace(analysis.summary, **counts))  # type: ignore[arg-type]


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import h5py

    if not path.is_file():
        raise ReadError(f"There is no file {path}. Check its name and folder.")
    try:
        with h5py.File(path, "r") as file:
            if not _is_ours(file):
                raise ReadError(f"{path.name} is not a session or result of atrialviewer. Open it as a recording.")
            if _is_newer(file):
                raise ReadError(
                    f"{path.name} was saved by a newer atrialviewer ({file.attrs['version'].decode()}), in a format "
                    f"that this one ({__version__}) cannot read. Upgrade atrialviewer to open it."
                )
            yield file
    except PermissionError as error:
        raise ReadError(f"You are not allowed to read {path}. Change its permissions.") from error
    except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise ReadError(
            f"{path.name} is damaged or is not a session ({error}). Open a copy of it, or the recording itself."
        ) from error


def _with_recording(session: Session, recording: Recording) -> Session:
    analysis = session.analysis and replace(session.analysis, recording=recording)
    return replace(session, recording=recording, analysis=analysis)
