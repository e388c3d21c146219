"""Checking the structure of a MATLAB v5 file before SciPy sees it."""

import math
import struct
import zlib
from collections.abc import Iterator

from atrialviewer.formats import limits

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_MAX_DEPTH = 20


def sound_variables(data: bytes) -> tuple[bytes, list[str]]:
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
            sound = _sound(body, order, 0) if kind == _MATRIX else b""
            kept += [_element(_MATRIX, sound, order)] * bool(sound)
            if not sound or len(sound) < len(body) - 8:  # more than its padding is gone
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


def _element(kind: int, body: bytes | memoryview, order: str) -> bytes:
    if 0 < len(body) <= 4 and kind != _MATRIX:
        return struct.pack(f"{order}I", len(body) << 16 | kind) + bytes(body).ljust(4, b"\0")
    return struct.pack(f"{order}II", kind, len(body)) + body + bytes(-len(body) % 8)


def _sound(matrix: memoryview, order: str, depth: int) -> bytes:
    """The matrix, if it is numbers, text, a cell or a struct with just the parts that its size calls for.

    Any other is emptied, so that a date or a table in a struct costs only its own field.
    """
    elements = list(_elements(matrix, order))
    if len(elements) < 3 or depth > _MAX_DEPTH:
        return b""
    (flags_type, flags), (shape_type, shape), (name_type, _), *parts = elements
    if (flags_type, len(flags), shape_type, name_type) != (6, 8, 5, 1):
        return b""
    (bits,) = struct.unpack_from(f"{order}I", flags)
    kind, is_complex = bits & 0xFF, bool(bits & 0x800)
    count = math.prod(struct.unpack(f"{order}{len(shape) // 4}I", shape))
    if count > len(matrix) or len(shape) < 8:
        return b""
    if kind in _NUMERIC or kind == _CHAR:
        has_its_parts = len(parts) == 1 + (is_complex and kind != _CHAR)
        return matrix.tobytes() if has_its_parts and all(part[0] in _PLAIN_TYPES for part in parts) else b""
    if kind == _STRUCT:
        (_, name_bytes), (_, names), *parts = parts
        (name_length,) = struct.unpack(f"{order}I", name_bytes)
        if not name_length:
            return b""
        count *= len(names) // name_length
    elif kind != _CELL:
        return b""
    if len(parts) != count or any(part != _MATRIX for part, _ in parts):
        return b""
    own = elements[: len(elements) - len(parts)]
    members = [_element(_MATRIX, _sound(body, order, depth + 1), order) for _, body in parts]
    return b"".join([*(_element(part, body, order) for part, body in own), *members])
