"""Panels skip work that a change does not call for. What is on screen must be right all the same."""

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.views.canvas.frame import Frame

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
