import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from atrialviewer.engine.filtering import bandpass, remove_baseline, resample
from atrialviewer.engine.ranks import median_of_rows, sliding_rank
from atrialviewer.engine.rhythm.states import likeliest_states
from atrialviewer.engine.segments import Segments, covered
from atrialviewer.engine.ventricular import beat_classes


@given(st.floats(1, 2), st.floats(1, 25), st.sampled_from([100, 1000]))
def test_cutting_between_samples_gives_the_true_wave(beat_s, frequency_hz, fs):
    x = np.sin(2 * np.pi * frequency_hz * np.arange(3 * fs) / fs)[:, None]
    span = Segments.around(np.array([beat_s]), -0.1, 0.3, fs, len(x))
    assert span.cut(x).ravel() == pytest.approx(np.sin(2 * np.pi * frequency_hz * (beat_s + span.time_s)), abs=0.02)


@pytest.mark.parametrize("fs", [128, 360, 1000])
def test_filters_shift_nothing_in_time(fs):
    x = np.sin(2 * np.pi * 6 * np.arange(20 * fs) / fs)[:, None]
    y = resample(remove_baseline(x + 2, fs, 0.5), fs, 50)[250:-250, 0]
    assert y == pytest.approx(np.sin(2 * np.pi * 6 * np.arange(250, 750) / 50), abs=0.01)


def test_classes_and_lags():
    rng, time_s = np.random.default_rng(0), np.arange(-14, 15) / 100
    lag_s, width_s = rng.uniform(-0.02, 0.02, 31), np.repeat([0.015, 0.045, 0.015], [20, 10, 1])
    shapes = 100 * np.exp(-0.5 * ((time_s - lag_s[:, None]) / width_s[:, None]) ** 2)[:, :, None]
    shapes[-1] *= -1
    labels, found_s = beat_classes.cluster(shapes + rng.normal(size=shapes.shape), np.ones(31), 100, 0.9, 5)
    assert labels.tolist() == [0] * 20 + [1] * 10 + [beat_classes.UNIQUE]
    assert found_s[:20] == pytest.approx(lag_s[:20] - lag_s[:20].mean(), abs=0.001)


def test_delineation_of_a_drawn_beat():
    time_s = np.arange(-35, 63) / 100
    wave = np.interp(time_s, [-0.05, 0, 0.05, 0.18, 0.28, 0.36], [0, 1, 0, 0, 0.2, 0])[:, None]
    assert beat_classes.delineate(wave, time_s) == pytest.approx((-0.05, 0.05, 0.36), abs=0.015)


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=9))
def test_the_likeliest_states_are_the_best_of_all(evidence):
    def score(states):
        return states @ evidence - 2 * np.abs(np.diff(states)).sum(axis=-1)

    every = (np.arange(2 ** len(evidence))[:, None] >> np.arange(len(evidence))) & 1
    assert score(likeliest_states(np.array(evidence), 2.0).astype(int)) == pytest.approx(score(every).max())


@given(st.integers(2, 400), st.integers(1, 4), st.sampled_from("CF"))
def test_the_compiled_filter_is_scipys(length, leads, order):
    x = np.asarray(np.random.default_rng(length).normal(3, 1, (length, leads)), order=order)
    sections = signal.butter(3, (3, 12), "bandpass", fs=100, output="sos")
    expected = signal.sosfiltfilt(sections, x, axis=0, padtype="even", padlen=min(33, length - 1))
    assert bandpass(x, 100, 3, 12, order=3) == pytest.approx(expected, abs=1e-9)


@given(st.integers(1, 700), st.integers(1, 3), st.sampled_from([(2, 5), (1, 4), (4, 1), (5, 18), (100, 257)]))
def test_the_compiled_resampler_is_scipys(length, leads, ratio):
    x, (up, down) = np.random.default_rng(length).normal(3, 1, (length, leads)), ratio
    taps = signal.firwin(24 * max(ratio) + 1, 0.92 / max(ratio), window=("kaiser", 5.0))
    assert resample(x, down, up) == pytest.approx(signal.resample_poly(x, up, down, window=taps, padtype="edge"))


@given(st.lists(st.integers(0, 9), min_size=1, max_size=60), st.integers(1, 33), st.floats(0, 0.99))
def test_ranks_are_scipys_and_numpys(values, size, share):
    x, rank = np.array([values, values[::-1]], float), int(share * size)
    mirrored = np.pad(x, ((0, 0), (size, size)), "symmetric")
    assert (sliding_rank(x, size, rank) == ndimage.rank_filter(mirrored, rank, (1, size))[:, size:-size]).all()
    assert (median_of_rows(x) == np.median(x, axis=1)).all()


@given(st.lists(st.floats(-1, 3), max_size=6), st.sampled_from([100, 1000]))
def test_pasting_is_the_transpose_of_cutting_also_over_the_ends(beat_s, fs):
    rng, span = np.random.default_rng(0), Segments.around(np.array(beat_s), -0.1, 0.3, fs, 2 * fs)
    x, beats = rng.normal(size=(2 * fs, 2)), rng.normal(size=(len(beat_s), len(span.time_s), 2))
    assert (span.cut(x) * beats).sum() == pytest.approx((x * span.paste(beats)).sum(), abs=1e-3)


def test_intervals_cover_their_samples_and_may_overlap_or_lie_outside():
    inside = covered(np.array([-5, -1, 4, 5, 9, 20.0]), np.array([-3, 1, 6, 5, 14, 30.0]), 1, 10)
    assert np.flatnonzero(inside).tolist() == [0, 1, 4, 5, 6, 9]
