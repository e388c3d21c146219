"""The columns of cohort.csv. A feature of one lead is named `feature.lead`, as in `f_mean_hz.V1`."""

from collections.abc import Mapping
from typing import Any

TABLE_FILE = "cohort.csv"
PASSED_OVER_FILE = "passed_over.csv"
FORMAT_VERSION = 1

ADAPTIVE = {
    "f_mean_hz": "Adaptive frequency, mean (Hz)",
    "f_std_hz": "Adaptive frequency, SD (Hz)",
    "e_mean_uv": "Envelope, mean (µV)",
    "e_std_uv": "Envelope, SD (µV)",
    "power_ratio": "Power ratio",
}
_LEAD_MEASURES = {
    "dominant_frequency_hz": "Dominant frequency (Hz)",
    "organisation_index": "Organisation index",
    "peak_to_peak_uv": "Peak-to-peak amplitude (µV)",
    "sample_entropy": "Sample entropy",
}
OF_EACH_LEAD = ADAPTIVE | _LEAD_MEASURES
_SHARED_MEASURES = {"nondipolar_share": "Nondipolar share"}
_INTERVALS = {
    "frequency_low_hz": "Frequency, lower limit (Hz)",
    "frequency_high_hz": "Frequency, upper limit (Hz)",
    "amplitude_low_uv": "Peak amplitude, lower limit (µV)",
    "amplitude_high_uv": "Peak amplitude, upper limit (µV)",
    "decay_low": "Harmonic decay, lower limit",
    "decay_high": "Harmonic decay, upper limit",
}
_RR = {"rr_mean_ms": "RR, mean (ms)", "rr_sd_ms": "RR, SD (ms)", "rr_rmssd_ms": "RR, RMSSD (ms)"}
_VENTRICULAR = {
    "ventricular_rate_in_episodes_bpm": "Ventricular rate in episodes (/min)",
    "ventricular_rate_outside_bpm": "Ventricular rate outside episodes (/min)",
}
_SUMMARY = {
    "frequency_hz": "Frequency (Hz)",
    "frequency_sd_hz": "Frequency, SD (Hz)",
    "amplitude_uv": "Peak amplitude (µV)",
    "effective_amplitude_uv": "Effective amplitude (µV)",
    "decay": "Harmonic decay",
    "snr": "SNR",
    "model_error": "Model error",
}
_PATTERN = {
    "pattern_frequency_hz": "Principal frequency (Hz)",
    "pattern_bandwidth_hz": "Bandwidth (Hz)",
    "pattern_deviation_hz": "Frequency deviation (Hz)",
}
ATRIAL = _SUMMARY | ADAPTIVE | _PATTERN | _LEAD_MEASURES | _SHARED_MEASURES
_CONTEXT = {
    "pattern_distance": "Distance to the pattern",
    "burden": "Burden",
    "valid_s": "Valid time (s)",
    "valid_fraction": "Valid share",
    "n_beats": "Beats",
    "ventricular_rate_bpm": "Ventricular rate (/min)",
    "ventricular_residue": "Ventricular residue",
    "start_s": "Start (s)",
    "end_s": "End (s)",
}
_VERDICT = {"probability": "Probability", "n_episodes": "Episodes", "n_short_episodes": "Episodes under 30 s"}
NUMBERS = ATRIAL | _RR | _VENTRICULAR | _CONTEXT | _VERDICT | _INTERVALS
COMPARED = (*ATRIAL, "burden", "probability", "valid_fraction", "ventricular_residue", "ventricular_rate_bpm", *_RR)
CATEGORIES = ("finding", "atrial_signal", "rhythm", "pattern", "lead")
COLUMNS = (
    "record", "rhythm", "atrial_signal", *_SUMMARY, *ADAPTIVE, *_PATTERN, "pattern", *_CONTEXT, "lead", "finding",
    "main_reason", "warnings", "error", "path", "checksum", "version", "format_version", "relative_path", *_VERDICT,
    "source", "conduction", *_INTERVALS, *_VENTRICULAR, *_RR, *_LEAD_MEASURES, *_SHARED_MEASURES,
)  # fmt: skip

Row = dict[str, Any]


def row_of(summary: Mapping[str, Any]) -> Row:
    """From the contents of summary.json. Without an atrial signal the atrial figures are no finding, and stay out."""
    row = {name: summary[name] for name in COLUMNS if name in summary and name not in ("pattern", *ATRIAL)}
    row |= {"warnings": " ".join(summary["warnings"]), "checksum": summary["input"]["checksum"]}
    measures = summary["measures"]
    row |= {name: measures[name] for name in _RR}
    if summary["atrial_signal"]:
        row |= {name: measures[name] for name in _SHARED_MEASURES} | measures["leads"][summary["lead"]]
        row |= {name: summary[name] for name in _SUMMARY} | summary["adaptive_features"][summary["lead"]]
        for lead, features in summary["adaptive_features"].items():
            row |= {f"{name}.{lead}": value for name, value in (features | measures["leads"][lead]).items()}
        if pattern := summary["pattern"]:
            row["pattern"] = pattern["nearest"]
            row |= {name: pattern[name.removeprefix("pattern_")] for name in (*_PATTERN, "pattern_distance")}
    return row


def columns_of(rows: list[Row]) -> dict[str, list[Any]]:
    names = dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)])
    columns = {name: [row.get(name) for row in rows] for name in names}
    return columns | {"format_version": [FORMAT_VERSION] * len(rows)}


def split(column: str) -> tuple[str, str]:
    """The feature and the lead, which is empty unless the column is one lead's."""
    feature, _, lead = column.partition(".")
    return (feature, lead) if feature in OF_EACH_LEAD else (column, "")


def is_own(column: str) -> bool:
    """Whether a batch writes this column."""
    return split(column)[0] in COLUMNS


def title(column: str) -> str:
    feature, lead = split(column)
    return f"{lead}: {OF_EACH_LEAD[feature]}" if lead else NUMBERS.get(column, column)
