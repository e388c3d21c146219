"""What the worklist says of a recording, and the process that finds it out.

It is a process because a thread would take the interpreter from the window for minutes. A request is a line of JSON
on standard input, and its answer a line on standard output.
"""

import hashlib
import json
import math
import os
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atrialviewer import formats
from atrialviewer.analysis.results.cautions import is_regular_tachycardia
from atrialviewer.analysis.results.findings import findings_of
from atrialviewer.analysis.results.tables import POSSIBLE, Source, Verdict
from atrialviewer.analysis.running.threads import use_threads
from atrialviewer.export.session import load_session
from atrialviewer.formats.missing import MissingInformation
from atrialviewer.recording import Recording

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

NOT_ASSESSED, NOTHING_FOUND = "not assessed", "none"
MAY_HIDE_FLUTTER = "2:1?"  # "none" would clear a tachycardia that the findings do not
UNSTATED = "It leaves its rate, unit or leads open. Click it to give them."
_SHORT_NAMES = {"fibrillation": "AF", "flutter": "flutter"}
_NICENESS = 10


@dataclass(frozen=True)
class Facts:
    key: str  # of its name and contents, so that a folder can be moved and no path is remembered
    duration_s: float
    start: str  # as much of the date and time as the file gives
    age_years: float | None
    sex: str


@dataclass(frozen=True)
class Finding:
    name: str  # in a word or two
    headline: str
    is_found: bool = False  # fibrillation or flutter, or possibly so
    atrial_bpm: float = math.nan
    pulse_bpm: float = math.nan


def facts_of(recording: Recording) -> Facts:
    contents = recording.checksums.excerpt if recording.checksums else recording.path
    identity = repr((recording.name, contents, recording.fs, recording.leads))
    start = recording.start_time
    start_text = "" if start is None else f"{start:%H:%M}" if start.year == 1 else f"{start:%Y-%m-%d %H:%M}"
    key = hashlib.sha256(identity.encode()).hexdigest()
    return Facts(key, recording.duration_s, start_text, recording.age_years, recording.sex)


def finding_of(analysis: "Analysis") -> Finding:
    summary = analysis.summary
    finding = Finding(NOTHING_FOUND, findings_of(analysis).headline, pulse_bpm=summary.ventricular_rate_bpm)
    if summary.finding == Verdict.NOT_ASSESSED.value:
        return replace(finding, name=NOT_ASSESSED)
    is_doubtful = summary.source == Source.ASSUMPTION or POSSIBLE[0] < summary.probability < POSSIBLE[1]
    if summary.rhythm not in _SHORT_NAMES:
        if summary.source == Source.ANALYSIS and is_regular_tachycardia(analysis.beats.rr_s):
            return replace(finding, name=MAY_HIDE_FLUTTER, is_found=is_doubtful)
        return replace(finding, name=NOTHING_FOUND + "?" * is_doubtful, is_found=is_doubtful)
    is_doubtful |= summary.probability < POSSIBLE[1]
    atrial_bpm = 60 * summary.frequency_hz if summary.atrial_signal else math.nan
    return replace(finding, name=_SHORT_NAMES[summary.rhythm] + "?" * is_doubtful, is_found=True, atrial_bpm=atrial_bpm)


def answer(path: str, options: dict[str, Any], analyse: bool, session: str) -> dict[str, Any]:
    """The facts, or the finding: that of the reader's session if there is one, else with the default parameters."""
    try:
        if not analyse:
            return {"facts": asdict(facts_of(formats.read(path, **options)))}
        from atrialviewer.analysis.pipeline import analyze  # slow, and a folder that is remembered does not need it

        if session:
            kept = load_session(session, Path(path))
            analysis = kept.analysis or analyze(kept.recording, kept.parameters, edits=kept.edits)
        else:
            analysis = analyze(formats.read(path, **options))
        return {"finding": asdict(finding_of(analysis))}
    except MissingInformation:
        return {"problem": UNSTATED}
    except Exception as error:  # opening it in the window gives the whole story
        return {"problem": str(error) or type(error).__name__}


def serve() -> None:
    use_threads(1)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    with os.fdopen(0, encoding="ascii") as requests, os.fdopen(os.dup(1), "w", encoding="ascii") as answers:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a library prints must not get among the answers
        for request in requests:
            print(json.dumps(answer(**json.loads(request))), file=answers, flush=True)


if __name__ == "__main__":
    serve()
