"""Reading bytes by the slice, from any thread, from a file that may be removed or replaced while it is open."""

import os
from pathlib import Path

from atrialviewer.formats import limits
from atrialviewer.recording import ReadError


class SlicedFile:
    """Holds no handle and maps no memory: a mapped file that shrinks kills the process, and Windows locks it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        status = path.stat()
        self.size, self._modified_ns = status.st_size, status.st_mtime_ns

    def check_unchanged(self) -> None:
        status = self.path.stat()
        if (status.st_size, status.st_mtime_ns) != (self.size, self._modified_ns):
            raise ReadError(f"{self.path.name} has changed since it was opened. Open it again.")

    def read(self, offset: int, count: int) -> bytes:
        """Up to `count` bytes; fewer at the end of the file."""
        with self.path.open("rb") as file:
            file.seek(offset)
            data = file.read(max(0, min(count, self.size - offset)))
        self.check_unchanged()
        return data


def read_whole(path: Path, limit: int) -> bytes:
    limits.check("bytes", path.stat().st_size, limit)
    return path.read_bytes()


def namesake(path: Path, suffix: str) -> Path | None:
    """The file beside `path` with another suffix. Unlike `neighbour`, it does not go through the folder."""
    spellings = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    return next((neighbour(path, other.name) for other in spellings if os.path.isfile(other)), None)  # noqa: PTH113


def neighbour(path: Path, name: str) -> Path | None:
    """The file beside `path` that it calls `name`, in any letter case. A folder in the name is ignored."""
    name = name.replace("\\", "/").rpartition("/")[2].rpartition(":")[2]
    found = path.parent / name
    if not os.path.isfile(found):  # noqa: PTH113 - unlike Path.is_file, never raises on a name that is too long
        matches = (entry for entry in sorted(path.parent.iterdir()) if entry.name.casefold() == name.casefold())
        if (match := next(filter(Path.is_file, matches), None)) is None:
            return None
        found = match
    if found.resolve().parent not in (path.parent.resolve(), path.resolve().parent):
        raise ReadError(f"{found.name} is a link to another folder, which is not followed. Copy the file here.")
    return found
