"""Dataclasses of plain data in HDF5: an array is a dataset, a scalar an attribute, anything else a group.

Reading is led by the annotations of the class asked for, so a file never chooses what is built.
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import h5py
import numpy as np

from atrialviewer.analysis.running.long_array import LongArray

T = TypeVar("T")
_SCALARS = (bool, int, float, str)
_CHUNK_BYTES = 2**18


class _QuietFile(io.FileIO):
    """Keeps a failure to write for later: told of a full disk while it closes a dataset, HDF5 crashes the process."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        with self._keeping_error():
            while rest:
                rest = rest[super().write(rest) :]
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        with self._keeping_error():
            super().truncate(size)
        return size or 0

    @contextmanager
    def _keeping_error(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error


@contextmanager
def created(path: Path) -> Iterator[h5py.File]:
    """A new file in the layout of HDF5 1.10, the first that has checksums on all of its structure."""
    with _QuietFile(path, "w+") as stream:
        try:
            with h5py.File(stream, "w", libver=("v110", "v110")) as file:
                yield file
        finally:
            if stream.error:
                raise stream.error


def write_fields(group: h5py.Group, value: Any, *, skip: tuple[str, ...] = ()) -> None:
    hints = get_type_hints(type(value))
    for field in fields(value):
        if field.init and field.name not in skip:
            _write(group, field.name, vars(value)[field.name], hints[field.name])


def read_fields(group: h5py.Group, kind: type[T], **given: Any) -> T:
    """Build `kind` from the group and the fields `given`. A field that an older file lacks takes its default."""
    hints = get_type_hints(kind)
    for field in fields(kind):  # type: ignore[arg-type]
        if not field.init or field.name in given:
            continue
        if field.name in group or field.name in group.attrs:
            given[field.name] = _read(group, field.name, hints[field.name])
        elif NoneType in get_args(hints[field.name]):
            given[field.name] = None
        elif field.default is MISSING and field.default_factory is MISSING:
            raise KeyError(f"{group.name}/{field.name} is missing")
    return kind(**given)


def encoded(text: str | Sequence[str]) -> np.ndarray:
    """UTF-8 of fixed length. HDF5 keeps other text in a heap with no checksum, and can hang if that is damaged."""
    data = np.char.encode(np.array(text, dtype=str), "utf-8", "replace").astype(bytes)
    return data.astype(h5py.string_dtype(length=data.itemsize))


def _write(group: h5py.Group, name: str, value: Any, hint: Any) -> None:
    hint = _without_none(hint)
    if value is None:
        return
    if hint in _SCALARS:
        group.attrs[name] = encoded(value) if hint is str else hint(value)
    elif is_dataclass(hint):
        write_fields(group.create_group(name), value)
    elif get_origin(hint) is tuple:
        _write_items(group, name, value, get_args(hint)[0])
    elif get_origin(hint) in (dict, Mapping):
        key_hint, item_hint = get_args(hint)
        _write_items(group.create_group(name), "keys", list(value), key_hint)
        _write_items(group[name], "values", list(value.values()), item_hint)
    else:
        _write_array(group, name, value if isinstance(value, LongArray) else np.asarray(value))


def _read(group: h5py.Group, name: str, hint: Any) -> Any:
    hint = _without_none(hint)
    if hint in _SCALARS:
        return _scalar(group.attrs[name], hint)
    if isinstance(hint, type) and is_dataclass(hint):
        return read_fields(_member(group, name), hint)
    if get_origin(hint) is tuple:
        return _read_items(_member(group, name), get_args(hint)[0])
    if get_origin(hint) in (dict, Mapping):
        pairs, (key_hint, item_hint) = _member(group, name), get_args(hint)
        keys, values = _read_items(_member(pairs, "keys"), key_hint), _read_items(_member(pairs, "values"), item_hint)
        return dict(zip(keys, values, strict=True))
    return _member(group, name)[()]


def _write_array(group: h5py.Group, name: str, array: np.ndarray | LongArray) -> None:
    """With a checksum, so that damage is an error and never a wrong number."""
    rows = max(1, _CHUNK_BYTES // max(array[:1].nbytes, 1))
    layout = {"chunks": array[:rows].shape, "fletcher32": True} if array[:1].size else {}
    dataset = group.create_dataset(name, array.shape, array.dtype, **layout)
    for first in range(0, len(array), rows) if layout else ():
        dataset[first : first + rows] = array[first : first + rows]


def _write_items(group: h5py.Group, name: str, items: Any, hint: Any) -> None:
    if hint in _SCALARS:
        _write_array(group, name, encoded(items) if hint is str else np.array(items, dtype=hint))
    elif columns := _table_columns(hint):
        table = group.create_group(name)
        for column, column_hint in columns.items():
            _write_items(table, column, [getattr(item, column) for item in items], column_hint)
    else:
        numbered = group.create_group(name)
        for index, item in enumerate(items):
            _write(numbered, str(index), item, hint)


def _read_items(node: Any, hint: Any) -> tuple[Any, ...]:
    if hint in _SCALARS:
        return tuple(_scalar(item, hint) for item in node[()])
    if columns := _table_columns(hint):
        stored = {name: _read_items(_member(node, name), kind) for name, kind in columns.items() if name in node}
        return tuple(hint(**dict(zip(stored, row, strict=True))) for row in zip(*stored.values(), strict=True))
    return tuple(_read(node, str(index), hint) for index in range(len(node)))


def _table_columns(hint: Any) -> dict[str, Any]:
    """The fields of a dataclass that holds only scalars. Many of those are stored as one dataset a field."""
    columns = get_type_hints(hint) if is_dataclass(hint) else {}
    return columns if all(column in _SCALARS for column in columns.values()) else {}


def _member(group: h5py.Group, name: str) -> Any:
    """We store data in place and uncompressed, so a link, or more data than the file holds, is damage."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise KeyError(f"{group.name}/{name} is not in the file")
    member = group[name]
    if isinstance(member, h5py.Dataset) and (
        member.external or member.is_virtual or member.nbytes > member.file.id.get_filesize()
    ):
        raise KeyError(f"the data of {member.name} is not in the file")
    return member


def _without_none(hint: Any) -> Any:
    return next(kind for kind in get_args(hint) if kind is not NoneType) if isinstance(hint, UnionType) else hint


def _scalar(stored: Any, hint: Any) -> Any:
    return stored.decode() if hint is str else hint(stored)
