"""Leads of different rates or starts, brought to one time axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.contents import Channel, Source, in_memory
from atrialviewer.recording import Array, ReadError

SLOWEST_LEAD_HZ = 50  # a slower signal is a trend, whatever its name and unit
_LOBES = 6  # of the Lanczos kernel, on each side
_MOST_GAP = 100  # times the samples that are there


@dataclass(frozen=True)
class Part:
    """Some of a recording's columns, which share a rate."""

    columns: Sequence[int]
    rate: float  # in any unit, the same for all parts
    n_samples: int
    source: Source


@dataclass(frozen=True, eq=False)
class Piece:
    """A stretch of one lead. Pieces with the same channel and number make one lead."""

    channel: Channel
    values: Array
    fs: float
    start_s: float = 0.0
    number: int = 0  # how often its name came before, among leads that are surely different


def at_one_rate(parts: Sequence[Part], rate: float) -> Source:
    if len(parts) == 1 and parts[0].rate == rate:
        return parts[0].source
    width = sum(len(part.columns) for part in parts)

    def source(start: int, stop: int) -> Array:
        values = np.empty((stop - start, width))
        for part in parts:
            values[:, part.columns] = _resampled(part, rate, start, stop)
        return values

    return source


def resampling_note(names: Sequence[str | None], fs: float | None) -> list[str]:
    listed = ", ".join(dict.fromkeys(name or "a lead" for name in names))
    rate = f"{fs:g} Hz" if fs else "the rate of the others"
    return [f"Leads with a lower sampling rate are resampled to {rate}: {listed}."] if names else []


def on_one_time_axis(pieces: Sequence[Piece]) -> tuple[float, list[tuple[Channel, Array]], list[str]]:
    """The fastest rate, the leads with NaN where they are absent, and warnings. Of two pieces the longer prevails."""
    if not pieces:
        raise ReadError("it holds no samples. Copy or export it again.")
    for piece in pieces:
        limits.check_rate(piece.fs)
    fs, first_s = max(piece.fs for piece in pieces), min(piece.start_s for piece in pieces)
    starts = [round((piece.start_s - first_s) * fs) for piece in pieces]
    lengths = [round(len(piece.values) * fs / piece.fs) for piece in pieces]
    length = max(start + count for start, count in zip(starts, lengths, strict=True))
    keys = dict.fromkeys((piece.channel, piece.number) for piece in pieces)
    limits.check("channels", len(keys), limits.MAX_CHANNELS)
    limits.check("samples, gaps included", length, _MOST_GAP * sum(len(piece.values) for piece in pieces))
    limits.check("samples in all", length * len(keys), limits.MAX_LOADED_VALUES)
    leads = {key: np.full(length, np.nan) for key in keys}
    for piece, start, count in sorted(zip(pieces, starts, lengths, strict=True), key=lambda placed: placed[2]):
        part = Part([0], piece.fs, len(piece.values), in_memory(piece.values[:, None]))
        leads[piece.channel, piece.number][start : start + count] = _resampled(part, fs, 0, count)[:, 0]
    slower = [piece.channel.name for piece in pieces if piece.fs < fs]
    return fs, [(channel, values) for (channel, _), values in leads.items()], resampling_note(slower, fs)


def numbered(channels: Sequence[Channel]) -> list[int]:
    """For `Piece.number`, of leads that were recorded side by side."""
    return [channels[:index].count(channel) for index, channel in enumerate(channels)]


def _resampled(part: Part, rate: float, start: int, stop: int) -> Array:
    """Each sample depends on its neighbours alone, so that slices agree with the whole. NaN past the part's end."""
    values = np.full((stop - start, len(part.columns)), np.nan)
    positions = np.arange(start, stop) * part.rate / rate
    positions = positions[positions < part.n_samples]
    if not len(positions):
        return values
    if part.rate == rate:
        values[: len(positions)] = part.source(start, start + len(positions))
        return values
    below = np.floor(positions).astype(np.int64)
    first, last = max(0, int(below[0]) - _LOBES), min(part.n_samples, int(below[-1]) + _LOBES + 1)
    stored = part.source(first, last)
    weighted, weights = np.zeros((len(positions), len(part.columns))), np.zeros((len(positions), 1))
    for step in range(1 - _LOBES, _LOBES + 1):
        distance = (positions - below - step)[:, None]
        weight = np.sinc(distance) * np.sinc(distance / _LOBES)
        weighted += weight * stored[np.clip(below + step, first, last - 1) - first]
        weights += weight
    values[: len(positions)] = weighted / weights
    return values
