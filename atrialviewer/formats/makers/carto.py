"""CARTO's ECG export: a gain, a line of labels such as `V1(22)`, and counts. It does not state its rate."""

import re
from pathlib import Path

from atrialviewer.formats.channels import COUNTS
from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.makers.rows import from_catheter_laboratory, numbers_below, stated_number, text_of
from atrialviewer.formats.text import decode, one_line
from atrialviewer.recording import ReadError

NAME = "CARTO text"
SUFFIXES = (".txt",)
_USUAL_FS = 1000.0
_LABEL = re.compile(r"\s*(\S.{0,80}?)\(\d+\)")
_HEADER_LINES = 10


def recognizes(path: Path, head: bytes) -> bool:
    return decode(head[:100]).lstrip().startswith("ECG_Export_")


def load(path: Path, array: str | None) -> Contents:
    text = text_of(path)
    lines = text.split("\n", _HEADER_LINES)[:_HEADER_LINES]
    at = next((at for at, line in enumerate(lines) if "=" not in line and _LABEL.match(line)), None)
    if at is None:
        raise ReadError("it has no line of channel labels. Copy or export it again.")
    gain_mv = stated_number("\n".join(lines[:at]), r"raw ecg to mv \(gain\)")
    channels = [Channel(one_line(label), "mV" if gain_mv else COUNTS) for label in _LABEL.findall(lines[at])]
    counts, warnings = numbers_below(text, at + 1, len(channels))
    return from_catheter_laboratory(None, channels, counts * (gain_mv or 1), warnings, likely_fs=_USUAL_FS)
