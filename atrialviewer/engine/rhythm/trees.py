"""Boosted decision trees, as `fitting/rhythm.py` writes them. Their sum is a log-odds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class Trees:
    """Full binary trees of one depth, each a row. Node n leads to 2n + 1, or above its cut to 2n + 2."""

    names: tuple[str, ...]  # of the features
    bias: float
    feature: Array  # (trees, nodes)
    cut: Array
    missing_goes_up: Array
    leaves: Array  # (trees, nodes + 1)

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Trees":
        return cls(
            tuple(stored["names"]),
            stored["bias"],
            np.array(stored["feature"], int),
            np.array(stored["cut"], np.float32),
            np.array(stored["missing_goes_up"], bool),
            np.array(stored["leaves"], np.float32),
        )

    def log_odds(self, features: Mapping[str, Array]) -> Array:
        values = np.array([features[name] for name in self.names], np.float32)  # (features, cases)
        count, nodes = self.feature.shape
        tree, case = np.arange(count)[:, None], np.arange(values.shape[1])
        node = np.zeros((count, len(case)), int)
        while node[0, 0] < nodes:
            value = values[self.feature[tree, node], case]
            goes_up = np.where(np.isnan(value), self.missing_goes_up[tree, node], value > self.cut[tree, node])
            node = 2 * node + 1 + goes_up
        return self.bias + self.leaves[tree, node - nodes].sum(axis=0, dtype=float)
