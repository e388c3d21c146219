"""The cache that lets a stage rerun only when its own parameters or its inputs change."""

import hashlib
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from atrialviewer.recording import Array

T = TypeVar("T")


class StageCache:
    """Holds the latest result of each stage for each slot, such as a block. Safe to use from several threads."""

    def __init__(self, parent: "StageCache | None" = None) -> None:
        self.runs: Counter[str] = Counter()
        self._parent = parent
        self._stages: dict[str, dict[Hashable, tuple[Hashable, Any]]] = {}
        self._lock = threading.Lock()

    def get(self, stage: str, slot: Hashable, key: Hashable, compute: Callable[[], T], keep: int | None = None) -> T:
        """The stored result if it was made with `key`, else a new one. A stage with `keep` holds that many slots."""
        cache: StageCache | None = self
        while cache:
            entry = cache._stages.get(stage, {}).get(slot)
            if entry and entry[0] == key:
                return entry[1]
            cache = cache._parent
        result = compute()
        with self._lock:
            self.runs[stage] += 1
        self.put(stage, slot, key, result, keep)
        return result

    def put(self, stage: str, slot: Hashable, key: Hashable, result: object, keep: int | None = None) -> None:
        with self._lock:
            slots = self._stages.setdefault(stage, {})
            slots.pop(slot, None)
            slots[slot] = key, result
            if keep and len(slots) > keep:
                del slots[next(iter(slots))]

    def drop_unless(self, stage: str, slot: Hashable, key: Hashable) -> None:
        with self._lock:
            slots = self._stages.get(stage, {})
            if slot in slots and slots[slot][0] != key:
                del slots[slot]


class NoCache(StageCache):
    """For a single run, which needs less memory if it keeps nothing."""

    def put(self, stage: str, slot: Hashable, key: Hashable, result: object, keep: int | None = None) -> None:
        pass


def digest(*arrays: Array) -> bytes:
    """A key that stands for the contents of arrays."""
    state = hashlib.sha1(usedforsecurity=False)  # the quickest in hashlib, since processors have instructions for it
    for array in arrays:
        state.update(str(array.shape).encode())
        state.update(np.ascontiguousarray(array).data)
    return state.digest()
