import re
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QCheckBox, QWidget

from atrialviewer.plots.layers import Line
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, time_axis
from atrialviewer.plots.ticks import linear_ticks, log_ticks
from atrialviewer.views import theme
from atrialviewer.views.canvas.canvas import Canvas
from atrialviewer.views.canvas.frame import Frame
from atrialviewer.views.canvas.labels import labels_across, labels_up


def measure(text):
    return 7.0 * len(text)


@pytest.mark.parametrize(
    ("span_s", "clock", "label", "texts"),
    [
        ((0, 10), None, "Time (s)", ["0", "5", "10"]),
        ((119.5, 120.5), None, "Time (min:s)", ["1:59.5", "2:00.0", "2:00.5"]),
        ((3590, 3610), None, "Time (h:min:s)", ["0:59:50", "1:00:00", "1:00:10"]),
        ((0, 4 * 86_400), None, "Time (h:min)", ["0:00", "48:00", "96:00"]),
        ((3600, 49 * 3600), datetime(2020, 1, 1, 23), "Clock (h:min)", ["day 2", "day 3", "day 4"]),
        ((3, 23), datetime(2020, 1, 1, 23, 59, 47), "Clock (h:min:s)", ["23:59:50", "00:00:00", "00:00:10"]),
    ],
)
def test_time_is_told_in_the_unit_that_suits_the_span(span_s, clock, label, texts):
    axis = time_axis(*span_s, clock)
    ticks = axis.ticks(*span_s, 2)
    assert (axis.label, [text for _, text in ticks]) == (label, texts)
    assert (ticks[0][0], ticks[-1][0]) == pytest.approx(span_s)


def test_ticks_say_the_value_at_their_place():
    assert linear_ticks(-0.25, 0.25, 3) == [(-0.2, "−0.2"), (0, "0"), (0.2, "0.2")]
    assert [(round(10**place, 6), text) for place, text in log_ticks(np.log10(2.5), np.log10(25), 3)] == [
        (5, "5"), (10, "10"), (20, "20"),
    ]  # fmt: skip


@given(st.floats(0, 600_000), st.floats(0.5, 600_000), st.integers(60, 2000), st.integers(25, 900))
@example(1.0, 518401.0, 60, 25)  # so long that few ticks may mean none
def test_labels_never_overlap_and_an_axis_keeps_its_unit(start_s, width_s, width_px, height_px):
    area, span_s = QRectF(50, 20, width_px, height_px), (start_s, start_s + width_s)
    axis = time_axis(*span_s)
    own, *ticks = labels_across(axis, area, 14, measure)
    assert axis.unit in own.text
    assert all(a.left_px + measure(a.text) < b.left_px for a, b in pairwise([*ticks, own]))
    up = labels_up(Axis(limits=(-width_s, start_s)), area, 14, measure)
    assert up
    assert all(a.top_px - b.top_px >= 11 for a, b in pairwise(up))


@pytest.mark.parametrize("width_px", range(200, 900, 50))
def test_the_numbers_along_an_axis_are_evenly_spaced(width_px):
    _, *ticks = labels_across(Axis(limits=(3.3, 9.1)), QRectF(50, 20, width_px, 100), 14, measure)
    assert np.ptp(np.diff([float(tick.text) for tick in ticks])) < 1e-9


def luminance(colour):
    rgb = np.array(QColor(colour).getRgbF()[:3])
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("colours", [theme.LIGHT, theme.DARK], ids=lambda colours: colours.name)
def test_colours_have_the_contrast_that_wcag_asks_for(colours):
    def contrast(name, ground="background"):
        darker, lighter = sorted(luminance(getattr(colours, each)) for each in (name, ground))
        return (lighter + 0.05) / (darker + 0.05)

    assert (
        min(contrast(name, ground) for name in ("text", "muted", "warning") for ground in ("background", "window"))
        >= 4.5
    )
    assert min(map(contrast, ("atrial", "model", "adaptive", "truth", "cursor"))) >= 3
    for scale in (colours.heat, colours.negative_heat):  # readable with no colour vision at all
        assert len(set(np.sign(np.diff([luminance(colour) for colour in scale])))) == 1


def test_every_icon_draws_and_is_fainter_when_disabled(qapp):
    def ink(name, mode):
        image = theme.icon(name).pixmap(20, mode).toImage()
        return sum(image.pixelColor(x, y).alpha() for x in range(20) for y in range(20))

    names = [path.stem for path in (Path(__file__).parents[2] / "icons").glob("*.svg")]
    assert "app" in names
    assert all(0 < ink(name, QIcon.Mode.Disabled) < ink(name, QIcon.Mode.Normal) / 2 for name in names)
    with pytest.raises(FileNotFoundError, match=re.escape("nothing.svg")):
        theme.icon("nothing")


def test_a_line_is_painted_at_its_values_and_breaks_at_nan(qtbot):
    plot = Canvas()
    qtbot.addWidget(plot)
    plot.resize(400, 200)
    line = Line(np.arange(5.0), np.array([3, 3, np.nan, 3, 3]), 2, colour="model")
    plot.show_plot(Plot("", Axis(limits=(0, 4)), Axis(limits=(0, 4)), (line,)))
    image = plot.grab().toImage()
    red = theme.current().model
    drawn = [image.pixelColor(round(plot.x_px(x)), round(plot.y_px(3))).name() == red for x in (0.5, 2, 3.5)]
    assert drawn == [True, False, True]


@pytest.mark.parametrize("method", ["redraw", "paint_data", "paint_over"])
def test_a_fault_while_painting_is_reported_and_does_not_crash(qtbot, method):
    plot = Frame()
    qtbot.addWidget(plot)
    setattr(plot, method, lambda *_: np.frombuffer(b"12345678").fill(0))  # raised by C code, which PySide mishandles
    with qtbot.captureExceptions() as faults:
        plot.grab()
    assert {kind for kind, _, _ in faults} == {ValueError}


def test_an_empty_check_box_stands_out_in_the_dark_theme(qtbot):
    theme.apply("dark")
    qtbot.addWidget(panel := QWidget(autoFillBackground=True))
    QCheckBox(panel)
    image = panel.grab().toImage()
    theme.apply("light")
    brightest = max(luminance(image.pixelColor(x, y)) for x in range(20) for y in range(20))
    assert (brightest + 0.05) / (luminance(theme.DARK.window) + 0.05) >= 3
