"""Overlapping blocks: how a recording of any length is cut up, read and joined again."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from atrialviewer.analysis.parameters import FilterParameters
from atrialviewer.engine.filtering import bridge_gaps, lasting, remove_baseline, remove_mains, resample, stuck
from atrialviewer.recording import Array, Recording

BLOCK_S = 90
MARGIN_S = 10  # read on each side, so that filters, thresholds and templates have settled inside the block
FADE_S = 1  # neighbours are cross-faded for this long on each side of their seam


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


@dataclass(frozen=True, eq=False)
class BlockSignal:
    """A block's filtered samples. The first lies at the block's `first_s`."""

    ecg_mv: Array  # (samples, leads); zero where missing
    present: Array
    fs: float
    highpass_hz: float

    def like_ecg(self, x: Array) -> Array:
        """Filter a model of the beats as the ECG was, so that subtracting it leaves no offset."""
        return remove_baseline(x, self.fs, self.highpass_hz)


def blocks_of(start_s: float, end_s: float, length_s: float | None = None, margin_s: float = MARGIN_S) -> list[Block]:
    """Seams lie on a fixed grid, so that a wider span reuses the blocks of a narrower one."""
    length_s = length_s or BLOCK_S
    grid = range(math.floor(start_s / length_s + 0.5) + 1, math.ceil(end_s / length_s - 0.5))
    edges = [start_s, *(index * length_s for index in grid), end_s]
    return [Block(a, b, max(start_s, a - margin_s), min(end_s, b + margin_s)) for a, b in pairwise(edges)]


def load(recording: Recording, block: Block, parameters: FilterParameters, fs: float) -> BlockSignal:
    return filter_block(read_block(recording, block), recording.fs, block, parameters, fs)


def read_block(recording: Recording, block: Block) -> Array:
    return recording.samples(round(block.first_s * recording.fs), round(block.last_s * recording.fs))


def filter_block(
    raw: Array, raw_fs: float, block: Block, parameters: FilterParameters, fs: float, *, verbatim: bool = False
) -> BlockSignal:
    """Unless `verbatim`, a lead that is stuck at one value counts as missing, and a dropped sample does not."""
    missing = ~np.isfinite(raw) if verbatim else ~np.isfinite(raw) | stuck(raw, raw_fs)
    has_gaps = missing.any()
    x = bridge_gaps(np.where(missing, np.nan, raw)) if has_gaps else raw
    x = (x - x[0]).astype(np.float32)  # an offset would cost precision, and ripple when resampled
    if parameters.mains != "off":
        x = remove_mains(x, raw_fs, float(parameters.mains))
    x = with_length(resample(x, raw_fs, fs), round(block.last_s * fs) - round(block.first_s * fs))
    x = remove_baseline(x, fs, parameters.highpass_hz)
    if not has_gaps:
        return BlockSignal(x, np.broadcast_to(True, x.shape), fs, parameters.highpass_hz)
    present = ~any_within(missing if verbatim else lasting(missing, raw_fs), len(x))
    return BlockSignal(x * present, present, fs, parameters.highpass_hz)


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
