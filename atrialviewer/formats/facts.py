"""What the small values and attributes of a MATLAB, HDF5 or NumPy file say about one of its arrays."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from atrialviewer.formats.patient import Patient, patient
from atrialviewer.formats.text import RATE_KEY, SECONDS, one_line

_UNIT = re.compile(r"(physical|signal)?units?")
_LEADS = re.compile(r"(lead|channel|ch|sig|signal)(s|names?|labels?)|labels?")
_GAIN = re.compile(r"(adc)?gain|scale(factor)?|resolution|lsb")
_INTERVAL = re.compile(r"isi|sampl(e|ing)interval")  # `isi` is AcqKnowledge's
_INTERVAL_UNIT = re.compile(rf"({_INTERVAL.pattern})units?")
_AGE, _SEX = re.compile("age"), re.compile("sex|gender")
_KEYS = (RATE_KEY, _UNIT, _LEADS, _GAIN, _INTERVAL, _INTERVAL_UNIT, _AGE, _SEX)
_HEADER = re.compile(
    r"(file|record(ing)?|signal|ecg|data)?(header|hdr|head|info|meta(data)?|param(eter)?|setting|config|properties)s?"
    r"|acq(uisition)?|channels?"
)


@dataclass(frozen=True)
class Facts:
    values: Mapping[str, Any]  # by path, with "/" between levels
    path: str  # of the array

    def rate(self) -> float | None:
        interval, unit = _positive(self._find(_INTERVAL)), "".join(texts_of(self._find(_INTERVAL_UNIT))).lower()
        by_interval = 1 / (interval * SECONDS[unit]) if interval and unit in SECONDS else None
        return _positive(self._find(RATE_KEY)) or by_interval

    def leads(self) -> list[str]:
        return texts_of(self._find(_LEADS))

    def units(self) -> list[str]:
        """Beside a gain, the unit is that of the scaled values, and each toolbox applies its gain its own way."""
        gain = self._find(_GAIN)
        return texts_of(self._find(_UNIT)) if gain is None or np.all(np.asarray(gain) == 1) else []

    def patient(self) -> Patient:
        age = _positive(self._find(_AGE))
        return patient(f"{age:g}" if age else "", "".join(texts_of(self._find(_SEX))))

    def _find(self, key: re.Pattern[str]) -> Any:
        """The value on the array itself, else on the nearest group above it, or anywhere in a header there."""
        levels = self.path.split("/")
        named = {name: value for name, value in self.values.items() if key.fullmatch(word_of(name))}
        owners = {name: name.split("/")[:-1] for name in named}
        for depth in range(len(levels), -1, -1):
            below = {name: owner[depth:] for name, owner in owners.items() if owner[:depth] == levels[:depth]}
            if own := [name for name, groups in below.items() if not groups]:
                return named[own[0]]
            if inside := [name for name, groups in below.items() if _HEADER.fullmatch(word_of(groups[0]))]:
                return _from_header({name: named[name] for name in inside})
        return None


def is_telling(path: str) -> bool:
    """Whether a value of this name says something about the signal. No other is read, a patient's name least of all."""
    return any(key.fullmatch(word_of(path)) for key in _KEYS)


def word_of(path: str) -> str:
    return re.sub(r"[^a-z]", "", path.rpartition("/")[2].lower())


def texts_of(value: Any) -> list[str]:
    items = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in np.ravel(value).tolist()]
    if not all(isinstance(item, str) for item in items):
        return []
    return [one_line(text) for text in (items[0].split(",") if len(items) == 1 else items)]


def _from_header(found: dict[str, Any]) -> Any:
    """The values nearest its top. Several are one a channel if their paths are numbered, and else must agree."""
    top = min(name.count("/") for name in found)
    names = [name for name in found if name.count("/") == top]
    values = [found[name] for name in names]
    if len(names) > 1 and len({re.sub(r"\d+", "", name) for name in names}) == 1:
        return values if all(np.size(value) == 1 for value in values) else None
    return values[0] if all(np.array_equal(value, values[0]) for value in values) else None


def _positive(value: Any) -> float | None:
    try:
        (number,) = np.unique(np.asarray(value, float))
    except (TypeError, ValueError):
        return None
    return float(number) if number > 0 else None
