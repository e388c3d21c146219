"""The findings in clinical words: one source for the window, the terminal and the report."""

import math
import textwrap
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from atrialviewer.analysis.results.tables import POSSIBLE, SHORT_EPISODE_S, SHORTEST_CLEARED_S, Reason, Source, Summary
from atrialviewer.analysis.results.tables import Verdict as Verdict

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

RESEARCH_USE = "For research use. Not a medical device."

_RHYTHMS = {"fibrillation": "Atrial fibrillation", "flutter": "Atrial flutter or tachycardia"}
_OBSTACLES = {
    Reason.NO_ATRIAL_SIGNAL.text: "shows no clear atrial waves",
    Reason.NOISE.text: "is too noisy, or has too few beats",
    Reason.RARE_BEAT.text: "has beats too rare in shape to be removed",
    Reason.GAP.text: "is flat, missing or without beats",
    Reason.EXCLUDED.text: "was excluded",
}
_CLEAR_RESIDUE = 1.5  # above this, what is left of the QRS complexes is plain to the eye
_WIDEST_SPREAD = 0.2  # of the rate; beyond it the track is more likely hopping between peaks than following one
_LARGEST_WAVES_UV = 2000  # on the skin even flutter waves stay far below; beyond it the unit is wrong
_PAROXYSMAL_BURDEN = 0.9
_LITTLE_VALID_S = 5
_SURE = 0.95  # of either answer
_INTERVAL = "In brackets is the 95% interval: where another stretch of this patient is likely to lie."
_ORGANISATION, _ORGANISATION_DECAYS = ("high", "moderate", "low"), (1, 1.5)  # and the decays between them
_SHORTEST_RUN_SHARE = 0.02  # less of the time is too few beats for a rate of their own


@dataclass(frozen=True)
class Row:
    label: str
    value: str
    help: str


@dataclass(frozen=True)
class Findings:
    """Plain text throughout. A figure that is not valid has no row."""

    verdict: Verdict
    headline: str
    detail: str
    rows: tuple[Row, ...]
    cautions: tuple[str, ...]

    def text(self) -> str:
        lines = [self.headline, *textwrap.wrap(self.detail, 100), ""]
        lines += [f"  {line}" for line in aligned(self.rows)]
        lines += [""] * bool(self.cautions) + [f"Caution: {caution}" for caution in self.cautions]
        return "\n".join(lines).rstrip()


def aligned(rows: tuple[Row, ...]) -> list[str]:
    width = max((len(row.label) for row in rows), default=0)
    return [f"{row.label:<{width}}  {row.value}" for row in rows]


def findings_of(analysis: "Analysis", summary: Summary | None = None) -> Findings:
    """Of the whole analysis, or of its summary of an interval."""
    summary, edges_s = summary or analysis.summary, analysis.frame_edges_s
    episodes_s = np.clip([(each.start_s, each.end_s) for each in analysis.episodes], summary.start_s, summary.end_s)
    share = math.nan
    if total_s := np.diff(episodes_s).sum():
        valid_before_s = np.append(0, np.cumsum(np.diff(edges_s) * analysis.trend.valid))
        share = float(np.diff(np.interp(episodes_s, edges_s, valid_before_s)).sum() / total_s)
    return findings(summary, calibrated=analysis.recording.calibrated, valid_of_episodes=share)


def findings(summary: Summary, *, calibrated: bool, valid_of_episodes: float = math.nan) -> Findings:
    """Put a summary into words. `calibrated` is the recording's: without it there are no microvolts."""
    verdict = Verdict(summary.finding)
    rows = [*(_atrial_rows(summary, calibrated) if verdict is Verdict.FOUND else ()), *_rhythm_rows(summary, verdict)]
    if verdict is Verdict.FOUND and calibrated and summary.amplitude_uv > _LARGEST_WAVES_UV:
        caution = "No atrial waves on the body surface are this large. Check the unit of the samples."
        summary = replace(summary, warnings=(caution, *summary.warnings))
    if verdict is not Verdict.NOT_ASSESSED and (trust := _trust_row(summary, verdict, valid_of_episodes)):
        rows.append(trust)
    headline, detail = _statement(summary, verdict)
    why = "; ".join(summary.reasons)
    detail = f"{why[0].upper()}{why[1:]}. {detail}" if why else detail
    return Findings(verdict, headline, detail, tuple(rows), tuple(summary.warnings))


def duration_text(seconds: float) -> str:
    """A length of time in its two largest units, such as `9.5 s`, `2 min 5 s` or `24 h`."""
    if round(seconds, 1) < 60:
        return f"{round(seconds, 1):g} s"
    if round(seconds) < 3600:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    hours, rest = divmod(round(seconds / 60), 60)
    return f"{hours} h {rest} min" if rest else f"{hours} h"


def interval_text(value: float, low: float, high: float, unit: str = "", decimals: int = 0) -> str:
    """Such as `365/min (330 to 400)`. Whole numbers go in fives or tens where the interval is many times that."""
    if not math.isfinite(high - low):
        return f"{value:.{decimals}f}{unit}"
    step = 10.0**-decimals if decimals else next((step for step in (10, 5) if high - low > 10 * step), 1)
    rounded = round(value / step), math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    middle, lower, upper = (f"{step * steps:.{decimals}f}".replace("-", "−") for steps in rounded)
    return f"{middle}{unit} ({lower} to {upper})"


def probability_text(probability: float) -> str:
    """No finer than the model can be checked."""
    return percent_text(min(max(probability, 1e-6), 1 - 1e-6))


def percent_text(share: float) -> str:
    """A share that never rounds to all or nothing unless it is."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 - 1e-9 else f"{share:.0%}"


def _statement(summary: Summary, verdict: Verdict) -> tuple[str, str]:
    length = duration_text(summary.end_s - summary.start_s)
    if verdict is Verdict.NOT_ASSESSED:
        cause = _why_not_assessed(summary, length)
        return "Could not be assessed", f"{cause} Fibrillation and flutter are neither found nor ruled out."
    if verdict is Verdict.FOUND:
        valid = duration_text(summary.valid_s)
        detail = f"Measured in lead {summary.lead} over {'all' if valid == length else f'{valid} of'} {length}."
        if summary.rhythm not in _RHYTHMS:
            detail += " No episode of fibrillation or flutter was identified."
    elif verdict is Verdict.RHYTHM_ONLY:
        detail = f"The atrial waves in lead {summary.lead} are too faint or too disturbed to measure."
    else:
        detail = f"In {length} of ECG. Other abnormalities were not looked for."
    sentences = [detail, *summary.notes]
    if summary.source == Source.ANALYSIS and summary.reader_s > 0:
        sentences.append(f"The reader set the rhythm of {duration_text(summary.reader_s)}.")
    return _headline(summary, verdict), " ".join(sentences)


def _headline(summary: Summary, verdict: Verdict) -> str:
    if verdict is Verdict.NONE:
        if summary.source == Source.READER:
            return "No fibrillation or flutter, set by the reader"
        if summary.probability > POSSIBLE[0]:
            return "Fibrillation or flutter not found, but possible"
        return "No fibrillation or flutter waves found"
    if summary.rhythm not in _RHYTHMS:
        return "Atrial waves found"
    rhythm = _RHYTHMS[summary.rhythm] + " part of the time" * (summary.burden < _PAROXYSMAL_BURDEN)
    if summary.source != Source.ANALYSIS:
        return f"{rhythm}, {'set by the reader' if summary.source == Source.READER else 'as an assumption'}"
    if summary.probability < POSSIBLE[1]:
        rhythm = f"Possible {rhythm.lower()}"
    return rhythm + ", by rhythm only" * (verdict is Verdict.RHYTHM_ONLY)


def _why_not_assessed(summary: Summary, length: str) -> str:
    if summary.end_s - summary.start_s < SHORTEST_CLEARED_S and summary.main_reason not in ("gap", "excluded"):
        return f"{length} is too short to judge."
    if summary.main_reason in _OBSTACLES.keys() - {Reason.NO_ATRIAL_SIGNAL.text}:
        return f"Most of the {length} {_OBSTACLES[summary.main_reason]}."
    return f"Too little of the {length} can be judged."


def _atrial_rows(summary: Summary, calibrated: bool) -> Iterator[Row]:
    frequency_hz = summary.frequency_hz
    low_hz, high_hz = max(summary.frequency_low_hz, 1), summary.frequency_high_hz
    rate = interval_text(60 * frequency_hz, 60 * low_hz, 60 * high_hz, "/min")
    yield Row("Atrial rate", rate, f"The rate of the atrial waves. {_INTERVAL}")
    frequency = interval_text(frequency_hz, low_hz, high_hz, " Hz", decimals=1)
    yield Row("Frequency", frequency, "The same, in waves a second.")
    cycle = interval_text(1000 / frequency_hz, 1000 / high_hz, 1000 / low_hz, " ms")
    yield Row("Cycle length", cycle, "The time from one atrial wave to the next.")
    if summary.conduction:
        yield Row("Conduction", summary.conduction, "How many atrial waves there are to each ventricular beat.")
    if math.isfinite(summary.frequency_sd_hz):
        spread = round(60 * summary.frequency_sd_hz)
        yield Row("Rate variation", f"±{spread}/min" if spread else "under 1/min", "The rate's standard deviation.")
    if not calibrated:
        yield Row("Peak amplitude", "unknown (not calibrated)", "The file gives no true voltages.")
    elif math.isfinite(summary.amplitude_uv):
        yield Row(
            "Peak amplitude",
            interval_text(summary.amplitude_uv, summary.amplitude_low_uv, summary.amplitude_high_uv, " µV"),
            f"The peak value of the atrial waves. The Leads and Trends tabs give the RMS, which is lower. {_INTERVAL}",
        )
    if math.isfinite(summary.decay):
        yield Row(
            "Harmonic decay",
            interval_text(summary.decay, summary.decay_low, summary.decay_high, decimals=1),
            f"How fast the harmonics fall off. Sawtooth waves have strong ones, and a low decay. {_INTERVAL}",
        )
        if level := _organisation(summary):
            yield Row(
                "Organisation",
                f"{level}, by wave shape",
                "High under a decay of 1, and low from 1.5; every class that the interval reaches is named. It is "
                "about the shape of each wave, where a chaotic or uniform pattern is about how steady their rate is. "
                "The words are a guide, not clinical classes.",
            )


def _organisation(summary: Summary) -> str:
    """Empty if the interval reaches every class."""
    if not math.isfinite(summary.decay_high - summary.decay_low):
        return ""
    first, last = (bisect_right(_ORGANISATION_DECAYS, decay) for decay in (summary.decay_low, summary.decay_high))
    classes = _ORGANISATION[first : last + 1]
    return " or ".join(classes) if len(classes) < len(_ORGANISATION) else ""


def _ventricular_row(summary: Summary) -> Row:
    inside, outside = summary.ventricular_rate_in_episodes_bpm, summary.ventricular_rate_outside_bpm
    if math.isnan(inside + outside) or summary.burden > 1 - _SHORTEST_RUN_SHARE:
        rate = f"{summary.ventricular_rate_bpm:.0f}/min"
        return Row("Ventricular rate", rate, f"The mean over {summary.n_beats} beats.")
    return Row(
        "Ventricular rate",
        f"{inside:.0f}/min in episodes, {outside:.0f} outside",
        f"The mean over all {summary.n_beats} beats is {summary.ventricular_rate_bpm:.0f}/min.",
    )


def _rhythm_rows(summary: Summary, verdict: Verdict) -> Iterator[Row]:
    if math.isfinite(summary.ventricular_rate_bpm) and summary.n_beats > 1:
        yield _ventricular_row(summary)
    if verdict is not Verdict.NOT_ASSESSED and math.isfinite(summary.burden):
        yield Row(
            "Burden",
            percent_text(summary.burden),
            "The share of the assessable time spent in fibrillation or flutter.",
        )
    if summary.burden < 1 - 1e-9 and summary.n_episodes + summary.n_short_episodes:
        short = f", and {summary.n_short_episodes} under {SHORT_EPISODE_S} s" * (summary.n_short_episodes > 0)
        yield Row("Episodes", f"{summary.n_episodes}{short}", "Runs shorter than an episode's 30 s are counted apart.")
    if math.isfinite(summary.probability) and summary.source != Source.READER:
        yield Row(
            "Probability",
            f"{probability_text(summary.probability)} for AF or flutter",  # or it would seem to be the headline's
            "That this holds fibrillation or flutter, by a model fitted to the ECGs of some 3,000 patients.",
        )


def _trust_row(summary: Summary, verdict: Verdict, valid_of_episodes: float) -> Row | None:
    doubts, grounds = list(_doubts_of_verdict(summary)), "clear verdict"
    explanation = "Lowered by a verdict in doubt, and by each caution."
    if verdict is Verdict.FOUND:
        # In a paroxysmal recording only the episodes can hold waves, so the valid time is held against them.
        share, whole = summary.valid_fraction, "the time"
        if summary.burden < _PAROXYSMAL_BURDEN and math.isfinite(valid_of_episodes):
            share, whole = valid_of_episodes, "episode time"
        grounds = f"{percent_text(share)} of {whole} valid"
        if summary.valid_s < _LITTLE_VALID_S:
            doubts.append(f"only {duration_text(summary.valid_s)} valid")
        elif share < 0.5:
            doubts.append(grounds)
        doubts += _doubts_of_waves(summary)
        explanation = "Lowered by a verdict in doubt, little valid time, an erratic rate and remains of the QRS."
        if summary.main_reason in _OBSTACLES:
            explanation += f" Most of the time that is not valid {_OBSTACLES[summary.main_reason]}."
        if math.isfinite(summary.snr):
            explanation += f" The spectral profile's SNR is {summary.snr:.1f}."
    elif summary.source == Source.READER or math.isnan(summary.probability):
        return None  # nothing was measured, and the model had no say
    elif verdict is Verdict.RHYTHM_ONLY:
        doubts.append("waves not measured")
    if summary.warnings and "QRS remains" not in doubts:
        doubts.append("see the caution")
    level = ("good", "fair", "poor")[min(len(doubts), 2)]
    return Row("Reliability", f"{level} ({', '.join(doubts) or grounds})", explanation)


def _doubts_of_verdict(summary: Summary) -> Iterator[str]:
    if summary.source == Source.ASSUMPTION:
        yield "rhythm assumed"
    elif summary.source == Source.ANALYSIS and 1 - _SURE < summary.probability < _SURE:
        yield "verdict not sure"


def _doubts_of_waves(summary: Summary) -> Iterator[str]:
    if summary.frequency_sd_hz > _WIDEST_SPREAD * summary.frequency_hz:
        yield "rate erratic"
    if summary.ventricular_residue > _CLEAR_RESIDUE:
        yield "QRS remains"
    if summary.rhythm not in _RHYTHMS and summary.n_beats:
        yield "rhythm does not agree"
