"""Where a result came from, as JSON. Of a file's header only its rate, leads and length are ever taken."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from atrialviewer import formats
from atrialviewer.recording import ReadError, Recording

_checksums: WeakKeyDictionary[Recording, str] = WeakKeyDictionary()


def is_simulated(recording: Recording) -> bool:
    """Whether `simulate(**recording.read_options)` gives it again."""
    return recording.format == "simulated" and bool(recording.read_options)


def checksum(recording: Recording) -> str | None:
    """Of the recording's files, read once. None if it has none, or if they are gone: edits must still be saved."""
    if recording.path and recording not in _checksums:
        with suppress(ReadError):
            _checksums[recording] = formats.checksum(recording)
    return _checksums.get(recording)


def describe_input(recording: Recording) -> dict[str, Any]:
    # As text, an infinite SNR (a simulation without noise) survives strict JSON.
    options = {key: "inf" if value == math.inf else value for key, value in recording.read_options.items()}
    return {
        "name": recording.name,
        "format": recording.format,
        "checksum": checksum(recording),
        "read_options": strict_json(options),
        "fs_hz": recording.fs,
        "leads": list(recording.leads),
        "n_samples": int(recording.n_samples),
        "calibrated": bool(recording.calibrated),
    }


def stored_read_options(description: Mapping[str, Any]) -> dict[str, Any]:
    return {key: math.inf if value == "inf" else value for key, value in description["read_options"].items()}


def strict_json(value: Any, *, calibrated: bool = True) -> Any:
    """Plain lists, dicts and scalars, with None for NaN and, unless `calibrated`, for every name in microvolts."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {
            key: strict_json(item, calibrated=calibrated) if calibrated or not key.endswith("_uv") else None
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [strict_json(item, calibrated=calibrated) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
