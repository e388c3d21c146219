"""AliveCor's Kardia files, after its ATC File Format Specification 1.7."""

import struct
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import COUNTS
from atrialviewer.formats.contents import Channel, Contents, in_memory, side_by_side
from atrialviewer.formats.disk import read_whole
from atrialviewer.recording import STANDARD_LEADS, Annotation, ReadError

NAME = "Kardia"
SUFFIXES = (".atc",)
_FIRST_BLOCK = 12
_SIGNED_16_BITS = 1
_LEADS = dict(zip((f"ecg{mark}".encode() for mark in " 23456789abc"), STANDARD_LEADS, strict=True))
_BEAT_SYMBOLS = dict(enumerate("QNVAFJ/"))


def recognizes(path: Path, head: bytes) -> bool:
    return head.startswith(b"ALIVE\0\0\0")


def load(path: Path, array: str | None) -> Contents:
    blocks, warnings = _blocks(read_whole(path, limits.MAX_DOCUMENT_BYTES))
    leads = {lead: blocks[name] for name, lead in _LEADS.items() if len(blocks.get(name, b"")) > 1}
    if b"fmt " not in blocks or not leads:
        raise ReadError("it is cut off, or holds no ECG. Copy or export it again.")
    encoding, fs, step_nv = struct.unpack_from("<BHH", blocks[b"fmt "])
    if encoding != _SIGNED_16_BITS:
        raise ReadError("its samples are encoded in a way that is not read. Export it as EDF.")
    counts = side_by_side([np.frombuffer(data, "<i2", len(data) // 2) for data in leads.values()])
    return Contents(
        fs or None,
        tuple(Channel(lead, "nV" if step_nv else COUNTS) for lead in leads),
        len(counts),
        in_memory(counts * (step_nv or 1)),
        tuple(warnings),
        start_time=_start_time(blocks.get(b"info", b"")),
        annotations=tuple(beat for beat in _beats(blocks.get(b"ann ", b"")) if beat.time_s * fs <= len(counts)),
    )


def _blocks(data: bytes) -> tuple[dict[bytes, bytes], list[str]]:
    """Each has a name, a length, its data and the sum of those bytes."""
    blocks: dict[bytes, bytes] = {}
    warnings, start = [], _FIRST_BLOCK
    while start + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, start)
        if not name.strip(b"\0"):  # padding
            break
        end = start + 8 + size
        blocks.setdefault(name, data[start + 8 : end])
        if end + 4 > len(data):
            warnings.append("The file is cut off. The leads and samples before the cut are read.")
        elif name in (*_LEADS, b"fmt ") and sum(data[start:end]) % 2**32 != struct.unpack_from("<I", data, end)[0]:
            part = f"Lead {_LEADS[name]}" if name in _LEADS else "The header"
            warnings.append(f"{part} does not match its checksum: it was damaged or edited after export.")
        start = end + 4
    return blocks, warnings


def _start_time(info: bytes) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(info[:19].decode(), "%Y-%m-%dT%H:%M:%S")
    return None


def _beats(block: bytes) -> list[Annotation]:
    tick_hz, entries = int.from_bytes(block[:4], "little"), block[4:]
    marks = struct.iter_unpack("<IH", entries[: len(entries) // 6 * 6]) if tick_hz else ()
    return [Annotation(tick / tick_hz, _BEAT_SYMBOLS.get(kind, "Q"), is_beat=True) for tick, kind in sorted(marks)]
