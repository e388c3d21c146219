"""Checksums of a recording's files as they were when it was opened, whatever becomes of them later."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

AT_ONCE_BYTES = 2**25  # more than this would delay the first picture
_EXCERPTS, _EXCERPT_BYTES = 16, 2**14

Stamp = tuple[int, ...]


class Checksums:
    """Large files are read whole only when `whole` is asked for. If they have changed by then, `excerpt` remains."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = tuple(paths)
        self._stamps = [stamp_of(path) for path in paths]
        self._whole: str | None = None
        self.excerpt = _of_excerpts(paths)
        if sum(path.stat().st_size for path in paths) <= AT_ONCE_BYTES:
            self.whole()

    def whole(self) -> str | None:
        """SHA-256 of the files in turn."""
        with suppress(OSError):
            if self._whole is None and self._are_unchanged():
                checksum = sha256_of(self._paths)
                self._whole = checksum if self._are_unchanged() else None
        return self._whole

    def _are_unchanged(self) -> bool:
        return [stamp_of(path) for path in self._paths] == self._stamps


def stamp_of(path: Path) -> Stamp:
    """Differs once a file is written to or replaced, even by a program that puts the old date back."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def sha256_of(paths: Sequence[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    return digest.hexdigest()


def _of_excerpts(paths: Sequence[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        size = path.stat().st_size
        digest.update(size.to_bytes(8, "little"))
        with path.open("rb") as file:
            for start in range(0, size, max(_EXCERPT_BYTES, size // _EXCERPTS)):
                file.seek(start)
                digest.update(file.read(_EXCERPT_BYTES))
    return digest.hexdigest()
