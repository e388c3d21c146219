"""Saying where the atrial rate lies, by pointing at a spectral peak."""

from atrialviewer.model.actions.rhythm import set_rate
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.canvas.plot_view import Offer


def rate_offer(workspace: Workspace, frequency_hz: float, time_s: float) -> Offer:
    text = f"The atrial rate is here: {60 * frequency_hz:.0f}/min ({frequency_hz:.1f} Hz)"
    return Offer(text, lambda: set_rate(workspace, frequency_hz, time_s))
