"""The WFDB formats that pack samples into groups of bytes, after signal(5)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from atrialviewer.recording import Array


class Packing(NamedTuple):
    samples: int  # in a group
    size: int  # of a group, in bytes
    counts: Callable[[bytes], Array]


def _from_24(data: bytes) -> Array:
    in_four_bytes = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), (1, 0)))
    return in_four_bytes.view("<i4").ravel() >> 8  # which keeps the sign


def _from_212(data: bytes) -> Array:
    """Two 12-bit samples share the middle one of three bytes."""
    low, high, last = np.frombuffer(data, np.uint8).reshape(-1, 3).T.astype(np.int16)
    at_the_top = np.stack([high << 12 | low << 4, (high & 0xF0) << 8 | last << 4], axis=1)
    return at_the_top.ravel() >> 4


def _from_310(data: bytes) -> Array:
    """Two words hold a 10-bit sample each above an unused bit, and half of a third in their top five bits."""
    first, second = np.frombuffer(data, "<u2").reshape(-1, 2).T.astype(np.int32)
    third = first >> 11 | (second >> 11) << 5
    return _signed_10_bits(first >> 1, second >> 1, third)


def _from_311(data: bytes) -> Array:
    """Three 10-bit samples from the low end of a 32-bit word."""
    words = np.frombuffer(data, "<i4")
    return _signed_10_bits(words, words >> 10, words >> 20)


def _signed_10_bits(*samples: Array) -> Array:
    return np.stack(samples, axis=1).ravel() << 22 >> 22


PACKINGS = {
    24: Packing(1, 3, _from_24),
    212: Packing(2, 3, _from_212),
    310: Packing(3, 4, _from_310),
    311: Packing(3, 4, _from_311),
}
