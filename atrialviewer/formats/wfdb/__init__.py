"""WFDB records: a header, its signal files or segments, and annotations."""

from bisect import bisect_right
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from atrialviewer.formats.channels import MILLIVOLTS, is_counts, may_be_ecg, voltage_unit
from atrialviewer.formats.contents import Channel, Contents, Source
from atrialviewer.formats.disk import neighbour
from atrialviewer.formats.wfdb.annotations import ANNOTATORS, read_annotations
from atrialviewer.formats.wfdb.header import NOTHING, Header, Signal, is_header, read_header
from atrialviewer.formats.wfdb.signal_file import SignalFile
from atrialviewer.recording import Array, ReadError

NAME = "WFDB"
SUFFIXES = (".hea", ".dat")


@dataclass(frozen=True)
class _Segment:
    start: int  # in frames
    stop: int
    # For each file: which of its signals go to which columns, and the factors to those columns' units.
    files: list[tuple[SignalFile, list[int], list[int], list[float]]]


def recognizes(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".hea" or is_header(head) or _header_for(path, head) is not None


def parts_named_in(header_path: Path) -> list[str]:
    """The signal files and segment headers that belong to a header."""
    with suppress(OSError, ReadError, ValueError):
        header = read_header(header_path)
        names = [signal.file for signal in header.signals] + [f"{name}.hea" for name, _ in header.segments]
        own = {name.replace("\\", "/").rpartition("/")[2] for name in names}
        absent = (name for name in own if not header_path.with_name(name).exists())
        return list({*own, *(header_path.stem + Path(name).suffix for name in absent)} - {header_path.name})
    return []


def load(path: Path, array: str | None) -> Contents:
    header = read_header(path if path.suffix.lower() == ".hea" else _header_for(path, b"") or path)
    parts = _parts(header)
    described = [part for part, _ in parts if part]
    everything = {key: signal for part in reversed(described) for key, signal in _ecg_signals(part).items()}
    everything = {key: everything[key] for part in described for key in _ecg_signals(part)}
    if not everything:
        raise ReadError("none of its signals is an ECG, by their names and units. Choose another record.")
    per_frame = max(signal.per_frame for signal in everything.values())
    wanted = {key: signal for key, signal in everything.items() if signal.per_frame == per_frame}
    warnings = [
        f"{signal.name or 'A signal'} is left out: it has a lower sampling rate than the other leads."
        for signal in everything.values()
        if signal.per_frame != per_frame
    ]

    segments: list[_Segment] = []
    files, n_frames = [header.path], 0
    for part, frames in parts:
        if part:
            segment = _segment(part, n_frames, frames, wanted, files, warnings)
            segments.append(segment)
            frames = frames if header.segments else segment.stop
        n_frames += frames
    annotations, notes = read_annotations(header.path, header.frame_hz, files) if header.frame_hz else ([], [])
    stored = [signal for part in described for signal in _ecg_signals(part).values() if signal.file != NOTHING]
    return Contents(
        fs=header.frame_hz and header.frame_hz * per_frame,
        likely_fs=250.0 * per_frame,  # the format's default
        channels=tuple(Channel(signal.name, signal.unit) for signal in wanted.values()),
        n_samples=n_frames * per_frame,
        source=_source(segments, per_frame, len(wanted)),
        warnings=tuple(dict.fromkeys(warnings + notes)),
        calibrated=all(signal.gain for signal in stored),
        start_time=header.start_time,
        annotations=tuple(mark for mark in annotations if 0 <= mark.time_s * (header.frame_hz or 0) <= n_frames),
        files=tuple(dict.fromkeys(files)),
    )


def _header_for(path: Path, head: bytes) -> Path | None:
    """The header of the signal or annotation file that the user picked."""
    for header in (path.with_suffix(".hea"), path.with_suffix(".HEA")):
        if header.is_file() and neighbour(path, header.name):
            is_annotation = path.suffix[1:].lower() in ANNOTATORS and not head.startswith(b"ISHNE")
            if is_annotation or path.name.casefold() in map(str.casefold, parts_named_in(header)):
                return header
    return None


def _parts(header: Header) -> list[tuple[Header | None, int]]:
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


def _ecg_signals(header: Header) -> dict[tuple[str, int], Signal]:
    """By name and by how often that name came before, which is what matches signals across segments."""
    names = [signal.name for signal in header.signals]
    return {
        (signal.name, names[:index].count(signal.name)): signal
        for index, signal in enumerate(header.signals)
        if may_be_ecg(Channel(signal.name, signal.unit))
    }


def _segment(
    header: Header,
    start: int,
    frames: int,
    wanted: dict[tuple[str, int], Signal],
    paths: list[Path],
    warnings: list[str],
) -> _Segment:
    """Open a header's signal files, adding to `paths` and `warnings`."""
    paths.append(header.path)
    own = _ecg_signals(header)
    files = []
    for name in dict.fromkeys(signal.file for signal in own.values() if signal.file != NOTHING and signal.format):
        signals = [signal for signal in header.signals if signal.file == name]
        keys = [key for key in wanted if key in own and own[key].file == name]
        if any(own[key].per_frame != wanted[key].per_frame for key in keys):
            raise ReadError(f"a lead changes its rate in {header.path.name}. Open that segment alone.")
        paths.append(_signal_path(header, name, warnings))
        indices = [next(index for index, signal in enumerate(signals) if signal is own[key]) for key in keys]
        factors = [_size(own[key].unit) / _size(wanted[key].unit) for key in keys]
        files.append((SignalFile(paths[-1], signals), indices, [list(wanted).index(key) for key in keys], factors))
    lengths = [file.n_frames for file, *_ in files]
    if min(lengths, default=frames) < frames:
        warnings.append(
            f"The record is cut off: {header.path.name} announces {frames:,} samples, "
            f"but a signal file holds only {min(lengths):,}."
        )
    held = max(lengths, default=0)
    return _Segment(start, start + min(frames or held, held), files)


def _size(unit: str) -> float:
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


def _source(segments: list[_Segment], per_frame: int, n_leads: int) -> Source:
    stops = [segment.stop for segment in segments]

    def source(start: int, stop: int) -> Array:
        first, last = start // per_frame, -(-stop // per_frame)
        values = np.full(((last - first) * per_frame, n_leads), np.nan)
        for segment in segments[bisect_right(stops, first) :]:
            if segment.start >= last:
                break
            low, high = max(first, segment.start), min(last, segment.stop)
            rows = slice((low - first) * per_frame, (high - first) * per_frame)
            for file, indices, columns, factors in segment.files:
                signals = file.physical(indices, low - segment.start, high - segment.start)
                for signal, column, factor in zip(signals, columns, factors, strict=True):
                    np.multiply(signal, factor, out=values[rows, column])
        return values[start - first * per_frame : stop - first * per_frame]

    return source
