"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import io
import math
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.arrays import MIN_SAMPLES, contents_in_memory
from atrialviewer.formats.contents import Contents
from atrialviewer.formats.zipped import check_unpacked, first_name_in
from atrialviewer.recording import Array, ReadError

NAME = "NumPy"
SUFFIXES = (".npy", ".npz")
_SIGNATURE = b"\x93NUMPY"
_LONGEST_HEADER = 2**14  # NumPy itself refuses one of over 10,000 bytes


def recognizes(path: Path, head: bytes) -> bool:
    return head.startswith(_SIGNATURE) or (first_name_in(head).endswith(".npy") and path.suffix.lower() != ".zip")


def load(path: Path, array: str | None) -> Contents:
    size, warnings = path.stat().st_size, list[str]()
    limits.check("bytes", size, limits.MAX_LOADED_BYTES)
    with path.open("rb") as file:
        is_single = file.read(len(_SIGNATURE)) == _SIGNATURE
        file.seek(0)
        arrays = {"array": _array(file, size, warnings)} if is_single else _members(file, size, warnings)
    values: dict[str, Any] = {}
    for name, stored in arrays.items():
        if stored is not None:
            fields = stored.dtype.names
            values |= {f"{name}/{field}": stored[field] for field in fields} if fields else {name: stored}
    if any(stored is None for stored in arrays.values()):
        if not any(stored.size >= MIN_SAMPLES for stored in values.values()):
            raise ReadError("it holds pickled objects, which are never loaded. Save the ECG as an array of numbers.")
        warnings.append("Pickled objects are never loaded, and are left out.")
    contents = contents_in_memory(values, array)
    return replace(contents, warnings=(*warnings, *contents.warnings))


def _members(file: IO[bytes], size: int, warnings: list[str]) -> dict[str, Array | None]:
    arrays = {}
    with zipfile.ZipFile(file) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        check_unpacked(sum(member.file_size for member in members), size, limits.MAX_LOADED_BYTES)
        for member in members:
            with archive.open(member) as stream:
                arrays[member.filename.removesuffix(".npy")] = _array(stream, member.file_size, warnings)
    return arrays


def _array(stream: IO[bytes], size: int, warnings: list[str]) -> Array | None:
    """None for objects. `np.load` would allocate whatever the header claims, and refuse a cut file."""
    head = io.BytesIO(stream.read(_LONGEST_HEADER))  # the header's own length is a claim too
    major, _ = np.lib.format.read_magic(head)
    read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, is_fortran, dtype = read_header(head)
    stream.seek(head.tell())
    if dtype.hasobject:
        return None
    stored_shape = list(shape[::-1] if is_fortran else shape)
    data = stream.read(max(0, min(size, math.prod(shape) * dtype.itemsize)))
    held = len(data) // dtype.itemsize
    if held < math.prod(shape):
        if not shape or stored_shape[0] != max(shape):  # the cut then takes whole leads, whose names are unknown
            raise ReadError("it is cut off. Copy or export it again.")
        stored_shape[0] = held // math.prod(stored_shape[1:])
        warnings.append(f"The file is cut off: it holds {stored_shape[0]:,} of {max(shape):,} samples.")
    values = np.frombuffer(data, dtype, math.prod(stored_shape)).reshape(stored_shape)
    return values.T if is_fortran else values
