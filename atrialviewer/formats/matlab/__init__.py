"""MATLAB files up to v7, through SciPy. From v7.3 on they are HDF5."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.arrays import contents_in_memory, is_signal
from atrialviewer.formats.contents import Contents
from atrialviewer.formats.disk import namesake, read_whole
from atrialviewer.formats.matlab.exports import labchart_contents, physionet_contents
from atrialviewer.formats.matlab.soundness import sound_variables
from atrialviewer.recording import ReadError

NAME = "MATLAB"
SUFFIXES = (".mat",)
# Six kinds of number, as a matrix or as text; the thousands give the byte order.
_V4_KINDS = {
    order: {machine + 10 * number + is_text for number in range(6) for is_text in (0, 1)}
    for order, machine in (("<", 0), (">", 1000))
}


def recognizes(path: Path, head: bytes) -> bool:
    return _is_v5(head) or any(_is_v4(head, order) for order in _V4_KINDS)


def parts_of_recording(path: Path) -> list[str]:
    return [f"{path.stem}.info"] if path.suffix.lower() == ".mat" else []


def load(path: Path, array: str | None) -> Contents:
    from scipy.io import loadmat

    data = read_whole(path, limits.MAX_LOADED_BYTES)
    data, warnings = sound_variables(data) if _is_v5(data) else (data, [])
    variables = loadmat(io.BytesIO(data), simplify_cells=True)
    values = dict(_flattened({name: value for name, value in variables.items() if not name.startswith("__")}, ""))
    if warnings and not any(map(is_signal, values.values())):
        raise ReadError(
            "it is cut off, or its data are in a table or object, which only MATLAB reads. "
            "Save the ECG again as a plain matrix."
        )
    contents = (
        labchart_contents(values, array)
        or physionet_contents(values, path, namesake(path, ".info"))
        or contents_in_memory(values, array)
    )
    return replace(contents, warnings=(*warnings, *contents.warnings))


def _is_v4(head: bytes, order: str) -> bool:
    kind, rows, columns, is_complex, name_bytes = struct.unpack(f"{order}5i", head[:20].ljust(20, b"\xff"))
    return kind in _V4_KINDS[order] and min(rows, columns) >= 0 and not is_complex and 1 < name_bytes <= 64


def _is_v5(head: bytes) -> bool:
    return head[124:128] in (b"\0\1IM", b"\1\0MI")


def _flattened(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Every value inside structs and cells, by its path."""
    if isinstance(value, dict):
        for name, field in value.items():
            yield from _flattened(field, f"{path}/{name}".lstrip("/"))
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim):
        if all(isinstance(cell, str) for cell in value):
            yield path, list(value)
        else:
            for number, cell in enumerate(value):
                yield from _flattened(cell, f"{path}[{number}]")
    else:
        yield path, value
