"""The HDF5 file that holds a session. The results file `analysis.h5` is a session with no notes and no view."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from atrialviewer import __version__, formats
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import DECLARATIONS, Parameters
from atrialviewer.export.provenance import checksum, describe_input, stored_read_options, strict_json
from atrialviewer.files import StrPath, replacing
from atrialviewer.recording import Annotation, Array, ReadError, Recording

if TYPE_CHECKING:
    from atrialviewer.analysis.result import Analysis

SESSION_SUFFIX = ".avsession"
FORMAT = "atrialviewer session"
FORMAT_VERSION = 1


class MissingRecording(ReadError):
    """A session's recording has moved or changed."""

    def __init__(self, message: str, expected: Path) -> None:
        super().__init__(message)
        self.expected = expected


@dataclass(frozen=True)
class Session:
    recording: Recording
    parameters: Parameters
    edits: Edits = field(default_factory=Edits)
    notes: tuple[Annotation, ...] = ()
    view: dict[str, Any] = field(default_factory=dict)  # any JSON: it belongs to the window
    analysis: "Analysis | None" = None  # of this recording, with these parameters and edits

    @classmethod
    def of(cls, analysis: "Analysis") -> "Session":
        return cls(analysis.recording, analysis.parameters, analysis.edits, analysis=analysis)


def save_session(session: Session, path: StrPath) -> None:
    with replacing(path, inputs=formats.files_of(session.recording)) as scratch:
        write_session(session, scratch, Path(path).parent)


def write_session(session: Session, scratch: Path, folder: Path) -> None:
    """Write a file that will be moved to `folder`, from where it must find its recording."""
    from atrialviewer.export import hdf5

    analysis, recording = session.analysis, session.recording
    if analysis is not None and (analysis.parameters, analysis.edits) != (session.parameters, session.edits):
        analysis = None  # a stale result would pass for the present one when the file is opened
    documents = {
        "input": describe_input(recording) | {"path": _relative(recording.path, folder) if recording.path else None},
        "parameters": session.parameters.values(),
        "edits": session.edits,
        "notes": [{"time_s": note.time_s, "duration_s": note.duration_s, "text": note.text} for note in session.notes],
        "view": session.view,
    }
    with hdf5.created(scratch) as file:
        file.attrs.update(format=hdf5.encoded(FORMAT), format_version=FORMAT_VERSION, version=hdf5.encoded(__version__))
        for name, document in documents.items():
            file.attrs[name] = hdf5.encoded(json.dumps(strict_json(document)))
        if analysis is not None:
            hdf5.write_fields(file.create_group("analysis"), analysis, skip=("recording", "parameters", "edits"))


def load_session(path: StrPath, recording_path: StrPath | None = None) -> Session:
    """Open a session and its recording. Give `recording_path` after `MissingRecording`."""
    session, description = _read(Path(path))
    return _with_recording(session, _reopen(description, Path(path), recording_path))


def load_stored(path: StrPath) -> Session:
    """Open a session even without its recording, whose samples then raise `ReadError`."""
    session, description = _read(Path(path))
    try:
        return _with_recording(session, _reopen(description, Path(path), None))
    except ReadError:
        return session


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


def _read(path: Path) -> tuple[Session, dict[str, Any]]:
    """All that the file holds, on a stand-in for the recording, and its description of the real one."""
    with _opened(path) as file:
        description, values, edits, notes, view = (
            json.loads(file.attrs[name]) for name in ("input", "parameters", "edits", "notes", "view")
        )
        session = Session(
            _stand_in(description, path),
            Parameters().with_values(values),
            Edits(**{name: _tuples(times_s) for name, times_s in edits.items()}),
            tuple(Annotation(**note) for note in notes),
            dict(view),
        )
        if "analysis" in file:
            from atrialviewer.analysis.result import Analysis
            from atrialviewer.export import hdf5

            given = {"recording": session.recording, "parameters": session.parameters, "edits": session.edits}
            session = replace(session, analysis=hdf5.read_fields(file["analysis"], Analysis, **given))
        return session, {name: description[name] for name in ("path", "checksum", "read_options", "format")}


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


def _stand_in(description: dict[str, Any], session_path: Path) -> Recording:
    def absent(start: int, stop: int) -> Array:
        raise ReadError(
            f"The samples are not stored in {session_path.name}, and its recording has moved or changed. "
            f"Put {description['path'] or description['name']} back, or analyse it again."
        )

    return Recording(
        description["fs_hz"],
        tuple(description["leads"]),
        description["n_samples"],
        absent,
        name=description["name"],
        format=description["format"],
        calibrated=description["calibrated"],
        read_options=stored_read_options(description),
    )


def _reopen(description: dict[str, Any], session_path: Path, recording_path: StrPath | None) -> Recording:
    options = stored_read_options(description)
    if description["path"] is None:
        if description["format"] != "simulated" or not options:
            raise ReadError(f"{session_path.name} was made from an array, not a file. Open it with load_results.")
        from atrialviewer.engine.simulation import simulate

        return simulate(**options)
    expected = Path(os.path.normpath(session_path.parent.resolve() / description["path"]))
    beside = session_path.with_name(expected.name)  # where it is when both were copied into one folder
    path = Path(recording_path or (beside if beside.is_file() and not expected.is_file() else expected))
    if not path.is_file():
        raise MissingRecording(f"The recording of {session_path.name} is no longer at {path}. Put it back.", expected)
    recording = formats.read(path, **options)
    if description["checksum"] not in (None, checksum(recording)):
        raise MissingRecording(
            f"{path} is not the recording that {session_path.name} was saved with: its contents differ. "
            "Use the original file.",
            expected,
        )
    return recording


def _with_recording(session: Session, recording: Recording) -> Session:
    analysis = session.analysis and replace(session.analysis, recording=recording)
    return replace(session, recording=recording, analysis=analysis)


def _relative(path: Path, folder: Path) -> str:
    # The file itself is not resolved: a header that is a link finds its signal file beside the link.
    absolute = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(absolute, folder.resolve())).as_posix()
    except ValueError:  # another Windows drive
        return absolute.as_posix()


def _tuples(value: Any) -> Any:
    return tuple(_tuples(item) for item in value) if isinstance(value, list) else float(value)
