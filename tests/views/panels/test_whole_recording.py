"""The Holter and Waterfall panels, and what any canvas does when it is short of room."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtTest import QTest

import atrialviewer as av
from atrialviewer.plots.scales import Axis
from atrialviewer.plots.scatter import Feature, scatter_plot
from atrialviewer.views.canvas.canvas import Canvas
from atrialviewer.views.canvas.labels import labels_across, labels_up
from atrialviewer.views.panels.holter import HolterPanel
from atrialviewer.views.panels.overview import OverviewPanel
from atrialviewer.views.panels.waterfall import WaterfallPanel
from tests.analysis.test_holter import drawn
from tests.views.panels.test_mouse import double_click
from tests.views.user import LEFT, PLAIN


def place(view, x, y):
    return QPoint(round(view.across_px(x)), round(view.up_px(y)))


def test_everything_in_the_holter_view_leads_to_its_ecg(workspace, show, draw):
    panel = show(HolterPanel, drawn(np.delete(np.arange(0.5, 200), [150, 151]), 200), {"beats.source": "file"})
    panel.resize(1100, 500)
    timeline, (heart, intervals, *_) = workspace.timeline, draw(panel).plots
    (pause,) = panel.facts.findItems("Longest pause", Qt.MatchFlag.MatchExactly)
    for view, at, expected_s in (
        (heart, place(heart, 100, 60), 100),
        (intervals, place(intervals, 146, 2900), 151),  # the nearest beat, not the time under the pointer
        (panel.poincare, place(panel.poincare, 2800, 1000), 152.5),
        (panel.facts, panel.facts.visualItemRect(pause).center(), 151),
    ):
        timeline.set_span(0, 10)
        QTest.mouseClick(view.viewport(), LEFT, PLAIN, at)
        assert timeline.cursor_s == pytest.approx(expected_s, abs=0.3)
        assert timeline.span_s[0] < expected_s < timeline.span_s[1]


def test_scrolling_describes_neither_panel_again(workspace, show, draw, fibrillation):
    holter, waterfall = show(HolterPanel, fibrillation), show(WaterfallPanel)
    views = [*holter.plots, holter.poincare, waterfall.image, waterfall.harmonics]
    before = [view.plot for view in views]
    workspace.timeline.scroll(15)
    draw(holter), draw(waterfall)
    assert all(view.plot is plot for view, plot in zip(views, before, strict=True))


def test_a_double_click_overlays_a_moment_and_another_takes_it_away(workspace, show, draw, fibrillation):
    panel = show(WaterfallPanel, fibrillation)
    for count in 2, 1:
        double_click(panel.image, place(panel.image, 20, 1.5))
        assert len(draw(panel).overlaid.plot.keyed_layers) == count
    assert panel.image.area.right() == panel.harmonics.area.right()
    figure = av.figure(workspace.analyser.analysis, "waterfall", time_s=[5, 20])
    assert [layer.name for layer in figure.plots[2].keyed_layers] == ["5 s", "20 s"]


def test_a_narrow_scatter_keeps_every_group_in_its_legend(qtbot):
    names = [f"outcome number {index}" for index in range(6)]
    feature = Feature("Hz", np.array([1, 2, 3, 4, 5, np.nan]))
    qtbot.addWidget(canvas := Canvas())
    canvas.resize(260, 300)
    canvas.show_plot(scatter_plot(np.array(names), feature, feature, np.array(names), names))
    written = []
    canvas.paint_text = lambda _, text, left_px, top_px: written.append((text, top_px))
    canvas.grab()
    assert {f"{name} (1)" for name in names[:5]} <= {text for text, top_px in written if top_px < 300 - 10}
    assert canvas.title.endswith("none in outcome number 5")


def test_ticks_run_evenly_at_any_size():
    axis = Axis("Frequency", "Hz", (2.7, 4.1))
    for size_px in range(30, 400, 3):
        area = QRectF(40, 20, size_px, size_px)
        for labels in labels_across(axis, area, 15, lambda text: 7 * len(text))[1:], labels_up(axis, area, 15, len):
            assert len(set(np.diff([float(label.text) for label in labels]).round(6))) <= 1


def test_the_overview_has_a_key_for_the_reference_only_where_there_is_one(show, fibrillation):
    assert show(OverviewPanel, fibrillation).legend_keys()[-1].text == "Reference lane"
    bare = av.Recording.from_array(fibrillation.samples(), fibrillation.fs, fibrillation.leads)
    assert "Reference lane" not in [key.text for key in show(OverviewPanel, bare).legend_keys()]
