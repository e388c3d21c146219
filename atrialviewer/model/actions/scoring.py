"""Jumps between the places where the analysis and the recording's reference disagree."""

from atrialviewer.analysis.results.reference import reference_of
from atrialviewer.analysis.results.score import NO_REFERENCE, score
from atrialviewer.model.actions.navigation import step_through
from atrialviewer.model.workspace import Workspace


def step_disagreement(workspace: Workspace, direction: int) -> None:
    if analysis := workspace.analyser.analysis:
        if reference_of(analysis.recording).is_empty:
            workspace.said.emit(NO_REFERENCE)
        else:
            step_through(workspace, score(analysis).where.starts_s, direction, "disagreement")
