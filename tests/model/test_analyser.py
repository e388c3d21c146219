import numpy as np
import pytest
from PySide6.QtCore import Qt

import atrialviewer as av
from atrialviewer.model.actions import editing


@pytest.fixture(scope="module")
def long_recording():
    return av.simulate("case-a", duration_s=400, fs=125)


def test_the_visible_part_of_a_long_recording_comes_first(workspace, settle, long_recording):
    analyser, seen = workspace.analyser, []
    workspace.document.open(long_recording)
    workspace.timeline.go_to(300)
    analyser.analysis_changed.connect(lambda: seen.append((analyser.analysis, analyser.provisional, analyser.final)))
    settle(workspace)
    (first, provisional, final), last = seen[0], seen[-1][0]
    assert 200 < first.start_s < 295 < 305 < first.end_s and provisional and final is None
    assert last.complete and analyser.final is last


def test_a_preparation_sees_each_result_of_its_run_first_and_its_failure_loses_none(workspace, settle, long_recording):
    analyser, events = workspace.analyser, []

    def preparation(analysis):
        events.append(("prepared", analysis.complete))
        raise OSError("The disk has gone.")

    analyser.starting.connect(lambda: analyser.prepare(preparation), Qt.ConnectionType.SingleShotConnection)
    workspace.document.open(long_recording)
    analyser.analysis_changed.connect(lambda: events.append(("shown", analyser.analysis.complete)))
    settle(workspace)
    assert events == [("prepared", False), ("shown", False), ("prepared", True), ("shown", True)]
    workspace.document.set_values({"profile.beta": 0.2})
    settle(workspace)
    assert analyser.final and [what for what, _ in events[4:]] == ["shown", "shown"]


def test_stopping_keeps_the_part_that_is_done_and_resuming_finishes(workspace, settle, long_recording):
    analyser = workspace.analyser
    workspace.document.open(long_recording)
    analyser.analysis_changed.connect(analyser.stop)
    settle(workspace)
    assert analyser.stopped and analyser.provisional
    analyser.analysis_changed.disconnect(analyser.stop)
    analyser.refresh()
    settle(workspace)
    assert analyser.final and not analyser.stopped


def test_stopping_never_leaves_a_result_of_other_parameters(workspace, settle):
    workspace.document.open(av.simulate("case-a", duration_s=10))
    settle(workspace)
    workspace.document.set_values({"profile.beta": 0.2})
    assert workspace.analyser.stale and workspace.analyser.final is None
    workspace.analyser.stop()
    assert workspace.analyser.analysis is None and "stopped" in workspace.analyser.absence


def test_values_that_cannot_be_analysed_give_their_reason_until_they_are_undone(workspace, settle):
    workspace.document.open(av.simulate("case-a", duration_s=6))
    workspace.document.set_values({"spectrum.window_samples": 512})
    settle(workspace)
    assert workspace.analyser.analysis is None and "window" in workspace.analyser.absence
    workspace.document.undo_stack.undo()
    settle(workspace)
    assert workspace.analyser.final and not workspace.analyser.error


def test_parameters_go_along_to_the_next_recording_as_far_as_they_apply(workspace):
    document = workspace.document
    document.open(av.simulate(duration_s=5))
    document.set_values({"lead": "aVL", "profile.beta": 0.2, "beats.source": "file"})
    editing.add_beat(workspace, 1.0)
    document.open(av.simulate("bessel"))
    assert document.parameters.changed_from(av.Parameters()) == {"profile.beta": 0.2, "cancellation.method": "none"}
    assert document.edits == av.Edits() and not document.undo_stack.canUndo()
    document.open(None)
    document.open(av.Recording.from_array(np.zeros(500), 100, ["II"]))
    assert document.parameters.changed_from(av.Parameters()) == {"profile.beta": 0.2}
