"""The table of formats. A new format is one module with the four names of `Format`, and its place in FORMATS."""

import stat
from pathlib import Path
from typing import Protocol

from atrialviewer.formats import (
    aecg,
    biopac,
    cardiosoft,
    delimited,
    dicom,
    edf,
    excel,
    hdf5,
    ishne,
    kardia,
    matlab,
    muse,
    numpy_files,
    philips,
    scp,
    wfdb,
)
from atrialviewer.formats.contents import Contents
from atrialviewer.formats.makers import cardiolab, carto, labsystem, opensignals
from atrialviewer.recording import ReadError

HEAD_BYTES = 16384


class Format(Protocol):
    """Three more names are optional, and serve the list of a folder.

    `holds_ecg(path, head)` keeps out the files of a format that is also used for other things,
    `parts_of_recording(path)` names the files that are read along with one, and `LISTED_BY_SUFFIX` spares the look.
    """

    @property
    def NAME(self) -> str: ...

    @property
    def SUFFIXES(self) -> tuple[str, ...]:
        """For file dialogs only: a file is known by its content."""

    def recognizes(self, path: Path, head: bytes) -> bool:
        """Decide quickly, from the first bytes."""

    def load(self, path: Path, array: str | None) -> Contents:
        """A ReadError raised here continues the sentence "Cannot read NAME: "."""


# The first that recognizes a file reads it: a MATLAB file may belong to a WFDB header, and is HDF5 from v7.3 on.
FORMATS: tuple[Format, ...] = (
    wfdb, edf, ishne, dicom, scp, kardia, matlab, hdf5, numpy_files, excel, biopac, aecg, muse, philips, cardiosoft,
    labsystem, carto, opensignals, cardiolab, delimited,
)  # fmt: skip
SUFFIXES = (*dict.fromkeys(suffix for reader in FORMATS for suffix in reader.SUFFIXES), ".gz", ".zip")


def head_of(path: Path) -> bytes:
    if not stat.S_ISREG(path.stat().st_mode):  # opening a pipe would wait for ever
        raise ReadError(f"it is {'a folder' if path.is_dir() else 'not a regular file'}. Choose a recording's file.")
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise ReadError("it is empty. Copy or export it again.")
    return head


def format_of(path: Path) -> Format | None:
    head = head_of(path)
    return next((reader for reader in FORMATS if reader.recognizes(path, head)), None)
