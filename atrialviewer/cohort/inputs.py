"""Which recordings a batch holds, and a distinct name for each."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path

from atrialviewer.cohort.columns import TABLE_FILE
from atrialviewer.export.csv_tables import TABLES
from atrialviewer.files import StrPath, as_path
from atrialviewer.formats import list_recordings
from atrialviewer.recording import ReadError

_RESULT_STEMS = ("analysis", "residual", *TABLES)


def find_recordings(inputs: Iterable[StrPath]) -> list[Path]:
    """The files given, and the recordings in the folders given and their subfolders. Each comes once."""
    found: dict[Path, Path] = {}
    for given in inputs:
        path = Path(os.path.abspath(as_path(given)))  # noqa: PTH100 - a link keeps the name it was given
        for recording in _recordings_under(path) if path.is_dir() else [_header_of(path)]:
            found.setdefault(Path(os.path.realpath(recording)), recording)
    return list(found.values())


def record_names(paths: list[Path]) -> list[str]:
    """The file's stem, with as much of its folder and suffix as sets it apart, also where letter case is ignored."""
    namesakes = defaultdict(list)
    for path in paths:
        namesakes[path.stem.casefold()].append(path)
    names, taken = [], {TABLE_FILE}
    for path in paths:
        others = namesakes[path.stem.casefold()]
        levels = zip(*(other.parent.parts for other in others), strict=False)
        shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
        beside = sum(other.parent == path.parent for other in others) > 1
        words = [*path.parent.parts[max(shared, 1) :], path.stem, *[path.suffix[1:]] * beside]
        name = plain = "_".join(words).strip(". ") or "record"
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{plain}_{copy}"
        taken.add(name.casefold())
        names.append(name)
    return names


def _header_of(path: Path) -> Path:
    """`data/*` names a WFDB record once for each of its files."""
    header = path.with_suffix(".hea") if path.suffix.lower() in (".dat", ".mat", ".atr", ".qrs", ".xyz") else path
    return header if header.is_file() else path


def _recordings_under(top: Path) -> Iterator[Path]:
    for folder, subfolders, files in os.walk(top, onerror=_refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for path in list_recordings(folder):
            if path.name != TABLE_FILE and not ("analysis.h5" in files and path.stem in _RESULT_STEMS):
                yield path


def _refuse(error: OSError) -> None:
    """To pass over a folder in silence would drop patients from a study."""
    raise ReadError(f"Cannot list {error.filename}: {error.strerror}. Check your access to it.") from error
