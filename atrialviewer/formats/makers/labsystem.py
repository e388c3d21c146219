"""LabSystem Pro (Bard, Boston Scientific): a [Header] with each channel's label and range, then [Data] in counts."""

import re
from datetime import datetime
from pathlib import Path

from atrialviewer.formats.channels import COUNTS, voltage_unit
from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.makers.rows import from_catheter_laboratory, numbers_below, stated_number, text_of
from atrialviewer.formats.text import decode, one_line
from atrialviewer.recording import ReadError

NAME = "LabSystem Pro text"
SUFFIXES = (".txt",)
_FULL_SCALE = 2**15  # counts in a channel's range


def recognizes(path: Path, head: bytes) -> bool:
    text = decode(head[:2000]).lstrip().lower()
    return text.startswith("[header]") and "channels exported" in text


def load(path: Path, array: str | None) -> Contents:
    text = text_of(path)
    header = re.split(r"(?im)^\[data\]", text, maxsplit=1)[0]
    if len(header) == len(text):
        raise ReadError("it is cut off before its samples. Copy or export it again.")
    general, *described = re.split(r"(?im)^channel #.*$", header)
    channels, steps = zip(*map(_channel, described), strict=True)
    announced = int(stated_number(general, "samples per channel"))
    counts, warnings = numbers_below(text, header.count("\n") + 1, len(channels), announced)
    fs = stated_number(header, "sample rate") or None
    return from_catheter_laboratory(fs, channels, counts * steps, warnings, start_time=_start_time(general))


def _channel(description: str) -> tuple[Channel, float]:
    """The channel, and what one count is in its unit."""
    label = re.search(r"(?im)^label:(.*)$", description)
    unit = re.search(r"(?im)^range:[ \t\d.,]*(\S+)", description)
    name, span = one_line(label[1]) if label else "", stated_number(description, "range")
    if not span or not unit:
        return Channel(name or "ECG", COUNTS), 1.0
    return Channel(name or "ECG", voltage_unit(unit[1]) or unit[1]), span / _FULL_SCALE


def _start_time(header: str) -> datetime | None:
    clock = re.search(r"(?im)^start time:\s*([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)", header)
    return datetime(1, 1, 1, int(clock[1]), int(clock[2]), int(clock[3])) if clock else None
