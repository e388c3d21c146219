"""HDF5, and with it MATLAB v7.3, read by the slice through h5py."""

import io
import math
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.arrays import MIN_SAMPLES, Stored, contents_of
from atrialviewer.formats.contents import Contents, first_names
from atrialviewer.formats.disk import SlicedFile
from atrialviewer.formats.facts import is_telling
from atrialviewer.recording import Array, ReadError

NAME = "HDF5"
SUFFIXES = (".h5", ".hdf5")
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MAX_FACT_BYTES = 2**16
_MAX_COMPRESSION = 2000  # deflate reaches 1030 on pure zeros


def recognizes(path: Path, head: bytes) -> bool:
    return any(head[offset:].startswith(_SIGNATURE) for offset in (0, 512, 1024, 2048))


def holds_ecg(path: Path, head: bytes) -> bool:
    with _open(path) as file:
        return not _is_our_result(file)


def load(path: Path, array: str | None) -> Contents:
    import h5py

    guard = SlicedFile(path)
    arrays: dict[str, Stored] = {}
    facts: dict[str, Any] = {}
    faults: dict[str, ReadError] = {}
    with _open(path) as file:
        if _is_our_result(file):
            raise ReadError("it holds the results of an analysis, not an ECG. Open the recording that they came from.")
        names: list[str] = []
        file.visit(names.append)  # follows neither soft nor external links
        limits.check("objects", len(names), limits.MAX_EXAMS)
        for name in ("", *(name for name in names if not name.startswith("#"))):  # "#" is MATLAB's own storage
            item = file[name or "/"]
            for key in filter(is_telling, item.attrs):
                with suppress(TypeError):  # of a type that h5py does not know
                    facts[f"{name}/{key}".lstrip("/")] = item.attrs[key]
            if not isinstance(item, h5py.Dataset) or not item.size:
                continue
            is_fact = is_telling(name) and item.nbytes <= _MAX_FACT_BYTES
            if not is_fact and not _is_signal(item):
                continue
            try:
                _check_inside(item, guard)
            except ReadError as error:
                faults[name] = error
                continue
            if is_fact:
                facts[name] = _fact(item, guard)
            else:
                arrays[name] = _stored(guard, name, item.shape, is_transposed="MATLAB_class" in item.attrs)
    for name, fault in faults.items():
        if not arrays or name == array or (array is None and _says_ecg([name]) and not _says_ecg(list(arrays))):
            raise fault
    contents = contents_of(arrays, facts, array)
    notes = [f"Arrays whose data are not in the file are left out: {first_names(tuple(faults))}."] * bool(faults)
    return replace(contents, warnings=(*notes, *contents.warnings))


def _says_ecg(names: list[str]) -> bool:
    return any(re.search("ecg|ekg", name, re.I) for name in names)


def _is_signal(dataset: Any) -> bool:
    with suppress(TypeError):
        is_text = dataset.attrs.get("MATLAB_class") == b"char"
        return dataset.dtype.kind in "iuf" and max(dataset.shape, default=0) >= MIN_SAMPLES and not is_text
    return False


class _HeapCheckingFile(io.FileIO):
    """The HDF5 library never returns from a damaged heap of strings, and holds the interpreter meanwhile."""

    def readinto(self, buffer: Any, /) -> int | None:
        start = self.tell()
        count = super().readinto(buffer)
        if bytes(memoryview(buffer)[:8]) == b"GCOL\1\0\0\0":
            self.seek(start + 8)
            size = int.from_bytes(self.read(8), "little")
            limits.check("bytes in one heap", size, limits.MAX_DOCUMENT_BYTES)
            heap, place = self.read(max(0, size - 16)), 0
            while place + 16 <= len(heap):
                index, length = struct.unpack_from("<H6xQ", heap, place)
                step = 16 + length + -length % 8 if index else length  # object 0 is the free space
                if not 0 < step <= len(heap) - place:
                    raise ReadError("its text values are damaged. Copy or export it again.")
                place += step
            self.seek(start + (count or 0))
        return count


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    import h5py

    with _HeapCheckingFile(path) as raw, h5py.File(raw, "r") as file:
        yield file


def _is_our_result(file: Any) -> bool:
    with suppress(KeyError):
        return "atrialviewer" in str(file.attrs["format"]).lower()
    return False


def _check_inside(dataset: Any, file: SlicedFile) -> None:
    if dataset.external or dataset.is_virtual:
        raise ReadError("it keeps data in other files, which are not followed. Save it with the data inside.")
    chunk_bytes = math.prod(dataset.chunks or (1,)) * dataset.dtype.itemsize
    limits.check("bytes in one chunk", chunk_bytes, limits.MAX_LOADED_BYTES)
    is_packed = dataset.id.get_create_plist().get_nfilters() > 0
    held = min(dataset.id.get_storage_size(), file.size) * (_MAX_COMPRESSION if is_packed else 1)
    if not held or dataset.nbytes > max(2 * held, _MAX_FACT_BYTES):
        raise ReadError("it announces far more data than it holds. Copy or export it again.")


def _fact(dataset: Any, file: SlicedFile, in_cell: bool = False) -> Any:
    kind = dataset.attrs.get("MATLAB_class")
    if dataset.dtype == object and kind is None and (offset := dataset.id.get_offset()):
        lengths = np.frombuffer(file.read(offset, 16 * dataset.size), "<u4")[::4]  # which the library would allocate
        limits.check("bytes in one text", lengths.max(), _MAX_FACT_BYTES)
    if kind == b"char":  # UTF-16 codes, one text a column
        return ["".join(map(chr, codes)) for codes in np.atleast_2d(dataset[()].T)]
    if kind == b"cell" and not in_cell:
        cells = [dataset.file[reference] for reference in dataset[()].ravel()]
        if all(getattr(cell, "nbytes", math.inf) <= _MAX_FACT_BYTES for cell in cells):
            for cell in cells:
                _check_inside(cell, file)
            return [np.ravel(_fact(cell, file, in_cell=True))[0].item() for cell in cells]
    return dataset[()]


def _stored(guard: SlicedFile, name: str, shape: tuple[int, ...], is_transposed: bool) -> Stored:
    order = -1 if is_transposed else 1

    def get(index: tuple[Any, ...]) -> Array:
        guard.check_unchanged()
        with _open(guard.path) as file:
            values = file[name][index[::order]]
        return values.T if is_transposed else values

    return Stored(shape[::order], get)
