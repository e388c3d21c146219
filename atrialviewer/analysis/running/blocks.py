"""Overlapping blocks: how a recording of any length is cut up, read and joined again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import TypeVar

import numpy as np

from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.recording import Array, Recording

BLOCK_S = 90
MARGIN_S = 10  # read on each side, so that filters and whatever else has a memory have settled inside the block
FADE_S = 1  # neighbours are cross-faded for this long on each side of their seam
Position = TypeVar("Position", int, float)


@dataclass(frozen=True)
class Block:
    """Results hold from `start_s` to `end_s`; samples are read from `first_s` to `last_s`."""

    start_s: float
    end_s: float
    first_s: float
    last_s: float

    @property
    def slot(self) -> tuple[int, bool]:
        """Its place in the cache. Blocks at the ends of a partial span do not displace those of the whole."""
        return int(self.start_s // BLOCK_S), self.first_s == self.start_s or self.last_s == self.end_s

    def length_at(self, fs: float) -> int:
        """How many samples are read."""
        return round(self.last_s * fs) - round(self.first_s * fs)

    def read(self, recording: Recording) -> Array:
        return recording.samples(round(self.first_s * recording.fs), round(self.last_s * recording.fs))


def cut_on_grid(start: Position, end: Position, length: int) -> list[tuple[Position, Position]]:
    """Seams lie on a fixed grid, so that a wider span reuses the pieces of a narrower one.

    The piece at each end is from a half to one and a half lengths long.
    """
    grid: range = range(math.floor(start / length + 0.5) + 1, math.ceil(end / length - 0.5))
    return list(pairwise([start, *(index * length for index in grid), end]))


def blocks_of(start_s: float, end_s: float) -> list[Block]:
    return [
        Block(from_s, to_s, max(start_s, from_s - MARGIN_S), min(end_s, to_s + MARGIN_S))
        for from_s, to_s in cut_on_grid(start_s, end_s, BLOCK_S)
    ]


@dataclass(frozen=True, eq=False)
class Piece:
    """What a block gives to a signal. Its faded ends add to those of its neighbours."""

    fading_in: Array
    middle: Array
    fading_out: Array

    @classmethod
    def of(cls, block: Block, x: Array, fs: float) -> "Piece":
        """`x` is (samples, leads), from the block's `first_s`."""
        offset = round(block.first_s * fs)
        rows_in = _seam(block.start_s, fs) if block.first_s < block.start_s else np.arange(0)
        rows_out = _seam(block.end_s, fs) if block.last_s > block.end_s else np.arange(0)
        first = int(rows_in[-1]) + 1 if len(rows_in) else offset
        stop = int(rows_out[0]) if len(rows_out) else offset + len(x)
        rising = _ramp(rows_in / fs - block.start_s, x.dtype) * x[rows_in - offset]
        falling = _ramp(block.end_s - rows_out / fs, x.dtype) * x[rows_out - offset]
        return cls(rising, x[first - offset : stop - offset].copy(), falling)  # a view would keep the margins


def joined(pieces: Sequence[Piece]) -> LongArray:
    """The signal of neighbouring blocks: the first middle, a seam, the next middle, and so on."""

    def middle_or_seam(index: int) -> Array:
        piece = pieces[index // 2]
        return piece.fading_out + pieces[index // 2 + 1].fading_in if index % 2 else piece.middle

    lengths = [len(rows) for piece in pieces for rows in (piece.middle, piece.fading_out)][:-1]
    return LongArray([0, *accumulate(lengths)], middle_or_seam, pieces[0].middle)


def fade(block: Block, time_s: Array) -> Array:
    """The block's share of the signal at these times, as a column."""
    weight = np.ones((len(time_s), 1))
    if block.first_s < block.start_s:
        weight *= _ramp(time_s - block.start_s, weight.dtype)
    if block.last_s > block.end_s:
        weight *= _ramp(block.end_s - time_s, weight.dtype)
    return weight


def _seam(seam_s: float, fs: float) -> Array:
    return np.arange(round((seam_s - FADE_S) * fs), round((seam_s + FADE_S) * fs))


def _ramp(inside_s: Array, dtype: np.dtype) -> Array:
    return (0.5 + inside_s[:, None] / (2 * FADE_S)).clip(0, 1).astype(dtype)


def any_within(flags: Array, length: int) -> Array:
    """Change the rate of (samples, leads) flags without losing a single raised one."""
    return np.logical_or.reduceat(flags, np.arange(length) * len(flags) // length)


def with_length(x: Array, length: int) -> Array:
    """Trim, or repeat the last sample: rates that do not divide each other leave a sample over or short."""
    return x[:length] if len(x) >= length else np.pad(x, ((0, length - len(x)), (0, 0)), mode="edge")
