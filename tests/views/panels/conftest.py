import pytest

import atrialviewer as av
from atrialviewer.model.shown.derived import Derived
from atrialviewer.views.panels.holter import HolterPanel


@pytest.fixture(scope="session")
def fibrillation():
    return av.simulate("af", duration_s=30, fs=250)


@pytest.fixture
def draw(workspace, qtbot, settle):
    """`draw(panel)` paints it until all that it asks for has arrived."""

    def until_complete(panel):
        settle(workspace)
        for _ in range(20):
            panel.grab()
            if not any(source.pending for source in panel.findChildren(Derived)):
                return panel
            settle(workspace)
        pytest.fail("The panel keeps asking for more.")

    return until_complete


@pytest.fixture
def show(workspace, qtbot, draw):
    """`show(Panel, recording, values)` opens the recording and gives the panel, complete."""

    def shown(build, recording=None, values=None):
        if recording is not None:
            workspace.document.open(recording, av.Parameters().with_values(values or {}))
        panel = build(workspace)
        qtbot.addWidget(panel)
        panel.resize(780, 400 if isinstance(panel, HolterPanel) else 230)  # which leaves plots out if short of room
        panel.show()
        return draw(panel)

    return shown
