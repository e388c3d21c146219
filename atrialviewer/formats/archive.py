"""Recordings inside .gz and .zip files. They are unpacked into a private folder, which goes when they are closed.

A recording in a zip archive has a path as if the archive were a folder: `study.zip/ann/ecg.hea`.
"""

import gzip
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from shutil import rmtree
from tempfile import TemporaryDirectory, mkdtemp
from typing import IO, Any
from weakref import finalize

from atrialviewer.formats import limits, wfdb
from atrialviewer.formats.disk import neighbour
from atrialviewer.formats.table import HEAD_BYTES, format_of
from atrialviewer.formats.zipped import SIGNATURE, check_unpacked
from atrialviewer.recording import ReadError

_GZIP = b"\x1f\x8b\x08"
_ENCRYPTED = 1  # among a member's flags
_DESCRIPTIONS = (".hea", ".inf", ".info")  # which may lie beside a file of samples


class Unpacked:
    """One recording's files, side by side in a folder that lasts as long as this object."""

    def __init__(self, name: str) -> None:
        self._folder = Path(mkdtemp(prefix="atrialviewer-"))
        self.remove = finalize(self, rmtree, self._folder, ignore_errors=True)
        self.path = self._folder / name
        self.packed_in: list[Path] = []
        self.warnings: list[str] = []
        self._size = self._packed_size = 0

    def add(self, name: str, stream: Any, packed_size: int) -> None:
        self._packed_size += packed_size
        with (self._folder / name).open("xb") as file:
            try:
                while block := stream.read1(2**16):
                    self._size += len(block)
                    check_unpacked(self._size, self._packed_size, limits.MAX_UNPACKED_BYTES)
                    file.write(block)
            except EOFError:
                self.warnings.append(f"The packed {name} is cut off. What comes before the cut is read.")

    def add_with_companions(self, add: Callable[[str], object]) -> None:
        """`add(name)` unpacks a file from beside the recording, if there is one, in any letter case."""
        waiting = [self.path.name, *(self.path.stem + suffix for suffix in _DESCRIPTIONS)]
        tried = set()
        try:
            for name in waiting:
                if name.casefold() not in tried and _is_plain(name):
                    tried.add(name.casefold())
                    add(name)
                    if name.lower().endswith(".hea") and (self._folder / name).is_file():
                        waiting += wfdb.companions_of(self._folder / name)
        except BaseException:
            self.remove()
            raise


def is_gzip(head: bytes) -> bool:
    return head.startswith(_GZIP)


def is_zip(path: Path, head: bytes) -> bool:
    """Workbooks and .npz files are zip files too, but are formats of their own."""
    return head.startswith(SIGNATURE) and format_of(path) is None


def has_gzipped_signal(path: Path) -> bool:
    signals = (path.with_suffix(suffix) for suffix in (".dat", ".mat"))
    return path.suffix == ".hea" and any(not one.exists() and Path(f"{one}.gz").exists() for one in signals)


def without_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def gzip_head(path: Path) -> bytes:
    with path.open("rb") as file:
        return zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(file.read(2 * HEAD_BYTES), HEAD_BYTES)


def place_in_zip(path: Path) -> tuple[Path, str] | None:
    """The archive and the member, if the path leads through a file."""
    archive = next(filter(os.path.exists, path.parents), None)
    if archive is None or not archive.is_file() or not zipfile.is_zipfile(archive):
        return None
    return archive, path.relative_to(archive).as_posix()


def is_member(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile, ReadError):
        if place := place_in_zip(path):
            with zipfile.ZipFile(place[0]) as archive:
                return place[1] in _members(archive)
    return False


def unpack_gzip(path: Path) -> Unpacked:
    unpacked = Unpacked(without_gz(path).name)

    def add(name: str) -> None:
        found = path if name == unpacked.path.name else _beside(path, name)
        if found:
            with found.open("rb") as file:
                is_packed = is_gzip(file.peek(len(_GZIP)))
                unpacked.add(name, gzip.GzipFile(fileobj=file) if is_packed else file, found.stat().st_size)
            unpacked.packed_in.append(found)

    unpacked.add_with_companions(add)
    return unpacked


def unpack_member(path: Path, member: str) -> Unpacked:
    with zipfile.ZipFile(path) as archive:
        members, wanted = _members(archive), PurePosixPath(member)
        if member not in members or not _is_inside(member):
            raise ReadError(f"{path.name} holds no file {member}. Check its name.")
        by_path = {PurePosixPath(name): info for name, info in members.items()}
        beside = {name.name.casefold(): info for name, info in by_path.items() if name.parent == wanted.parent}
        beside[wanted.name.casefold()] = members[member]
        unpacked = Unpacked(wanted.name)
        unpacked.packed_in.append(path)

        def add(name: str) -> None:
            if info := beside.get(name.casefold()):
                packed_size = min(info.compress_size, path.stat().st_size)
                check_unpacked(info.file_size, packed_size, limits.MAX_UNPACKED_BYTES)
                with _opened(archive, info) as stream:
                    unpacked.add(name, stream, packed_size)

        unpacked.add_with_companions(add)
    return unpacked


@contextmanager
def outline_of(path: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    """A folder with the first bytes of each member, to list like any other; and why some are not there."""
    refused = {}
    with zipfile.ZipFile(path) as archive, TemporaryDirectory(prefix="atrialviewer-") as folder:
        for name, info in _members(archive).items():
            if not _is_inside(name):
                refused[name] = "Its name leads out of the archive."
                continue
            with _opened(archive, info) as stream:
                head = stream.read(HEAD_BYTES)
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(head)
        yield Path(folder), refused


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    limits.check("files", len(archive.infolist()), limits.MAX_ARCHIVE_FILES)
    files = (info for info in archive.infolist() if not info.filename.endswith(("/", "\\")))
    return {info.filename.replace("\\", "/").removeprefix("./"): info for info in files}


def _opened(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> IO[bytes]:
    if info.flag_bits & _ENCRYPTED:
        raise ReadError("it needs a password. Unpack it first.")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others cannot be held to a size
        raise ReadError("it is packed by another method than deflate. Unpack it first.")
    return archive.open(info)


def _beside(path: Path, name: str) -> Path | None:
    names = (spelling for spelling in (name, f"{name}.gz") if os.path.isfile(path.parent / spelling))  # noqa: PTH113
    return next((neighbour(path, spelling) for spelling in names), None)


def _is_plain(name: str) -> bool:
    """A name that stays in its folder on every system."""
    return bool(name.strip(". ")) and not set(name) & set("/\\\0" + ":" * (os.name == "nt"))


def _is_inside(member: str) -> bool:
    return all(map(_is_plain, member.split("/")))
