import re
import zlib
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.axis import Tick
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread
from matplotlib.text import Text

import atrialviewer as av
from atrialviewer.analysis.results.readings import read_off, usual_readings
from atrialviewer.export.figures import VIEWS, figure_of_screen
from atrialviewer.plots import traces
from atrialviewer.plots.lead_layout import arrange
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.screen import Screen
from atrialviewer.plots.sweep import Step, Swept
from atrialviewer.plots.trends import FREQUENCY, trend_plot

MM_PER_POINT = 25.4 / 72


def svg_text(figure, tmp_path):
    figure.savefig(tmp_path / "figure.svg", dpi=50)
    return [element.text for element in ElementTree.parse(tmp_path / "figure.svg").findall(".//{*}text")]


def words(figure):
    return " | ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize(("view", "size_mm"), [(name, size) for name, view in VIEWS.items() for size in view.least_mm])
def test_at_its_smallest_a_view_has_real_legible_text_with_units(analysis, tmp_path, view, size_mm):
    leads = tuple(r"$\zz$" if lead == analysis.lead else lead for lead in analysis.recording.leads)
    odd = replace(analysis, recording=replace(analysis.recording, leads=leads), lead=r"$\zz$")
    table = tuple(replace(row, lead=lead) for row, lead in zip(analysis.lead_table, leads, strict=True))
    figure = av.figure(replace(odd, lead_table=table), view, size_mm=size_mm)
    texts = svg_text(figure, tmp_path)
    assert any(r"$\zz$" in text for text in texts)
    assert {"Time (s)", "Frequency (Hz)", "(Hz)"} & set(texts) or any("mm/s" in text for text in texts)
    labels = [label for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel()) if label]
    assert all("(" in label for label in labels)
    assert_nothing_cut_or_covered(figure)


@pytest.mark.parametrize("view", VIEWS)
def test_a_flat_uncalibrated_line_shows_no_number_it_lacks(view):
    recording = replace(av.Recording.from_array(np.zeros(800), 200, ["II"]), calibrated=False)
    figure = av.figure(av.analyze(recording), view)
    assert figure.png(30).startswith(b"\x89PNG")
    assert not re.search(r"\bnan\b|µV|mV|γ =|\d Hz\)", words(figure))


def assert_nothing_cut_or_covered(figure):
    figure.set_layout_engine("none")  # as it was saved
    FigureCanvasAgg(figure).draw()
    ticks = {label for axes in figure.findobj(Axes) for tick in axes.findobj(Tick) for label in tick.findobj(Text)}
    texts = {text for text in figure.findobj(Text) if text.get_visible() and text.get_text().strip()} - ticks
    boxes = {text: text.get_window_extent().padded(-1) for text in texts}
    assert [text for text, box in boxes.items() if figure.bbox.count_contains(box.corners()) < 4] == []
    assert [(a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []


def pdf_lines_mm(path):
    """The page's size, and the points of each path on it."""
    data = path.read_bytes()
    (page,) = re.findall(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", data)
    number = re.search(rb"/Contents (\d+) 0 R", data)[1]
    content = zlib.decompressobj().decompress(re.search(rb"(?s)\n%s 0 obj.*?stream\n(.*)" % number, data)[1])
    paths = re.findall(rb"\S+ \S+ m\n(?:\S+ \S+ l\n)+", content)
    points = [np.array(re.findall(rb"(\S+) (\S+) [ml]", path), float) * MM_PER_POINT for path in paths]
    return np.array(page, float) * MM_PER_POINT, points


def test_in_the_report_1_s_is_25_mm_and_1_mv_is_10_mm(tmp_path):
    time_s = np.arange(5000) / 500
    spikes_mv = np.exp(-(((time_s % 1 - 0.5) / 0.008) ** 2))
    analysis = av.analyze(av.Recording.from_array(spikes_mv, 500, ["II"]))
    with mpl.rc_context({"savefig.bbox": "tight", "font.size": 30}):  # a user's settings must not change the page
        av.figure(analysis, "report").savefig(tmp_path / "report.pdf", dpi=50)
    page_mm, lines = pdf_lines_mm(tmp_path / "report.pdf")
    assert page_mm == pytest.approx([297, 210], abs=0.01)

    x_mm, y_mm = next(line for line in lines if np.ptp(line[:, 0]) > 249 and len(line) > 20).T
    peaks = np.flatnonzero((y_mm[1:-1] > y_mm.max() - 1) & (np.diff(np.sign(np.diff(y_mm))) < 0)) + 1
    assert np.diff(x_mm[peaks]) == pytest.approx([25] * 9, abs=0.06)
    assert np.ptp(y_mm[np.abs(x_mm - x_mm[peaks[4]]) < 5]) == pytest.approx(10, abs=0.2)
    rules_mm = np.unique([line[0, 0] for line in lines if len(line) == 2 and np.ptp(line[:, 1]) > 100])
    assert np.diff(rules_mm) == pytest.approx([1] * 260, abs=0.001)


def test_the_report_says_what_was_found_and_how(analysis):
    text = words(av.figure(analysis, "report"))
    for expected in (
        f"{analysis.summary.frequency_hz:.1f} Hz", "For research use", av.__version__,
        "but cancellation.method=spatiotemporal", "simulated, not a patient", "14 to 17 s left out",
    ):  # fmt: skip
        assert expected in text
    assert "beta" not in text  # as in the preset


def test_invalid_time_has_no_track(analysis):
    (track,) = (line for line in av.figure(analysis, "spectrogram").axes[0].lines if "frequency" in line.get_label())
    expected_hz = np.where(analysis.trend.valid, analysis.trend.frequency_hz, np.nan)
    assert np.isnan(expected_hz).any()
    np.testing.assert_allclose(10 ** track.get_ydata(), expected_hz, rtol=1e-5)


def test_a_png_has_the_size_and_resolution_asked_for(analysis, tmp_path):
    av.figure(analysis, "profile", size_mm=(127, 63.5)).savefig(tmp_path / "a.PNG", dpi=100)
    assert imread(tmp_path / "a.PNG").shape[:2] == (250, 500)


def test_a_long_trace_keeps_a_short_event(analysis):
    millivolts = np.zeros((120_000, 3))
    millivolts[77_777] = 5
    long = replace(analysis, recording=av.Recording.from_array(millivolts, 200, analysis.recording.leads), end_s=600)
    time_s, shown_mv = traces.ecg_mv(Scene(long, 0, 600))
    assert len(time_s) <= 12_000
    assert shown_mv.max() > 4.9
    assert time_s[shown_mv[:, 0].argmax()] == pytest.approx(77_777 / 200, abs=0.1)


def test_a_long_trend_is_a_median_and_keeps_a_short_event_in_its_band(analysis):
    time_s, values = np.arange(90_000.0), np.full(90_000, 6.0)
    values[70_000] = 9
    valid = time_s >= 40_000
    trend = replace(analysis.trend, time_s=time_s, frequency_hz=values, valid=valid, reason=1 - valid)
    plot = trend_plot(Scene(replace(analysis, trend=trend, end_s=90_000), 0, 90_000), FREQUENCY)
    line = plot.layer("Frequency")
    assert np.nanmax(plot.layer("Frequency, range").high) == 9
    assert set(line.y[line.x > 40_100]) == {6}
    assert np.isnan(line.y[line.x < 39_900]).all()


def test_with_no_span_the_excerpt_avoids_invalid_time(analysis):
    early = av.analyze(analysis.recording, edits=av.Edits().exclude(0, 8))
    start_s, end_s = av.figure(early, "residual").axes[0].get_xlim()
    assert start_s >= 8
    assert end_s - start_s == 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"view": "pie"}, "Choose from ecg"),
        ({"view": "sweep"}, "Choose from ecg"),
        ({"view": "leads", "start_s": 2}, "whole analysis"),
        ({"view": "ecg", "start_s": 50}, "0 to 24 s"),
        ({"view": "ecg", "start_s": 9, "end_s": 3}, "0 to 24 s"),
        ({"view": "profile", "time_s": -1}, "was not analysed"),
        ({"view": "ecg", "size_mm": (1, 100)}, "from 50 to 1000 mm"),
        ({"view": "report", "size_mm": (100, 100)}, "always A4"),
        ({"view": "three-panel", "size_mm": (85, 70)}, "at least 170 × 55 mm or 80 × 140 mm"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(analysis, arguments, message):
    with pytest.raises(ValueError, match=message):
        av.figure(analysis, **arguments).png(30)


def test_the_profile_of_a_flat_line_says_why_it_is_empty():
    flat = av.analyze(av.Recording.from_array(np.zeros(2000), 200, ["II"]))
    assert [text.get_text() for text in av.figure(flat, "profile").axes[0].texts] == [
        "There is no signal at this moment."
    ]


def test_the_table_of_leads_has_each_lead_s_figures(analysis):
    texts = [text.get_text() for text in av.figure(analysis, "leads").axes[0].texts]
    for row in analysis.lead_table:
        cells = texts[texts.index(row.lead) :]
        assert float(cells[1]) == pytest.approx(row.frequency_hz, abs=0.005)
        assert float(cells[10]) == pytest.approx(analysis.adaptive_features[row.lead].f_mean_hz, abs=0.005)


@pytest.fixture(scope="module")
def pinned(analysis):
    """Of a part only, as when it was pinned in mid-analysis."""
    return av.analyze(analysis.recording, analysis.parameters.with_values({"cancellation.method": "average"}), end_s=12)


@pytest.mark.parametrize("view", ["residual", "spectrogram", "profile", "trends", "three-panel", "beats", "leads"])
def test_a_pinned_result_is_drawn_and_named(analysis, pinned, view):
    figure = figure_of_screen(Screen(pinned), analysis, view, time_s=6)
    figure.png(30)
    assert "pinned" in words(figure).lower()
    assert_nothing_cut_or_covered(figure)


def test_the_ghost_is_the_pinned_track_and_ends_with_it(analysis, pinned):
    lines = figure_of_screen(Screen(pinned), analysis, "spectrogram").axes[0].lines
    (ghost,) = (line for line in lines if line.get_label() == "Pinned")
    expected_hz = np.where(pinned.trend.valid, pinned.trend.frequency_hz, np.nan)
    np.testing.assert_allclose(10 ** ghost.get_ydata(), expected_hz, rtol=1e-5)
    assert "Pinned" not in words(figure_of_screen(Screen(pinned), analysis, "residual", 18, 24))


def test_an_ecg_in_columns_gives_each_lead_its_share_of_the_time():
    analysis = av.analyze(av.simulate("af", duration_s=10, fs=200))
    cells = tuple(arrange(analysis.recording.leads, "3x4", "V1"))
    axes = figure_of_screen(Screen(cells=cells), analysis, "ecg").axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["I", "II", "III", "V1"]
    for cell, line in zip(cells, axes.lines, strict=False):
        x_mm = line.get_xdata()[np.isfinite(line.get_ydata())]
        assert (x_mm[[0, -1]] - 10) / 250 == pytest.approx([cell.start, cell.end], abs=0.002)


@pytest.mark.parametrize("size_mm", [(150, 55), (80, 130)])
@pytest.mark.parametrize(
    ("key", "values"), [("profile.beta", (0.01, 0.1)), ("cancellation.method", ("average", "none"))]
)
def test_a_sweep_marks_a_value_without_a_finding(analysis, key, values, size_mm):
    names = usual_readings(key)
    steps = Step("ecg", values[0], read_off(analysis, names)), Step("ecg", values[1], {}, "refused")
    sweep = Swept(key, values, steps, names, "Lead V1", values[0])
    figure = figure_of_screen(Screen(sweep=sweep), analysis, "sweep", size_mm=size_mm)
    figure.png(30)
    np.testing.assert_array_equal(figure.axes[2].lines[-1].get_ydata(), [analysis.summary.snr, np.nan])
    assert "No finding" in words(figure)
    assert_nothing_cut_or_covered(figure)


@pytest.mark.parametrize("scale", [1, 1.4, 2, 100])
def test_the_report_s_colour_bar_keeps_clear_of_the_profile(analysis, scale):
    magnitude_uv = np.full_like(analysis.spectrogram.magnitude_uv, 14 * scale)
    figure = av.figure(
        replace(analysis, spectrogram=replace(analysis.spectrogram, magnitude_uv=magnitude_uv)), "report", 15, 16
    )
    FigureCanvasAgg(figure).draw()
    bar, profile = (axes.yaxis.label.get_window_extent() for axes in figure.axes[-2:])
    assert (profile.x0 - bar.x1) / figure.dpi * 25.4 > 2


def test_the_charts_of_the_leads_show_the_table_s_figures(analysis):
    rates, amplitudes = (plot.layer(plot.title) for plot in av.figure(analysis, "lead-charts").plots)
    assert dict(zip(rates.labels, rates.y, strict=True)) == {row.lead: row.frequency_hz for row in analysis.lead_table}
    assert sorted(amplitudes.y) == sorted(row.effective_amplitude_uv for row in analysis.lead_table)


def test_a_moment_is_told_in_the_unit_of_the_axis():
    analysis = av.analyze(av.simulate("case-a", duration_s=660, fs=200))
    for end_s, moment, axis in (200, r"\b1(49|50)[.\d]* s", "Time (s)"), (660, r"\b2\.[45]\d? min", "Time (min)"):
        for view in "three-panel", "waterfall":
            text = words(av.figure(analysis, view, 0, end_s, time_s=150))
            assert re.search(moment, text) and axis in text and not re.search(r"\d:\d", text)
