"""Boosted decision trees, as `fitting/rhythm.py` writes them. Their sum is a log-odds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from atrialviewer.engine.compiled import compiled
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
        sums = np.zeros(values.shape[1])
        _add_leaves(values, self.feature, self.cut, self.missing_goes_up, self.leaves, sums)
        return self.bias + sums


@compiled
def _add_leaves(values: Array, feature: Array, cut: Array, missing_goes_up: Array, leaves: Array, sums: Array) -> None:
    """All cases take each step together, so that none waits for its own last comparison."""
    trees, nodes = feature.shape
    reached = np.empty(len(sums), np.int64)
    for tree in range(trees):
        reached[:] = 0
        while len(reached) and reached[0] < nodes:
            for case, node in enumerate(reached):
                value = values[feature[tree, node], case]
                goes_up = (value > cut[tree, node]) | (np.isnan(value) & missing_goes_up[tree, node])
                reached[case] = 2 * node + 1 + goes_up
        for case, node in enumerate(reached):
            sums[case] += leaves[tree, node - nodes]
