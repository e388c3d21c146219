"""The last few blocks' signals, of whichever recordings, so that the residual in view need not make them again."""

import weakref
from collections.abc import Callable, Hashable
from typing import TypeVar

from atrialviewer.analysis.running.cache import StageCache
from atrialviewer.recording import Recording

T = TypeVar("T")
_KEPT = 4  # of each kind: a view may lie across a seam, beside a pinned result
_cache = StageCache()


def keep(recording: Recording, key: Hashable, value: object, kind: str = "ventricular") -> None:
    _cache.put(kind, (weakref.ref(recording), key), None, value, _KEPT)


def recall(recording: Recording, key: Hashable, compute: Callable[[], T], kind: str = "ventricular") -> T:
    return _cache.get(kind, (weakref.ref(recording), key), None, compute, _KEPT)
