"""From the FILE of a command, a recording or a session, to its analysis."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from atrialviewer import formats
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.results.findings import RESEARCH_USE, duration_text, findings_of
from atrialviewer.cli import options
from atrialviewer.export.session import Session, is_session, load_session

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis


def add_file(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording, or a saved session or analysis.h5")
    options.add_read_options(parser)


def add_file_and_options(parser: ArgumentParser) -> None:
    add_file(parser)
    options.add_analysis_options(parser)
    options.add_edit_option(parser)


def open_file(path: Path, arguments: Namespace) -> Session:
    """A recording opens as a new session."""
    read_options = options.read_options(arguments)
    if (path / "analysis.h5").is_file():  # a folder of results
        path /= "analysis.h5"
    if not is_session(path):
        return Session(formats.read(path, **read_options), Parameters())
    if read_options:
        raise ValueError(f"{path.name} knows how to read its recording. Leave out --{next(iter(read_options))}.")
    return load_session(path)


def analysis_of(session: Session, arguments: Namespace) -> "Analysis":
    """The session's stored analysis if the options change nothing, or else a new one."""
    parameters, edits = options.parameters(arguments, session.parameters), options.edits(arguments, session.edits)
    for warning in session.recording.warnings:
        warn(warning)
    stored, start_s, end_s = session.analysis, arguments.start, arguments.end
    if stored and start_s is None and end_s is None:
        if (parameters, edits) == (stored.parameters, stored.edits):
            return stored
        if not stored.complete:
            start_s, end_s = stored.start_s, stored.end_s
    from atrialviewer.analysis.pipeline import analyze

    return analyze(session.recording, parameters, edits=edits, start_s=start_s, end_s=end_s)


def warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def print_findings(analysis: "Analysis") -> None:
    recording = analysis.recording
    span = "" if analysis.complete else f", analysed from {analysis.start_s:g} to {analysis.end_s:g} s"
    leads = f"{len(recording.leads)} leads" if len(recording.leads) > 1 else "1 lead"
    print(f"{recording.name}: {duration_text(recording.duration_s)}, {leads} at {recording.fs:g} Hz{span}\n")
    print(findings_of(analysis).text())
    print(f"\n{RESEARCH_USE}")
