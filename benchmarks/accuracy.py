"""How right the default analysis is on annotated recordings. Prints the tables of docs/validation.md.

ATRIALVIEWER_DATA=folder python benchmarks/accuracy.py [CHECK ...]
"""

import argparse
import csv
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path

import numpy as np
from mixing import CASES, FS, LEADS, data_folder, healthy_subjects, mix
from wfdb.processing import compare_annotations

import atrialviewer as av
from atrialviewer.engine.filtering import bandpass, resample
from atrialviewer.engine.segments import covered
from atrialviewer.recording import Array

DEFAULT, PAPER = av.Parameters(), av.Parameters.preset("paper")
PRESETS = {"default": DEFAULT, "paper": PAPER}
_PROBE_SIZE = 0.1  # small, so that the method treats the ECG as it did without it


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def headers(data: Path, *databases: str) -> list[Path]:
    return [header for database in databases for header in sorted((data / database).glob("*.hea"))]


def beats(data: Path) -> None:
    """Detected beats against the reference annotations, within 150 ms."""
    rows = []
    for database in ("mitdb", "cpsc2021"):
        hit = missed = false = 0
        for header in headers(data, database):
            recording = av.read(header)
            truth_s = np.array([note.time_s for note in recording.annotations if note.is_beat])
            found_s = av.analyze(recording).beats.time_s
            match = compare_annotations(*(np.round(1000 * t).astype(int) for t in (truth_s, found_s)), 150)
            hit, missed, false = hit + match.tp, missed + match.fn, false + match.fp
        rows.append((database, hit + missed, f"{hit / (hit + missed):.2%}", f"{hit / (hit + false):.2%}"))
    table(("Database", "Beats", "Sensitivity", "Positive predictivity"), rows)


def cancellation(data: Path) -> None:
    """Error power from 2.5 to 25 Hz over that of average beat subtraction: median and worst subject."""
    subjects, rows = list(healthy_subjects(data)), []
    for case, method in product(CASES, ("spatiotemporal", "wiener")):
        ratios = []
        for subject in subjects:
            mixture = mix(subject, case)
            errors = [
                mixture.errors_uv2(DEFAULT.with_values({"cancellation.method": m}))[0] for m in (method, "average")
            ]
            ratios.append(errors[0] / errors[1])
        whole, qrs, _ = np.median(ratios, axis=0)
        rows.append((case, method, f"{qrs:.2f}", f"{whole:.2f}", f"{np.max(ratios, axis=0)[0]:.2f}"))
    table(("Case", "Method", "QRS", "Whole beat", "Whole beat, worst subject"), rows)


def amplitude(data: Path) -> None:
    """The reported RMS amplitude of V1 over the truth, by length; then of 10 s of real AF over the same within 60 s."""
    mixtures = [mix(subject, "irregular", seed) for seed, subject in enumerate(healthy_subjects(data))]
    in_v1, rows = DEFAULT.with_values({"lead": "V1"}), []

    def row(name: str, ratios: Sequence[float]) -> tuple[object, ...]:
        error = np.array(ratios)[np.isfinite(ratios)] - 1
        return name, len(error), f"{np.median(error):+.1%}", f"{np.percentile(np.abs(error), 95):.1%}"

    for length_s in 10, 30, 60:
        ratios = []
        for mixture, start_s in product(mixtures, range(0, 60, length_s)):
            part = slice(start_s * FS, (start_s + length_s) * FS)
            recording = av.Recording.from_array((mixture.ventricular_mv + mixture.atrial_mv)[part], FS, LEADS)
            true_uv = 1000 * mixture.atrial_mv[part, 0].std()
            ratios.append(av.analyze(recording, in_v1).summary.effective_amplitude_uv / true_uv)
        rows.append(row(f"known waves, {length_s} s", ratios))
    ratios = []
    for whole in (av.analyze(av.read(header)) for header in headers(data, "aftdb")):
        same_lead = DEFAULT.with_values({"lead": whole.lead})
        for start_s in range(0, 60, 10):
            alone = av.analyze(whole.recording, same_lead, start_s=start_s, end_s=start_s + 10).summary
            ratios.append(alone.effective_amplitude_uv / whole.summarize(start_s, start_s + 10).effective_amplitude_uv)
    table(("Amplitude", "Excerpts", "Median error", "95th percentile"), [*rows, row("real, 10 s against 60 s", ratios)])


def probe(data: Path) -> None:
    """How much of a small copy of each real AF ECG's own residual, reversed in time, comes through in V1."""
    with (data / "twelve_lead/labels.tsv").open(encoding="utf-8") as file:
        names = [row["record"] for row in csv.DictReader(file, delimiter="\t") if row["rhythm"] == "af"]
    recordings, rows = [av.read(data / f"twelve_lead/{name}.hea") for name in names], []
    for method in "average", "spatiotemporal", "wiener":
        found = [_probed(recording, DEFAULT.with_values({"cancellation.method": method})) for recording in recordings]
        rows.append((method, *(f"{value:.2f}" for value in np.nanmedian(found, axis=0))))
    table((f"Median of {len(names)}", "Kept", "Kept in the QRS", "Ventricular residue"), rows)


def _probed(recording: av.Recording, parameters: av.Parameters) -> tuple[float, float, float]:
    plain, v1 = av.analyze(recording, parameters), recording.leads.index("V1")
    residual_mv = np.nan_to_num(plain.residual.samples())
    probe_mv = _PROBE_SIZE * bandpass(residual_mv[::-1], recording.fs, 2.5, 20)
    probed = av.Recording.from_array(recording.samples() + probe_mv, recording.fs, recording.leads)
    came_mv = np.nan_to_num(av.analyze(probed, parameters).residual.samples()) - residual_mv
    in_qrs = covered(plain.beats.time_s - 0.05, plain.beats.time_s + 0.05, recording.fs, recording.n_samples)
    match, power = came_mv[:, v1] * probe_mv[:, v1], np.square(probe_mv[:, v1])
    residue = plain.lead_table[v1].ventricular_residue
    return match.sum() / power.sum(), match[in_qrs].sum() / power[in_qrs].sum(), residue


def tracking(data: Path) -> None:
    """RMS error in hertz on 7 +- 1 Hz with harmonics in white noise, over all seconds of 20 signals."""

    def error_hz(method: str, snr_db: float) -> str:
        parameters = DEFAULT.with_values({"cancellation.method": "none", "tracking.method": method})
        errors = []
        for seed in range(20):
            recording = av.simulate("bessel-harmonic", snr_db=snr_db, seed=seed)
            trend = av.analyze(recording, parameters).trend
            errors.append(np.sqrt(np.mean((trend.frequency_hz - recording.truth.frequency_hz(trend.time_s)) ** 2)))
        return f"{np.mean(errors):.2f}"

    levels = (0, -5, -10)
    table(
        ("Tracker", *(f"{level} dB" for level in levels)),
        ((method, *(error_hz(method, level) for level in levels)) for method in ("ridge", "profile", "adaptive")),
    )


def termination(data: Path) -> None:
    """AF that goes on (n) against AF that ends at once (t), by one threshold on the frequency."""
    chosen = [header for header in headers(data, "aftdb") if header.stem[0] in "nt"]
    goes_on, cuts_hz, rows = np.array([header.stem[0] == "n" for header in chosen]), np.arange(4, 8, 0.02), []
    for name, parameters in PRESETS.items():
        summaries = [av.analyze(av.read(header), parameters).summary for header in chosen]
        frequency_hz = np.array([summary.frequency_hz for summary in summaries])
        right = ((frequency_hz > cuts_hz[:, None]) == goes_on) & np.isfinite(frequency_hz)
        held_out = 0
        for record in range(len(chosen)):
            others = right.sum(axis=1) - right[:, record]
            held_out += right[round(np.flatnonzero(others == others.max()).mean()), record]
        found = sum(summary.atrial_signal for summary in summaries)
        rows.append((name, found, (frequency_hz < 3.5).sum(), right.sum(axis=1).max(), held_out))
    table(
        (f"Of {len(chosen)} records", "Atrial signal", "Under 3.5 Hz", "Right, best threshold", "Right, left out"), rows
    )


def noise(data: Path) -> None:
    """Noise added to real AF. SNR is f-waves over noise in 3 to 12 Hz; wrong is over 1 Hz from the clean track."""
    recordings, rng, rows = [av.read(header) for header in headers(data, "aftdb")], np.random.default_rng(0), []
    clean = [av.analyze(recording) for recording in recordings]
    for name, title in (("em", "electrode motion"), ("ma", "muscle"), ("bw", "baseline wander")):
        source = av.read(data / f"nstdb/{name}.hea")
        noise_mv = resample(source.samples(), source.fs, recordings[0].fs)
        starts = rng.integers(len(noise_mv) - recordings[0].n_samples, size=len(recordings))
        for snr_db in (6, 0, -6, -12, -18):
            counts = sum(
                _with_noise(reference, noise_mv[start:], snr_db) for reference, start in zip(clean, starts, strict=True)
            )
            seconds, valid, wrong, valid_and_wrong, *findings = counts
            shares = (f"{count / seconds:.0%}" for count in (valid, wrong))
            rows.append((title, snr_db, *shares, f"{valid_and_wrong / seconds:.1%}", *findings))
    table(
        (
            "Noise",
            "SNR, dB",
            "Valid",
            "Wrong",
            "Valid and wrong",
            f"Findings of {len(clean)}",
            "Wrong findings",
            "Without a caution",
        ),
        rows,
    )


def _with_noise(clean: av.Analysis, noise_mv: Array, snr_db: float) -> Array:
    recording = clean.recording
    noise_mv = noise_mv[: recording.n_samples]
    levels = bandpass(clean.atrial_mv, 50, 3, 12).std(axis=0) / bandpass(noise_mv, recording.fs, 3, 12).std(axis=0)
    noisy_mv = recording.samples() + noise_mv * levels * 10 ** (-snr_db / 20)
    noisy = av.analyze(
        av.Recording.from_array(noisy_mv, recording.fs, recording.leads), DEFAULT.with_values({"lead": clean.lead})
    )
    valid = noisy.trend.valid[clean.trend.valid]
    wrong = (np.abs(noisy.trend.frequency_hz - clean.trend.frequency_hz) > 1)[clean.trend.valid]
    found, off_hz = noisy.summary.atrial_signal, abs(noisy.summary.frequency_hz - clean.summary.frequency_hz)
    misleading = found and off_hz > 1
    seconds = len(valid), valid.sum(), wrong.sum(), (valid & wrong).sum()
    return np.array([*seconds, found, misleading, misleading and not noisy.summary.warnings])


def seams(data: Path) -> None:
    """The same record with its first 37 s cut off, which moves every block."""
    rows, cut_s = [], 37
    for name in ("201", "203", "221"):
        recording = av.read(data / f"mitdb/{name}.hea")
        whole = av.analyze(recording, start_s=cut_s)
        cut = av.Recording.from_array(recording.samples(round(cut_s * recording.fs)), recording.fs, recording.leads)
        moved = av.analyze(cut, DEFAULT.with_values({"lead": whole.lead}))
        change_hz = np.abs(moved.trend.frequency_hz - whole.trend.frequency_hz)[moved.trend.valid & whole.trend.valid]
        rows.append(
            (
                name,
                abs(moved.summary.n_beats - whole.summary.n_beats),
                f"{abs(moved.summary.frequency_hz - whole.summary.frequency_hz):.2f}",
                f"{np.median(change_hz):.2f}",
                f"{np.mean(change_hz > 0.3):.0%}",
                f"{np.mean(moved.trend.valid != whole.trend.valid):.0%}",
            )
        )
    table(("Record", "Beats", "Summary, Hz", "Median second, Hz", "Seconds over 0.3 Hz", "Validity changed"), rows)


CHECKS: dict[str, Callable[[Path], None]] = {
    check.__name__: check
    for check in (beats, cancellation, amplitude, probe, tracking, termination, noise, seams)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("checks", nargs="*", choices=[[], *CHECKS], metavar="CHECK")
    for name in parser.parse_args().checks or CHECKS:
        print(f"{name}: {CHECKS[name].__doc__}\n")
        CHECKS[name](data_folder())
