"""The findings of the recording or of the selection, with the researcher's figures and the pinned result's."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from atrialviewer.analysis.parameters.labels import full_label
from atrialviewer.analysis.results.findings import Findings, Row, Verdict, findings_of
from atrialviewer.analysis.results.measures import measure
from atrialviewer.analysis.results.tables import Summary
from atrialviewer.recording import Span

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

# field of Summary, label, factor, decimals, unit, and whether it is a figure of the atrial waves
_COMPARED = (
    ("frequency_hz", "Frequency", 1, 2, " Hz", True),
    ("amplitude_uv", "Peak amplitude", 1, 1, " µV", True),
    ("decay", "Decay", 1, 2, "", True),
    ("snr", "SNR", 1, 2, "", True),
    ("valid_fraction", "Valid time", 100, 0, "%", False),
    ("burden", "Burden", 100, 0, "%", False),
    ("ventricular_residue", "QRS residue", 1, 2, "", False),
    ("n_beats", "Beats", 1, 0, "", False),
)


@dataclass(frozen=True)
class Assessment:
    findings: Findings
    details: tuple[Row, ...]
    differences: tuple[Row, ...]  # from the pinned analysis
    summary: Summary  # of the span


def assess(analysis: "Analysis", pinned: "Analysis | None", span_s: Span | None, *, detailed: bool) -> Assessment:
    """Of a span, or with None of all that was analysed. A span and the details are too slow for the UI thread."""
    summary = analysis.summarize(*span_s) if span_s else analysis.summary
    words = findings_of(analysis, summary)
    details = _details(analysis, summary, span_s) if detailed and words.verdict is Verdict.FOUND else []
    if detailed and span_s is None:
        details += _measures(analysis)
    if pinned is None:
        return Assessment(words, tuple(details), (), summary)
    before = pinned.summarize(*span_s) if span_s else pinned.summary
    rows = []
    if pinned.lead != analysis.lead:
        rows.append(Row("Lead", f"{pinned.lead} → {analysis.lead}", "The two results are of different leads."))
    if (before.start_s, before.end_s) == (summary.start_s, summary.end_s):
        rows += _differences(before, summary, analysis.recording.calibrated)
    else:
        rows.append(Row("Figures", "not comparable", "The two results do not cover the same time."))
    rows.append(Row("Changed", _changes(pinned, analysis) or "nothing yet", "What was changed since it was pinned."))
    return Assessment(words, tuple(details), tuple(rows), summary)


def pattern_text(name: str) -> str:
    """Beside the rhythm, a bare "flutter" would read as a second diagnosis."""
    return "flutter-like" if name == "flutter" else name


def _details(analysis: "Analysis", summary: Summary, span_s: Span | None) -> list[Row]:
    rows = []
    if pattern := analysis.pattern(*span_s or ()):
        second = f"{pattern.secondary_hz:.1f} Hz, {pattern.secondary_ratio:.0%}" if pattern.secondary_hz > 0 else "none"
        rows += [
            Row(
                "Nearest pattern",
                f"{pattern_text(pattern.nearest)}, by steadiness of rate (distance {pattern.distance:.1f})",
                "The published time-frequency pattern that this is most like: a description, not a diagnosis. "
                "It is about how steady the rate is, where organisation is about the shape of each wave. "
                "A pattern's own members lie at a distance of about 1.7.",
            ),
            Row(
                "Principal peak",
                f"{pattern.frequency_hz:.1f} Hz, {pattern.bandwidth_hz:.1f} Hz wide",
                "The highest peak of the Choi-Williams distribution, and its width at half height.",
            ),
            Row("Deviation", f"{pattern.deviation_hz:.2f} Hz", "The ridge's mean distance from the principal peak."),
            Row("Harmonic", "present" if pattern.harmonic else "absent", "A distinct peak at twice the frequency."),
            Row("Second peak", second, "The next highest peak, and its height against the principal one's."),
        ]
    for label, value, meaning in (
        ("SNR", summary.snr, "How far the spectral profile's harmonics stand above the level between them."),
        ("Model error", summary.model_error, "The share of each spectrum that the shifted profile leaves unexplained."),
        (
            "QRS residue",
            summary.ventricular_residue,
            "The residual's amplitude in the QRS over that outside; 1 is ideal.",
        ),
    ):
        if math.isfinite(value):
            rows.append(Row(label, f"{value:.2f}", meaning))
    return rows


def _measures(analysis: "Analysis") -> list[Row]:
    measures, rows = measure(analysis), []
    if math.isfinite(share := measures.nondipolar_share):
        rows.append(Row("Nondipolar", f"{share:.1%}", "The atrial power's share outside three principal components."))
    if math.isfinite(measures.rr_mean_ms):
        text = f"{measures.rr_mean_ms:.0f} ms, SD {measures.rr_sd_ms:.0f}, RMSSD {measures.rr_rmssd_ms:.0f}"
        rows.append(Row("RR in episodes", text, "The mean, and the RMS of the deviations and of the successive steps."))
    return rows


def _changes(pinned: "Analysis", analysis: "Analysis") -> str:
    def shown(value: object) -> str:
        return ("off", "on")[value] if isinstance(value, bool) else str(value).removesuffix(".0")

    changes = [
        f"{full_label(key)}: {shown(pinned.parameters[key])} → {shown(value)}"
        for key, value in analysis.parameters.changed_from(pinned.parameters).items()
    ]
    return "\n".join(changes + ["edits"] * (pinned.edits != analysis.edits))


def _differences(before: Summary, after: Summary, calibrated: bool) -> list[Row]:
    rows = []
    for name, label, factor, decimals, unit, atrial in _COMPARED:
        old, new = (
            round(factor * getattr(summary, name), decimals) if summary.atrial_signal or not atrial else math.nan
            for summary in (before, after)
        )
        if (math.isnan(old) and math.isnan(new)) or (name == "amplitude_uv" and not calibrated):
            continue
        if old == new and not atrial:
            continue
        old_text, new_text = (f"{value:.{decimals}f}" if math.isfinite(value) else "none" for value in (old, new))
        if old == new:
            text = f"{new_text}{unit}, the same"
        elif math.isfinite(new - old):
            text = f"{old_text} → {new_text}{unit} ({new - old:+.{decimals}f})".replace("-", "−")
        else:
            text = f"{old_text}{unit * math.isfinite(old)} → {new_text}{unit * math.isfinite(new)}"
        rows.append(Row(label, text, "The pinned value, the present one, and their difference."))
    return rows
