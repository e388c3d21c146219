"""WFDB records: a header, its signal files or segments, and annotations."""

from contextlib import suppress
from pathlib import Path

from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.disk import neighbour
from atrialviewer.formats.resampling import SLOWEST_LEAD_HZ, Part, at_one_rate, resampling_note
from atrialviewer.formats.wfdb.annotations import ANNOTATORS, read_annotations
from atrialviewer.formats.wfdb.header import DEFAULT_GAIN, NOTHING, Header, Signal, is_header, read_header
from atrialviewer.formats.wfdb.segments import Segment, Signals, ecg_signals, open_segment, parts_of, source_of
from atrialviewer.recording import ReadError

NAME = "WFDB"
SUFFIXES = (".hea", ".dat")
LISTED_BY_SUFFIX = True  # a record is listed once, by its header


def recognizes(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".hea" or is_header(head) or _header_for(path, head) is not None


def parts_of_recording(path: Path) -> list[str]:
    if path.suffix.lower() != ".hea":
        return []
    signals = parts_named_in(path) if path.is_file() else [f"{path.stem}.dat", f"{path.stem}.mat"]  # if it is packed
    return [*signals, *(f"{path.stem}.{annotator}" for annotator in ANNOTATORS if annotator != "ecg")]


def companions_of(header_path: Path) -> list[str]:
    """Every file that reading this header may look for."""
    return [*parts_named_in(header_path), *(f"{header_path.stem}.{annotator}" for annotator in ANNOTATORS)]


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
    parts = parts_of(header)
    described = [part for part, _ in parts if part]
    everything: Signals = {}
    for signals in map(ecg_signals, described):
        everything |= {key: signal for key, signal in signals.items() if key not in everything}
    if not everything:
        raise ReadError("none of its signals is an ECG, by their names and units. Choose another record.")
    per_frame = max(signal.per_frame for signal in everything.values())
    wanted = {key: one for key, one in everything.items() if _is_fast_enough(one, per_frame, header.frame_hz)}
    warnings = [
        f"{signal.name or 'A signal'} is left out: its sampling rate is too low for an ECG."
        for key, signal in everything.items()
        if key not in wanted
    ]
    slower = [signal.name for signal in wanted.values() if signal.per_frame < per_frame]
    warnings += resampling_note(slower, header.frame_hz and header.frame_hz * per_frame)

    by_rate, files, n_frames = [], [header.path], 0
    for rate in sorted({signal.per_frame for signal in wanted.values()}):
        signals = {key: signal for key, signal in wanted.items() if signal.per_frame == rate}
        segments, n_frames = _open_segments(header, parts, signals)
        columns = [list(wanted).index(key) for key in signals]
        by_rate.append(Part(columns, rate, n_frames * rate, source_of(segments, rate, len(signals))))
        files += [path for segment in segments for path in segment.paths]
        warnings += [warning for segment in segments for warning in segment.warnings]
    annotations, notes = read_annotations(header.path, header.frame_hz, files) if header.frame_hz else ([], [])
    stored = [signal for part in described for signal in ecg_signals(part).values() if signal.file != NOTHING]
    return Contents(
        fs=header.frame_hz and header.frame_hz * per_frame,
        likely_fs=250.0 * per_frame,  # the format's default
        channels=tuple(_channel(signal, stored) for signal in wanted.values()),
        n_samples=n_frames * per_frame,
        source=at_one_rate(by_rate, per_frame),
        warnings=tuple(dict.fromkeys(warnings + notes)),
        start_time=header.start_time,
        annotations=tuple(mark for mark in annotations if 0 <= mark.time_s * (header.frame_hz or 0) <= n_frames),
        files=tuple(dict.fromkeys(files)),
        patient=header.patient,
    )


def _is_fast_enough(signal: Signal, fastest_per_frame: int, frame_hz: float | None) -> bool:
    return signal.per_frame == fastest_per_frame or not frame_hz or signal.per_frame * frame_hz >= SLOWEST_LEAD_HZ


def _open_segments(
    header: Header, parts: list[tuple[Header | None, int]], signals: Signals
) -> tuple[list[Segment], int]:
    """The segments, and the record's length in frames."""
    segments, n_frames = [], 0
    for part, frames in parts:
        if part:
            segments.append(segment := open_segment(part, n_frames, frames, signals))
            frames = frames if header.segments else segment.stop
        n_frames += frames
    return segments, n_frames


def _channel(signal: Signal, stored: list[Signal]) -> Channel:
    is_calibrated = all(other.gain for other in stored if other.name == signal.name)
    return Channel(signal.name, signal.unit, nominal_step=None if is_calibrated else 1 / DEFAULT_GAIN)


def _header_for(path: Path, head: bytes) -> Path | None:
    """The header of the signal or annotation file that the user picked."""
    for header in (path.with_suffix(".hea"), path.with_suffix(".HEA")):
        if header.is_file() and neighbour(path, header.name):
            is_annotation = path.suffix[1:].lower() in ANNOTATORS and not head.startswith(b"ISHNE")
            if is_annotation or path.name.casefold() in map(str.casefold, parts_named_in(header)):
                return header
    return None
