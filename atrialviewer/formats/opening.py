"""From a path to what its format says, through an archive if there is one."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from atrialviewer.formats import archive, limits
from atrialviewer.formats.contents import Contents, choose
from atrialviewer.formats.folder import list_archive
from atrialviewer.formats.table import FORMATS, format_of, head_of
from atrialviewer.formats.text import one_line
from atrialviewer.recording import Array, ReadError


@dataclass(frozen=True)
class Opened:
    format: str
    contents: Contents
    name: str
    path: Path  # that opens it again
    files: tuple[Path, ...]  # the user's, which must never be overwritten
    read_from: tuple[Path, ...]  # the same, or their unpacked copies


def exists(path: Path) -> bool:
    """Whether there is a file, or a member of an archive, for `read` to try."""
    return os.path.isfile(path) or archive.is_member(path)  # noqa: PTH113 - this one never raises


def file_of(path: Path) -> Path:
    """The file itself, or the archive that holds it."""
    place = None if path.exists() else archive.place_in_zip(path)
    return place[0] if place else path


def open_file(path: Path, array: str | None) -> Opened:
    if (file := file_of(path)) != path:
        return _open_unpacked(path, archive.unpack_member(file, path.relative_to(file).as_posix()), array)
    head = head_of(path)
    if archive.is_gzip(head) or archive.has_gzipped_signal(path):
        return _open_unpacked(path, archive.unpack_gzip(path), array)
    return _open_zip(path, array) if archive.is_zip(path, head) else _open_plain(path, array)


def _open_plain(path: Path, array: str | None) -> Opened:
    reader = format_of(path)
    if reader is None:
        known = ", ".join(reader.NAME for reader in FORMATS)
        raise ReadError(f"it holds no ECG samples in a known format. Export the ECG as one of: {known}.")
    contents = reader.load(path, array)
    _check_size(contents)
    files = contents.files or (path,)
    is_one_of_several = array is not None and len(contents.arrays) > 1
    name = f"{files[0].stem} {one_line(contents.array or '')}" if is_one_of_several else files[0].stem
    return Opened(reader.NAME, contents, name, files[0], files, files)


def _open_zip(path: Path, array: str | None) -> Opened:
    members = tuple(member.relative_to(path).as_posix() for member in list_archive(path).recordings)
    if not members:
        raise ReadError("it holds no recording in a known format. Unpack it, and open the file that you mean.")
    if len(members) == 1:
        return _open_unpacked(path, archive.unpack_member(path, members[0]), array)
    index, notes = choose(members, array)
    opened = _open_unpacked(path, archive.unpack_member(path, members[index]), None)
    if opened.contents.array_is_a_guess:
        raise ReadError(f"{members[index]} holds several arrays. Open it as {path.name}/{members[index]}.")
    warnings = (*opened.contents.warnings, *notes)
    return replace(opened, contents=replace(opened.contents, warnings=warnings, arrays=members, array=members[index]))


def _open_unpacked(path: Path, unpacked: archive.Unpacked, array: str | None) -> Opened:
    try:
        opened = _open_plain(unpacked.path, array)
    except BaseException:
        unpacked.remove()
        raise
    stored = opened.contents.source

    def source(start: int, stop: int, kept_alive: object = unpacked) -> Array:
        return stored(start, stop)

    contents = replace(opened.contents, source=source, warnings=(*unpacked.warnings, *opened.contents.warnings))
    return replace(opened, contents=contents, path=path, files=tuple(unpacked.packed_in))


def _check_size(contents: Contents) -> None:
    limits.check("channels", len(contents.channels), limits.MAX_CHANNELS)
    limits.check("samples", contents.n_samples, limits.MAX_SAMPLES)
    if contents.n_samples <= 0:
        raise ReadError("it holds no samples. Copy or export it again.")
    if contents.fs is not None:
        limits.check_rate(contents.fs)
        limits.check("days of signal", contents.n_samples / contents.fs / 86400, limits.MAX_DAYS)
