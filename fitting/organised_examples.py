"""The examples that the detector of organised rhythms is fitted to: real recordings, and those of `organised_made`."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import signal

import atrialviewer as av
from atrialviewer.analysis.running import chain
from atrialviewer.analysis.running.blocks import blocks_of
from atrialviewer.analysis.running.cache import StageCache
from atrialviewer.analysis.stages.cancellation.block_input import block_input
from atrialviewer.analysis.stages.table import STAGES
from atrialviewer.engine.atrial.organised.stretch import FS, Pulse
from atrialviewer.engine.segments import Segments
from atrialviewer.engine.simulation.waves import TWELVE_LEADS
from atrialviewer.recording import STANDARD_LEADS
from fitting import organised_made

INDEPENDENT = [0, 1, 6, 7, 8, 9, 10, 11]
MADE_COUNT = 5000
_FEW_LEADS = ([1], [6], [0], [1, 6], [1, 6], [0, 1], [1, 10], [6, 10], [1, 6, 10], [2, 7], [0, 1, 2, 3, 4, 5])


@dataclass(frozen=True, eq=False)
class Example:
    source: str  # a folder of the data, "made", or "altered" for a changed copy of a real ECG
    name: str
    patient: str
    rhythm: str
    ecg_mv: np.ndarray
    usable: np.ndarray
    pulse: Pulse
    cycle_s: float = np.nan  # known for those that are made
    atrial_mv: np.ndarray | None = None
    conduction: str = ""


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def blocks(recording: av.Recording) -> Iterator[tuple[np.ndarray, np.ndarray, Pulse]]:
    """As the cancellation stage sees them."""
    span_s, edits = (0, recording.duration_s), av.Edits()
    request = chain.Request(recording, av.Parameters(), edits, span_s, StageCache(), lambda *_: None)
    names = [stage.name for stage in STAGES]
    results = chain.run(STAGES[: names.index("corrections") + 1], request)
    ecg = results["filter"]
    for block in blocks_of(*span_s):
        beats, seen = block_input(results["corrections"], block, edits, ecg.used), ecg.of_block(block, FS)
        if len(beats.beat_s) > 2:
            yield seen.ecg_mv[:, ecg.used], np.array(seen.present[:, ecg.used]), beats.pulse


def real(data: Path) -> list[Example]:
    examples = []
    for folder in "twelve_lead", "resting", "handheld", "holter":
        for row in _table(data / folder / "labels.tsv"):
            rhythm, name = row.get("rhythm", row.get("af", "")).lower(), row["record"]
            patient = row.get("patient", name) if folder != "holter" else f"holter {row['patient']}"
            recording = av.read(data / folder / f"{name}.hea")
            examples += [Example(folder, name, patient, rhythm, *block) for block in blocks(recording)]
    for header in sorted((data / "aftdb").glob("*.hea")):
        patient = "aftdb " + header.stem.replace("t", "s")  # a `t` record continues an `s` record
        examples += [Example("aftdb", header.stem, patient, "af", *block) for block in blocks(av.read(header))]
    return examples


def hosts(examples: list[Example]) -> list[organised_made.Host]:
    """The mean beats of clean resting ECGs in which no P wave lies on the T wave."""
    found, time_s = [], organised_made.BEAT_S
    for example in examples:
        pulse, sinus = example.pulse, example.rhythm in ("sinus", "sinus-brady")
        if example.ecg_mv.shape[1] != 12 or "ludb" in example.name or not (sinus or example.rhythm == "af"):
            continue
        if example.source != "twelve_lead" or not pulse.conducted.all() or len(pulse.time_s) < 7:
            continue
        span = Segments.around(pulse.time_s[1:-1], time_s[0], time_s[-1], FS, len(example.ecg_mv))
        beats, following_s = span.cut(example.ecg_mv[:, INDEPENDENT]), pulse.rr_s[2:]
        rr_s = float(np.median(following_s))
        beats = beats[following_s >= (0 if sinus else rr_s)]
        beats -= beats[:, 20:60].mean(axis=1, keepdims=True) - beats[:, 20:60].mean(axis=(0, 1))
        unsure_mv = np.sqrt(beats[:, 40:60].var(axis=0).mean() / len(beats))
        if rr_s > (0.72 if sinus else 0.45) and unsure_mv < (0.008 if sinus else 0.016):
            onset_s = float(np.median(pulse.qrs_s[:, 0]).clip(-0.08, -0.04))
            found.append(organised_made.Host(example.patient, beats.mean(axis=0), onset_s, rr_s, sinus))
    return found


def made(all_hosts: list[organised_made.Host], rng: np.random.Generator, count: int = MADE_COUNT) -> list[Example]:
    donors, examples = [host for host in all_hosts if host.has_p_wave], []
    for index in range(count):
        host = all_hosts[rng.integers(len(all_hosts))]
        one = organised_made.made(rng, host, donors[rng.integers(len(donors))])
        known = one.cycle_s, one.atrial_mv.astype(np.float32), one.conduction
        for block in blocks(av.Recording.from_array(one.ecg_mv, FS, STANDARD_LEADS)):
            examples.append(Example("made", str(index), host.patient, one.kind, *block, *known))
    return examples


def with_few_leads(example: Example, rng: np.random.Generator) -> Example:
    leads = _FEW_LEADS[rng.integers(len(_FEW_LEADS))]
    source = "made" if example.source == "made" else "altered"
    atrial_mv = None if example.atrial_mv is None else example.atrial_mv[:, leads]
    ecg_mv, usable = example.ecg_mv[:, leads], example.usable[:, leads]
    return replace(example, source=source, ecg_mv=ecg_mv, usable=usable, atrial_mv=atrial_mv)


def played_at(example: Example, percent: int) -> Example:
    """Faster, or under 100 slower."""
    ecg_mv, pulse = signal.resample_poly(example.ecg_mv, 100, percent, axis=0), example.pulse
    pulse = Pulse(pulse.time_s * 100 / percent, pulse.qrs_s * 100 / percent, pulse.conducted)
    cycle_s = example.cycle_s * 100 / percent
    return replace(
        example, source="altered", ecg_mv=ecg_mv, usable=np.ones(ecg_mv.shape, bool), pulse=pulse, cycle_s=cycle_s
    )


def shaken(example: Example, rng: np.random.Generator) -> Example:
    shake_mv = np.resize(organised_made.tremor(rng) @ TWELVE_LEADS, example.ecg_mv.shape)
    return replace(example, source="altered", rhythm="tremor", ecg_mv=(example.ecg_mv + shake_mv).astype(np.float32))
