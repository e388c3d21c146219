"""What the mouse does to every plot: zoom, colour levels, copying and exporting."""

import io

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

import atrialviewer as av
from atrialviewer.export.figures.panels import figure_of_plot
from atrialviewer.plots.numbers import numbers_of
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.panels import PANELS
from atrialviewer.views.panels.compare import ComparePanel
from atrialviewer.views.panels.profile import ProfilePanel
from atrialviewer.views.panels.spectrogram import SpectrogramPanel
from atrialviewer.views.paper.ecg import EcgPanel
from atrialviewer.views.paper.residual import ResidualPanel
from tests.views.user import LEFT, PLAIN, turn_wheel


def on_axis(view, share):
    return QPoint(round(view.area.left()) - 4, round(view.area.bottom() - share * view.area.height()))


def on_bar(view, share):
    return QPoint(round(view.area.right()) + 10, on_axis(view, share).y())


def drag(view, start, end):
    QTest.mousePress(view.viewport(), LEFT, PLAIN, start)
    QTest.mouseMove(view.viewport(), end)
    QTest.mouseRelease(view.viewport(), LEFT, PLAIN, end)
    view.grab()


def double_click(view, place):
    QTest.mouseDClick(view.viewport(), LEFT, PLAIN, place)
    view.grab()


def choose(view, text):
    at = view.area.center().toPoint()
    QApplication.sendEvent(view.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, view.mapToGlobal(at)))
    menu = QApplication.activePopupWidget()
    action = next(action for action in menu.actions() if action.text().startswith(text))
    QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())


@pytest.fixture
def export(workspace, settle):
    def export(view, text, path):
        choose(view, text)
        dialog = next(each for each in view.findChildren(QFileDialog) if each.isVisible())
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setText(str(path))
        QTest.keyClick(field, Qt.Key.Key_Return)
        settle(workspace)

    return export


@pytest.fixture
def copied(workspace, settle):
    def copied(view):
        choose(view, "Copy the numbers")
        settle(workspace)
        return pd.read_csv(io.StringIO(QGuiApplication.clipboard().text()), sep="\t")

    yield copied
    QGuiApplication.clipboard().clear()


def test_every_value_axis_zooms_about_the_pointer_slides_and_resets(workspace, show, fibrillation):
    workspace.document.open(fibrillation)
    panels = [show(ResidualPanel), *(show(entry.build) for entry in PANELS if entry.name != "sweep")]
    views = [view for panel in panels for view in (panel, *panel.findChildren(PlotView)) if isinstance(view, PlotView)]
    place = workspace.timeline.span_s, workspace.timeline.cursor_s
    assert len(views) >= 19
    for view in (view for view in views if view.shows_y_axis):
        before, at = view.y_range, on_axis(view, 0.25)
        held = view.y_at(at.y())
        turn_wheel(view, at, 2)
        assert np.ptp(view.y_range) == pytest.approx(0.64 * np.ptp(before))
        assert view.y_at(at.y()) == pytest.approx(held)
        drag(view, at, on_axis(view, 0.75))
        assert view.y_at(on_axis(view, 0.75).y()) == pytest.approx(held)
        assert (
            numbers_of(view.as_shown()) and figure_of_plot(view.as_shown(), (85, 55)).axes[0].get_ylim() == view.y_range
        )
        double_click(view, at)
        assert view.y_range == before
    assert (workspace.timeline.span_s, workspace.timeline.cursor_s) == place


def test_a_zoom_outlasts_a_slider_but_not_the_recording(workspace, show, draw, fibrillation):
    view = show(SpectrogramPanel, fibrillation)
    whole = view.y_range
    choose(view, "Zoom in")
    zoomed = draw(view).y_range
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1] and view.legend[0].text == "zoomed"
    workspace.document.set_values({"profile.beta": 0.3})
    workspace.timeline.scroll(12)
    assert draw(view).y_range == zoomed
    turn_wheel(view, on_axis(view, 0.5), -500)
    assert view.y_range == zoomed  # absurd limits are not taken
    workspace.document.open(av.simulate("flutter", duration_s=10, fs=250))
    assert draw(view).y_range == whole


def test_dragging_the_colour_bar_moves_the_nearer_level(show, draw, fibrillation):
    view = show(SpectrogramPanel, fibrillation)
    (_, top_uv), before = view.plot.colours.levels, view.grab().toImage()
    drag(view, on_bar(view, 0.9), on_bar(view, 0.4))
    assert view.plot.colours.levels == pytest.approx((0, top_uv / 2), rel=0.02)
    inside = view.area.toRect()
    assert view.grab().toImage().copy(inside) != before.copy(inside)
    drag(view, on_bar(view, 0.1), on_bar(view, 0.3))
    levels = view.plot.colours.levels
    assert levels == pytest.approx((top_uv / 10, top_uv / 2), rel=0.05)
    drag(view, on_bar(view, 0.9), on_bar(view, -0.5))
    assert view.plot.colours.levels == levels  # they cannot cross
    choose(view, "Reset")
    assert draw(view).grab().toImage().copy(inside) == before.copy(inside)


def test_the_distributions_keep_one_scale_and_one_axis(show, draw, fibrillation):
    panel = show(ComparePanel, fibrillation)
    views, (floor_db, top_db) = [*panel.plots, panel.spectra], panel.spectra.plot.colours.levels
    drag(panel.spectra, on_bar(panel.spectra, 0.4), on_bar(panel.spectra, -0.1))
    turn_wheel(panel.plots[0], on_axis(panel.plots[0], 0.3), 3)
    draw(panel)
    (levels,), (limits,) = {view.plot.colours.levels for view in views}, {view.y_range for view in views}
    assert levels == pytest.approx((floor_db - 10, top_db), abs=0.2) and np.ptp(limits) == pytest.approx(15 * 0.8**3)


def test_the_numbers_are_those_in_view_in_true_units(workspace, show, draw, copied, export, fibrillation, tmp_path):
    view = show(SpectrogramPanel, fibrillation)
    workspace.timeline.set_span(12, 20)
    table, analysis = copied(draw(view)), workspace.analyser.analysis
    rows = (analysis.trend.time_s >= 12) & (analysis.trend.time_s <= 20)
    valid_hz = np.where(analysis.trend.valid, analysis.trend.frequency_hz, np.nan)
    track, image = (table[table["Series"] == name] for name in ("Atrial frequency", "STFT"))
    np.testing.assert_allclose(track["Time (s)"], analysis.trend.time_s[rows])
    np.testing.assert_allclose(track["Frequency (Hz)"], valid_hz[rows], rtol=1e-6)
    np.testing.assert_allclose(image["Magnitude (µV)"], analysis.spectrogram.magnitude_uv[rows].ravel(), rtol=1e-6)
    export(view, "Export the numbers", tmp_path / "numbers")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "numbers.csv"), table, rtol=1e-5)


def test_the_paper_copies_its_samples_and_its_picture(workspace, show, copied, fibrillation):
    workspace.paper.set_style(layout="stacked", filtered=False)
    ecg = show(EcgPanel, fibrillation)
    v1 = copied(ecg).query("Series == 'V1'")
    samples = np.round(v1["Time (s)"] * fibrillation.fs).astype(int)
    assert len(samples) > 1000
    np.testing.assert_allclose(v1["Voltage (mV)"], fibrillation.samples()[samples, 6], atol=1e-6)
    choose(ecg, "Copy the picture")
    assert QGuiApplication.clipboard().image().size() == ecg.size()


def test_an_exported_plot_has_the_zoom_and_says_what_it_is_of(show, export, fibrillation, tmp_path):
    view = show(ProfilePanel, fibrillation, {"lead": "V1"})
    turn_wheel(view, on_axis(view, 0.02), -10)
    export(view, "Export the plot", tmp_path / "profile.svg")
    svg = (tmp_path / "profile.svg").read_text(encoding="utf-8")
    assert "Spectral profile, V1 at" in svg and ">Welch, −" in svg and ">2<" in svg.replace(".0<", "<")


def test_an_export_never_replaces_the_recording(show, export, fibrillation, tmp_path):
    path = tmp_path / "ecg.csv"
    np.savetxt(path, fibrillation.samples(0, 2500)[:, 6], header="V1", comments="")
    before = path.read_bytes()
    view = show(ProfilePanel, av.read(path, fs=250, unit="mV"))
    export(view, "Export the numbers", path)
    assert "it is the recording itself" in view.findChild(QMessageBox).text()
    assert path.read_bytes() == before
