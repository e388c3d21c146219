"""GE CardioLab (Prucka): bare rows in millivolts, and beside them an .inf file with the rate and the labels."""

import re
from pathlib import Path

from atrialviewer.formats import limits
from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.disk import namesake, read_whole
from atrialviewer.formats.makers.rows import from_catheter_laboratory, numbers_below, stated_number, text_of
from atrialviewer.formats.text import decode, one_line, with_plain_line_ends
from atrialviewer.recording import ReadError

NAME = "CardioLab text"
SUFFIXES = (".txt",)
_LABELS = re.compile(r"^channel number\s+channel label.*$", re.I | re.M)


def recognizes(path: Path, head: bytes) -> bool:
    return path.suffix.lower() in (".txt", ".inf") and bool(_LABELS.search(_description(path)))


def parts_of_recording(path: Path) -> list[str]:
    return [path.name] if path.suffix.lower() == ".inf" and namesake(path, ".txt") else []


def load(path: Path, array: str | None) -> Contents:
    samples, inf = namesake(path, ".txt"), namesake(path, ".inf")
    if not samples or not inf:
        raise ReadError(f"it only describes {path.stem}.txt, which is not in the same folder. Copy that there too.")
    header, labels = _LABELS.split(_description(path), maxsplit=1)
    channels = [Channel(one_line(label), "mV") for label in re.findall(r"(?m)^[ \t]*\d+[ \t]+(\S.*)$", labels)]
    announced = int(stated_number(header, "points for each channel"))
    values, warnings = numbers_below(text_of(samples), 0, len(channels), announced)
    fs = stated_number(header, "data sampling rate") or None
    return from_catheter_laboratory(fs, channels, values, warnings, files=(samples, inf))


def _description(path: Path) -> str:
    inf = namesake(path, ".inf")
    return with_plain_line_ends(decode(read_whole(inf, limits.MAX_HEADER_BYTES))) if inf else ""
