"""Small rules that the stages and the summary share."""

import math

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.recording import Array

ENOUGH_VALID_S, ENOUGH_VALID_FRACTION = 10, 0.25  # either makes a finding
_QRS_REACH = 3  # samples: 60 ms
RESIDUE_PIECE = 2**16  # samples


def median(values: Array) -> float:
    """Not available unless most of the values are."""
    finite = values[np.isfinite(values)]
    if not 2 * len(finite) > len(values):
        return math.nan
    middle = len(finite) // 2
    finite.partition(middle)  # np.median asks for two places at once, which takes several times as long
    return float(finite[: (len(finite) + 1) // 2].max() + finite[middle]) / 2


def ventricular_residue(x: LongArray, beat_s: Array) -> float:
    """The atrial signal's mean size within 60 ms of a beat, over that elsewhere. It is 1 if no QRS is left."""
    return residue_of([residue_sums(x, beat_s, first) for first in residue_pieces(len(x))])


def residue_pieces(samples: int) -> range:
    """Where each starts. By the piece, a week takes no more memory than an hour."""
    return range(0, samples - 2, RESIDUE_PIECE)


def residue_sums(x: LongArray, beat_s: Array, first: int) -> Array:
    """Of one piece: the sum of the sizes near a beat and their number, and the same elsewhere."""
    piece = np.ascontiguousarray(x[first : first + RESIDUE_PIECE + 2])
    size = np.abs(piece[2:] - piece[:-2])  # a difference over 40 ms passes the atrial band, and not the baseline
    reach_s = np.array([first - _QRS_REACH - 1, first + len(piece) + _QRS_REACH]) / ATRIAL_FS
    centres = np.round(beat_s[slice(*beat_s.searchsorted(reach_s))] * ATRIAL_FS).astype(int) - 1 - first
    rows = centres + np.arange(-_QRS_REACH, _QRS_REACH + 1)[:, None]
    near = np.zeros(len(size), bool)
    near[rows[(rows >= 0) & (rows < len(size))]] = True
    known = np.isfinite(size)
    size[~known] = 0
    parts = known & near, known & ~near
    return np.array([(size @ part.astype(size.dtype), np.count_nonzero(part)) for part in parts], float).ravel()


def residue_of(sums: list[Array]) -> float:
    near, near_count, elsewhere, elsewhere_count = sum(sums, np.zeros(4))
    return float(near / near_count * elsewhere_count / elsewhere) if near_count and elsewhere else math.nan


def is_enough(valid_s: float, duration_s: float) -> bool:
    """Whether this much valid time makes a finding."""
    return bool(valid_s >= min(ENOUGH_VALID_S, ENOUGH_VALID_FRACTION * duration_s))
