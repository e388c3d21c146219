"""Which files of a folder are recordings."""

import os
import re
from pathlib import Path

from atrialviewer.formats import wfdb
from atrialviewer.formats.table import FORMATS, SUFFIXES, head_of
from atrialviewer.recording import ReadError

_SIGNAL_SUFFIXES = (".edf", ".bdf", ".dcm", ".mat", ".h5", ".hdf5")  # unlike .txt or .xml, seldom anything else


def list_recordings(folder: str | os.PathLike[str]) -> list[Path]:
    """One path a recording, in natural order, without subfolders. Only the first bytes of a file are read."""
    try:
        paths = [path for path in Path(folder).iterdir() if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise ReadError(f"Cannot list {folder}: {error.strerror}. Check the path and your access to it.") from error
    headers = [path for path in paths if path.suffix.lower() == ".hea" and path.is_file()]
    parts = {name.casefold() for header in headers for name in wfdb.parts_named_in(header)}
    whole = (path for path in paths if path.name.casefold() not in parts)
    return sorted(filter(_is_recording, whole), key=_natural_order)


def _is_recording(path: Path) -> bool:
    """A damaged or unreadable file is listed if its name promises an ECG: a study must not lose it in silence."""
    suffix = path.suffix.lower()
    try:
        if not path.is_file():
            return False
        if suffix == ".hea":
            return True
        head = head_of(path)
        for reader in FORMATS:
            if reader is not wfdb and reader.recognizes(path, head):
                return not hasattr(reader, "holds_ecg") or bool(reader.holds_ecg(path, head))
    except PermissionError:
        return suffix in SUFFIXES
    except Exception:  # one damaged file must not hide the others
        pass
    return suffix in _SIGNAL_SUFFIXES


def _natural_order(path: Path) -> list[tuple[str, int]]:
    return [(text, int(number or -1)) for text, number in re.findall(r"(\D*)(\d*)", path.stem.casefold())] + [
        (path.name, 0)
    ]
