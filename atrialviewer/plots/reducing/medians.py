"""The median of what is not NaN. NumPy's own warns of empty rows, and first imports masked arrays: a stall."""

import numpy as np

from atrialviewer.recording import Array


def known_median(values: Array) -> Array:
    """Along the last axis, which must not be empty. NaN where all are."""
    ordered = np.sort(values)  # NaN comes last
    counts = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    return np.take_along_axis(ordered, np.concatenate([counts - 1, counts], axis=-1) // 2, axis=-1).mean(axis=-1)
