"""The report's text: the findings, what the reader added, and how it was made."""

import re
from collections.abc import Iterator

from atrialviewer import __version__
from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.export.figures.report.contents import Report
from atrialviewer.export.figures.style import MUTED, PALETTE
from atrialviewer.export.figures.text import Paragraph
from atrialviewer.export.script import nearest_preset
from atrialviewer.plots.holter_facts import holter_facts
from atrialviewer.plots.scene import Scene

_BEAT_EDITS = {"added_s": "added", "removed_s": "removed", "reclassified_s": "given another class"}
_RANGE, _INTERVALS = re.compile(r"\(\S+ to \S+\)"), "Ranges in brackets are 95% intervals."
_RHYTHMS = {"none": "neither fibrillation nor flutter"}


def findings(report: Report) -> list[Paragraph]:
    found = report.findings
    cautions = " ".join(dict.fromkeys([*found.cautions, *report.scene.analysis.recording.warnings]))
    return [
        Paragraph(found.headline, 10, bold=True),
        Paragraph(found.detail, 7, MUTED),
        *(Paragraph(row.value, 8, label=row.label, above_mm=row is found.rows[0]) for row in found.rows),
        Paragraph(_INTERVALS if any(_RANGE.search(row.value) for row in found.rows) else "", 6.5, MUTED),
        Paragraph(cautions, 7, PALETTE.warning, above_mm=1),
    ]


def facts(report: Report) -> list[Paragraph]:
    """Those of a long recording that the findings lack."""
    given = {row.label for row in report.findings.rows}
    lacking = [fact for fact in holter_facts(report.scene) if fact.label not in given]
    return [
        Paragraph(" at ".join(filter(None, (fact.value, fact.when))), 8, label=fact.label, above_mm=3 * (not index))
        for index, fact in enumerate(lacking)
    ]


def from_the_reader(report: Report) -> list[Paragraph]:
    scene = report.scene
    parts = {
        "Comment": report.comment.splitlines(),
        "Notes": [f"{scene.moment_text(note.time_s)}: {note.text}" for note in report.notes],
        "Corrections": [" ".join(_corrections(scene))],
    }
    return [
        Paragraph(text, label="" if index else heading, above_mm=0 if index else 0.8)
        for heading, texts in parts.items()
        for index, text in enumerate(filter(str.strip, texts))
    ]


def extent(scene: Scene) -> str:
    recording = scene.analysis.recording
    parts = [duration_text(recording.duration_s), f"{recording.fs:g} Hz"]
    if not (scene.is_whole and scene.analysis.complete):
        parts[0] = f"Only {scene.span_text(scene.span_s)}, of {parts[0]}"
    elif scene.clock_start:
        parts[0] += f" from {scene.moment_text(0)}"
    facts = ", ".join(parts + ["simulated, not a patient"] * (recording.format == "simulated"))
    if scene.clock_start or not (colons := scene.moment_text(0).count(":")):
        return facts
    return f"{facts}. Times are {'h:min:s' if colons > 1 else 'min:s'} from the start, not the time of day"


def making(scene: Scene) -> str:
    parameters = scene.analysis.parameters
    preset, changes = nearest_preset(parameters)
    differing = ", ".join(f"{key}={f'{value:g}' if type(value) is float else value}" for key, value in changes.items())
    return f"atrialviewer {__version__}, preset {preset}" + f", but {differing}" * bool(changes)


def _corrections(scene: Scene) -> Iterator[str]:
    """Stretches are given where they reach into the span. Beats are counted over the whole recording."""
    edits = scene.analysis.edits

    def is_inside(start_s: float, end_s: float) -> bool:
        return start_s < scene.end_s and end_s > scene.start_s

    def beats_like(time_s: float) -> str:
        return f"Beats like that at {scene.moment_text(time_s)}"

    for label in edits.rhythms:
        if is_inside(label.start_s, label.end_s):
            rate = f" near {60 * label.frequency_hz:.0f}/min" if label.frequency_hz else ""
            rhythm = f"{'assumed to be' if label.assumed else 'set to'} {_RHYTHMS.get(label.rhythm, label.rhythm)}"
            yield f"{scene.span_text((label.start_s, label.end_s))} {rhythm}{rate}."
    yield from (f"{scene.span_text(span_s)} left out." for span_s in edits.excluded_s if is_inside(*span_s))
    yield from (f"Lead {lead} left out." for lead in edits.excluded_leads)
    for name, done in _BEAT_EDITS.items():
        if count := len(getattr(edits, name)):
            yield f"{count} beat{'s' * (count > 1)} {done}."
    yield from (f"{beats_like(at_s)} named {name}." for at_s, name in edits.named_classes)
    yield from (f"{beats_like(at_s)} deleted." for at_s in edits.deleted_classes_s)
    yield from (f"{beats_like(at_s)} merged." for at_s, _ in edits.merged_classes_s)
