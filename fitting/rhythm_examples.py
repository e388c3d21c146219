"""The labelled recordings that the rhythm decision is fitted to. The labels are those of each database's authors."""

import csv
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

import atrialviewer as av
from atrialviewer.recording import Array

FOLDS = 5
NONE, FIBRILLATION, FLUTTER, EITHER, NOISE, UNKNOWN = range(6)  # EITHER: fibrillation or flutter
ATRIAL = (FIBRILLATION, FLUTTER, EITHER)
_LABELS = {"af": FIBRILLATION, "flutter": FLUTTER, "af-or-flutter": EITHER, "af+flutter": EITHER, "noisy": NOISE}
_ANNOTATED = {"(AFIB": FIBRILLATION, "(AFL": FLUTTER}


@dataclass(frozen=True)
class Example:
    name: str
    patient: str
    source: str  # the set of recordings
    variant: str  # "" for the recording as it is
    label: int | tuple[tuple[float, int], ...]  # of the whole, or from each time on
    make: Callable[[], av.Recording | None]
    group: str = ""  # the database's own words for it, or the name of a made rhythm
    parameters: av.Parameters = field(default_factory=av.Parameters)

    @property
    def fold(self) -> int:
        return zlib.crc32(self.patient.encode()) % FOLDS

    def labels_at(self, time_s: Array) -> Array:
        if isinstance(self.label, int):
            return np.full(np.shape(time_s), self.label)
        start_s, labels = np.transpose(self.label)
        return labels.astype(int)[np.searchsorted(start_s[1:], time_s, "right")]


def real(data: Path) -> list[Example]:
    return [*_resting(data), *_handheld(data), *_long(data)]


def seeded(*words: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(" ".join(words).encode()))


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def _real(header: Path, patient: str, source: str, label: int | tuple[tuple[float, int], ...]) -> Example:
    return Example(f"{header.parent.name}/{header.stem}", patient, source, "", label, partial(av.read, header))


def _resting(data: Path) -> Iterator[Example]:
    known = set()
    for row in _rows(data / "twelve_lead/labels.tsv"):
        known.add(Path(row["record"]).name)
        label = UNKNOWN if row["rhythm"] == "paced" else _LABELS.get(row["rhythm"], NONE)
        header = data / f"twelve_lead/{row['record']}.hea"
        yield replace(_real(header, row["patient"], "twelve_lead", label), group=f"{row['rhythm']} {row['tags']}")
    for row in _rows(data / "resting/labels.tsv"):
        if row["record"] not in known:
            label = _LABELS.get(row["rhythm"].lower(), NONE)
            yield _real(data / f"resting/{row['record']}.hea", f"resting-{row['record']}", "resting", label)


def _handheld(data: Path) -> Iterator[Example]:
    for row in _rows(data / "handheld/labels.tsv"):
        header, label = data / f"handheld/{row['record']}.hea", _LABELS.get(row["rhythm"], NONE)
        yield replace(_real(header, row["record"], "handheld", label), group=row["rhythm"])


def _long(data: Path) -> Iterator[Example]:
    for row in _rows(data / "holter/labels.tsv"):
        label = {"none": NONE, "af": EITHER}.get(row["af"], UNKNOWN)
        yield _real(data / f"holter/{row['record']}.hea", f"holter-{row['patient']}", "holter", label)
    for header in sorted([*data.glob("mitdb/*.hea"), *data.glob("cpsc2021/*.hea")]):
        patient = header.stem.rpartition("_")[0] or header.stem
        yield _real(header, f"holter-{patient}", "annotated", _annotated_rhythms(av.read(header)))
    for header in sorted(data.glob("aftdb/*.hea")):  # s01 and t01 are the last two minutes of one episode
        yield _real(header, f"aftdb-{header.stem.replace('t', 's')}", "aftdb", EITHER)


def _annotated_rhythms(recording: av.Recording) -> tuple[tuple[float, int], ...]:
    changes = [(note.time_s, note.text) for note in recording.annotations if note.text.startswith("(")]
    # A label of pacing says nothing of the atria, unless they fibrillate whenever it pauses.
    texts = {text for _, text in changes}
    meanings = _ANNOTATED | {"(P": EITHER if "(AFIB" in texts and "(N" not in texts else UNKNOWN}
    return ((0.0, NONE), *((time_s, meanings.get(text, NONE)) for time_s, text in changes))
