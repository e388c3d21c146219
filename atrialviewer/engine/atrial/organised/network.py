"""A fitted model with one hidden layer, from named measures to a log-odds. `fitting/organised.py` fits it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from atrialviewer.recording import Array
from atrialviewer.shipped import resource


@dataclass(frozen=True, eq=False)
class Network:
    measures: list[str]
    lowest: Array  # of each measure: beyond what it was fitted to, the model does not extrapolate
    highest: Array
    hidden: Array  # (measures + 1, units); the last row is the offset
    output: Array  # (units + 1)

    def log_odds(self, measures: Array) -> Array:
        """`measures` has them along its last axis."""
        units = measures.clip(self.lowest, self.highest) @ self.hidden[:-1] + self.hidden[-1]
        return np.maximum(units, 0) @ self.output[:-1] + self.output[-1]


@cache
def shipped_network(name: str) -> Network:
    table = resource("organised.toml")[name]
    arrays = (np.array(table[key], np.float32) for key in ("lowest", "highest", "hidden", "output"))
    return Network(table["measures"], *arrays)
