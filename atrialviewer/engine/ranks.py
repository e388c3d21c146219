"""Medians and their kin. On a block's short rows, NumPy's and SciPy's spend most of their time getting ready."""

import numpy as np

from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.recording import Array


def median_of_rows(x: Array) -> Array:
    """Along the last axis, of values without NaN."""
    ordered, count = np.sort(x), x.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2


def sliding_median(x: Array, size: int) -> Array:
    return sliding_rank(x, size, size // 2)


def sliding_rank(x: Array, size: int, rank: int) -> Array:
    """`scipy.ndimage.rank_filter` along the last axis, with its mirrored ends, of values without NaN."""
    out = np.empty(x.shape)
    if x.size:
        _slide(packed(x, float).reshape(-1, x.shape[-1]), size, rank, out.reshape(-1, x.shape[-1]))
    return out.astype(x.dtype, copy=False)


@compiled
def _slide(rows: Array, size: int, rank: int, out: Array) -> None:
    """The window is kept sorted: the value that enters takes the place of the one that leaves, and moves from there."""
    length = rows.shape[1]
    window, mirrored = np.empty(size), np.empty(length + size - 1)
    for row in range(len(rows)):
        for index in range(len(mirrored)):
            source = index - size // 2
            if not 0 <= source < length:
                source = min(source % (2 * length), (-1 - source) % (2 * length))
            mirrored[index] = rows[row, source]
        window[:] = np.inf
        for index, entering in enumerate(mirrored):
            leaving = mirrored[index - size] if index >= size else np.inf
            if entering != leaving:
                place = 0
                for other in range(size):
                    place += window[other] < leaving
                while place > 0 and window[place - 1] > entering:
                    window[place], place = window[place - 1], place - 1
                while place < size - 1 and window[place + 1] < entering:
                    window[place], place = window[place + 1], place + 1
                window[place] = entering
            if index >= size - 1:
                out[row, index - size + 1] = window[rank]
