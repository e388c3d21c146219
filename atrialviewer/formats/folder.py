"""Which files of a folder are recordings, and why the others are not. Only the first bytes of a file are read."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from atrialviewer.files import StrPath
from atrialviewer.formats import archive
from atrialviewer.formats.table import FORMATS, SUFFIXES, head_of
from atrialviewer.recording import ReadError

# Unlike .txt or .xml, these are seldom anything else.
_SIGNAL_SUFFIXES = (".edf", ".bdf", ".dcm", ".mat", ".h5", ".hdf5", ".scp", ".atc", ".acq")
OUR_FILE = "It was written by atrialviewer, and is no recording."
_OUR_TABLES = ("cohort.csv", "passed_over.csv")
_RESULT_STEMS = ("analysis", "summary", "residual", "trend", "beats", "episodes", "leads", "hours")


@dataclass(frozen=True)
class PassedOver:
    path: Path
    reason: str  # a sentence


@dataclass(frozen=True)
class Listing:
    """Every file is a recording, a part of one (as a WFDB signal file is), or passed over."""

    recordings: tuple[Path, ...]  # each for `read`; a folder's own in natural order, then those of its subfolders
    passed_over: tuple[PassedOver, ...]


def list_folder(folder: StrPath, *, subfolders: bool = True) -> Listing:
    """A folder that is hidden, is a link or cannot be listed is passed over as a whole.

    A zip archive of several recordings counts as a subfolder: each has a path through it, which `read` takes.
    """
    listing = _list_tree(Path(folder), subfolders)
    if not subfolders:
        return listing
    return joined([*map(list_file, listing.recordings), replace(listing, recordings=())])


def list_file(path: Path) -> Listing:
    """The file itself, or the recordings in it if it is a zip archive of several."""
    if path.suffix.lower() != ".zip":
        return Listing((path,), ())
    try:
        inside = list_archive(path)
    except Exception:  # reading it will tell its fault
        return Listing((path,), ())
    if not inside.recordings:
        return _passing_over(path, "It is an archive without a recording in a known format.")
    return replace(inside, recordings=(path,)) if len(inside.recordings) == 1 else inside


def list_archive(path: Path) -> Listing:
    with archive.outline_of(path) as (outline, refused):
        listing = _list_tree(outline, subfolders=True)
    members = [path / member.relative_to(outline) for member in listing.recordings]
    nested = [member for member in members if member.suffix.lower() in (".gz", ".zip")]
    passed_over = [replace(file, path=path / file.path.relative_to(outline)) for file in listing.passed_over]
    passed_over += [PassedOver(member, "It is an archive in an archive. Unpack the outer one.") for member in nested]
    passed_over += [PassedOver(Path(f"{path}/{name}"), reason) for name, reason in refused.items()]
    return Listing(tuple(member for member in members if member not in nested), tuple(passed_over))


def _list_tree(folder: Path, subfolders: bool) -> Listing:
    try:
        with os.scandir(folder) as scan:
            entries = list(scan)
    except OSError as error:
        raise ReadError(f"Cannot list {folder}: {error.strerror}. Check the path and your access to it.") from error
    folders = [Path(entry) for entry in entries if os.path.isdir(entry)]  # noqa: PTH112 - this one never raises
    files = {Path(entry) for entry in entries} - set(folders)
    listings = [_list_files(sorted(files, key=_natural_order))]
    if subfolders:
        listings += map(_list_subfolder, sorted(folders, key=_natural_order))
    return joined(listings)


def list_recordings(folder: StrPath) -> list[Path]:
    """Those of the folder itself."""
    return list(list_folder(folder, subfolders=False).recordings)


def joined(listings: Iterable[Listing]) -> Listing:
    listings = list(listings)
    return Listing(
        tuple(path for listing in listings for path in listing.recordings),
        tuple(file for listing in listings for file in listing.passed_over),
    )


def _passing_over(path: Path, reason: str) -> Listing:
    return Listing((), (PassedOver(path, reason),))


def _list_subfolder(folder: Path) -> Listing:
    if folder.name.startswith(".") or folder.name == "__MACOSX":
        return _passing_over(folder, "It is a hidden folder.")
    if folder.is_symlink():
        return _passing_over(folder, "It is a link to a folder, which is not followed. Give that folder itself.")
    try:
        return _list_tree(folder, subfolders=True)
    except ReadError as error:
        return _passing_over(folder, str(error))


def _list_files(paths: list[Path]) -> Listing:
    holds_results = any(path.name == "analysis.h5" for path in paths)
    reasons = {path: _reason_by_name(path, holds_results) for path in paths}
    candidates = [path for path in paths if not reasons[path]]
    parts = _parts_among(candidates)
    reasons |= {path: _reason_by_content(path) for path in candidates if path not in parts}
    return Listing(
        tuple(path for path in candidates if path not in parts and not reasons[path]),
        tuple(PassedOver(path, reason) for path, reason in reasons.items() if reason),
    )


def _parts_among(paths: list[Path]) -> set[Path]:
    """The files that are read along with another."""
    finders = [reader.parts_of_recording for reader in FORMATS if hasattr(reader, "parts_of_recording")]
    unpacked = {path: archive.without_gz(path) for path in paths}
    names = {name.casefold() for path in unpacked.values() for finder in finders for name in finder(path)}
    return {path for path in paths if unpacked[path].name.casefold() in names}


def _reason_by_name(path: Path, holds_results: bool) -> str:
    if path.name.startswith((".", "~$")):
        return "It is a hidden or temporary file."
    is_result = path.name in _OUR_TABLES or (holds_results and path.stem in _RESULT_STEMS)
    return OUR_FILE if is_result or path.suffix.lower() == ".avsession" else ""


def _reason_by_content(path: Path) -> str:
    """Empty for a recording, and for a damaged file whose name promises one: reading it will tell its fault."""
    suffix = archive.without_gz(path).suffix.lower()
    try:
        if not path.is_file():
            return "It is a broken link, or not a regular file."
        if suffix in (".hea", ".zip"):
            return ""
        head = head_of(path)
        if archive.is_gzip(head):
            path, head = archive.without_gz(path), archive.gzip_head(path)
        for reader in FORMATS:
            if not getattr(reader, "LISTED_BY_SUFFIX", False) and reader.recognizes(path, head):
                holds_ecg = not hasattr(reader, "holds_ecg") or reader.holds_ecg(path, head)
                return "" if holds_ecg else f"It is {reader.NAME}, but does not look like an ECG."
        reason = "It holds no ECG in a known format."
    except PermissionError:
        return "" if suffix in SUFFIXES else "You are not allowed to read it."
    except ReadError as error:
        reason = f"It cannot be read: {error}"
    except Exception:  # one damaged file must not hide the others
        if suffix == ".xlsx":  # also one in an archive, of which only the first bytes are at hand
            return ""
        reason = "It is damaged."
    return "" if suffix in _SIGNAL_SUFFIXES else reason


def _natural_order(path: Path) -> list[tuple[str, int]]:
    pieces = re.findall(r"(\D*)(\d*)", path.stem.casefold())
    return [*((text, int(number or -1)) for text, number in pieces), (path.name, 0)]
