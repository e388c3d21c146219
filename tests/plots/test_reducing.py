import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atrialviewer.plots.reducing.decimation import thinned
from atrialviewer.plots.reducing.margins import with_margins
from atrialviewer.plots.reducing.pyramid import FACTOR, Pyramid
from atrialviewer.plots.reducing.stretches import Stretches


def built(rows, step_s=1.0):
    return Pyramid(1.28 + step_s * np.arange(len(rows)), rows.__getitem__).built(lambda *_: None)


@given(st.integers(2, 20_000), st.floats(0, 1), st.floats(0.001, 1), st.integers(5, 300), st.sampled_from([0.2, 1.0]))
def test_a_view_holds_the_maxima_of_the_rows_under_each_pixel(count, place, share, most_rows, step_s):
    rng = np.random.default_rng(count)
    rows = np.where(rng.random((count, 2)) < 0.3, np.nan, rng.normal(size=(count, 2)))
    pyramid = built(rows, step_s)
    start_s = place * (1 - share) * count * step_s
    end_s = start_s + share * count * step_s
    view = pyramid.view(start_s, end_s, most_rows)
    assert 0 < len(view.rows) <= most_rows + 4
    covered = np.zeros(count, bool)
    for time_s, row in zip(view.time_s, view.rows, strict=True):
        under = np.abs(pyramid.time_s - time_s) < view.step_s / 2
        np.testing.assert_array_equal(row, np.fmax.reduce(rows[under]))
        covered |= under
    assert covered[(pyramid.time_s >= start_s) & (pyramid.time_s <= end_s)].all()


@pytest.mark.parametrize("width_s", [1, 100, 5000, 604_800])
def test_without_levels_a_view_reads_a_bounded_number_of_rows_or_declines(width_s):
    rows, read = np.zeros((604_800, 1)), []
    view = Pyramid(np.arange(604_800.0), lambda part: read.append(len(rows[part])) or rows[part]).view(0, width_s, 1000)
    assert sum(read) <= FACTOR * 1003
    assert (view is None) == (width_s > FACTOR * 1000)


def test_coverage_is_the_share_of_each_interval():
    stretches = Stretches(np.array([1.0, 2.0, 7.5]), np.array([2.0, 3.0, 8.0]), np.array([1, 2, 1]))
    np.testing.assert_allclose(stretches.coverage(np.arange(0.0, 11, 2)), [0.5, 0.5, 0, 0.25, 0])
    assert stretches.within(2, 7.5).kind.tolist() == [2]


def test_thinning_keeps_a_peak_of_one_sample():
    time_s, values = np.arange(100_000) / 1000, np.zeros(100_000)
    values[[31_416, 62_832]] = 5, -3
    x, y = thinned((time_s, values), (0, 100), 200)
    assert len(x) <= 402
    assert (x[y.argmax()], y.max(), x[y.argmin()], y.min()) == pytest.approx((31.4, 5, 62.8, -3), abs=0.5)


@given(st.floats(0, 600_000), st.floats(0.5, 300))
def test_margins_hold_the_span_and_stay_in_proportion(start_s, width_s):
    low_s, high_s = with_margins((start_s, start_s + width_s))
    assert low_s < start_s
    assert start_s + width_s < high_s < low_s + 2.3 * width_s
