"""The annotation file beside a WFDB record, after annot(5).

`wfdb.rdann` is not used: it never returns from a file with a comment that starts "## ".
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import BEAT_SYMBOLS
from atrialviewer.formats.disk import neighbour, read_whole
from atrialviewer.formats.text import one_line
from atrialviewer.recording import Annotation, ReadError

# In order of trust: reference labels, corrected and then unaudited detections, and wave marks in one lead.
ANNOTATORS = ("atr", "qrsc", "ecg", "qrs", "ari", "man", "wqrs", "gqrs", "sqrs", "xqrs", "ann", "ii", "atr_ii")
_SYMBOLS = dict(enumerate('NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r', start=1))  # by code; blank if unassigned
_NOTE, _SKIP, _TEXT = 22, 59, 63  # the codes between the last two set fields that we do not use


@dataclass
class _Mark:
    tick: int
    code: int
    text: str = ""


def read_annotations(header: Path, frame_hz: float, taken: Collection[Path]) -> tuple[list[Annotation], list[str]]:
    """All notes, the beats of the first annotator that has any, and warnings. `taken` are the signal files."""
    annotations: list[Annotation] = []
    warnings = []
    for annotator in ANNOTATORS:
        spellings = (header.with_suffix(f".{suffix}") for suffix in (annotator, annotator.upper()))
        name = next((path.name for path in spellings if path.is_file()), "")
        try:
            if name and (path := neighbour(header, name)) and path not in taken:
                annotations += _read(path, frame_hz)
        except (OSError, ReadError, IndexError, ValueError):
            warnings.append(f"The annotations in {name} cannot be read and are left out.")
        if any(annotation.is_beat for annotation in annotations):
            break
    return sorted(annotations, key=lambda annotation: annotation.time_s), warnings


def has_end_mark(data: bytes) -> bool:
    return len(data) % 2 == 0 and data.endswith(b"\0\0")


def _marks(data: bytes) -> list[_Mark]:
    """Each 16-bit word has a code in its top six bits, and in the rest the ticks since the mark before."""
    if not has_end_mark(data):
        raise ValueError("no end mark")
    words = np.frombuffer(data, "<u2").tolist()
    marks: list[_Mark] = []
    tick = at = 0
    while at < len(words) - 1:
        code, number = divmod(words[at], 2**10)
        at += 1
        if code == _SKIP:  # a signed 32-bit interval follows, its high word first
            interval = words[at] << 16 | words[at + 1]
            tick += interval - 2**32 * (interval >= 2**31)
            at += 2
        elif code == _TEXT:
            length = number % 2**8
            marks[-1].text = one_line(data[2 * at : 2 * at + length].partition(b"\0")[0].decode("latin-1"))
            at += (length + 1) // 2
        elif code < _SKIP:
            tick += number
            marks.append(_Mark(tick, code))
    if at >= len(words):
        raise ValueError("the end mark is part of a field")
    return marks


def _read(path: Path, frame_hz: float) -> list[Annotation]:
    data = read_whole(path, limits.MAX_HEADER_BYTES)
    if data.startswith(b"ISHNE"):
        return []
    annotations, tick_hz, in_definitions = [], frame_hz, False
    for mark in _marks(data):
        tick, code, note = mark.tick, mark.code, mark.text
        if code == _NOTE and tick == 0 and (in_definitions or note.startswith("## ")):
            in_definitions = note == "## annotation type definitions" or (in_definitions and note[:2] != "##")
            if resolution := re.fullmatch(r"## time resolution: (\d+\.?\d*)", note):
                tick_hz = float(resolution[1]) or frame_hz
        elif code:
            symbol, time_s = _SYMBOLS.get(code, "").strip() or f"[{code}]", tick / tick_hz
            if note in ("", "None"):  # some writers store Python's word for no note
                annotations.append(Annotation(time_s, symbol, symbol in BEAT_SYMBOLS))
                continue
            if symbol in BEAT_SYMBOLS:
                annotations.append(Annotation(time_s, symbol, is_beat=True))
            annotations.append(Annotation(time_s, note))
    return annotations
