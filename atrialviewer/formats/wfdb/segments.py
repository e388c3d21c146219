"""The segments of a WFDB record, and how their signal files join into one table of leads."""

from bisect import bisect_right
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from atrialviewer.formats.channels import MILLIVOLTS, is_counts, may_be_ecg, voltage_unit
from atrialviewer.formats.contents import Channel, Source
from atrialviewer.formats.disk import neighbour
from atrialviewer.formats.wfdb.header import NOTHING, Header, Signal, read_header
from atrialviewer.formats.wfdb.signal_file import SignalFile
from atrialviewer.recording import Array, ReadError

# By name and by how often that name came before, which is what matches signals across segments.
Signals = dict[tuple[str, int], Signal]


@dataclass(frozen=True)
class _Feed:
    """Which of a file's signals go to which of the record's columns, and the factors to those columns' units."""

    file: SignalFile
    indices: list[int]
    columns: list[int]
    factors: list[float]


@dataclass(frozen=True)
class Segment:
    start: int  # in frames
    stop: int
    feeds: list[_Feed]
    paths: list[Path]  # its header and signal files
    warnings: list[str]


def parts_of(header: Header) -> list[tuple[Header | None, int]]:
    """The header and length of each segment; None for a gap. A plain record is its own only segment."""
    if not header.segments:
        return [(header, header.n_frames)]
    parts: list[tuple[Header | None, int]] = []
    for name, frames in header.segments:
        path = None if name == NOTHING else neighbour(header.path, f"{name}.hea")
        if path is None and name != NOTHING:
            raise ReadError(f"its segment {name}.hea is not in the same folder. Copy all the record's files there.")
        part = read_header(path) if path else None
        if part and (part.segments or part.frame_hz != header.frame_hz):
            raise ReadError(f"its segment {name}.hea has another rate, or segments of its own. Open that file alone.")
        parts.append((part, frames))
    return parts


def ecg_signals(header: Header) -> Signals:
    names = [signal.name for signal in header.signals]
    return {
        (signal.name, names[:index].count(signal.name)): signal
        for index, signal in enumerate(header.signals)
        if may_be_ecg(Channel(signal.name, signal.unit))
    }


def open_segment(header: Header, start: int, frames: int, wanted: Signals) -> Segment:
    """`frames` is the announced length, or 0 if there is none."""
    own = ecg_signals(header)
    paths, feeds = [header.path], []
    warnings: list[str] = []
    for name in dict.fromkeys(signal.file for signal in own.values() if signal.file != NOTHING and signal.format):
        signals = [signal for signal in header.signals if signal.file == name]
        keys = [key for key in wanted if key in own and own[key].file == name]
        if any(own[key].per_frame != wanted[key].per_frame for key in keys):
            raise ReadError(f"a lead changes its rate in {header.path.name}. Open that segment alone.")
        paths.append(_signal_path(header, name, warnings))
        indices = [next(index for index, signal in enumerate(signals) if signal is own[key]) for key in keys]
        factors = [_millivolts_in(own[key].unit) / _millivolts_in(wanted[key].unit) for key in keys]
        columns = [list(wanted).index(key) for key in keys]
        feeds.append(_Feed(SignalFile(paths[-1], signals), indices, columns, factors))
    lengths = [feed.file.n_frames for feed in feeds]
    if min(lengths, default=frames) < frames:
        warnings.append(
            f"The record is cut off: {header.path.name} announces {frames:,} samples, "
            f"but a signal file holds only {min(lengths):,}."
        )
    held = max(lengths, default=0)
    return Segment(start, start + min(frames or held, held), feeds, paths, warnings)


def _millivolts_in(unit: str) -> float:
    return 1.0 if is_counts(unit) else MILLIVOLTS[voltage_unit(unit) or "mV"]


def _signal_path(header: Header, name: str, warnings: list[str]) -> Path:
    if path := neighbour(header.path, name):
        return path
    renamed = header.path.stem + Path(name).suffix
    is_taken = renamed in (header.path.name, *(signal.file for signal in header.signals))
    if not is_taken and (path := neighbour(header.path, renamed)):
        warnings.append(f"The header names a signal file that is not there, so {path.name} is read in its place.")
        return path
    raise ReadError(f"its signal file {name} is not in the same folder. Copy that file there too.")


def source_of(segments: list[Segment], per_frame: int, n_leads: int) -> Source:
    stops = [segment.stop for segment in segments]

    def source(start: int, stop: int) -> Array:
        first, last = start // per_frame, -(-stop // per_frame)
        values = np.full(((last - first) * per_frame, n_leads), np.nan)
        for segment in segments[bisect_right(stops, first) :]:
            if segment.start >= last:
                break
            low, high = max(first, segment.start), min(last, segment.stop)
            rows = slice((low - first) * per_frame, (high - first) * per_frame)
            for feed in segment.feeds:
                signals = feed.file.physical(feed.indices, low - segment.start, high - segment.start)
                for signal, column, factor in zip(signals, feed.columns, feed.factors, strict=True):
                    np.multiply(signal, factor, out=values[rows, column])
        return values[start - first * per_frame : stop - first * per_frame]

    return source
