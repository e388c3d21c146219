"""The parts of the rhythm decision, against closed forms and literal slow versions."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from atrialviewer.analysis.results import odds
from atrialviewer.engine.rhythm.p_waves import BEFORE_QRS_S, p_wave_features
from atrialviewer.engine.rhythm.pulse import conducted, pulse_features
from atrialviewer.engine.rhythm.trees import Trees
from atrialviewer.engine.rhythm.tremor import Montage, find_shaking
from atrialviewer.engine.rhythm.windows import Windows, quantiles
from atrialviewer.recording import STANDARD_LEADS

EVERYTHING = np.array([[0, np.inf]])


def of_pulse(rr_s):
    found = pulse_features(np.cumsum(rr_s), rr_s, np.ones(len(rr_s), bool), EVERYTHING)
    return {name: values[0] for name, values in found.items()}


@given(st.lists(st.floats(-9, 9) | st.just(np.nan), max_size=12), st.integers(0, 12), st.floats(0, 1))
def test_windows_give_numpys_statistics(values, first, share):
    values = np.array(values)
    windows, own = Windows.over(np.arange(len(values)), np.array([[first, first + 5]])), values[first : first + 5]
    own = own[np.isfinite(own)]
    expected = (np.quantile(own, share), own.mean()) if len(own) else (np.nan, np.nan)
    found = quantiles(windows.rows(values), share).item(), windows.means(values).item()
    assert found == pytest.approx(expected, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize("pattern_s", [[0.8], [0.5, 1.1], [0.8, 0.5, 1.1]])
def test_repeating_patterns_are_regular(pattern_s):
    assert of_pulse(np.resize(pattern_s, 60))["unpatterned_change"] == pytest.approx(0, abs=1e-9)


def test_independent_intervals_change_as_the_normal_distribution_says():
    found, spread = of_pulse(0.8 * np.exp(np.random.default_rng(0).normal(0, 0.2, 4000))), 0.2 * np.sqrt(2)
    assert found["one_beat_change"] == pytest.approx(spread * stats.norm.ppf(0.75), rel=0.05)
    assert found["equal_pairs"] == pytest.approx(2 * stats.norm.cdf(0.025 / spread) - 1, rel=0.08)
    assert found["next_correlation"] == pytest.approx(0, abs=0.04)


def test_the_readers_word_on_a_class_overrules_its_width():
    width_s, said = np.array([0.09, 0.16, 0.09, 0.09, 0.16, 0.09]), np.array([np.nan, 1, np.nan, 0, np.nan, np.nan])
    assert conducted(width_s, said).tolist() == [True, True, True, False, False, True]


def test_p_likeness_is_the_mean_correlation_of_all_pairs():
    rng = np.random.default_rng(0)
    waves = np.exp(-0.5 * ((BEFORE_QRS_S + 0.16) / 0.025) ** 2)[:, None] + rng.normal(0, 0.3, (9, len(BEFORE_QRS_S), 1))
    found = p_wave_features(np.arange(9.0), waves, waves, np.ones(9, bool), EVERYTHING)["residual_likeness"]
    near = BEFORE_QRS_S > -0.29
    time_s = BEFORE_QRS_S[near]
    flat = [wave - np.polyval(np.polyfit(time_s, wave, 1), time_s) for wave in waves[:, near, 0]]
    assert found == pytest.approx(np.mean([np.corrcoef(*pair)[0, 1] for pair in combinations(flat, 2)]), abs=1e-3)


def test_trees_follow_their_cuts():
    stored = {
        "names": ["a", "b"], "bias": 0.5, "feature": [[0, 1, 1]], "cut": [[0, 1, 2]],
        "missing_goes_up": [[1, 0, 0]], "leaves": [[1, 2, 3, 4]],
    }  # fmt: skip
    features = {"a": np.array([0, 0, 1, 1, np.nan]), "b": np.array([1, 1.5, 1.5, 3, np.nan])}
    assert Trees.of(stored).log_odds(features).tolist() == [1.5, 2.5, 3.5, 4.5, 3.5]


@given(st.floats(-6, 6), st.integers(1, 3000))
def test_steady_evidence_is_no_surer_for_lasting_long(log_odds, seconds):
    probability = odds.of_episode(np.full(seconds, log_odds), np.ones(seconds), switches=0)
    assert probability == pytest.approx(stats.logistic.cdf(log_odds))


def test_an_episode_is_seen_in_a_long_recording_that_is_otherwise_clear():
    log_odds = np.full(3600, -6.0)
    assert odds.of_best_stretch(log_odds, np.ones(3600)) < 0.05
    log_odds[1000:1060] = 5
    expected = stats.logistic.cdf(5 - 2 * (odds.SWITCH_DOUBT + odds.SWITCH_COST / 6))
    assert odds.of_best_stretch(log_odds, np.ones(3600)) == pytest.approx(expected)


def leads_of(right_arm=0, left_arm=0, left_leg=0, chest=(0,) * 6):
    """Einthoven's, Goldberger's and Wilson's definitions, from the electrodes' voltages."""
    one, two, centre = left_arm - right_arm, left_leg - right_arm, (right_arm + left_arm + left_leg) / 3
    limbs = one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2
    return np.column_stack(np.broadcast_arrays(*limbs, *(voltage - centre for voltage in chest), np.zeros(500)))[:, :12]


TIME_S = np.arange(500) / 50
SHAKE = 0.1 * np.sin(2 * np.pi * 8.3 * TIME_S)


def atria():
    rng = np.random.default_rng(1)
    voltages = 0.03 * np.sin(2 * np.pi * 5.6 * TIME_S + rng.normal(0, 0.6, (9, 1))) * rng.normal(size=(9, 1))
    voltages += rng.normal(0, 0.001, voltages.shape)
    return leads_of(*voltages[:3], voltages[3:])


@pytest.mark.parametrize(
    ("electrodes", "added"),
    [
        (("right arm",), leads_of(right_arm=SHAKE)),
        (("left leg",), leads_of(left_leg=SHAKE)),
        (("V3",), leads_of(chest=(0, 0, SHAKE, 0, 0, 0))),
        (("right arm", "left arm"), leads_of(right_arm=SHAKE, left_arm=np.roll(SHAKE, 2))),
    ],
)
def test_a_shaking_electrode_is_named_and_the_atria_are_kept(electrodes, added):
    shaking = find_shaking(atria() + added, 50, Montage.of(STANDARD_LEADS, range(12)), None)
    assert (shaking.electrodes, shaking.frequency_hz) == (electrodes, pytest.approx(8.3, abs=0.3))
    assert ((atria() + added) @ shaking.mending - atria()).std() < 0.25 * atria().std()


def test_a_sharp_line_is_a_tremor_even_beside_larger_noise_of_its_electrode():
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(0, 0.15, 500))
    noise = np.fft.irfft(spectrum * (np.fft.rfftfreq(500, 1 / 50) > 12))
    added = leads_of(left_arm=0.55 * SHAKE + noise)
    shaking = find_shaking(atria() + added, 50, Montage.of(STANDARD_LEADS, range(12)), None)
    assert (shaking.electrodes, shaking.frequency_hz) == (("left arm",), pytest.approx(8.3, abs=0.3))


def test_atrial_waves_are_no_tremor_and_two_leads_show_no_pattern():
    assert find_shaking(atria(), 50, Montage.of(STANDARD_LEADS, range(12)), None) is None
    assert Montage.of(STANDARD_LEADS, [1, 6]) is None
