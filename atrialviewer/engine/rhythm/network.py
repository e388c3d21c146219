"""A small convolutional network, as `fitting/rhythm_network.py` writes it, from traces to the log-odds of each look.

The same layers read each lead, so any number of leads will do. They tell f-waves from P waves wherever those lie,
which no feature that counts from the QRS can.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from atrialviewer.engine.compiled import compiled
from atrialviewer.engine.rhythm.traces import FS, STEP, Traces
from atrialviewer.engine.rhythm.windows import Windows
from atrialviewer.recording import Array

LEAD_TAPS = 8, 4, 4, 4  # each layer halves the rate
LEAD_REACH = 50  # the samples behind one output of the last of them
JOINT_TAPS, FAR_GAP = 3, 3
REACH = LEAD_REACH + STEP * (JOINT_TAPS - 1) * (1 + FAR_GAP)
LOOK_STEPS = 30, 12  # the outputs are averaged over about 10 s and 4 s


@dataclass(frozen=True, eq=False)
class Network:
    """Each layer is (taps x inputs + 1, outputs). The last row is the offset."""

    of_lead: tuple[Array, ...]
    joint: Array  # of the leads' mean and maximum, and the pulse
    far: Array
    hidden: Array
    output: Array

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Network":
        *of_lead, joint, far, hidden, output = (np.array(layer, np.float32) for layer in stored["layers"])
        return cls(tuple(of_lead), joint, far, hidden, output)

    def log_odds(self, traces: Traces, centre_s: Array) -> Array:
        steps = self._steps(traces)
        middle = np.floor((centre_s * FS - traces.first - REACH / 2) / STEP).astype(int) + 1
        means = [Windows(middle - count // 2, middle + count // 2).sums(steps) / count for count in LOOK_STEPS]
        return _affine(_rectified(_affine(np.hstack(means), self.hidden)), self.output)[:, 0]

    def _steps(self, traces: Traces) -> Array:
        total = highest = np.float32(0)
        at = np.arange(LEAD_REACH // 2, traces.waves.shape[1] - LEAD_REACH // 2 + 1, STEP)
        # A lead that is off has no say, unless all are.
        is_known = traces.is_known[:, at] | ~traces.is_known[:, at].any(axis=0)
        for x, counts in zip(traces.waves, is_known, strict=True):
            for layer, taps in zip(self.of_lead, LEAD_TAPS, strict=True):
                x = _halving(x, layer, taps)
            x[~counts] = 0
            total, highest = total + x, np.maximum(highest, x)
        joined = np.hstack([total / is_known.sum(axis=0, dtype=np.float32)[:, None], highest, traces.pulse_at(at)])
        near = _rectified(_spaced(joined, self.joint, 1))
        return _rectified(_spaced(near, self.far, FAR_GAP) + near[FAR_GAP:-FAR_GAP])


def _halving(x: Array, layer: Array, taps: int) -> Array:
    """A rectified convolution at every second sample. Windows that do not overlap are a matrix without a copy."""
    out, phases = np.empty(((len(x) - taps) // 2 + 1, layer.shape[1]), np.float32), taps // 2
    for phase in range(phases):
        rows = out[phase::phases]
        np.matmul(x[2 * phase :][: len(rows) * taps].reshape(len(rows), -1), layer[:-1], out=rows)
    _offset_and_rectify(out, layer[-1])
    return out


@compiled
def _offset_and_rectify(x: Array, offset: Array) -> None:
    """NumPy takes longer over such short rows than the convolution does."""
    for row in x:
        for column in range(len(offset)):
            value = row[column] + offset[column]
            row[column] = value if value > 0 else np.float32(0)


def _spaced(x: Array, layer: Array, gap: int) -> Array:
    length = len(x) - gap * (JOINT_TAPS - 1)
    return _affine(np.hstack([x[gap * tap :][:length] for tap in range(JOINT_TAPS)]), layer)


def _affine(x: Array, layer: Array) -> Array:
    return x @ layer[:-1] + layer[-1]


def _rectified(x: Array) -> Array:
    return np.maximum(x, 0, out=x)
