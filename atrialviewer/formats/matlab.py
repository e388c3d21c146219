"""MATLAB files up to v7, through SciPy. From v7.3 on they are HDF5."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.arrays import MIN_SAMPLES, Stored, contents_of, is_telling
from atrialviewer.formats.contents import Contents
from atrialviewer.formats.disk import read_whole
from atrialviewer.recording import ReadError

NAME = "MATLAB"
SUFFIXES = (".mat",)
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_V4_BYTES = {0: 8, 10: 4, 20: 4, 30: 2, 40: 2, 50: 1}
_MAX_DEPTH = 20


def recognizes(path: Path, head: bytes) -> bool:
    if _is_v5(head):
        return True
    kind, rows, columns, is_complex, name_bytes = struct.unpack("<5i", head[:20].ljust(20, b"\xff"))
    return kind in _V4_BYTES and min(rows, columns) > 0 and not is_complex and 1 < name_bytes <= 64


def load(path: Path, array: str | None) -> Contents:
    from scipy.io import loadmat

    data = read_whole(path, limits.MAX_LOADED_BYTES)
    data, warnings = _sound_variables(data) if _is_v5(data) else (data, [])
    variables = loadmat(io.BytesIO(data), simplify_cells=True)
    values = dict(_flattened({name: value for name, value in variables.items() if not name.startswith("__")}, ""))
    arrays = {
        name: Stored(value.shape, value.__getitem__)
        for name, value in values.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and max(value.shape, default=0) >= MIN_SAMPLES
    }
    if warnings and not arrays:
        raise ReadError(
            "it is cut off, or its data are in a table or object, which only MATLAB reads. "
            "Save the ECG again as a plain matrix."
        )
    contents = contents_of(arrays, {name: value for name, value in values.items() if is_telling(name)}, array)
    return replace(contents, warnings=(*warnings, *contents.warnings))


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


def _sound_variables(data: bytes) -> tuple[bytes, list[str]]:
    """The file with only its well-formed variables, uncompressed.

    SciPy trusts types and sizes: a wrong one crashes the process or allocates whatever it claims.
    """
    order = "<" if data[126:128] == b"IM" else ">"
    kept, warnings, room = [data[:_HEADER_BYTES]], [], limits.MAX_LOADED_BYTES
    try:
        for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
            if kind == _COMPRESSED:
                (size,) = struct.unpack_from(f"{order}I", zlib.decompressobj().decompress(body, 8), 4)
                limits.check("bytes when unpacked", limits.MAX_LOADED_BYTES - room + size, limits.MAX_LOADED_BYTES)
                ((kind, body),) = _elements(memoryview(zlib.decompressobj().decompress(body, size + 16)), order)
            room -= len(body)
            if kind == _MATRIX and _is_sound(body, order, 0):
                kept += [struct.pack(f"{order}II", kind, len(body)), body.tobytes()]
            else:
                warnings = ["Variables that are damaged, or are tables or objects, are left out."]
    except (ValueError, struct.error, zlib.error):
        warnings = ["The file is cut off or damaged. The variables before that point are read."]
    return b"".join(kept), warnings


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        is_small = kind >> 16 != 0  # up to four bytes, kept inside the tag
        kind, size, first = (kind & 0xFFFF, kind >> 16, start + 4) if is_small else (kind, size, start + 8)
        if first + size > len(data) or (is_small and size > 4):
            raise ValueError("an element runs past its container")
        yield kind, data[first : first + size]
        start = start + 8 if is_small else first + size + (0 if kind == _COMPRESSED else -size % 8)


def _is_sound(matrix: memoryview, order: str, depth: int) -> bool:
    """Whether a matrix is numbers, text, a cell or a struct, with just the parts that its size calls for."""
    if not matrix:
        return depth > 0
    (flags_type, flags), (shape_type, shape), (name_type, _), *parts = _elements(matrix, order)
    if (flags_type, len(flags), shape_type, name_type) != (6, 8, 5, 1) or depth > _MAX_DEPTH:
        return False
    (bits,) = struct.unpack_from(f"{order}I", flags)
    kind, is_complex = bits & 0xFF, bool(bits & 0x800)
    count = math.prod(struct.unpack(f"{order}{len(shape) // 4}I", shape))
    if count > len(matrix) or len(shape) < 8:
        return False
    if kind in _NUMERIC or kind == _CHAR:
        return len(parts) == 1 + (is_complex and kind != _CHAR) and all(part[0] in _PLAIN_TYPES for part in parts)
    if kind == _STRUCT:
        (_, name_bytes), (_, names), *parts = parts
        (name_length,) = struct.unpack(f"{order}I", name_bytes)
        if not name_length:
            return False
        count *= len(names) // name_length
    elif kind != _CELL:
        return False
    return len(parts) == count and all(part == _MATRIX and _is_sound(body, order, depth + 1) for part, body in parts)
