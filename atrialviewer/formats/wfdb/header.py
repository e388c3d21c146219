"""WFDB headers, after header(5). The wfdb package's parser drops the µ of µV and refuses many real names and dates."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from atrialviewer.formats import limits
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.patient import Patient, patient_in
from atrialviewer.formats.text import decode, one_line
from atrialviewer.recording import ReadError

DEFAULT_GAIN = 200.0
NOTHING = "~"  # in place of a segment or a signal file
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_RECORD = re.compile(
    rf"\S+?(?:/(?P<segments>\d+))?\s+(?P<signals>\d+)(?:\s+(?P<fs>{_NUMBER})(?:/\S+)?(?:\s+(?P<frames>\d+)"
    r"(?:\s+(?P<start>.*))?)?)?"
)
_SIGNAL = re.compile(
    r"(?P<file>\S.{0,300}?)\s+(?P<format>\d+)(?:x(?P<per_frame>\d+))?(?::(?P<skew>\d+))?(?:\+(?P<offset>\d+))?"
    rf"(?:\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>{_NUMBER})\))?(?:/(?P<unit>\S*))?"
    r"(?P<integers>(?:\s+[-+]?\d+(?=\s|$)){0,5})(?:\s+(?P<name>.*))?)?"
)
_SEGMENT = re.compile(r"(\S+)\s+(\d+)")


@dataclass(frozen=True)
class Signal:
    file: str
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float  # counts a unit; 0 if uncalibrated
    baseline: float
    unit: str
    first_value: int
    name: str


@dataclass(frozen=True)
class Header:
    path: Path
    frame_hz: float | None
    n_frames: int  # 0 if not stated
    start_time: datetime | None
    signals: tuple[Signal, ...]
    segments: tuple[tuple[str, int], ...]  # record name and frames
    patient: Patient


def is_header(head: bytes) -> bool:
    lines = _lines(head)
    if len(lines) < 2 or not (record := _RECORD.fullmatch(lines[0])):
        return False
    if record["segments"] and _SEGMENT.fullmatch(lines[1]):
        return True
    return _names_a_signal_file(lines[1])


def _names_a_signal_file(line: str) -> bool:
    return bool(re.match(r"\S+\.[A-Za-z]\w*\s", line) and _SIGNAL.fullmatch(line))


def read_header(path: Path) -> Header:
    return parse_header(read_whole(path, limits.MAX_HEADER_BYTES), path)


def parse_header(data: bytes, path: Path) -> Header:
    first, *lines = _lines(data) or [""]
    record = _RECORD.fullmatch(first)
    if not record:
        raise ReadError(f"{path.name} does not start as a WFDB header does: name, signals, rate, length. Correct it.")
    limits.check("channels", int(record["signals"]), limits.MAX_CHANNELS)
    # A name may have a folder in it, and `folder/528` is no record of 528 segments if a signal file follows.
    has_segments = bool(record["segments"]) and not (lines and _names_a_signal_file(lines[0]))
    count = int(record["segments" if has_segments else "signals"])
    matches = [(_SEGMENT if has_segments else _SIGNAL).fullmatch(line) for line in lines[:count]]
    parsed = [match for match in matches if match]
    if len(parsed) < count:
        what = "segments" if has_segments else "signals"
        raise ReadError(f"{path.name} announces {count} {what} but describes {len(parsed)}. Copy it again.")
    return Header(
        path,
        frame_hz=_number(record["fs"]) or None,
        n_frames=int(record["frames"] or 0),
        start_time=_start_time(record["start"] or ""),
        signals=() if has_segments else tuple(map(_signal, parsed)),
        segments=tuple((match[1], int(match[2])) for match in parsed) if has_segments else (),
        patient=patient_in(_comments(data)),
    )


def _lines(data: bytes) -> list[str]:
    stripped = (line[:1000].strip() for line in decode(data).splitlines())
    return [line for line in stripped if line and not line.startswith("#")]


def _comments(data: bytes) -> list[str]:
    stripped = (line[:200].strip() for line in decode(data).splitlines())
    return [line.lstrip("# \t") for line in stripped if line.startswith("#")]


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def _signal(match: re.Match[str]) -> Signal:
    integers = [int(word) for word in (match["integers"] or "").split()]  # resolution, zero, first value, ...
    zero = integers[1] if len(integers) > 1 else 0
    return Signal(
        file=match["file"],
        format=int(match["format"]),
        per_frame=int(match["per_frame"] or 1) or 1,
        skew=int(match["skew"] or 0),
        offset=int(match["offset"] or 0),
        gain=_number(match["gain"]),
        baseline=_number(match["baseline"]) if match["baseline"] else zero,
        unit=match["unit"] or "mV",
        first_value=integers[2] if len(integers) > 2 else zero,
        name=one_line(match["name"] or ""),
    )


def _start_time(text: str) -> datetime | None:
    """A time of day without a date is put on 1 January of the year 1."""
    words = text.split()[:2]
    clock = next((re.fullmatch(r"(?:(\d+):)?(\d+):(\d+)(\.\d+)?", word) for word in words if ":" in word), None)
    if not clock:
        return None
    day = datetime.min
    for word in words:
        for layout in ("%d/%m/%Y", "%d-%b-%Y", "%Y-%m-%d"):
            with suppress(ValueError):
                day = datetime.strptime(word, layout)
    with suppress(ValueError, OverflowError):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        start = day.replace(hour=hour, minute=minute, second=second, microsecond=int(float(clock[4] or 0) * 1e6))
        return None if start == datetime.min else start  # 0:0:0 alone is what writers put when they do not know
    return None
