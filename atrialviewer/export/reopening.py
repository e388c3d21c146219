"""How a session finds its recording again, and makes sure that it is the same one.

A link is the description of the input, with a file's relative `path` or a simulation's `fingerprint`.
"""

import math
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer import formats
from atrialviewer.export.provenance import beats_checksum, checksum, describe_input, is_simulated
from atrialviewer.files import StrPath, relative_path
from atrialviewer.formats.checksums import sha256_of
from atrialviewer.recording import Array, ReadError, Recording

Link = dict[str, Any]

_PROBES, _PROBE_S = 16, 4
_ROUNDING_MV = 1e-4  # in a fingerprint; a change of 0.01 µV in the samples moves it by more


class MissingRecording(ReadError):
    """A session's recording has moved or changed."""

    def __init__(self, message: str, expected: Path) -> None:
        super().__init__(message)
        self.expected = expected


def link_to(recording: Recording, folder: Path) -> Link:
    """For a session that will lie in `folder`."""
    link = describe_input(recording) | {"path": None, "fingerprint": None}
    if recording.path:
        link["path"] = relative_path(recording.path, folder)
        link["excerpt_checksum"] = recording.checksums and recording.checksums.excerpt
    elif is_simulated(recording):
        with suppress(ReadError):  # a stand-in has no samples
            link["fingerprint"] = fingerprint(recording)
    return link


def fingerprint(recording: Recording) -> list[float]:
    """Weighted sums of stretches spread over a simulation, which cover all of the usual minute.

    A checksum would not do: the last digits of a sine differ between machines, and a week is slow to draw.
    """
    sums_mv = []
    for start in np.linspace(0, recording.n_samples, _PROBES, endpoint=False).astype(int).tolist():
        millivolts = recording.samples(start, start + round(_PROBE_S * recording.fs)).ravel()
        weights = np.arange(len(millivolts), dtype=np.int64) ** 2 % 10007 / 10007 - 0.5  # as white as noise
        sums_mv.append(round(float(millivolts @ weights), 6))
    return sums_mv


def reopen(link: Link, session_path: Path, recording_path: StrPath | None = None) -> Recording:
    if link["path"] is not None:
        return _read_again(link, session_path, recording_path)
    if link["fingerprint"] is not None:
        return _simulate_again(link, session_path)
    raise ReadError(
        f"{session_path.name} names no file to take the samples from, as it was made from an array or from results. "
        "Its results open with load_results; for more, analyse the samples again."
    )


def stand_in(link: Link, why_absent: str) -> Recording:
    """All that is known of a recording that cannot be reopened. Its samples raise ReadError."""

    def absent(start: int, stop: int) -> Array:
        raise ReadError(why_absent)

    return Recording(
        link["fs_hz"],
        tuple(link["leads"]),
        link["n_samples"],
        absent,
        name=link["name"],
        format=link["format"],
        warnings=tuple(link["warnings"]),
        calibrated=link["calibrated"],
        read_options=_options(link),
    )


def expected_path(link: Link, session_path: Path) -> Path:
    return Path(os.path.normpath(session_path.parent.resolve() / link["path"]))


def why_results_fail(link: Link, recording: Recording, *, uses_annotated_beats: bool) -> str | None:
    """A sentence, if the right file no longer gives what the stored results were computed from."""
    if _shape(link) != (recording.fs, recording.n_samples, recording.leads) or (
        link["calibrated"] != recording.calibrated
    ):
        return f"{recording.name} is now read differently than when its results were saved."
    present = beats_checksum(recording)
    if uses_annotated_beats and link.get("beats_checksum", present) != present:
        return f"The annotated beats of {recording.name} have changed since its results were saved."
    return None


def _shape(link: Link) -> tuple[float, int, tuple[str, ...]]:
    return link["fs_hz"], link["n_samples"], tuple(link["leads"])


def _is_same_file(link: Link, recording: Recording) -> bool:
    assert recording.checksums
    if link["checksum"] is not None:
        # Earlier releases read some files without the description beside them.
        is_earlier = "excerpt_checksum" not in link
        return link["checksum"] == checksum(recording) or (
            is_earlier and link["checksum"] == sha256_of(recording.files[:1])
        )
    # The file had changed or gone when the session was saved.
    if excerpt := link.get("excerpt_checksum"):
        return bool(excerpt == recording.checksums.excerpt)
    return _shape(link)[:2] == (recording.fs, recording.n_samples)


def _with_leads(recording: Recording, leads: tuple[str, ...]) -> Recording:
    """A later release may find more leads in a file, or name them anew. Stored results keep theirs."""
    if leads == recording.leads:
        return recording
    if not set(leads) <= set(recording.leads):
        return replace(recording, leads=leads) if len(leads) == len(recording.leads) else recording
    columns = [recording.leads.index(lead) for lead in leads]
    return replace(recording, leads=leads, source=lambda start, stop: recording.source(start, stop)[:, columns])


def _read_again(link: Link, session_path: Path, recording_path: StrPath | None) -> Recording:
    expected = expected_path(link, session_path)
    beside = session_path.with_name(expected.name)  # where it is when both were copied into one folder
    path = Path(recording_path or (beside if formats.exists(beside) and not formats.exists(expected) else expected))
    if not formats.exists(path):
        raise MissingRecording(f"The recording of {session_path.name} is no longer at {path}. Put it back.", expected)
    recording = formats.read(path, **_options(link))
    if not _is_same_file(link, recording):
        raise MissingRecording(
            f"{path} is not the recording that {session_path.name} was saved with: its contents differ. "
            "Use the original file.",
            expected,
        )
    return _with_leads(recording, tuple(link["leads"]))


def _simulate_again(link: Link, session_path: Path) -> Recording:
    from atrialviewer.engine.simulation import simulate

    recording = simulate(**_options(link))
    if not np.allclose(fingerprint(recording), link["fingerprint"], rtol=0, atol=_ROUNDING_MV):
        raise ReadError(
            f"The simulation in {session_path.name} comes out differently here, so its edits and results would not "
            "fit the samples. Open it with the atrialviewer and NumPy that saved it, or its results with load_results."
        )
    return recording


def _options(link: Link) -> dict[str, Any]:
    return {key: math.inf if value == "inf" else value for key, value in link["read_options"].items()}
