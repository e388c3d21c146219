"""The network of the rhythm decision, against a literal slow version, and what must not change its answer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atrialviewer.engine.rhythm.network import Network
from atrialviewer.engine.rhythm.traces import pulse_of, traces_of
from atrialviewer.shipped import resource

NETWORK = Network.of(resource("rhythm.json")["network"])
RNG = np.random.default_rng(0)
RR_S = RNG.uniform(0.5, 1.1, 70)
BEAT_S = np.cumsum(RR_S)
RESIDUAL_MV = RNG.normal(0, 0.2, (3000, 3)) + 0.3 * np.sin(0.7 * np.arange(3000))[:, None]
BEFORE_MV = RNG.normal(0, 0.2, (70, 17, 3))
CENTRE_S = np.array([22.5, 25, 27.5])


def traces(leads=(0, 1, 2), gain=1, first=0, residual_mv=RESIDUAL_MV):
    kept, leads = first <= BEAT_S * 50, list(leads)
    pulse = pulse_of(RR_S[kept], np.full(kept.sum(), 0.02))
    before_mv = gain * BEFORE_MV[kept][..., leads]
    return traces_of(gain * residual_mv[first:, leads], first, BEAT_S[kept], RR_S[kept] > 0.6, before_mv, pulse)


def convolved(x, layer, stride=1, gap=1):
    taps = (len(layer) - 1) // x.shape[1]
    weights = layer[:-1].reshape(taps, x.shape[1], -1)
    starts = range(0, len(x) - gap * (taps - 1), stride)
    return np.array([layer[-1] + sum(x[t + gap * tap] @ weights[tap] for tap in range(taps)) for t in starts])


def test_it_is_the_convolutions_written_out():
    seen, leads = traces(), []
    for x in seen.waves:
        for layer in NETWORK.of_lead:
            x = convolved(x, layer, stride=2).clip(0)
        leads.append(x)
    pulse = seen.pulse_at(25 + 16 * np.arange(len(x)))
    near = convolved(np.hstack([np.mean(leads, axis=0), np.max(leads, axis=0), pulse]), NETWORK.joint).clip(0)
    steps = (convolved(near, NETWORK.far, gap=3) + near[3:-3]).clip(0)
    step_s = (seen.first + 89 + 16 * np.arange(len(steps))) / 50
    means = [np.hstack([steps[np.argsort(abs(step_s - t))[:n]].mean(axis=0) for n in (30, 12)]) for t in CENTRE_S]
    expected = convolved(convolved(np.array(means), NETWORK.hidden).clip(0), NETWORK.output)[:, 0]
    assert NETWORK.log_odds(seen, CENTRE_S) == pytest.approx(expected, abs=1e-3)


@given(st.permutations([0, 1, 2]), st.floats(1, 100), st.integers(0, 500))
def test_the_order_of_the_leads_their_gain_and_the_start_of_the_span_do_not_matter(leads, gain, first):
    expected = NETWORK.log_odds(traces(), CENTRE_S)
    assert NETWORK.log_odds(traces(leads, gain, first), CENTRE_S) == pytest.approx(expected, abs=0.01)


def test_a_lead_that_is_off_has_no_say():
    without_third = NETWORK.log_odds(traces(residual_mv=RESIDUAL_MV * [1, 1, np.nan]), CENTRE_S)
    assert without_third == pytest.approx(NETWORK.log_odds(traces((0, 1)), CENTRE_S), abs=1e-4)
