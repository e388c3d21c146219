"""Before against after: how the rate, the amplitude and the decay changed, each with its 95% interval."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from atrialviewer.analysis.pipeline import analyze
from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.findings import Row, aligned, duration_text, findings_of
from atrialviewer.analysis.results.intervals import QUANTITIES, Quantity, difference_interval, intervals
from atrialviewer.analysis.results.tables import Summary
from atrialviewer.recording import ReadError, Span

_MOST_NAMED = 4  # of the parameters that differ


@dataclass(frozen=True)
class Difference:
    """After less before. NaN, and no difference, unless both were measured."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @property
    def differs(self) -> bool:
        return self.low > 0 or self.high < 0


@dataclass(frozen=True, eq=False)
class Side:
    analysis: Analysis
    summary: Summary  # of the part that is compared

    @property
    def span_s(self) -> Span:
        return self.summary.start_s, self.summary.end_s

    @property
    def name(self) -> str:
        recording, (start_s, end_s) = self.analysis.recording, self.span_s
        is_whole = (start_s, end_s) == (0, recording.duration_s)
        return recording.name if is_whole else f"{recording.name}, {duration_text(start_s)} to {duration_text(end_s)}"


@dataclass(frozen=True, eq=False)
class Change:
    frequency_hz: Difference
    amplitude_uv: Difference
    decay: Difference
    warnings: tuple[str, ...]
    before: Side = field(repr=False)
    after: Side = field(repr=False)

    @property
    def sides(self) -> dict[str, Side]:
        return {"Before": self.before, "After": self.after}

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(_rows(self))

    def text(self) -> str:
        return "\n".join([*aligned(self.rows), *(f"Caution: {warning}" for warning in self.warnings)])


def compare(
    before: Analysis, after: Analysis, *, before_s: Span | None = None, after_s: Span | None = None
) -> Change:
    """What changed from one analysis to another, or between a (start, end) of each.

    Both are brought to one lead and to the parameters of `before`, by analysing again. The warnings say so.
    """
    if not (isinstance(before, Analysis) and isinstance(after, Analysis)):
        raise TypeError("compare takes two Analysis objects. Use analyze or load_results.")
    before, after, notes = _on_equal_terms(before, after)
    first, second = _side(before, before_s), _side(after, after_s)
    frequency_hz, amplitude_uv, decay = (_difference(each, first.summary, second.summary) for each in QUANTITIES)
    if not (before.recording.calibrated and after.recording.calibrated):
        amplitude_uv = Difference()
    if before.lead != after.lead:  # the rate is much the same in every lead, but the waves' size and shape are not
        amplitude_uv = decay = Difference()
    return Change(frequency_hz, amplitude_uv, decay, (*notes, *_warnings(first, second)), first, second)


def _on_equal_terms(before: Analysis, after: Analysis) -> tuple[Analysis, Analysis, list[str]]:
    lead, notes, sides = _shared_lead(before, after), [], {"first": before, "second": after}
    for which, analysis in sides.items():
        wanted = before.parameters.with_values({"lead": lead or analysis.lead})
        used = analysis.parameters.with_values({"lead": analysis.lead})
        keys = [key for key in wanted.changed_from(used) if key != "prefer_v1" and wanted.uses(key)]
        terms = [f"{key} = {wanted[key]}" for key in keys]
        if _is_of_first_release(analysis.summary):  # which read the amplitude low
            terms.insert(0, "this release")
        if not terms:
            continue
        named = ", ".join(terms[:_MOST_NAMED]) + " and more" * (len(terms) > _MOST_NAMED)
        try:
            span = {"start_s": analysis.start_s, "end_s": analysis.end_s}
            sides[which] = analyze(analysis.recording, wanted, edits=analysis.edits, **span)
            notes.append(f"For equal terms, the {which} was analysed again with {named}.")
        except (ReadError, ValueError) as error:
            notes.append(f"The {which} could not be analysed with {named}, so the two are not on equal terms. {error}")
    return sides["first"], sides["second"], notes


def _is_of_first_release(summary: Summary) -> bool:
    """That stored no intervals."""
    return summary.atrial_signal and math.isnan(summary.frequency_low_hz)


def _shared_lead(before: Analysis, after: Analysis) -> str:
    """The one that both use, or that the user chose, or else the clearest in its worse recording. There may be none."""
    old, new = ({row.lead: row.quality for row in each.lead_table} for each in (before, after))
    shared = [lead for lead in old if lead in new]
    for each in (before, after):
        if each.lead in shared and (before.lead == after.lead or each.parameters.lead != "auto"):
            return each.lead
    return max(shared, key=lambda lead: min(old[lead], new[lead]), default="")


def _side(analysis: Analysis, span_s: Span | None) -> Side:
    if span_s:
        return Side(analysis, analysis.summarize(*span_s))
    summary = analysis.summary
    if _is_of_first_release(summary):
        summary = replace(summary, **intervals(summary, analysis.trend, analysis.trend.valid))  # type: ignore[arg-type]
    return Side(analysis, summary)


def _difference(quantity: Quantity, before: Summary, after: Summary) -> Difference:
    if not (before.atrial_signal and after.atrial_signal):
        return Difference()
    value = getattr(after, quantity.field) - getattr(before, quantity.field)
    return Difference(value, *difference_interval(quantity, before, after))


def _warnings(before: Side, after: Side) -> Iterator[str]:
    first, second = before.summary, after.summary
    if first.lead != second.lead:
        yield f"The leads differ, {first.lead} and {second.lead}, so only the rate is compared."
    is_one_recording = before.analysis.recording is after.analysis.recording
    if is_one_recording and first.start_s < second.end_s and second.start_s < first.end_s:
        yield "The two stretches overlap, which hides a change."
    if first.atrial_signal and second.atrial_signal and first.rhythm != second.rhythm:
        yield "The rhythm changed, so the figures are of different kinds of waves."
    for which, side in (("Before", before), ("After", after)):
        yield from (f"{which}: {caution}" for caution in findings_of(side.analysis, side.summary).cautions)


def _rows(change: Change) -> Iterator[Row]:
    for which, side in change.sides.items():
        headline = findings_of(side.analysis, side.summary).headline
        yield Row(which, f"{headline} ({side.name}; lead {side.summary.lead})", "The finding, and where it is from.")
    before, after = change.before.summary, change.after.summary
    if not (before.atrial_signal and after.atrial_signal):
        yield Row("Atrial waves", "not compared: both sides need waves that can be measured", "")
    for label, name, factor, decimals, unit, words in (
        ("Atrial rate", "frequency_hz", 60, 0, "/min", ("slower", "faster")),
        ("Peak amplitude", "amplitude_uv", 1, 0, " µV", ("smaller", "larger")),
        ("Harmonic decay", "decay", 1, 1, "", ("lower", "higher")),
    ):
        if math.isfinite((difference := getattr(change, name)).low):
            old, new = (f"{factor * getattr(summary, name):.{decimals}f}" for summary in (before, after))
            text = f"{old} → {new}{unit}: {_in_words(difference, factor, decimals, unit, words)}"
            yield Row(label, text.replace("-", "−"), "Before, after, and the change with its 95% interval.")
    if math.isfinite(before.ventricular_rate_bpm + after.ventricular_rate_bpm):
        rates = f"{before.ventricular_rate_bpm:.0f} → {after.ventricular_rate_bpm:.0f}/min"
        yield Row("Ventricular rate", rates, "The mean over all beats. It has no interval.")


def _in_words(difference: Difference, factor: float, decimals: int, unit: str, words: tuple[str, str]) -> str:
    value, low, high = (factor * number for number in (difference.value, difference.low, difference.high))
    if not difference.differs:
        return f"no clear change, {low:+.{decimals}f} to {high:+.{decimals}f}"
    least, most = sorted((abs(low), abs(high)))
    return f"{words[value > 0]} by {abs(value):.{decimals}f}{unit}, {least:.{decimals}f} to {most:.{decimals}f}"
