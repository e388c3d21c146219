"""The sections of an SCP-ECG file, and the fields that we take from them. Samples are counted from 1."""

import binascii
import struct
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from atrialviewer.formats.patient import Patient, date_of, patient

PATIENT, HUFFMAN, LEADS, BEATS, REFERENCE_BEAT, RHYTHM = range(1, 7)
_FIRST_SECTION, _HEADER_BYTES = 6, 16
_POINTER = struct.Struct("<HII")  # a section's number, its length, and its place from 1
_AGE, _BIRTH, _SEX, _DATE, _TIME, _END = 4, 5, 8, 25, 26, 255
_AGE_UNITS = dict(enumerate(("years", "years", "months", "weeks", "days", "hours")))
_SEXES = {b"\1": "male", b"\2": "female"}


@dataclass(frozen=True)
class LeadSpan:
    first: int
    last: int
    code: int


@dataclass(frozen=True)
class Beats:
    reference_ms: int  # the reference beat's length
    reference_fiducial: int
    subtracted: list[tuple[int, int, int]]  # first, fiducial and last sample of each beat that it was taken from
    protected: list[tuple[int, int]]  # first and last sample of each stretch that keeps the full rate


@dataclass(frozen=True)
class Waves:
    """The reference beat or the rhythm, still encoded."""

    step_nv: int
    interval_us: int
    differences: int
    is_bimodal: bool
    leads: list[bytes]


def is_scp(head: bytes) -> bool:
    """Section 0 is the table of sections, and its first entry points to itself."""
    if len(head) < _FIRST_SECTION + _HEADER_BYTES + _POINTER.size:
        return False
    number, length = struct.unpack_from("<HI", head, _FIRST_SECTION + 2)
    points_to_itself = _POINTER.unpack_from(head, _FIRST_SECTION + _HEADER_BYTES) == (0, length, _FIRST_SECTION + 1)
    return number == 0 and (points_to_itself or head[16:22] == b"SCPECG")


def sections_of(data: bytes) -> tuple[dict[int, bytes], list[str]]:
    """Those that we read, without their headers; and a warning if the file is not whole."""
    checksum, size, _, _, table_bytes = struct.unpack_from("<HIHHI", data)
    table = data[_FIRST_SECTION + _HEADER_BYTES : _FIRST_SECTION + table_bytes]
    pointers = _POINTER.iter_unpack(table[: len(table) // _POINTER.size * _POINTER.size])
    places = {number: (at - 1, length) for number, length, at in pointers if PATIENT <= number <= RHYTHM and at}
    sections = {number: data[start + _HEADER_BYTES : start + length] for number, (start, length) in places.items()}
    if len(data) < size:
        return sections, ["The file is cut off. The leads and samples before the cut are read."]
    if binascii.crc_hqx(data[2:size], 0xFFFF) != checksum:
        return sections, ["The file does not match its checksum: it was damaged or edited after export."]
    return sections, []


def lead_spans(section: bytes) -> tuple[list[LeadSpan], bool]:
    """The leads, and whether the reference beat was subtracted from them."""
    count, flags = section[:2]
    return [LeadSpan(*struct.unpack_from("<IIB", section, 2 + 9 * lead)) for lead in range(count)], bool(flags & 1)


def beats_in(section: bytes) -> Beats:
    reference_ms, fiducial, count = struct.unpack_from("<3H", section)
    zones = list(struct.iter_unpack("<H3I", section[6 : 6 + 14 * count]))
    protected = section[6 + 14 * count :][: 8 * count]
    return Beats(
        reference_ms,
        fiducial,
        [(first, middle, last) for kind, first, middle, last in zones if kind == 0 and first],
        sorted(struct.iter_unpack("<2I", protected)) if len(protected) == 8 * count else [],
    )


def waves_in(section: bytes, n_leads: int) -> Waves:
    step_nv, interval_us, differences, is_bimodal, *sizes = struct.unpack_from(f"<HHBB{n_leads}H", section)
    leads, start = [], 6 + 2 * n_leads
    for size in sizes:
        leads.append(section[start : start + size])
        start += size
    return Waves(step_nv, interval_us, differences, is_bimodal == 1, leads)


def start_and_patient(section: bytes) -> tuple[datetime | None, Patient]:
    fields, start = {}, 0
    while start + 3 <= len(section) and section[start] != _END:
        tag, length = struct.unpack_from("<BH", section, start)
        if tag in (_AGE, _BIRTH, _SEX, _DATE, _TIME):
            fields[tag] = section[start + 3 : start + 3 + length]
        start += 3 + length
    recorded, start_time = _date(fields.get(_DATE, b"")), None
    with suppress(KeyError, ValueError):
        hour, minute, second = fields[_TIME][:3]
        day = recorded or date.min
        start_time = datetime(day.year, day.month, day.day, hour, minute, second)
    number, unit = struct.unpack("<HB", fields.get(_AGE, b"")[:3].ljust(3, b"\0"))
    age = f"{number} {_AGE_UNITS[unit]}" if unit in _AGE_UNITS else ""
    who = patient(age, _SEXES.get(fields.get(_SEX, b""), ""), _date(fields.get(_BIRTH, b"")), recorded)
    return None if start_time == datetime.min else start_time, who


def _date(field: bytes) -> date | None:
    return date_of(*struct.unpack_from("<HBB", field)) if len(field) >= 4 else None
