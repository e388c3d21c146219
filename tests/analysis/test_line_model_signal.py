"""The whole chain gives back the frequency, decay and peak amplitude of the 2004 paper's model signal."""

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.engine.simulation.models import line_model_signal

every_frequency = pytest.mark.parametrize("frequency_hz", [4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 8.5])
every_decay = pytest.mark.parametrize("decay", [0.6, 0.9, 1.2])


def summary(preset, frequency_hz, decay, duration_s):
    time_s = np.arange(duration_s * 200) / 200
    x = line_model_signal(time_s, frequency_hz, decay, amplitude_mv=0.1)
    x += np.random.default_rng(0).normal(0, 0.005, len(x))
    parameters = av.Parameters.preset(preset).with_values({"cancellation.method": "none"})
    return av.analyze(av.Recording.from_array(x, 200, ["V1"]), parameters).summary


def peak_uv(decay):
    """Equation 58."""
    return 100 / (1 - np.exp(-2 * decay))


@every_frequency
@every_decay
def test_the_published_method(frequency_hz, decay):
    found = summary("paper", frequency_hz, decay, 60)
    assert found.atrial_signal
    assert found.frequency_hz == pytest.approx(frequency_hz, abs=0.1)
    assert found.decay == pytest.approx(decay, abs=0.3)
    assert found.amplitude_uv == pytest.approx(peak_uv(decay), rel=0.15)


@every_frequency
@every_decay
@pytest.mark.parametrize("duration_s", [10, 60])
def test_the_default_method_is_closer_and_needs_only_ten_seconds(frequency_hz, decay, duration_s):
    found = summary("default", frequency_hz, decay, duration_s)
    assert found.atrial_signal
    assert found.frequency_hz == pytest.approx(frequency_hz, abs=0.1)
    assert found.decay == pytest.approx(decay, abs=0.1)
    assert found.amplitude_uv == pytest.approx(peak_uv(decay), rel=0.15)
