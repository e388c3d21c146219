"""Panels skip work that a change does not call for. What is on screen must be right all the same."""

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.views import main_window
from atrialviewer.views.canvas.frame import Frame
from tests.views.user import lines_of

CHANGES = (
    {"profile.beta": 0.15},
    {"distribution.alpha": 0.2},
    {"tracking.drift_hz": 1.1},
    {"cancellation.onset_ms": 100},
    {"cancellation.keep_flutter": False},
    {"cancellation.method": "average"},
    {"validity.method": "snr"},
    {"profile.beta": 0.02},
    {"lead": "II"},
    {"spectrum.window_samples": 256},
    {"filter.highpass_hz": 1},
)


def on_screen(window):
    """Without painting anything, as `grab` would."""
    image = window.screen().grabWindow(window.winId()).toImage().copy(window.centre.geometry())
    return np.frombuffer(image.constBits(), np.uint8).astype(int)


@pytest.mark.parametrize(
    ("kind", "tab", "signal"), [("af", "spectra", "ecg"), ("flutter", "compare", "ecg"), ("af", "spectra", "both")]
)
def test_after_any_slider_the_screen_is_as_if_all_were_drawn_anew(user, window, kind, tab, signal):
    user.show(av.simulate(kind, duration_s=30, fs=250))
    window.centre.show_tab(tab)
    window.paper.set_style(signal=signal)
    for values in CHANGES:
        window.document.set_values(values)
        for _ in range(3):  # a paint asks for more
            user.wait()
        shown = on_screen(window)
        for frame in window.centre.findChildren(Frame):
            frame.invalidate()
        user.wait()
        assert np.ptp(shown) and abs(shown - on_screen(window)).max() <= 1, values  # a kept gradient rounds otherwise


def error_mv(window):
    line, residual = lines_of(window.centre.residual)[-1], window.analyser.analysis.lead_residual
    return abs(line.y / 1000 - residual.samples()[np.round(line.x * residual.fs).astype(int), 0]).max()


def test_the_new_residual_is_there_as_soon_as_the_result_is(user, window):
    user.show(av.simulate("af", duration_s=30, fs=250))
    errors_mv = []
    window.analyser.analysis_changed.connect(lambda: window.analyser.analysis and errors_mv.append(error_mv(window)))
    for values in {"cancellation.method": "average"}, {"lead": "II"}, {"filter.highpass_hz": 2}:
        window.document.set_values(values)
        user.wait()
    assert len(errors_mv) == 3 and max(errors_mv) < 1e-6


def test_a_residual_that_is_ready_too_late_is_not_shown_for_the_next_recording(user, window, monkeypatch):
    window.document.set_values({"lead": "V1"})
    user.show(av.simulate("af", duration_s=30, fs=250, seed=1))
    with monkeypatch.context() as patch:
        preparations = []
        patch.setattr(window.analyser, "prepare", preparations.append)
        window.analyser.starting.emit()
        earlier = window.analyser.final
        window.document.open(av.simulate("af", duration_s=30, fs=250, seed=2))
        for prepare in list(preparations):
            prepare(earlier)
        user.wait()
        user.wait()
    assert preparations and error_mv(window) < 1e-6


def test_a_quick_analysis_greys_no_button_and_still_its_outdated_result_cannot_be_pinned(user, window, monkeypatch):
    user.show(av.simulate("af", duration_s=10, fs=250))
    monkeypatch.setattr(main_window, "LATE_MS", 60_000)
    pin, changes = window.commands["pin"], []
    pin.enabledChanged.connect(changes.append)
    window.document.set_values({"profile.beta": 0.2})
    user.wait()
    assert pin.isEnabled() and not changes
    window.document.set_values({"profile.beta": 0.1})
    pin.trigger()
    assert window.analyser.pinned is None and not (pin.isEnabled() or pin.isChecked())


def test_undo_is_ready_as_soon_as_a_slider_has_moved(user, window, monkeypatch):
    user.show(av.simulate("af", duration_s=10, fs=250))
    monkeypatch.setattr(main_window, "LATE_MS", 60_000)
    window.document.set_values({"profile.beta": 0.2})
    window.commands["undo"].trigger()
    assert window.document.parameters == av.Parameters() and window.commands["redo"].isEnabled()
