from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.model.actions.navigation import moment_text, parse_moment
from atrialviewer.model.shown.excerpts import read_excerpt
from atrialviewer.model.state.calipers import Calipers
from atrialviewer.model.state.paper import Paper, Style
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.plots.lead_layout import arrange, baselines, best_fit
from atrialviewer.recording import STANDARD_LEADS

times = st.floats(-1e4, 1e4)


@given(st.floats(0.1, 1e4), st.lists(st.tuples(st.integers(0, 6), times, times), max_size=12))
def test_no_moves_lead_outside_the_recording(duration_s, moves):
    timeline = Timeline()
    paper = Paper(timeline)
    timeline.reset(duration_s)
    for kind, a, b in moves:
        (
            lambda a, b: timeline.set_span(a, b),
            lambda a, b: timeline.zoom(abs(a) / 100, b),
            lambda a, b: timeline.go_to(a),
            lambda a, b: timeline.select((a, b)),
            lambda a, b: paper.turn(a / 1000),
            lambda a, b: paper.set_width_mm(abs(a) / 10),
            lambda a, b: paper.return_to_paper_speed(),
        )[kind](a, b)
        for start_s, end_s in filter(None, (timeline.span_s, timeline.selection_s)):
            assert 0 <= start_s < end_s <= duration_s
        assert paper.span_s[0] - 1e-6 <= timeline.cursor_s <= paper.span_s[1] + 1e-6
        assert paper.span_s[1] - paper.span_s[0] <= 120 + 1e-6


@given(st.integers(0, 4999), st.floats(0.001, 0.2), st.sampled_from([-1, 1]))
def test_thinning_keeps_a_spike_of_one_sample_in_its_place(index, step_s, sign):
    samples = np.zeros(5000)
    samples[index] = sign
    excerpt = read_excerpt(av.Recording.from_array(samples, 1000, ["I"]), (-1, 6), step_s)
    peak = np.argmax(sign * excerpt.points_mv[0])
    assert excerpt.points_mv[0, peak] == sign == excerpt.value_mv(0, index / 1000)
    assert abs(excerpt.time_s[peak] - index / 1000) <= step_s
    assert len(excerpt.time_s) <= 3 * 5 / step_s + 4


def test_three_by_four_is_the_usual_print_whatever_the_order_in_the_file():
    cells = arrange(STANDARD_LEADS[::-1], "3x4", "II")
    rows = [[cell.lead for cell in cells if cell.row == row] for row in range(4)]
    assert rows == [["I", "aVR", "V1", "V4"], ["II", "aVL", "V2", "V5"], ["III", "aVF", "V3", "V6"], ["II"]]
    assert [(cell.start, cell.end) for cell in cells if cell.row == 0][1] == (0.25, 0.5)


@pytest.mark.parametrize(
    ("leads", "height_mm", "layout", "gain"),
    [(12, 200, "stacked", 10), (12, 100, "6x2", 10), (12, 60, "3x4", 10), (12, 40, "3x4", 5), (3, 9, "stacked", 2.5)],
)
def test_the_layout_and_then_the_gain_follow_the_room(leads, height_mm, layout, gain):
    assert best_fit(STANDARD_LEADS[:leads], "auto", 0, {}, height_mm) == (layout, gain)


def test_tall_leads_get_the_room_that_keeps_them_apart():
    reaches = {"I": (0.5, 0.8), "V2": (0.5, 1.5), "V3": (2.0, 0.4)}
    levels_mv = 5.7 * baselines(arrange(list(reaches), "stacked", "I"), reaches, 5.7)
    assert levels_mv == pytest.approx([0.5, 1.8, 5.3])


def test_columns_keep_a_rhythm_strip_and_catheters_lie_under_it_across_the_page():
    cells = arrange(["CS 1-2", *STANDARD_LEADS], "6x2", "II")
    assert [(cell.lead, cell.row, cell.end - cell.start) for cell in cells[-2:]] == [("II", 6, 1), ("CS 1-2", 7, 1)]


def test_calipers_read_and_march_the_same_in_either_direction():
    calipers = Calipers("ECG", 1.2, 0.05, 1.0, -0.03)
    assert calipers.text(with_voltage=True) == "200 ms · 300/min · 5.00 Hz · 80 µV"
    assert calipers.marches_s(0.5, 1.5) == pytest.approx([0.6, 0.8, 1.0, 1.2, 1.4])
    assert Calipers("ECG", 1, 0, 1, 0).marches_s(0, 10) == []


def test_a_stored_style_loses_only_what_is_not_offered():
    assert Style.from_stored({"speed_mm_s": 0, "gain_mm_mv": 20, "layout": [], "new": 1}) == Style(gain_mm_mv=20)


@pytest.mark.parametrize(
    ("days", "clock", "time_s", "text"),
    [
        (1, False, 75, "0:01:15"),
        (1, False, 3725, "1:02:05"),
        (1, True, 3725, "00:32:05"),
        (3, True, 90000, "day 3, 00:30:00"),
    ],
)
def test_times_read_as_they_are_typed(workspace, days, clock, time_s, text):
    start = datetime(2001, 2, 3, 23, 30)
    workspace.document.open(replace(av.simulate("bessel", duration_s=days * 86400), start_time=start))
    workspace.analyser.stop()
    workspace.timeline.set_clock_time(clock)
    assert moment_text(workspace, time_s) == text
    assert parse_moment(workspace, text) == parse_moment(workspace, f" {time_s},0") == time_s
    for wrong in ("", "soon", "1:2:3:4", "-5", "nan", "1e9", "day x"):
        with pytest.raises(ValueError, match=r"Write a time|runs from"):
            parse_moment(workspace, wrong)


def test_a_lead_that_points_up_keeps_clear_of_the_one_below_that_points_down():
    reaches = {"V4": (2.5, 1.0), "V5": (2.5, 1.0), "V6": (2.0, 0.1), "V1": (0.1, 1.5)}
    gaps = np.diff(baselines(arrange(list(reaches), "stacked", "V1"), reaches, 11))
    assert gaps[-1] > 0.4 * gaps.mean()
