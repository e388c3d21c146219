"""A picture that has slid shows what a fresh painting would."""

import numpy as np
import pytest
from PySide6.QtGui import QImage

import atrialviewer as av
from atrialviewer.views import theme
from atrialviewer.views.canvas.sliding_picture import SlidingPicture, _tile
from atrialviewer.views.canvas.strokes import stroke_of
from atrialviewer.views.canvas.time_view import SlidingView


def pixels(view):
    image = view.grab(view.area.toRect()).toImage().convertToFormat(QImage.Format.Format_Grayscale8)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)[:, : image.width()].astype(int)


class Repainted(SlidingPicture):
    """The same tiles as another picture's, each painted anew."""

    def __init__(self, picture):
        self._look, self._tiles = picture._look, picture._tiles

    def paint(self, frame, painter, look, paint):
        column_s = self._look[2]
        self._tiles = {left: _tile(frame, paint, left, tile.width(), column_s) for left, tile in self._tiles.items()}
        super().paint(frame, painter, look, paint)


def pixels_with(view, picture):
    own, view._picture = view._picture, picture
    found, view._picture = pixels(view), own
    return found


def assert_as_if_fresh(view):
    kept = pixels(view)
    np.testing.assert_array_equal(kept, pixels_with(view, Repainted(view._picture)))
    difference = abs(kept - pixels_with(view, SlidingPicture()))  # cut otherwise, so Qt's smoothing rounds otherwise
    assert difference.max() < 20 and difference.mean() < 0.02


@pytest.fixture
def stacked(user, window):
    user.show(av.simulate("af", duration_s=60, fs=250))
    window.paper.set_style(layout="stacked")
    window.timeline.set_span(20, 30)
    user.wait()
    return window


@pytest.mark.parametrize("tab", ["spectra", "trends", "compare", "ecg"])
def test_scrolling_either_way_and_jumping(user, stacked, tab):
    stacked.centre.show_tab(tab)
    user.wait()
    views = [stacked.centre.ecg] if tab == "ecg" else stacked.centre.pages[tab].findChildren(SlidingView)
    for step_px in (*[60] * 12, *[-90] * 10, 1500, -3):
        stacked.timeline.scroll(views[0].x_at(step_px) - views[0].x_at(0))
        user.wait()
        assert_as_if_fresh(views[0])


def test_small_steps_seldom_paint_the_traces_and_any_other_change_does(user, stacked, monkeypatch):
    ecg, paintings = stacked.centre.ecg, []
    paint = ecg.paint_lines
    monkeypatch.setattr(ecg, "paint_lines", lambda painter: (paintings.append(ecg.x_range), paint(painter)))
    for _ in range(10):
        stacked.timeline.scroll(0.1)
        user.wait()
    assert len(paintings) <= 6
    for change in (
        lambda: stacked.paper.set_style(gain_mm_mv=20.0),
        lambda: stacked.paper.set_style(signal="both"),
        lambda: stacked.document.set_values({"filter.highpass_hz": 2}),
        lambda: stacked.timeline.zoom(0.9),
        lambda: stacked.resize(1400, 800),
        lambda: theme.apply("dark"),
    ):
        paintings.clear()
        change()
        user.wait()
        assert paintings
        assert_as_if_fresh(ecg)


def test_a_stroke_breaks_at_missing_values():
    y = np.array([np.nan, 1, 2, np.nan, 4, np.nan, 6, 7, 1e9])
    runs = [[point.toTuple() for point in run.toList()] for run in stroke_of(np.arange(9.0), y)]
    assert runs == [[(1, 1), (2, 2)], [(6, 6), (7, 7), (8, 5000)]]
    assert stroke_of(np.empty(0), np.empty(0)) == []


def test_tiles_join_into_the_traces_as_they_are_painted_whole(user, stacked):
    ecg = stacked.centre.ecg
    for span_s in ((20, 30), (20, 20.5)):
        stacked.timeline.set_span(*span_s)
        user.wait()
        tiled = pixels(ecg)
        ecg._slides = False
        assert (abs(tiled - pixels(ecg)) > 60).sum() < 20
