"""Repeat the papers' experiments and print Markdown tables: python benchmarks/papers.py [PART ...]

The cancellation part needs healthy PTB records in $ATRIALVIEWER_DATA/ptbdb, and the patterns part the AF Termination
Challenge's learning set in $ATRIALVIEWER_DATA/aftdb. The others need no data.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import mixing
import numpy as np
from scipy import signal

import atrialviewer as av
from atrialviewer.analysis.parameters.time_frequency import AdaptiveParameters, DistributionParameters
from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS, adaptive_track, distribution
from atrialviewer.engine.atrial.distributions import BINS, resolution, ridge
from atrialviewer.engine.atrial.patterns import PATTERNS
from atrialviewer.recording import Array

SEEDS = range(20)
SNRS_DB = (10, 5, 0, -5, -10)
DEFAULTS = DistributionParameters()
CONTENDERS = {
    "Bessel": ("bessel", DEFAULTS),
    "Choi-Williams": ("choi-williams", DEFAULTS),
    "STFT, 32 samples": ("stft", replace(DEFAULTS, stft_samples=32)),
    "STFT, 128 samples": ("stft", replace(DEFAULTS, stft_samples=128)),
}
# Stridh and Sörnmo 2001, by interval.
TABLE_II = {
    "A": ("0.58 ± 0.15", "0.28 ± 0.15", "1.12 ± 0.25"),
    "B": ("0.62 ± 0.18", "0.31 ± 0.12", "1.10 ± 0.24"),
    "irregular": ("", "", ""),
}
TABLE_III = (("560", "-40%"), ("3392", "-70%"), ("220", "+11%"))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |", flush=True)


def cancellation() -> None:
    """Tables II and III of Stridh and Sörnmo 2001."""
    data = mixing.data_folder()
    subjects = list(mixing.healthy_subjects(data)) if data else []
    if not subjects:
        print("\nCancellation skipped: put healthy records of the PTB database in $ATRIALVIEWER_DATA/ptbdb.")
        return
    paper = av.Parameters.preset("paper")
    methods = (paper.with_values({"cancellation.method": "average"}), paper, av.Parameters.preset("default"))
    errors = {}  # each is [method, interval, band, subject]
    for case in mixing.CASES:
        mixtures = [mixing.mix(subject, case, seed) for seed, subject in enumerate(subjects)]
        errors[case] = np.array(
            [np.transpose([mixture.errors_uv2(method) for mixture in mixtures]) for method in methods]
        )
    bands = "{} (and {})".format(*mixing.BANDS)
    print_table(
        f"Table II: error over that of `average`, mean ± SD of {len(subjects)} subjects, {bands}",
        ["Case", "Interval", "Paper", "`spatiotemporal`", "`wiener`"],
        (
            [case, interval, TABLE_II[case][i], *(_cell(_mean_and_sd, other[i] / average[i]) for other in others)]
            for case, (average, *others) in errors.items()
            for i, interval in enumerate(mixing.INTERVALS)
        ),
    )
    average, *others = errors["A"].mean(axis=-1)
    print_table(
        f"Table III: error in µV² and the change from it, case A, {bands}",
        ["Interval", "Paper: error", "Paper: change", "`average`", "`spatiotemporal`", "`wiener`"],
        (
            [
                interval,
                *TABLE_III[i],
                _cell("{:.0f}".format, average[i]),
                *(_cell("{:+.0%}".format, other[i] / average[i] - 1) for other in others),
            ]
            for i, interval in enumerate(mixing.INTERVALS)
        ),
    )


def _cell(show: Callable[[Array], str], pair: Array) -> str:
    return f"{show(pair[0])} ({show(pair[1])})"


def _mean_and_sd(values: Array) -> str:
    return f"{np.mean(values):.2f} ± {np.std(values, ddof=1):.2f}"


def _model(snr_db: float, seed: int) -> tuple[Array, Callable[[Array], Array]]:
    recording = av.simulate("bessel", snr_db=snr_db, seed=seed)
    assert recording.truth is not None
    return recording.samples()[:, 0], recording.truth.frequency_hz


def _scores(kind: str, parameters: DistributionParameters, snr_db: float, seed: int) -> tuple[float, ...]:
    x, truth = _model(snr_db, seed)
    found = distribution(kind, x, 0, None, None, parameters)
    unbounded_hz = ridge(found.power, found.frequency_hz, (0, ATRIAL_FS / 2))
    widths_hz = resolution(found.power, found.frequency_hz, found.ridge_hz)
    unbounded_error_hz = replace(found, ridge_hz=unbounded_hz).rms_error_hz(truth)
    return found.rms_error_hz(truth), unbounded_error_hz, found.resolution_hz, np.nanmedian(widths_hz)


def distributions() -> None:
    """Figures 8 and 9 of Kodituwakku et al."""
    scores = {
        name: [np.mean([_scores(*contender, snr_db, seed) for seed in SEEDS], axis=0) for snr_db in SNRS_DB]
        for name, contender in CONTENDERS.items()
    }
    for title, first in (
        ("RMS error in Hz, with the ridge in 3 to 12 Hz (and in 0 to 25 Hz)", 0),
        ("Resolution in Hz: mean over time (and median)", 2),
    ):
        print_table(
            title,
            ["Distribution", *(f"{snr_db} dB" for snr_db in SNRS_DB)],
            ([name, *(_cell("{:.2f}".format, s[first:]) for s in row)] for name, row in scores.items()),
        )


def tracker() -> None:
    """The adaptive tracker on the same signal."""

    def error_hz(parameters: AdaptiveParameters, snr_db: float, seed: int) -> float:
        x, truth = _model(snr_db, seed)
        track = adaptive_track(x, 0, parameters)
        return float(np.sqrt(np.mean((track.frequency_hz - truth(track.time_s)) ** 2)))

    delays = {
        "none": AdaptiveParameters(delay_samples=0),
        "25 samples": AdaptiveParameters(),
        "searched": AdaptiveParameters(search_delay=True),
    }
    print_table(
        "RMS error of the adaptive tracker in Hz",
        ["Delay taken back", *(f"{snr_db} dB" for snr_db in SNRS_DB)],
        (
            [name, *(f"{np.mean([error_hz(parameters, snr_db, seed) for seed in SEEDS]):.2f}" for snr_db in SNRS_DB)]
            for name, parameters in delays.items()
        ),
    )


def patterns() -> None:
    """Table 1 of Mora et al., beside the same measures in the AF Termination Challenge Database."""
    data = mixing.data_folder()
    groups = {
        "AF that ends within minutes (`s`, `t`)": sorted(data.glob("aftdb/[st]*.hea")) if data else [],
        "AF that goes on (`n`)": sorted(data.glob("aftdb/n*.hea")) if data else [],
    }
    if not all(groups.values()):
        print("\nPatterns skipped: put the AF Termination Challenge's learning set in $ATRIALVIEWER_DATA/aftdb.")
        return
    rows = [
        [f"Paper: {name}", *(f"{m:.2f} ± {s:.2f}" for m, s in zip(mean, sd, strict=True)), ""]
        for name, (mean, sd) in PATTERNS.items()
    ]
    for title, headers in groups.items():
        found = [pattern for header in headers if (pattern := av.analyze(av.read(header)).pattern())]
        measures = np.transpose([(each.frequency_hz, each.bandwidth_hz, each.deviation_hz) for each in found])
        counts = ", ".join(f"{count} {name}" for name, count in Counter(each.nearest for each in found).most_common())
        rows.append([title, *map(_mean_and_sd, measures), counts])
    print_table("Pattern measures in Hz, mean ± SD", ["Group", "Frequency", "Bandwidth", "Deviation", "Nearest"], rows)


def speed() -> None:
    """Each distribution of 60 s, with its ridge and resolution, against SciPy's bare spectrogram on the same grid."""
    x, _ = _model(0, 0)
    jobs: dict[str, Callable[[], object]] = {
        title: partial(distribution, kind, x, 0, None, None, DEFAULTS) for kind, title in DISTRIBUTIONS.items()
    }
    moments = len(distribution("stft", x, 0, None, None, DEFAULTS).time_s)
    window = signal.get_window(DEFAULTS.stft_window, DEFAULTS.stft_samples)
    transform = signal.ShortTimeFFT(window, len(x) // moments, ATRIAL_FS, mfft=2 * BINS)
    jobs["`ShortTimeFFT.spectrogram`"] = partial(transform.spectrogram, x, p0=0, p1=moments)
    best_s = np.min([[_cpu_s(job) for job in jobs.values()] for _ in range(9)], axis=0)
    print_table(
        f"CPU time for 60 s at {moments} moments × {BINS} frequencies, best of nine",
        ["Routine", "Time over SciPy's"],
        ([name, f"{seconds / best_s[-1]:.2f}"] for name, seconds in zip(jobs, best_s, strict=True)),
    )


def _cpu_s(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


PARTS = {part.__name__: part for part in (cancellation, distributions, tracker, patterns, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    for name in names:
        PARTS[name]()


if __name__ == "__main__":
    main()
