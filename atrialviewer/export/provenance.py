"""Where a result came from, as JSON. Of a file's header only its rate, leads and length are ever taken."""

import hashlib
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from atrialviewer.recording import Recording

_checksums: WeakKeyDictionary[Recording, str] = WeakKeyDictionary()


def is_simulated(recording: Recording) -> bool:
    """Whether `simulate(**recording.read_options)` gives it again."""
    return recording.format == "simulated" and bool(recording.read_options)


def checksum(recording: Recording) -> str | None:
    """SHA-256 of the recording's files in turn, read once. None if it has none or they are gone: edits must be kept."""
    if recording.path and recording not in _checksums:
        digest = hashlib.sha256()
        with suppress(OSError):
            for path in recording.files:
                with path.open("rb") as file:
                    while block := file.read(2**20):
                        digest.update(block)
            _checksums[recording] = digest.hexdigest()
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
        "warnings": list(recording.warnings),
    }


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
