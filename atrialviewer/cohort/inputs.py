"""Which recordings a batch holds, and a distinct name for each."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path

from atrialviewer.cohort.columns import PASSED_OVER_FILE, TABLE_FILE
from atrialviewer.files import StrPath, as_path, readable_name
from atrialviewer.formats.archive import without_gz
from atrialviewer.formats.folder import Listing, PassedOver, joined, list_file, list_folder

_MOST_NAMED = 10


def find_recordings(inputs: Iterable[StrPath]) -> Listing:
    """The files given, and the recordings in the folders given and their subfolders. Each comes once."""
    paths = (Path(os.path.abspath(as_path(given))) for given in inputs)  # noqa: PTH100 - a link keeps its name
    listing = joined(list_folder(path) if path.is_dir() else list_file(_header_of(path)) for path in paths)
    found: dict[Path, Path] = {}
    for recording in listing.recordings:
        found.setdefault(Path(os.path.realpath(recording)), recording)
    taken = set(listing.recordings)
    passed_over = dict.fromkeys(file for file in listing.passed_over if file.path not in taken)
    return Listing(tuple(found.values()), tuple(passed_over))


def passed_over_warnings(files: Sequence[PassedOver], full_list: Path | None = None) -> tuple[str, ...]:
    named = [f"Passed over {readable_name(file.path.name)}. {file.reason}" for file in files[:_MOST_NAMED]]
    if more := len(files) - len(named):
        named.append(f"{more:,} more are passed over" + (f": see {full_list}." if full_list else "."))
    return tuple(named)


def record_names(paths: list[Path]) -> list[str]:
    """The file's stem, with as much of its folder and suffix as sets it apart, also where letter case is ignored."""
    namesakes = defaultdict(list)
    for path in paths:
        namesakes[_stem(path).casefold()].append(path)
    names, taken = [], {TABLE_FILE, PASSED_OVER_FILE}
    for path in paths:
        others = namesakes[_stem(path).casefold()]
        levels = zip(*(other.parent.parts for other in others), strict=False)
        shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
        beside = sum(other.parent == path.parent for other in others) > 1
        words = [*path.parent.parts[max(shared, 1) :], _stem(path), *[path.suffix[1:]] * beside]
        name = plain = readable_name("_".join(words)).strip(". ") or "record"
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{plain}_{copy}"
        taken.add(name.casefold())
        names.append(name)
    return names


def _stem(path: Path) -> str:
    return without_gz(path).stem


def _header_of(path: Path) -> Path:
    """`data/*` names a WFDB record once for each of its files."""
    header = path.with_suffix(".hea") if path.suffix.lower() in (".dat", ".mat", ".atr", ".qrs", ".xyz") else path
    return header if header.is_file() else path
