"""Qt and matplotlib put every kind of layer in the same place, in the same colour."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PySide6.QtGui import QColor

from atrialviewer.export.figures.panels import figure_of_plot
from atrialviewer.plots.layers import Band, Bars, Dots, Image, Line, Rules, Spans
from atrialviewer.plots.numbers import numbers_of
from atrialviewer.plots.palette import LIGHT
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, ColourScale
from atrialviewer.views import theme
from atrialviewer.views.canvas.canvas import Canvas

LOOK = {"name": "it", "colour": "model", "keyed": False}
X, ONE = np.array([2.0, 4.0]), np.ones(2)
# Each covers the point (3, 10), and not (8, 50).
LAYERS = [
    Line(X, 10 * ONE, 6, **LOOK),
    Band(X, 5 * ONE, 20 * ONE, **LOOK),
    Dots(np.array([3.0]), np.array([10.0]), "diamond", 12, **LOOK),
    Bars(X[:1], X[1:], np.array([20.0]), **LOOK),
    Spans(X[:1], X[1:], **LOOK),
    Spans(np.array([0.0, 5]), np.array([5.0, 10]), depths=np.array([1.0, 0]), **LOOK),
    Rules("x", np.linspace(2.5, 3.5, 400), **LOOK),
    Image(np.arange(10.0), np.geomspace(1, 100, 9), np.outer(np.arange(10) < 6, np.full(9, 7.0)), 1, name="it"),
]


def rgb(colour):
    return pytest.approx(QColor(colour).getRgb()[:3], abs=6)


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("layer", LAYERS, ids=lambda layer: type(layer).__name__)
def test_both_renderers_paint_a_layer_at_its_values(qtbot, layer, scale):
    theme.apply("light")
    colours = ColourScale("Size", "µV", (0, 7)) if isinstance(layer, Image) else None
    y = Axis("y", "Hz", (1, 100), "log" if colours else scale)
    plot = Plot("", Axis("x", "s", (0, 10)), y, (layer,), colours, grid=False)
    qtbot.addWidget(canvas := Canvas())
    canvas.resize(400, 300)
    canvas.show_plot(plot)
    screen, figure = canvas.grab().toImage(), figure_of_plot(plot, (100, 75))
    page = FigureCanvasAgg(figure)
    page.draw()
    for (x, value), colour in ((3, 10), LIGHT.heat[-1] if colours else LIGHT.model), ((8, 50), LIGHT.background):
        assert screen.pixelColor(int(canvas.across_px(x)), int(canvas.up_px(value))).getRgb()[:3] == rgb(colour)
        column, row = figure.axes[0].transData.transform((x, y.place(value))).astype(int)
        assert tuple(np.asarray(page.buffer_rgba())[-1 - row, column, :3].tolist()) == rgb(colour)
    assert set(numbers_of(plot)["Series"]) == {"it"}


def test_decibels_keep_their_sign_and_their_ticks_stand_at_their_colours():
    scale = ColourScale("Power", "µV²/Hz", (10, 30), decibels=True, signed=True)
    shares = scale.shares(np.array([-1e4, -100, 0, 10, 100, 1000, np.nan]))
    assert shares == pytest.approx([0, 0.25, 0.5, 0.5, 0.75, 1, 0.5])
    assert scale.ticks(2) == [(0, "10"), (0.5, "20"), (1, "30")]
