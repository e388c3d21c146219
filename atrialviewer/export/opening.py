"""The analysis of whatever a path names: a recording, a session, or a folder of results."""

from pathlib import Path
from typing import Any

from atrialviewer import formats
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.pipeline import analyze
from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.export.session import is_session, load_session


def analysis_in(path: Path, parameters: Parameters, **read_options: Any) -> Analysis:
    """Stored results come as they are. A recording is analysed with `parameters`, in their lead if it has that."""
    path = path / "analysis.h5" if path.is_dir() else path
    if is_session(path):
        session = load_session(path)
        return session.analysis or analyze(session.recording, session.parameters, edits=session.edits)
    recording = formats.read(path, **read_options)
    return analyze(recording, parameters.with_values({} if parameters.lead in recording.leads else {"lead": "auto"}))
