"""OpenSignals (BITalino, biosignalsplux): a line of JSON for each device's columns, then the converter's counts."""

import json
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats.channels import COUNTS, preferring_named, says_ecg
from atrialviewer.formats.contents import Channel, Contents, Role, in_memory
from atrialviewer.formats.makers.rows import numbers_below, text_of
from atrialviewer.formats.text import decode, one_line
from atrialviewer.recording import ReadError

NAME = "OpenSignals text"
SUFFIXES = (".txt",)
# What the converter's whole range is at the electrodes: the supply in millivolts over the ECG sensor's gain.
_SPAN_MV = {"bitalino": 3300 / 1100, "biosignalsplux": 3000 / 1019, "channeller": 3000 / 1019}

Column = tuple[Channel, float, float]  # with the count that means zero, and what one count is


def recognizes(path: Path, head: bytes) -> bool:
    return decode(head[:200]).lower().startswith("# opensignals text file format")


def load(path: Path, array: str | None) -> Contents:
    text = text_of(path)
    header, end, _ = text.partition("# EndOfHeader")
    described = re.search(r"\{.*\}", header)
    if not end or not described:
        raise ReadError("its header is cut off. Copy or export it again.")
    devices = sorted(json.loads(described[0]).values(), key=lambda device: device.get("position", 0))
    rates = {float(device["sampling rate"]) for device in devices}
    if len(rates) != 1:
        raise ReadError("its devices have different sampling rates. Export each to a file of its own.")
    channels, zeros, steps = zip(*(column for device in devices for column in _columns(device)), strict=True)
    counts, warnings = numbers_below(text, header.count("\n") + 1, len(channels))
    return Contents(
        rates.pop(),
        preferring_named(channels),
        len(counts),
        in_memory((counts - np.array(zeros)) * steps),
        tuple(warnings),
        start_time=_start_time(devices[0]),
        is_table=True,
    )


def _columns(device: dict[str, Any]) -> list[Column]:
    """A counter and the digital lines come first, and one column a sensor last."""
    names, sensors = device["column"], device["sensor"]
    others = names[: len(names) - len(sensors)]
    columns: list[Column] = [(Channel(one_line(name), role=Role.OTHER), 0, 1) for name in others]
    span_mv = next((span for name, span in _SPAN_MV.items() if device.get("device", "").startswith(name)), None)
    resolutions = device.get("resolution", [])[-len(sensors) :] or [0] * len(sensors)
    for name, sensor, bits in zip(names[len(others) :], sensors, resolutions, strict=True):
        if not says_ecg(sensor):
            is_unknown = sensor.upper() == "RAW" or sensor.upper().startswith("CUSTOM")
            columns.append((Channel(one_line(name), COUNTS, role=None if is_unknown else Role.OTHER), 0, 1))
        elif device.get("convertedValues"):
            columns.append((Channel("ECG", "mV"), 0, 1))
        elif span_mv and 0 < bits <= 32:
            columns.append((Channel("ECG", "mV"), 2 ** (bits - 1), span_mv / 2**bits))
        else:
            columns.append((Channel("ECG", COUNTS), 0, 1))
    return columns


def _start_time(device: dict[str, Any]) -> datetime | None:
    with suppress(KeyError, ValueError):
        return datetime.strptime(f"{device['date']} {device['time']}", "%Y-%m-%d %H:%M:%S.%f")
    return None
