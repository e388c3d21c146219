"""Overlapping blocks: how a recording of any length is cut up, read and joined again."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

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


def join(pieces: Iterable[tuple[Block, Array]], fs: float, first: int, out: Array) -> Array:
    """Add each block's samples into `out`, which starts at sample `first` of the whole, fading at the seams."""
    for block, x in pieces:
        offset = round(block.first_s * fs)
        begin = max(first, offset, round((block.start_s - FADE_S) * fs))
        end = min(first + len(out), offset + len(x), round((block.end_s + FADE_S) * fs))
        if begin < end:
            time_s = np.arange(begin, end) / fs
            weight = np.ones(end - begin, x.dtype)
            if block.first_s < block.start_s:
                weight *= np.clip(0.5 + (time_s - block.start_s) / (2 * FADE_S), 0, 1)
            if block.last_s > block.end_s:
                weight *= np.clip(0.5 - (time_s - block.end_s) / (2 * FADE_S), 0, 1)
            out[begin - first : end - first] += weight[:, None] * x[begin - offset : end - offset]
    return out


def any_within(flags: Array, length: int) -> Array:
    """Change the rate of (samples, leads) flags without losing a single raised one."""
    return np.logical_or.reduceat(flags, np.arange(length) * len(flags) // length)


def with_length(x: Array, length: int) -> Array:
    """Trim, or repeat the last sample: rates that do not divide each other leave a sample over or short."""
    return x[:length] if len(x) >= length else np.pad(x, ((0, length - len(x)), (0, 0)), mode="edge")
