"""Long arrays that are filled part by part. A part that is kept becomes a view of them, so nothing is held twice."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from atrialviewer.recording import Array

Columns = TypeVar("Columns", bound=Any)  # a dataclass of arrays that are equally long


class Gathering(Generic[Columns]):
    """Parts may come in any order, and from any thread."""

    def __init__(self, length: int) -> None:
        self._length, self._lock = length, threading.Lock()
        self._whole: Columns | None = None

    @property
    def whole(self) -> Columns:
        assert self._whole is not None, "no part has come"
        return self._whole

    def take(self, part: Columns, first: int) -> Columns:
        """Copy a part in, from row `first` on. Gives the copy."""
        columns = _arrays(part)
        with self._lock:
            if self._whole is None:
                self._whole = type(part)(*(np.empty((self._length, *x.shape[1:]), x.dtype) for x in columns))
        copy = rows_of(self._whole, slice(first, first + len(columns[0])))
        for target, source in zip(_arrays(copy), columns, strict=True):
            target[:] = source
        return copy


def rows_of(columns: Columns, rows: slice) -> Columns:
    return type(columns)(*(column[rows] for column in _arrays(columns)))


def joined_columns(parts: Sequence[Columns], join: Callable[[list[Array]], Any]) -> Columns:
    """Each column joined from those of the parts."""
    return type(parts[0])(*(join(list(column)) for column in zip(*map(_arrays, parts), strict=True)))


def _arrays(columns: Any) -> list[Array]:
    return [getattr(columns, name) for name in columns.__dataclass_fields__]
