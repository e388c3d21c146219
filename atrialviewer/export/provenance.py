"""Where a result came from, as JSON. Of a file's header only its rate, leads and length are ever taken."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

from atrialviewer.recording import Recording


def is_simulated(recording: Recording) -> bool:
    """Whether `simulate(**recording.read_options)` gives it again."""
    return recording.format == "simulated" and bool(recording.read_options)


def checksum(recording: Recording) -> str | None:
    """SHA-256 of its files in turn, as they were when opened. None if it has none, or large ones have since changed."""
    return recording.checksums.whole() if recording.checksums else None


def beats_checksum(recording: Recording) -> str | None:
    """SHA-256 of the times of its annotated beats, which may come from another file than the samples."""
    times_us = [round(mark.time_s * 1e6) for mark in recording.annotations if mark.is_beat]
    return hashlib.sha256(np.array(times_us, "<i8").tobytes()).hexdigest() if times_us else None


def describe_input(recording: Recording) -> dict[str, Any]:
    # As text, an infinite SNR (a simulation without noise) survives strict JSON.
    options = {key: "inf" if value == math.inf else value for key, value in recording.read_options.items()}
    return {
        "name": recording.name,
        "format": recording.format,
        "checksum": checksum(recording),
        "beats_checksum": beats_checksum(recording),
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
