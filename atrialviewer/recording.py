"""A Recording: leads, a rate and samples in millivolts, read by the slice."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Span = tuple[float, float]
Progress = Callable[[str, float], object]  # told what is being done, and the share of it that is done

STANDARD_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")

# Where catheters lie, and the makers' names for them. A bare RA, LA or RL is a limb electrode.
_SITES = (
    r"cs|[dpm]cs|his|hbe|hb|hra|lra|rva|rvot|rv|lv|lvot|abl|abla?tion|map|rf|halo|lasso|pv|[lr][si]pv|laa|raa|svc|ivc"
    r"|tva|cti|crista|spiral|orbiter|penta(ray)?|octa(ray)?|duo(deca)?|deca|[av]?egm|iegm|20[ab]"
)
_PLACES = r"d|p|m|dis|dist|distal|prox|proximal|mid|os|uni|bi|bip"
_CATHETER = re.compile(rf"({_SITES})({_PLACES})?(?![a-z])|(ra|la|m)\W*(\d+\W+\d|({_PLACES})(?![a-z]))")


def is_catheter(name: str) -> bool:
    """Whether a channel's name, such as `CS 3-4`, `HISd` or `ABL p`, says that it comes from inside the heart."""
    return bool(_CATHETER.match(name.strip().lower().replace("_", " ")))


class ReadError(Exception):
    """A file cannot be read as an ECG. The message names the cause and the remedy."""


@dataclass(frozen=True)
class Annotation:
    """A mark that came with the file."""

    time_s: float
    text: str
    is_beat: bool = False
    duration_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Truth:
    """What a simulation put into its recording."""

    atrial: "Recording"
    beat_time_s: Array
    frequency_hz: Callable[[Array], Array]  # of time in seconds; NaN where there are no f-waves


class Rows(Protocol):
    """An array, or what stands for one that is too long to be held whole."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: slice | Array, /) -> Array: ...


class FileChecksums(Protocol):
    """Of a recording's files as they were when it was opened."""

    excerpt: str

    def whole(self) -> str | None: ...


@dataclass(frozen=True, eq=False)
class Recording:
    """An ECG of any length. Get one from `read`, `simulate` or `Recording.from_array`."""

    fs: float
    leads: tuple[str, ...]
    n_samples: int
    # Gives samples [start, stop) for 0 <= start < stop <= n_samples, and may be called from any thread.
    source: Callable[[int, int], Array] = field(repr=False)
    name: str = "recording"
    path: Path | None = None
    format: str = "array"
    warnings: tuple[str, ...] = ()
    calibrated: bool = True  # False: the file gives no true voltages, so amplitudes mean nothing
    start_time: datetime | None = None
    annotations: tuple[Annotation, ...] = field(default=(), repr=False)
    truth: Truth | None = field(default=None, repr=False)  # simulated recordings only
    files: tuple[Path, ...] = field(default=(), repr=False)  # every file that the samples depend on
    read_options: dict[str, Any] = field(default_factory=dict)  # read(path, **read_options) gives this again
    arrays: tuple[str, ...] = field(default=(), repr=False)  # the choices for `array`, if the file holds several
    # For the reader's eyes only: neither is written into any result.
    age_years: float | None = field(default=None, repr=False)
    sex: str = field(default="", repr=False)  # "female", "male", or "" if the file does not say
    checksums: FileChecksums | None = field(default=None, repr=False)

    @classmethod
    def from_array(cls, millivolts: ArrayLike, fs: float, leads: Sequence[str]) -> "Recording":
        """Wrap a copy of an array of shape (samples, leads). NaN, or a mask, marks missing samples."""
        values: Array = np.ma.array(millivolts, dtype=float, copy=True).filled(np.nan)
        names = (leads,) if isinstance(leads, str) else tuple(str(lead) for lead in leads)
        if values.ndim == 1:
            values = values[:, None]
        if values.ndim != 2 or not names or values.shape[1] != len(names):
            raise ValueError(
                f"The array has shape {values.shape} but {len(names)} leads are named. "
                "Give it as (samples, leads), with one name a column."
            )
        if len(set(names)) < len(names):
            raise ValueError(f"Lead names must differ from each other, not {', '.join(names)}.")
        if not (math.isfinite(fs) and fs > 0):
            raise ValueError(f"The sampling rate must be a positive number of hertz, not {fs}.")
        values[np.isinf(values)] = np.nan
        return cls(float(fs), names, len(values), lambda start, stop: values[start:stop].copy())

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.fs

    def derived(self, source: Callable[[int, int], Array], name: str) -> "Recording":
        """Other samples on the same time base. Reading the file again would not give them, so it is not named."""
        return replace(
            self, source=source, name=name, path=None, format="array", read_options={}, truth=None, checksums=None
        )

    def samples(self, start: int = 0, stop: int | None = None) -> Array:
        """Samples [start, stop) as (samples, leads) in mV, NaN where missing. Bounds work as in a Python slice."""
        start, stop, _ = slice(start, stop).indices(self.n_samples)
        if stop <= start:
            return np.empty((0, len(self.leads)))
        return np.asarray(self.source(start, stop), dtype=float)
