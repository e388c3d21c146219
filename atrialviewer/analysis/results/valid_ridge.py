"""Where a distribution's ridge counts: one rule for the window and the figure."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from atrialviewer.analysis.results.time_frequency import Distribution

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis


def with_valid_ridge(analysis: "Analysis", distribution: Distribution) -> Distribution:
    """Without a ridge, and so without a resolution, where the time is not valid."""
    valid = analysis.trend.valid[np.searchsorted(analysis.frame_edges_s[1:-1], distribution.time_s)]
    return replace(distribution, ridge_hz=np.where(valid, distribution.ridge_hz, np.nan))
