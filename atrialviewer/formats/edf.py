"""EDF, EDF+ and BDF, read by the slice (Kemp et al. 1992; Kemp and Olivan 2003).

edfio is not used for this: it loads a BDF file whole, joins the gaps of EDF+D, and maps EDF files into memory.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from operator import attrgetter
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import BEAT_SYMBOLS, COUNTS, is_calibrated, may_be_ecg, says_ecg
from atrialviewer.formats.contents import Channel, Contents, Source, with_gaps
from atrialviewer.formats.disk import SlicedFile
from atrialviewer.formats.patient import Patient, date_of, patient
from atrialviewer.formats.resampling import SLOWEST_LEAD_HZ, Part, at_one_rate, resampling_note
from atrialviewer.formats.text import decode, one_line
from atrialviewer.recording import Annotation, Array, ReadError

NAME = "EDF"
SUFFIXES = (".edf", ".bdf", ".rec")
_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ONSET = re.compile(rb"([-+]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\0]*)")


@dataclass(frozen=True)
class _Signal:
    channel: Channel
    scale: float
    offset: float
    first_byte: int  # within a record
    per_record: int

    @property
    def holds_annotations(self) -> bool:
        return (self.channel.name or "").lower() in ("edf annotations", "bdf annotations")


class _Records:
    def __init__(self, file: SlicedFile, signals: list[_Signal], sample_bytes: int) -> None:
        self.file, self.sample_bytes = file, sample_bytes
        self.first_byte = 256 * (len(signals) + 1)
        self.size = sample_bytes * sum(signal.per_record for signal in signals)
        self.count, self.spare_bytes = divmod(file.size - self.first_byte, self.size or 1)

    def bytes_of(self, signals: list[_Signal], start: int, stop: int) -> list[Array]:
        """Each signal's (records, bytes), read a few megabytes at a time as other signals may dwarf these."""
        parts: list[list[Array]] = [[] for _ in signals]
        step = max(1, 2**23 // self.size)
        for first in range(start, stop, step):
            data = self.file.read(self.first_byte + first * self.size, min(step, stop - first) * self.size)
            records = np.frombuffer(data, np.uint8).reshape(-1, self.size)
            for part, signal in zip(parts, signals, strict=True):
                end = signal.first_byte + signal.per_record * self.sample_bytes
                part.append(records[:, signal.first_byte : end].copy())
        return [np.concatenate(part) for part in parts]


def recognizes(path: Path, head: bytes) -> bool:
    starts_right = head[:8].rstrip(b" \0") == b"0" or head.startswith(b"\xffBIOSEMI")
    return starts_right and len(head) >= 256 and b"\n" not in head[160:256]


def load(path: Path, array: str | None) -> Contents:
    file = SlicedFile(path)
    head = file.read(0, 256)
    sample_bytes = 3 if head[0] == 0xFF else 2
    signals = _signals(file, int(_number(head[252:256])), sample_bytes)
    records = _Records(file, signals, sample_bytes)
    declared, record_s = int(_number(head[236:244])), _number(head[244:252])
    leads, warnings = _ecg_signals(signals, record_s)
    if records.count < 1 or not record_s > 0:
        raise ReadError("it holds no complete data record. Copy or export it again.")
    if declared > records.count or (records.spare_bytes and declared != records.count):
        warnings.append(f"The file is cut off: only its first {records.count * record_s:g} s are complete.")
    elif 0 < declared < records.count:
        warnings.append(f"The header announces {declared:,} data records, but all {records.count:,} are read.")

    per_record = max(lead.per_record for lead in leads)
    fs, n_samples = per_record / record_s, records.count * per_record
    source = at_one_rate(_by_rate(records, leads), per_record)
    warnings += resampling_note([lead.channel.name for lead in leads if lead.per_record < per_record], fs)
    onsets_s, annotations = _annotations(records, [signal for signal in signals if signal.holds_annotations])
    first_s = onsets_s[0] if onsets_s else 0.0
    if head[195:197] == b"+D":
        starts = np.round((np.array(onsets_s) - first_s) * fs)
        # Onsets are rounded in print, so an overlap of one sample is none.
        if len(starts) != records.count or (np.diff(starts) < per_record - 1).any():
            raise ReadError("its data records overlap or lack their times, so gaps cannot be placed. Export it again.")
        gaps = np.diff(starts) - per_record
        after = np.flatnonzero(gaps > 1)
        limits.check("samples", starts[-1], limits.MAX_SAMPLES)
        source, n_samples, notes = with_gaps(source, n_samples, (after + 1) * per_record, gaps[after], fs)
        warnings += notes
    return Contents(
        fs,
        tuple(lead.channel for lead in leads),
        n_samples,
        source,
        tuple(warnings),
        start_time=_start_time(head, first_s),
        patient=_patient(head),
        annotations=tuple(
            sorted((replace(one, time_s=one.time_s - first_s) for one in annotations), key=attrgetter("time_s"))
        ),
    )


def _number(field: bytes) -> float:
    with suppress(ValueError):
        if np.isfinite(number := float(field.replace(b",", b".").strip(b" \0"))):
            return number
    raise ReadError("its EDF header has text where a number belongs. Copy or export it again.")


def _signals(file: SlicedFile, count: int, sample_bytes: int) -> list[_Signal]:
    limits.check("channels", count, limits.MAX_CHANNELS)
    data = file.read(256, 256 * count)
    if count < 1 or len(data) < 256 * count:
        raise ReadError("its EDF header is cut off. Copy or export it again.")
    starts = np.cumsum((0, *_FIELD_BYTES[:-1])) * count
    signals, first_byte = [], 0
    for index in range(count):
        fields = [data[start + index * size :][:size] for start, size in zip(starts, _FIELD_BYTES, strict=True)]
        name, unit = one_line(decode(fields[0] + b" ")), one_line(decode(fields[2] + b" "))
        per_record = int(_number(fields[8]))
        if per_record < 0:
            raise ReadError("its EDF header gives a negative number of samples. Copy or export it again.")
        try:
            low, high, digital_low, digital_high = map(_number, fields[3:7])
            scale = (high - low) / (digital_high - digital_low)
        except (ReadError, ZeroDivisionError):
            scale = 0
        unit, scale, offset = (unit, scale, low - scale * digital_low) if scale else (COUNTS, 1, 0)
        signals.append(_Signal(Channel(name, unit or None), scale, offset, first_byte, per_record))
        first_byte += per_record * sample_bytes
    return signals


def _ecg_signals(signals: list[_Signal], record_s: float) -> tuple[list[_Signal], list[str]]:
    signals = [signal for signal in signals if signal.per_record and not signal.holds_annotations]
    leads = [signal for signal in signals if may_be_ecg(signal.channel)]
    named = [lead for lead in leads if says_ecg(lead.channel.name)]
    if named and len(named) <= len(signals) - len(leads):  # a sleep study or the like, whose other voltages are not ECG
        leads = named
    if not leads:
        raise ReadError("none of its signals is an ECG, by their names and units. Choose another file.")
    per_record = max(lead.per_record for lead in named or leads)
    has_voltages = any(is_calibrated(lead.channel) for lead in leads)

    def fault_of(lead: _Signal) -> str:
        if has_voltages and not is_calibrated(lead.channel) and lead not in named:
            return "it has no scale in volts, and is not called an ECG"
        is_too_slow = lead.per_record < SLOWEST_LEAD_HZ * record_s
        if lead.per_record != per_record and (is_too_slow or (named and lead not in named)):
            return "it has another sampling rate than the leads"
        return ""

    kept = [lead for lead in leads if not fault_of(lead)] or leads
    return kept, [f"{lead.channel.name} is left out: {fault_of(lead)}." for lead in leads if lead not in kept]


def _by_rate(records: _Records, leads: list[_Signal]) -> list[Part]:
    parts = []
    for rate in {lead.per_record for lead in leads}:
        columns = [column for column, lead in enumerate(leads) if lead.per_record == rate]
        source = _source(records, [leads[column] for column in columns])
        parts.append(Part(columns, rate, records.count * rate, source))
    return parts


def _source(records: _Records, leads: list[_Signal]) -> Source:
    per_record = leads[0].per_record

    def source(start: int, stop: int) -> Array:
        first, skip = divmod(start, per_record)
        values = np.empty((stop - start, len(leads)))
        for column, data in enumerate(records.bytes_of(leads, first, -(-stop // per_record))):
            data = data.reshape(-1, records.sample_bytes)[skip : skip + stop - start]
            # Three bytes go into the high end of four, so that the shift keeps the sign.
            counts = data.view("<i2") if records.sample_bytes == 2 else np.pad(data, ((0, 0), (1, 0))).view("<i4") >> 8
            values[:, column] = counts[:, 0] * float(leads[column].scale) + leads[column].offset
        return values

    return source


def _annotations(records: _Records, signals: list[_Signal]) -> tuple[list[float], list[Annotation]]:
    """The onset of each record, and the annotations."""
    onsets_s, annotations = [], []
    for number, data in enumerate(records.bytes_of(signals, 0, records.count) if signals else []):
        for record in data:
            for position, (onset, duration, texts) in enumerate(_ONSET.findall(record.tobytes())):
                if number == position == 0:
                    onsets_s.append(float(onset))
                for text in filter(None, texts.split(b"\x14")):
                    words = one_line(decode(text + b" "))
                    is_beat = words in BEAT_SYMBOLS or words.lower() in ("qrs", "beat", "r peak", "r-peak", "r wave")
                    duration_s = float(duration or 0)
                    annotations.append(Annotation(float(onset), words, is_beat and duration_s <= 1, duration_s))
    return onsets_s, annotations


def _start_time(head: bytes, first_record_s: float) -> datetime | None:
    with suppress(ValueError, OverflowError):
        hour, minute, second = (int(head[start : start + 2]) for start in (176, 179, 182))
        day = _start_date(head) or date.min
        start = datetime(day.year, day.month, day.day, hour, minute, second)
        return None if start == datetime.min else start + timedelta(seconds=first_record_s)
    return None


def _start_date(head: bytes) -> date | None:
    """The old field has two digits for the year, or `yy` after 2084. EDF+ states the date again, in full."""
    recording = head[88:168].decode("latin-1").split()
    if recording[:2] == ["Startdate", "X"]:  # withheld
        return None
    if recording[:1] == ["Startdate"] and (in_full := _date("".join(recording[1:2]))):
        return in_full
    with suppress(ValueError):
        day, month, year = (int(head[start : start + 2]) for start in (168, 171, 174))
        return date(year + (1900 if year >= 85 else 2000), month, day)
    return None


def _date(text: str) -> date | None:
    parts = re.fullmatch(r"(\d\d?)-(\w{3})-(\d{4})", text)
    return date_of(parts[3], parts[2], parts[1]) if parts else None


def _patient(head: bytes) -> Patient:
    """EDF+ has a code, the sex, the date of birth and a name. In plain EDF the field is free text."""
    fields = head[8:88].decode("latin-1").split()
    if len(fields) < 3 or not (fields[2] == "X" or _date(fields[2])):
        return Patient()
    return patient(sex=fields[1], born=_date(fields[2]), recorded=_start_date(head))
