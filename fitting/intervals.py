"""Fit the weights of the 95% intervals to real fibrillation, and print what they hold in patients left out.

    python fitting/intervals.py DATA_FOLDER [--write]

Each minute is cut into excerpts of 10 s and of 30 s, which are analysed alone in the minute's lead. The weights
minimise the interval score (the half-width, plus 20 times any miss), which is least for intervals that hold 95%.
"""

import argparse
import csv
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import optimize

import atrialviewer as av
from atrialviewer.analysis.results.intervals import QUANTITIES, Quantity, terms
from atrialviewer.recording import Array

MINUTE_S, LENGTHS_S = 60, (10, 30)
MINUTES_A_RECORD = 3
MISSED = 0.05
WEIGHTS = Path(__file__).parents[1] / "resources/intervals.toml"
HEADING = """\
# The weights of scatter, noise and drift in the square of a 95% interval's half-width, written by fitting/intervals.py.
# Fitted to the AF Termination Challenge, MIMIC PERform AF, CPSC 2021 and MIT-BIH Arrhythmia databases."""


@dataclass(frozen=True)
class Minute:
    patient: str
    whole: av.Analysis
    excerpts: dict[int, list[av.Analysis]]  # by length; only those with a finding


def records(data: Path) -> Iterator[tuple[str, Path]]:
    """Each with its patient. In the termination database, s01 and t01 are one person."""
    for header in sorted((data / "aftdb").glob("*.hea")):
        yield header.stem.replace("t", "s"), header
    with (data / "holter/labels.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["af"] == "af":
                yield row["patient"], data / "holter" / f"{row['record']}.hea"
    for header in sorted((data / "cpsc2021").glob("*.hea")):
        yield header.stem.rpartition("_")[0], header
    for header in sorted((data / "mitdb").glob("*.hea")):
        yield header.stem, header


def starts_s(recording: av.Recording) -> list[float]:
    """Of some minutes spread over the annotated fibrillation, or over all of a record without annotated rhythms."""
    marks = [(mark.time_s, mark.text) for mark in recording.annotations if not mark.is_beat and mark.text]
    marks = [*(marks or [(0.0, "AFIB")]), (recording.duration_s, "")]
    spans_s = [(start_s, end_s) for (start_s, text), (end_s, _) in itertools.pairwise(marks) if is_af(text)]
    found = [start_s for first_s, end_s in spans_s for start_s in np.arange(first_s, end_s - MINUTE_S + 0.01, MINUTE_S)]
    return found[:: max(1, len(found) // MINUTES_A_RECORD)][:MINUTES_A_RECORD]


def is_af(text: str) -> bool:
    return "AFIB" in text or "fibrillation" in text.lower()


def analysed(recording: av.Recording, start_s: float, length_s: float, lead: str = "auto") -> av.Analysis:
    samples = recording.samples(round(start_s * recording.fs), round((start_s + length_s) * recording.fs))
    excerpt = av.Recording.from_array(samples, recording.fs, recording.leads)
    return av.analyze(excerpt, av.Parameters().with_values({"lead": lead}))


def minutes(data: Path) -> Iterator[Minute]:
    for patient, header in records(data):
        recording = av.read(header)
        for start_s in starts_s(recording):
            whole = analysed(recording, start_s, MINUTE_S)
            if not whole.summary.atrial_signal:
                continue
            excerpts = {}
            for length_s in LENGTHS_S:
                parts = (analysed(recording, start_s + at, length_s, whole.lead) for at in range(0, MINUTE_S, length_s))
                excerpts[length_s] = [part for part in parts if part.summary.atrial_signal]
            yield Minute(patient, whole, excerpts)


def cases(quantity: Quantity, chosen: list[Minute], length_s: int) -> tuple[Array, Array]:
    """For each excerpt, its distance from its minute and the terms of its interval."""
    errors, rows = [], []
    for minute in chosen:
        for part in minute.excerpts[length_s]:
            own, whole = (quantity.scaled(getattr(each.summary, quantity.field)) for each in (part, minute.whole))
            if np.isfinite(own - whole):
                errors.append(abs(own - whole))
                rows.append(terms(quantity, part.summary, part.trend, part.trend.valid))
    return np.array(errors), np.reshape(rows, (-1, 3))


def fit(quantity: Quantity, chosen: list[Minute]) -> Array:
    errors, rows = [], []
    for length_s in LENGTHS_S:
        error, row = cases(quantity, chosen, length_s)
        # A longer excerpt is more of its own minute, and so lies nearer to it than it would to other time.
        errors.append(error * np.sqrt((MINUTE_S - LENGTHS_S[0]) / (MINUTE_S - length_s)))
        rows.append(row)
    error, row = np.concatenate(errors), np.concatenate(rows)

    def interval_score(roots: Array) -> float:
        half = np.sqrt(row @ roots**2)
        return float(np.mean(half + np.maximum(error - half, 0) / MISSED))

    return optimize.minimize(interval_score, [1, 0.5, 0.2], method="Nelder-Mead").x ** 2


def pair_distances(quantity: Quantity, chosen: list[Minute], weights: Array, length_s: int) -> list[float]:
    """Between each two excerpts of a minute, as a share of their half-widths added as squares."""
    distances = []
    for minute in chosen:
        parts = [part for part in minute.excerpts[length_s] if np.isfinite(getattr(part.summary, quantity.field))]
        values = [quantity.scaled(getattr(part.summary, quantity.field)) for part in parts]
        squares = [weights @ terms(quantity, part.summary, part.trend, part.trend.valid) for part in parts]
        for a, b in itertools.combinations(range(len(parts)), 2):
            distances.append(float(abs(values[a] - values[b]) / np.sqrt(squares[a] + squares[b])))
    return distances


def pair_scale(quantity: Quantity, chosen: list[Minute], weights: Array) -> float:
    distances = [each for length_s in LENGTHS_S for each in pair_distances(quantity, chosen, weights, length_s)]
    return float(np.quantile(distances, 1 - MISSED))


def report(quantity: Quantity, everything: list[Minute]) -> None:
    """Each patient is judged by weights that were fitted to the others."""
    held, halves, alike = ({length_s: [] for length_s in LENGTHS_S} for _ in range(3))
    for patient in sorted({minute.patient for minute in everything}):
        own = [minute for minute in everything if minute.patient == patient]
        others = [minute for minute in everything if minute.patient != patient]
        weights = fit(quantity, others)
        scale = pair_scale(quantity, others, weights)
        for length_s in LENGTHS_S:
            error, row = cases(quantity, own, length_s)
            halves[length_s] += list(half := np.sqrt(row @ weights))
            held[length_s] += list(error <= half)
            alike[length_s] += [distance <= scale for distance in pair_distances(quantity, own, weights, length_s)]
    for length_s in LENGTHS_S:
        print(
            f"{quantity.field}, {len(held[length_s])} excerpts of {length_s} s: {np.mean(held[length_s]):.1%} held, "
            f"±{np.median(halves[length_s]):.2f}; {1 - np.mean(alike[length_s]):.1%} of pairs differ"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help=f"replace {WEIGHTS.name}")
    arguments = parser.parse_args()
    everything = list(minutes(arguments.data))
    print(f"{len(everything)} minutes of {len({minute.patient for minute in everything})} patients")
    lines = [HEADING]
    for quantity in QUANTITIES:
        report(quantity, everything)
        weights = fit(quantity, everything)
        lines += ["", f"[{quantity.field}]", f"weights = {weights.round(4).tolist()}"]
        lines.append(f"pair_scale = {pair_scale(quantity, everything, weights):.3f}")
    print(*lines, sep="\n")
    if arguments.write:
        WEIGHTS.write_text("\n".join([*lines, ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
