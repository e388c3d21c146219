import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from wfdb.processing import compare_annotations

from atrialviewer.engine.filtering import remove_baseline, resample
from atrialviewer.engine.ventricular.qrs import detect_qrs

FS = 500
TIME_S = np.arange(60 * FS) / FS
SINUS = np.arange(0.5, 59.8, 0.8)
SLOW = np.arange(0.5, 59, 1.5)
IRREGULAR = np.cumsum(np.random.default_rng(0).uniform(0.35, 1.1, 100))
IRREGULAR = IRREGULAR[IRREGULAR < 59.9]


def waves(beats_s, width_s, delay_s=0.0):
    shape = np.exp(-0.5 * (np.arange(-200, 201) / FS / width_s) ** 2)
    return np.convolve(np.histogram(beats_s + delay_s, len(TIME_S), (-0.5 / FS, 60 - 0.5 / FS))[0], shape, "same")


def narrow(beats_s, p=0.12, t=0.25, qt_s=0.27):
    qrs = waves(beats_s, 0.011) - 0.25 * waves(beats_s, 0.01, 0.028)
    return p * waves(beats_s, 0.022, -0.17) + qrs + t * waves(beats_s, qt_s / 6.5, qt_s)


def wide(beats_s, qt_s=0.27):
    return waves(beats_s, 0.028) - 0.35 * waves(beats_s, 0.025, 0.06) - 0.4 * waves(beats_s, 0.06, qt_s)


def sawtooth(frequency_hz):
    return sum(np.sin(2 * np.pi * m * frequency_hz * TIME_S) / m for m in range(1, 6)) / 3.2


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=len(TIME_S))


def during(start_s, end_s):
    return (start_s < TIME_S) & (end_s > TIME_S)


def outside(beats_s, start_s, end_s):
    return beats_s[(beats_s < start_s) | (beats_s > end_s)]


def prepared(*leads, fs=FS):
    return remove_baseline(resample(np.column_stack(leads).astype(np.float32), fs, 100), 100, 0.5)


def errors(true_s, found_s):
    """(missed, false), within 150 ms."""
    match = compare_annotations(np.rint(np.sort(true_s) * 1000), np.rint(found_s * 1000), 150)
    return np.array([match.fn, match.fp])


FAST, RUN, ESCAPE = np.arange(0.3, 59.9, 0.28), np.arange(20.2, 27, 0.32), np.arange(1, 59.5, 2.4)
HARD_CASES = {
    "T taller than R": (narrow(SINUS, t=1.3), SINUS),
    "tall late T": (narrow(SLOW, t=1.3, qt_s=0.4), SLOW),
    "large P": (narrow(SINUS, p=0.5), SINUS),
    "2:1 block": (narrow(SINUS[::2], p=0) + 0.25 * waves(SINUS, 0.022, -0.17), SINUS[::2]),
    "bigeminy, huge ectopics": (narrow(SLOW) + 6 * wide(SLOW + 0.48), np.r_[SLOW, SLOW + 0.48]),
    "bigeminy, small ectopics": (narrow(SLOW) + 0.6 * wide(SLOW + 0.48), np.r_[SLOW, SLOW + 0.48]),
    "214 a minute": (narrow(FAST, p=0, qt_s=0.17), FAST),
    "25 a minute": (narrow(ESCAPE), ESCAPE),
    "ventricular run": (narrow(outside(SINUS, 20, 27.3)) + 1.5 * wide(RUN, 0.2), np.r_[outside(SINUS, 20, 27.3), RUN]),
    "6 s of P waves only": (narrow(outside(SINUS, 20, 26), p=0) + 0.15 * waves(SINUS, 0.022, -0.17),
                            outside(SINUS, 20, 26)),
    "brief loss of amplitude": (narrow(SINUS) * np.where(during(20, 23.2), 0.15, 1), SINUS),
    "lasting loss of amplitude": (narrow(SINUS) * np.where(during(20.2, 40.2), 0.2, 1), SINUS),
    "large flutter": (narrow(IRREGULAR, p=0) + 0.35 * sawtooth(4.5), IRREGULAR),
    "dual-chamber pacing": (wide(SINUS) + 5 * waves(SINUS, 0.001, -0.07) + 4 * waves(SINUS, 0.001, -0.27), SINUS),
}  # fmt: skip


@pytest.mark.parametrize("case", HARD_CASES)
def test_finds_every_beat_and_nothing_else_in_one_lead(case):
    lead, beats_s = HARD_CASES[case]
    assert errors(beats_s, detect_qrs(prepared(lead + 0.01 * noise()), 100)).tolist() == [0, 0]


@pytest.mark.parametrize(
    "bad_lead",
    [0 * TIME_S, 3 * noise(), narrow(IRREGULAR) + 2 * noise() * during(20, 25), narrow(IRREGULAR) * ~during(20, 35),
     0.005 * (noise() > 3.5)],
    ids=["dead", "noise", "burst", "comes off", "flicker"],
)  # fmt: skip
def test_one_good_lead_is_enough(bad_lead):
    assert errors(IRREGULAR, detect_qrs(prepared(bad_lead, narrow(IRREGULAR)), 100)).tolist() == [0, 0]


@pytest.mark.parametrize(
    "leads",
    [[0 * TIME_S], [0 * TIME_S + 3], [noise()], [noise(1), noise(2), noise(3)], [sawtooth(4)], [sawtooth(7)]],
    ids=["zero", "flat", "noise", "three noises", "flutter", "fibrillation"],
)
def test_finds_nothing_where_no_ventricle_beats(leads):
    assert len(detect_qrs(prepared(*leads), 100)) == 0


def test_marks_the_same_point_of_every_beat():
    offset_s = detect_qrs(prepared(narrow(IRREGULAR) + 0.01 * noise()), 100) - IRREGULAR
    assert abs(offset_s.mean()) < 0.015
    assert offset_s.std() < 0.002


def test_finds_the_beats_at_both_ends():
    beats_s = np.linspace(0.04, 9.95, 12)
    assert detect_qrs(prepared(narrow(beats_s)[: 10 * FS]), 100) == pytest.approx(beats_s, abs=0.02)


def test_threshold_decides_on_a_weak_odd_beat():
    ecg = prepared(narrow(SLOW) + 0.8 * wide(SLOW[20:21] + 0.7))
    assert [len(detect_qrs(ecg, 100, threshold)) - len(SLOW) for threshold in (0.25, 0.8)] == [1, 0]


@given(st.floats(-3, 3), st.sampled_from([-1, 1]))
def test_scale_and_polarity_do_not_matter(exponent, sign):
    ecg = prepared(narrow(IRREGULAR) + 0.05 * noise())
    assert detect_qrs(ecg * np.float32(sign * 10**exponent), 100) == pytest.approx(detect_qrs(ecg, 100), abs=1e-3)


@given(st.integers(0, 1500), st.integers(1, 15), st.floats(0.12, 0.4), st.integers(0, 99))
def test_any_input_gives_ordered_times_inside_the_signal(length, leads, refractory_s, seed):
    ecg = np.random.default_rng(seed).standard_cauchy((length, leads)).astype(np.float32)
    found_s = detect_qrs(ecg, 100, refractory_s=refractory_s)
    assert np.all(np.diff(found_s) >= refractory_s)
    assert np.all((found_s >= 0) & (found_s < length / 100))


def read(record):
    signal = wfdb.rdrecord(str(record))
    return prepared(*np.nan_to_num(signal.p_signal).T, fs=signal.fs)


@pytest.mark.parametrize(("database", "notes"), [("mitdb", "atr"), ("cpsc2021", "atr"), ("resting", "ii")])
def test_agrees_with_the_reference_annotations(data, database, notes):
    wrong, beats = 0, 0
    for path in (data / database).glob(f"*.{notes}"):
        marks = wfdb.rdann(str(path.with_suffix("")), notes)
        true_s = marks.sample[np.isin(marks.symbol, list("NLRBAaJSVrFejnE/fQ?"))] / marks.fs
        found_s = detect_qrs(read(path.with_suffix("")), 100)
        # LUDB leaves the first and last beats unmarked.
        wrong += errors(true_s, found_s[(found_s > true_s[0] - 0.15) & (found_s < true_s[-1] + 0.15)])
        beats += len(true_s)
    assert np.all(wrong / beats < 0.005)


def test_a_block_with_margins_gives_the_beats_of_the_whole(data):
    ecg = read(data / "mitdb" / "203")
    whole_s = detect_qrs(ecg, 100)
    for start_s in range(0, 1700, 97):
        block_s = start_s + detect_qrs(ecg[100 * start_s : 100 * (start_s + 110)], 100)
        inner, expected = (times[np.abs(times - start_s - 55) < 45] for times in (block_s, whole_s))
        assert inner == pytest.approx(expected, abs=1e-5)
