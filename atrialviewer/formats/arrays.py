"""Finding the ECG, its rate, unit and leads among the named arrays of a MATLAB, HDF5 or NumPy file."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import in_standard_order, standard_lead
from atrialviewer.formats.contents import Channel, Contents, Source, choose
from atrialviewer.formats.facts import Facts, is_telling, word_of
from atrialviewer.recording import Array, ReadError

MIN_SAMPLES = 100
_MAX_LEADS = 32  # a matrix with more rows than this holds one exam a row
_MAX_PADDING = 2**15
_TIME = re.compile(r"t|tm|time(stamps?|_?s|_?ms|_?vector)?|.*_?ids?", re.I)


@dataclass(frozen=True)
class Stored:
    """A large array of numbers, which need not be in memory."""

    shape: tuple[int, ...]
    get: Callable[[tuple[Any, ...]], Array]  # indexing


@dataclass(frozen=True)
class _Exam:
    path: str
    n_samples: int
    n_leads: int
    source: Source
    names: tuple[str, ...] = ()


def is_signal(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and max(value.shape, default=0) >= MIN_SAMPLES


def contents_in_memory(values: Mapping[str, Any], array: str | None) -> Contents:
    arrays = {name: Stored(value.shape, value.__getitem__) for name, value in values.items() if is_signal(value)}
    return contents_of(arrays, {name: value for name, value in values.items() if is_telling(name)}, array)


def contents_of(arrays: Mapping[str, Stored], facts: Mapping[str, Any], array: str | None) -> Contents:
    """`facts` are the file's small values and attributes. Keys of both are paths, with "/" between levels."""
    signals = {path: stored for path, stored in arrays.items() if not _TIME.fullmatch(path.rpartition("/")[2])}
    leads_apart = in_standard_order({lead: path for path in signals if (lead := _lead_in(path, signals[path]))})
    exams: dict[str, Callable[[], _Exam]] = {}
    is_unique = len(leads_apart) == sum(bool(_lead_in(path, stored)) for path, stored in signals.items())
    if is_unique and len({signals[path].shape for path in leads_apart.values()}) == 1:
        parts = {lead: _exam(path, signals.pop(path)) for lead, path in leads_apart.items()}
        exams["leads"] = partial(_joined, parts)
    # Arrays named for the ECG come first, then the largest; the sort is stable, so exams keep their order.
    for path in sorted(signals, key=lambda path: (not re.search("ecg|ekg", path, re.I), -np.prod(signals[path].shape))):
        exams |= _exams_in(path, signals[path])
    if not exams:
        raise ReadError(
            f"it holds no array of at least {MIN_SAMPLES} numbers that could be an ECG. Choose another file."
        )
    names = tuple(exams)
    is_guess = len({re.sub(r"\d+", "", name) for name in names}) > 1  # not merely exam 1, exam 2, ...
    index, warnings = choose(names, array)
    exam = exams[names[index]]()
    first, last = _without_padding(exam) if exam.n_leads > 1 or len(names) > 1 else (0, exam.n_samples)
    if last - first < exam.n_samples:
        warnings.append(
            f"Zero padding is left out: {first:,} samples before the ECG and {exam.n_samples - last:,} after."
        )

    stated = Facts(facts, exam.path)
    leads, units = list(exam.names) or stated.leads(), stated.units()
    units = units * exam.n_leads if len(units) == 1 else units
    channels = tuple(
        Channel(
            leads[lead] if len(leads) == exam.n_leads else None, units[lead] if len(units) == exam.n_leads else None
        )
        for lead in range(exam.n_leads)
    )
    return Contents(
        stated.rate(),
        channels,
        last - first,
        lambda start, stop: exam.source(first + start, first + stop),
        tuple(warnings),
        arrays=names,
        array=names[index],
        array_is_a_guess=is_guess,
        likely_fs=_rate_from_times(arrays, exam.n_samples),
        patient=stated.patient(),
    )


def _lead_in(path: str, stored: Stored) -> str | None:
    """The lead's name, if this is a vector named for one."""
    return standard_lead(path.rpartition("/")[2]) if max(stored.shape) == np.prod(stored.shape) else None


def _joined(parts: dict[str, _Exam]) -> _Exam:
    def source(start: int, stop: int) -> Array:
        return np.hstack([part.source(start, stop) for part in parts.values()])

    first = next(iter(parts.values()))
    return _Exam(first.path, first.n_samples, len(parts), source, tuple(parts))


def _exams_in(path: str, stored: Stored) -> dict[str, Callable[[], _Exam]]:
    shape = stored.shape
    if len(shape) == 1 or (len(shape) == 2 and min(shape) <= _MAX_LEADS):
        return {path: partial(_exam, path, stored)}
    if len(shape) > 3:
        return {}
    # Exams are stacked along the first axis in Python, and mostly along the last in MATLAB.
    last_is_no_lead_count = len(shape) == 3 and shape[0] in (8, 12, 15) and shape[2] not in (1, 2, 3, 8, 12, 15)
    axis = len(shape) - 1 if max(shape[1:]) < MIN_SAMPLES or (last_is_no_lead_count and shape[1] > shape[2]) else 0
    rest = shape[:axis] + shape[axis + 1 :]
    if max(rest) < MIN_SAMPLES or np.prod(rest, dtype=float) / max(rest) > _MAX_LEADS:
        return {}
    limits.check("ECGs", shape[axis], limits.MAX_EXAMS)

    def exam(number: int) -> _Exam:
        return _exam(path, Stored(rest, lambda index: stored.get((*index[:axis], number, *index[axis:]))))

    return {f"{path}[{number}]": partial(exam, number) for number in range(shape[axis])}


def _exam(path: str, stored: Stored) -> _Exam:
    """A vector or a matrix, whose longer side is time."""
    n_samples = max(stored.shape)
    time_axis = stored.shape.index(n_samples)

    def source(start: int, stop: int) -> Array:
        index = tuple(slice(start, stop) if axis == time_axis else slice(None) for axis in range(len(stored.shape)))
        return np.moveaxis(stored.get(index), time_axis, 0).reshape(stop - start, -1).astype(float)

    return _Exam(path, n_samples, min(stored.shape) if len(stored.shape) == 2 else 1, source)


def _without_padding(exam: _Exam) -> tuple[int, int]:
    """The span inside the runs of exact zeros with which data sets bring their exams to one length."""
    reach = min(exam.n_samples, _MAX_PADDING)
    ends = exam.source(0, reach), exam.source(exam.n_samples - reach, exam.n_samples)[::-1]
    before, after = (int(np.argmax(end.any(axis=1))) for end in ends)
    shortest = 4 if exam.n_leads >= 8 else 32  # a few leads can rest at zero together for a moment
    return before * (before >= shortest), exam.n_samples - after * (after >= shortest)


def _rate_from_times(arrays: Mapping[str, Stored], n_samples: int) -> float | None:
    """Only a proposal, since a vector of times has no unit."""
    for path, stored in arrays.items():
        if word_of(path).startswith("t") and _TIME.fullmatch(word_of(path)) and np.prod(stored.shape) == n_samples:
            step = np.diff(_exam(path, stored).source(0, min(n_samples, 10_000))[:, 0]).mean()
            return next((round(float(scale / step), 3) for scale in (1, 1000) if 50 <= scale / step <= 10_000), None)
    return None
