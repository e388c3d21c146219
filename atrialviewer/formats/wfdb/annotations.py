"""The annotation file beside a WFDB record."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import BEAT_SYMBOLS
from atrialviewer.formats.disk import neighbour, read_whole
from atrialviewer.formats.text import one_line
from atrialviewer.recording import Annotation, ReadError

# In order of trust: reference labels, corrected and then unaudited detections, and wave marks in one lead.
ANNOTATORS = ("atr", "qrsc", "ecg", "qrs", "ari", "man", "wqrs", "gqrs", "sqrs", "xqrs", "ann", "ii", "atr_ii")
_NOTE = 22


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


def _read(path: Path, frame_hz: float) -> list[Annotation]:
    # wfdb.rdann never returns from a file with a comment that starts "## ", so call the decoder behind it.
    from wfdb.io.annotation import ann_labels, proc_ann_bytes

    data = read_whole(path, limits.MAX_HEADER_BYTES)
    if data.startswith(b"ISHNE"):
        return []
    if not data.endswith(b"\0\0"):
        raise ValueError("no end mark")
    ticks, codes, _, _, _, notes = proc_ann_bytes(np.frombuffer(data, np.uint8).reshape(-1, 2), None)
    symbols = {label.label_store: label.symbol for label in ann_labels}
    annotations, tick_hz, in_definitions = [], frame_hz, False
    for tick, code, note in zip(ticks, codes, notes, strict=True):
        note = one_line(note.partition("\0")[0]) if note else ""
        if code == _NOTE and tick == 0 and (in_definitions or note.startswith("## ")):
            in_definitions = note == "## annotation type definitions" or (in_definitions and note[:2] != "##")
            if resolution := re.fullmatch(r"## time resolution: (\d+\.?\d*)", note):
                tick_hz = float(resolution[1]) or frame_hz
        elif code:
            symbol, time_s = symbols.get(code, f"[{code}]"), int(tick) / tick_hz
            if note in ("", "None"):  # some writers store Python's word for no note
                annotations.append(Annotation(time_s, symbol, symbol in BEAT_SYMBOLS))
                continue
            if symbol in BEAT_SYMBOLS:
                annotations.append(Annotation(time_s, symbol, is_beat=True))
            annotations.append(Annotation(time_s, note))
    return annotations
