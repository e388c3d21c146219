"""Small rules that the stages and the summary share."""

import math

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.recording import Array

ENOUGH_VALID_S, ENOUGH_VALID_FRACTION = 10, 0.25  # either makes a finding
_QRS_SAMPLES = np.arange(-3, 4)  # +-60 ms


def median(values: Array) -> float:
    """Not available unless most of the values are."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if 2 * len(finite) > len(values) else math.nan


def ventricular_residue(x: Array, beat_s: Array) -> float:
    """The atrial signal's mean size within 60 ms of a beat, over that elsewhere. It is 1 if no QRS is left."""
    if not len(beat_s) or len(x) < 3:
        return math.nan
    size = np.abs(x[2:] - x[:-2])  # a difference over 40 ms passes the atrial band, and not the baseline
    in_qrs = np.zeros(len(size), bool)
    in_qrs[(np.round(beat_s * ATRIAL_FS).astype(int)[:, None] - 1 + _QRS_SAMPLES).clip(0, len(size) - 1)] = True
    known = np.isfinite(size)
    inside, outside = size[in_qrs & known], size[~in_qrs & known]
    return float(inside.mean() / outside.mean()) if len(inside) and outside.any() else math.nan


def is_enough(valid_s: float, duration_s: float) -> bool:
    """Whether this much valid time makes a finding."""
    return bool(valid_s >= min(ENOUGH_VALID_S, ENOUGH_VALID_FRACTION * duration_s))
