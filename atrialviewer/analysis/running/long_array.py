"""Arrays that grow with the recording, held as pieces or computed when they are read. This imports nothing heavy.

Two results share the pieces that an edit did not reach, so that a week is neither copied nor held twice.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from atrialviewer.recording import Array

Class = TypeVar("Class", bound=type)


class LongArray:
    """Indexed by its rows alone, which gives an ordinary array. `piece(i)` is the rows from `edges[i]` to the next."""

    def __init__(self, edges: Sequence[int], piece: Callable[[int], Array], like: Array) -> None:
        """`like` has the type and the columns, and any number of rows."""
        self._edges, self._piece = edges, piece
        self._whole: Array | None = None
        self.shape: tuple[int, ...] = (edges[-1], *like.shape[1:])
        self.dtype: np.dtype = like.dtype

    @staticmethod
    def of(array: "Array | LongArray") -> "LongArray":
        if isinstance(array, LongArray):
            return array
        long = LongArray.joined([np.asanyarray(array)])
        long._whole = long._piece(0)
        return long

    @staticmethod
    def joined(pieces: Sequence[Array]) -> "LongArray":
        return LongArray([0, *accumulate(map(len, pieces))], pieces.__getitem__, pieces[0])

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, rows: int | slice | Array) -> Array:
        if self._whole is not None:
            return self._whole[rows]
        if isinstance(rows, slice):
            first, stop, step = rows.indices(self.shape[0])
            return self._between(first, stop) if step == 1 else self[np.arange(first, stop, step)]
        numbers = np.asarray(rows)
        if isinstance(rows, tuple) or numbers.dtype.kind not in "iu":
            raise TypeError("A long array takes a slice or the numbers of rows.")
        if numbers.size and not 0 <= numbers.min() <= numbers.max() < len(self):
            raise IndexError(f"A long array has the rows from 0 to {len(self) - 1}.")
        return self._scattered(numbers.ravel()).reshape(numbers.shape + self.shape[1:])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self[:], dtype, copy=copy or None)

    def __reduce__(self) -> tuple[Any, ...]:
        return LongArray.of, (self[:],)

    def whole(self) -> Array:
        """As one array, which from now on is kept in place of the pieces."""
        if self._whole is None:
            whole, edges = self[:], self._edges
            self._whole, self._piece = whole, lambda index: whole[edges[index] : edges[index + 1]]
        return self._whole

    def column(self, column: int) -> "LongArray":
        return LongArray(self._edges, lambda index: self._piece(index)[:, column], self._empty(0)[:, column])

    def part(self, rows: slice) -> "LongArray":
        """As `self[rows]`, but with nothing copied."""
        return LongArray.joined([*self._views(*rows.indices(len(self))[:2])] or [self._empty(0)])

    def replaced(self, changes: Iterable[tuple[int, Array]]) -> "LongArray":
        """With other rows from each of these rows on. The changes come in order, and do not overlap."""
        pieces, done = [self._empty(0)], 0
        for first, rows in changes:
            pieces += *self._views(done, first), rows.astype(self.dtype, copy=False)
            done = first + len(rows)
        return LongArray.joined([*pieces, *self._views(done, len(self))])

    def at_hand(self, rows: Array) -> Array:
        """For a picture of a wide span: these rows or, if they would take long to compute, neighbours that do not."""
        return rows

    def _between(self, first: int, stop: int) -> Array:
        index = bisect_right(self._edges, first) - 1
        start = self._edges[index]
        if first < stop <= self._edges[index + 1]:
            return self._piece(index)[first - start : stop - start]
        out, done = self._empty(max(stop - first, 0)), 0
        for view in self._views(first, stop):
            out[done : done + len(view)] = view
            done += len(view)
        return out

    def _views(self, first: int, stop: int) -> Iterator[Array]:
        index = bisect_right(self._edges, first) - 1
        while first < stop:
            start, end = self._edges[index], self._edges[index + 1]
            yield self._piece(index)[first - start : stop - start]
            first, index = end, index + 1

    def _scattered(self, rows: Array) -> Array:
        out, order = self._empty(len(rows)), np.argsort(rows, kind="stable")
        ordered, done = rows[order], 0
        while done < len(rows):
            index = bisect_right(self._edges, int(ordered[done])) - 1
            stop = int(ordered.searchsorted(self._edges[index + 1]))
            out[order[done:stop]] = self._piece(index)[ordered[done:stop] - self._edges[index]]
            done = stop
        return out

    def _empty(self, length: int) -> Array:
        return np.empty((length, *self.shape[1:]), self.dtype)


def whole_on_request(*names: str) -> Callable[[Class], Class]:
    """These fields of a dataclass may be given a `LongArray`, and read as ordinary arrays, built on the first reading.

    That is for users' programs. Ours read `in_pieces`.
    """

    def field(name: str) -> property:
        def keep(instance: object, value: Array | LongArray) -> None:
            vars(instance)[name] = LongArray.of(value)

        return property(lambda instance: in_pieces(instance, name).whole(), keep)

    def decorate(kind: Class) -> Class:
        for name in names:
            setattr(kind, name, field(name))
        return kind

    return decorate


def in_pieces(instance: object, name: str) -> LongArray:
    return LongArray.of(vars(instance)[name])
