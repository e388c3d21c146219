import itertools
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

import atrialviewer as av
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.recording import Annotation
from atrialviewer.views import theme
from tests.views.user import LEFT


def square_wave(duration_s):
    """1 mV for the second half of every second."""
    return av.Recording.from_array(np.arange(250 * duration_s) % 250 >= 125, 250, ["II"])


def show_unanalysed(user, recording):
    user.window.paper.set_style(filtered=False)
    user.window.document.open(recording)
    user.window.analyser.stop()
    user.wait()


@pytest.mark.parametrize(("speed", "gain"), [(12.5, 5.0), (25.0, 10.0), (50.0, 20.0)])
def test_the_trace_is_true_to_the_screen_at_any_window_size(user, window, speed, gain):
    show_unanalysed(user, square_wave(4))  # shorter than a page, and not to be stretched
    window.paper.set_style(speed_mm_s=speed, gain_mm_mv=gain)
    for width in (1366, 1700):
        window.resize(width, 730)
        user.wait()
        ecg = window.centre.ecg
        drawn, px_per_mm = ecg.stroke(ecg.lines[0])[0].boundingRect(), window.screen().physicalDotsPerInch() / 25.4
        assert drawn.height() / px_per_mm == pytest.approx(gain, rel=1e-3)
        assert drawn.width() / px_per_mm == pytest.approx(4 * speed, rel=0.01)


@pytest.mark.parametrize("size", [(1366, 730), (1920, 1040)])
def test_a_resting_ecg_fills_the_paper_with_a_rhythm_strip_and_its_leads_apart(reader, size):
    source = av.simulate("sinus", duration_s=10, fs=250)
    reader.window.resize(*size)
    reader.show(av.Recording.from_array(source.samples() * np.repeat([1, 2], 6), 250, source.leads))
    ecg = reader.window.centre.ecg
    ecg.bring_up_to_date()
    assert ecg.x_range == pytest.approx((0, 10)) and (ecg.cells[-1].start, ecg.cells[-1].end) == (0, 1)
    assert (ecg.x_px(0.04) - ecg.x_px(0)) * ecg.rows.gain_mm_mv == pytest.approx(ecg.px_per_mv)  # squares are square
    boxes = [ecg.stroke(line)[0].boundingRect().adjusted(2, 0, -2, 0) for line in ecg.lines]
    overlaps = [(a & b).height() / (a.height() + b.height()) for a, b in itertools.combinations(boxes, 2)]
    assert max(overlaps) < 0.1


def test_the_heavy_rules_fall_on_multiples_of_200_ms_as_the_paper_scrolls(user, window):
    show_unanalysed(user, square_wave(60))
    window.timeline.scroll(12.345)
    ecg = window.centre.ecg
    image, y = ecg.grab().toImage(), round(ecg.area.top()) + ecg.ribbon_px + 2
    heavy = [x for x in range(image.width()) if image.pixelColor(x, y).name() == theme.current().paper_major]
    phases = np.array([ecg.x_at(x) for x in heavy]) / 0.2
    assert len(heavy) > 40 and np.abs(phases - phases.round()).max() < 0.07


def test_the_readout_gives_the_sample_under_the_pointer_but_no_voltage_that_is_not_known(user, window):
    ecg, readout = window.centre.ecg, window.statusBar().readout
    for calibrated, time_s, ending in ((True, 1.75, "II · 1000 µV"), (True, 2.25, "II · 0 µV"), (False, 1.75, "II")):
        show_unanalysed(user, replace(square_wave(20), calibrated=calibrated))
        QTest.mouseMove(ecg.viewport(), user.point(ecg, time_s))
        assert readout.text().startswith(f"0:0{time_s}"[:6]) and readout.text().endswith(ending)


def test_zoomed_out_to_hours_the_paper_reads_only_a_page_at_the_cursor(user, window):
    lengths = []
    day = av.Recording(250.0, ("II",), 250 * 86400, lambda a, b: lengths.append(b - a) or np.zeros((b - a, 1)))
    show_unanalysed(user, day)
    user.press("W")
    window.timeline.set_cursor(50_000)
    user.press("PgDown")
    user.wait()
    start_s, end_s = window.centre.ecg.x_range
    assert window.timeline.span_s == (0, 86400) and 50_000 < start_s < window.timeline.cursor_s < end_s < 50_030
    assert max(lengths) < 250 * 60
    user.press("0")
    assert window.timeline.span_s == pytest.approx((start_s, end_s))


def test_calipers_are_adjusted_by_a_leg_and_carried_by_the_bar(user, window):
    show_unanalysed(user, square_wave(20))
    ecg = window.centre.ecg
    user.press("C")
    for drag, expected in (((1, 2), [1, 2]), ((1, 0.5), [0.5, 2]), ((1.2, 4.2), [3.5, 5])):
        user.drag(ecg, *drag)
        assert sorted((window.paper.calipers.start_s, window.paper.calipers.end_s)) == pytest.approx(expected, abs=0.02)
    user.press("Esc")
    assert window.paper.calipers is None and window.paper.tool == "pointer"


def test_beats_are_moved_added_and_reclassified_and_stretches_excluded_and_all_is_undone(user, window, folder):
    user.open(folder / "3-flutter.hea")
    ecg, first = window.centre.ecg, window.analyser.final
    beats_s = first.beats.time_s

    def beat_nearest(time_s):
        user.wait()
        beats = window.analyser.final.beats
        index = np.abs(beats.time_s - time_s).argmin()
        return beats.time_s[index], beats.class_index[index]

    user.press("B")
    user.drag(ecg, beats_s[2], beats_s[2] + 0.15)
    assert beat_nearest(beats_s[2])[0] == pytest.approx(beats_s[2] + 0.15, abs=0.03)
    between_s = beats_s[5:7].mean()
    user.click(ecg, between_s)
    assert beat_nearest(between_s)[0] == pytest.approx(between_s, abs=0.03)
    user.right_click(ecg, beats_s[8], "Put this beat in", "A class of its own")
    assert beat_nearest(beats_s[8])[1] != 0 == first.beats.class_index[8]

    user.press("S")
    user.drag(window.centre.residual, 1, 9)
    user.wait()
    assert window.findings.scope.text().startswith("Selection, 0:01.0 to 0:09.0")
    rate = window.analyser.final.summarize(*window.timeline.selection_s).ventricular_rate_bpm
    assert window.findings.figures.values["Ventricular rate"] == f"{rate:.0f}/min"
    user.press("X")
    user.wait()
    trend = window.analyser.final.trend
    assert set(trend.reason[(trend.time_s > 1) & (trend.time_s < 9)]) == {Reason.EXCLUDED}

    for _ in range(4):
        user.press("Ctrl+Z")
    user.wait()
    assert window.document.edits == av.Edits()
    np.testing.assert_array_equal(window.analyser.final.trend.frequency_hz, first.trend.frequency_hz)


def test_episodes_are_reached_by_list_and_key_and_times_by_typing(user, window):
    window.document.open(av.simulate("paroxysmal", duration_s=100, fs=125))
    window.docks["Episodes"].raise_()
    user.wait()
    start_s = window.analyser.final.episodes[0].start_s
    user.press("E")
    assert window.timeline.cursor_s == start_s == pytest.approx(20, abs=10)
    user.will_type("1:30")
    user.press("Ctrl+G")
    user.wait()
    assert window.timeline.span_s[0] < window.timeline.cursor_s == 90
    QTest.mouseClick(window.episodes.viewport(), LEFT, pos=QPoint(5, 5))
    assert window.timeline.cursor_s == start_s
    user.press("Space")
    user.qtbot.waitUntil(lambda: window.timeline.cursor_s > start_s)
    user.press("Space")
    assert not window.timeline.playing


def test_the_marks_of_wave_boundaries_do_not_bury_the_remarks_in_the_notes(user, window):
    marks = tuple(Annotation(1 + index / 10, text) for index, text in enumerate(["(", "p", ")", "(AFIB", "t"]))
    show_unanalysed(user, replace(square_wave(4), annotations=marks))
    window.docks["Notes"].raise_()
    assert [mark.text for mark, _ in window.notes.table.entries] == ["(AFIB"]
