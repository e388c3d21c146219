"""The amplitude against what was put in, and the bandwidth of the residual."""

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.engine.filtering import bandpass

V1 = av.Parameters().with_values({"lead": "V1"})


@pytest.mark.parametrize(("duration_s", "seeds"), [(10, 16), (60, 3)])
def test_the_amplitude_of_fibrillation_is_its_rms_at_any_length(duration_s, seeds):
    ratios = []
    for seed in range(seeds):
        recording = av.simulate("af", duration_s=duration_s, fs=100, seed=seed)
        true_uv = 1000 * recording.truth.atrial.samples()[:, recording.leads.index("V1")].std()
        ratios.append(av.analyze(recording, V1).summary.effective_amplitude_uv / true_uv)
    assert np.nanmedian(ratios) == pytest.approx(1, abs=0.03)


def test_waves_that_change_from_second_to_second_are_measured_whole():
    x = bandpass(np.random.default_rng(0).normal(0, 0.2, (6000, 1)), 50, 5.5, 7, order=4)
    analysis = av.analyze(av.Recording.from_array(x, 50, ["V1"]), V1.with_values({"cancellation.method": "none"}))
    assert analysis.summary.effective_amplitude_uv == pytest.approx(1000 * x.std(), rel=0.04)


def test_the_residual_has_the_same_bandwidth_at_the_beats_and_between_them():
    recording = av.simulate("af", duration_s=20, snr_db=10)
    residual_mv = av.analyze(recording).residual.samples()[:, [6]]
    time_s = np.arange(recording.n_samples) / recording.fs
    from_beat_s = np.abs(time_s[:, None] - recording.truth.beat_time_s).min(axis=1)
    fast_mv, was_mv = (bandpass(x, recording.fs, 50, 200, order=4) for x in (residual_mv, recording.samples()[:, [6]]))
    assert fast_mv[from_beat_s > 0.2].std() < 0.05 * was_mv[from_beat_s > 0.2].std()
