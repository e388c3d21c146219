"""The labelled recordings that the rhythm decision is fitted to, and the variants that are made of them.

Variants keep the model from learning the database: twelve leads are cut down to one or two, and tremor and noise are
added. Rhythms that the databases hardly hold, such as fibrillation under a regular pulse, are put together from the
ventricles of one patient and the atria of another, and paroxysms from pieces of several. The labels are those of
each database's authors.
"""

import csv
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

import atrialviewer as av
from atrialviewer.engine.filtering import bandpass, resample
from atrialviewer.engine.rhythm.tremor import Montage
from atrialviewer.recording import STANDARD_LEADS, Array

FOLDS = 5
NONE, FIBRILLATION, FLUTTER, EITHER, NOISE, UNKNOWN = range(6)  # EITHER: fibrillation or flutter
_LABELS = {"af": FIBRILLATION, "flutter": FLUTTER, "af-or-flutter": EITHER, "af+flutter": EITHER, "noisy": NOISE}
_ANNOTATED = {"(AFIB": FIBRILLATION, "(AFL": FLUTTER}
_PAIRS = (("II", "V1"), ("II", "V5"), ("I", "II"), ("V1", "V5"), ("III", "V3"), ("II", "V2"))
_SINGLES = ("I", "I", "II", "II", "II", "III", "V1", "V2", "V5")
_SPLICED_FS = 200
_CLEAR_WAVES = 0.5  # the quality of a lead whose f-waves are fit to be lent


@dataclass(frozen=True)
class Example:
    name: str
    patient: str
    source: str  # the set of recordings
    variant: str  # "" for the recording as it is
    label: int | tuple[tuple[float, int], ...]  # of the whole, or from each time on
    make: Callable[[], av.Recording | None]
    group: str = ""  # the database's own word for its rhythm

    @property
    def fold(self) -> int:
        return zlib.crc32(self.patient.encode()) % FOLDS

    def labels_at(self, time_s: Array) -> Array:
        if isinstance(self.label, int):
            return np.full(np.shape(time_s), self.label)
        start_s, labels = np.transpose(self.label)
        return labels.astype(int)[np.searchsorted(start_s[1:], time_s, "right")]


def examples(data: Path) -> list[Example]:
    real = [*_resting(data), *_handheld(data), *_long(data)]
    resting = [example for example in real if example.source in ("twelve_lead", "resting")]
    return [
        *real,
        *(variant for example in real for variant in _variants(example, data)),
        *_grafts(resting),
        *_paroxysms(resting, 120),
        *_paroxysms([example for example in real if example.source == "handheld"], 240),
        *_noises(data),
    ]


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
        yield _real(data / f"twelve_lead/{row['record']}.hea", row["patient"], "twelve_lead", label)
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


def _random(*words: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(" ".join(words).encode()))


def _variants(example: Example, data: Path) -> Iterator[Example]:
    if example.label in (NOISE, UNKNOWN):
        return
    is_atrial, chance = example.label != NONE, _random(example.name).random(5)

    def variant(name: str, *changes: Callable[[av.Recording, np.random.Generator], av.Recording]) -> Example:
        def make() -> av.Recording | None:
            recording, rng = example.make(), _random(example.name, name)
            for change in changes:
                recording = change(recording, rng)
            return recording

        return replace(example, variant=name, make=make)

    with_noise = partial(_with_noise, data=data)
    if example.source in ("twelve_lead", "resting"):
        if is_atrial or chance[0] < 0.5:
            yield variant("one lead", _one_lead)
        if is_atrial or chance[0] >= 0.5:
            yield variant("two leads", _two_leads)
        if chance[1] < (0.5 if is_atrial else 0.12):
            yield variant("tremor", _with_tremor)
        if chance[2] < (0.5 if is_atrial else 0.2):
            yield variant("tremor, two leads", _with_tremor, _two_leads)
        if chance[3] < (0.5 if is_atrial else 0.1):
            yield variant("noise", with_noise)
        if chance[4] < 0.4:
            yield variant("a few seconds", _few_seconds, *[_two_leads] * int(chance[0] < 0.5))
    elif example.source == "handheld":
        if chance[0] < 0.08:
            yield variant("tremor", _with_tremor)
    else:
        if len(example.make().leads) > 1:
            yield variant("one lead", _one_lead)
        yield variant("noise", _first_minutes, with_noise)
        yield variant("tremor", _first_minutes, _with_tremor)


def _with_leads(recording: av.Recording, leads: tuple[str, ...]) -> av.Recording:
    columns = [recording.leads.index(lead) for lead in leads]
    return av.Recording.from_array(recording.samples()[:, columns], recording.fs, leads)


def _one_lead(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    return _with_leads(recording, (str(rng.choice(_SINGLES if len(recording.leads) > 3 else recording.leads)),))


def _two_leads(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    return _with_leads(recording, _PAIRS[rng.integers(len(_PAIRS))])


def _few_seconds(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    length = round(rng.uniform(3.5, 7.5) * recording.fs)
    return av.Recording.from_array(recording.samples(0, length), recording.fs, recording.leads)


def _first_minutes(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    return av.Recording.from_array(recording.samples(0, round(240 * recording.fs)), recording.fs, recording.leads)


def _pattern(recording: av.Recording, rng: np.random.Generator) -> Array:
    """How one electrode, most often a limb's, shows in the leads."""
    montage = Montage.of(recording.leads, range(len(recording.leads)))
    if montage is None:
        return rng.permutation(np.r_[1, rng.uniform(-0.6, 0.6, len(recording.leads) - 1)])
    electrode = rng.integers(3 if rng.random() < 0.7 else len(montage.electrodes))
    return montage.patterns[:, electrode] + rng.normal(0, rng.choice([0, 0.15]), len(recording.leads))


def _with_tremor(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    """An oscillation of Parkinson's disease or of essential tremor, from very steady to rather loose."""
    time_s = np.arange(recording.n_samples) / recording.fs

    def wandering() -> Array:
        knots_s = np.arange(0, time_s[-1] + 2, 1.2)
        return np.interp(time_s, knots_s, rng.normal(size=len(knots_s)))

    phase = 2 * np.pi * np.cumsum(rng.uniform(3.5, 11.5) + rng.uniform(0.03, 0.45) * wandering()) / recording.fs
    shake = np.sin(phase) + rng.uniform(0, 0.6) * np.sin(2 * phase + rng.uniform(0, 2 * np.pi))
    size_mv = np.exp(rng.uniform(np.log(0.015), np.log(0.2))) * np.exp(0.3 * wandering())
    added_mv = np.outer(size_mv * (shake + rng.normal(0, rng.uniform(0, 0.5), len(time_s))), _pattern(recording, rng))
    return av.Recording.from_array(recording.samples() + added_mv, recording.fs, recording.leads)


@cache
def _recorded_noise(data: Path, name: str) -> av.Recording:
    return av.read(data / f"nstdb/{name}.hea")


def _noise(data: Path, n_samples: int, fs: float, rng: np.random.Generator) -> Array:
    """Two channels of the noise of muscles or of moving electrodes, of size 1 in the atrial band."""
    noise = _recorded_noise(data, str(rng.choice(["ma", "em"])))
    length = round((n_samples / fs + 1) * noise.fs)
    first = rng.integers(noise.n_samples - length)
    x = resample(noise.samples(first, first + length), noise.fs, fs)[:n_samples]
    return x / bandpass(x, fs, 3, 20).std()


def _with_noise(recording: av.Recording, rng: np.random.Generator, data: Path) -> av.Recording:
    patterns = np.array([_pattern(recording, rng), _pattern(recording, rng)])
    added_mv = rng.uniform(0.01, 0.06) * _noise(data, recording.n_samples, recording.fs, rng) @ patterns
    return av.Recording.from_array(recording.samples() + added_mv, recording.fs, recording.leads)


def _noises(data: Path) -> Iterator[Example]:
    """Recordings with no heart in them."""

    def make(name: str) -> av.Recording:
        rng = _random(name)
        fs, leads = float(rng.choice([128, 250, 500])), rng.choice([1, 1, 2, 2, 12])
        n_samples = round(rng.choice([10, 30, 60]) * fs)
        x = np.column_stack([_noise(data, n_samples, fs, rng) for _ in range(2)]) @ rng.normal(0, 0.1, (4, leads))
        return av.Recording.from_array(x, fs, STANDARD_LEADS[:leads])

    for name in (f"noise/{index}" for index in range(120)):
        yield Example(name, name, "made", "noise alone", NOISE, partial(make, name))


def _grafts(resting: list[Example]) -> Iterator[Example]:
    """A patient's beats without their P waves: alone, as in a junctional rhythm, or over another patient's f-waves."""
    for donor in (example for example in resting if example.label == FIBRILLATION):
        rng = _random(donor.name, "graft")
        hosts = [host for host in resting if host.label == NONE and host.fold == donor.fold]
        for attempt in range(3):
            host, leads = hosts[rng.integers(len(hosts))], (None, _two_leads, _one_lead)[attempt]
            make = partial(_grafted, host, donor, leads)
            yield Example(f"{donor.name}+{host.name}", donor.patient, "made", "regular pulse", FIBRILLATION, make)
            if rng.random() < 0.4:
                yield Example(host.name, host.patient, "made", "no atria", NONE, partial(_grafted, host, None, leads))


def _grafted(
    host: Example, donor: Example | None, fewer: Callable[[av.Recording, np.random.Generator], av.Recording] | None
) -> av.Recording | None:
    beats, rng = host.make(), _random(host.name, "graft")
    length = round(10 * beats.fs)
    residual_mv = av.analyze(beats, end_s=10).residual.samples(0, length)
    x = beats.samples(0, length)[: len(residual_mv)] - residual_mv
    x += rng.normal(0, rng.uniform(0.002, 0.008), x.shape)
    if donor:
        waves = av.analyze(donor.make(), end_s=10)
        waves_mv = resample(waves.residual.samples(0, round(10 * waves.recording.fs)), waves.recording.fs, beats.fs)
        if len(waves_mv) < len(x):
            return None
        x += waves_mv[: len(x)]
    grafted = av.Recording.from_array(x, beats.fs, beats.leads)
    grafted = fewer(grafted, rng) if fewer else grafted
    if donor and max(row.quality for row in waves.lead_table if row.lead in grafted.leads) < _CLEAR_WAVES:
        return None  # nobody could tell this from a rhythm with no atrial waves
    return grafted


def _paroxysms(real: list[Example], count: int) -> Iterator[Example]:
    """Fibrillation and other rhythms in turn. They teach that a look is judged by its middle, and so place onsets."""
    fibrillating = [example for example in real if example.label == FIBRILLATION]
    for index in range(count):
        rng = _random(real[0].source, "paroxysm", str(index))
        first = fibrillating[rng.integers(len(fibrillating))]
        is_handheld, labels = first.source == "handheld", rng.permutation([NONE, FIBRILLATION])
        pieces, changes, start_s = [], [], 0.0
        for label in np.resize(labels, 3).tolist():
            pool = [each for each in real if (each.label, each.fold) == (label, first.fold) and each.group != "other"]
            lasts_s = float(rng.integers(12, 31) if is_handheld else 10 * rng.integers(1, 4))
            pieces.append((pool[rng.integers(len(pool))], lasts_s))
            changes.append((start_s, label))
            start_s += lasts_s
        make = partial(_spliced, pieces, None if is_handheld else (None, _two_leads)[index % 2])
        yield Example(f"paroxysm/{first.source}-{index}", first.patient, "spliced", "", tuple(changes), make)


def _spliced(
    pieces: list[tuple[Example, float]], fewer: Callable[[av.Recording, np.random.Generator], av.Recording] | None
) -> av.Recording:
    """A recording that is too short for its piece is repeated."""
    parts = []
    for example, lasts_s in pieces:
        recording = example.make()
        x = bandpass(resample(np.nan_to_num(recording.samples()), recording.fs, _SPLICED_FS), _SPLICED_FS, 0.5, 45)
        x = x[np.arange(round(lasts_s * _SPLICED_FS)) % len(x)]
        parts.append(x / np.percentile(np.abs(x), 99))
    spliced = av.Recording.from_array(np.concatenate(parts), _SPLICED_FS, recording.leads)
    return fewer(spliced, _random(example.name)) if fewer else spliced
