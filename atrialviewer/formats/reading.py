"""From a path to a Recording: pick the format, fill in what the file leaves open, and check the result."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.files import StrPath, as_path, readable_name
from atrialviewer.formats import limits, voltages
from atrialviewer.formats.channels import LEFT_OUT, is_calibrated, lead_names, voltage_unit
from atrialviewer.formats.checksums import Checksums, stamp_of
from atrialviewer.formats.contents import Channel, Contents, Source
from atrialviewer.formats.missing import MissingInformation, Question, ecg_columns, question_of
from atrialviewer.formats.options import checked_options, given_unit, with_options
from atrialviewer.formats.table import FORMATS, format_of
from atrialviewer.formats.text import one_line
from atrialviewer.recording import Array, ReadError, Recording


def read(
    path: StrPath,
    fs: float | None = None,
    unit: str | None = None,
    leads: Sequence[str] | None = None,
    array: str | None = None,
    gain: float | None = None,
) -> Recording:
    """Open an ECG file, whose format is known by its content.

    `fs` (Hz), `unit` (V, mV, uV, nV, or "counts" if unknown) or `gain` (millivolts a count), and `leads` (one name a
    column; "-" leaves one out) fill in what the file does not say. `array` picks one of several ECGs in a file.
    A fault in the file raises ReadError.
    """
    options = checked_options(fs, unit, leads, array, gain)
    path = Path(os.path.abspath(as_path(path)))  # noqa: PTH100 - links stay as they are
    with _read_errors(path):
        if not path.exists() and (header := path.with_name(f"{path.name}.hea")).exists():
            path = header  # WFDB's own tools name a record without a suffix
        stamp = stamp_of(path)
        recording = _recording(path, *_load(path, options), options)
        if stamp_of(path) != stamp:  # or the checksum would be that of other samples
            raise ReadError("it changed while it was read. Open it again once it is written.")
        return recording


def exists(path: Path) -> bool:
    """Whether there is a file for `read` to try."""
    return os.path.isfile(path)  # noqa: PTH113 - this one never raises


def question_about(path: Path, options: dict[str, Any]) -> Question:
    """What the file leaves open, even if that is nothing or `options` has the answers."""
    with _read_errors(path):
        return question_of(path, _load(path, options)[1], options)


@contextmanager
def _read_errors(path: Path) -> Iterator[None]:
    """Let only ReadError out, with the file's name in front. Libraries raise nearly anything on a damaged file."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (MissingInformation, ImportError):
        raise
    except ReadError as error:
        raise ReadError(f"Cannot read {path.name}: {error}") from error
    except FileNotFoundError as error:
        raise ReadError(f"Cannot read {error.filename or path}: there is no such file. Check the path.") from error
    except MemoryError as error:
        raise ReadError(f"Cannot read {path.name}: there is not enough memory. Export a part of it.") from error
    except Exception as error:
        if isinstance(error, OSError) and error.errno and error.filename:
            cause = f"{os.strerror(error.errno).lower()}. Check the path and your access to it."
        else:  # the library's own words stay out, as they may quote a patient's name
            cause = f"it is damaged or cut off ({type(error).__name__}). Copy or export it again."
        raise ReadError(f"Cannot read {path.name}: {cause}") from error


def _load(path: Path, options: dict[str, Any]) -> tuple[str, Contents]:
    reader = format_of(path)
    if reader is None:
        known = ", ".join(reader.NAME for reader in FORMATS)
        raise ReadError(f"it holds no ECG samples in a known format. Export the ECG as one of: {known}.")
    contents = reader.load(path, options.get("array"))
    _check_size(contents)
    return reader.NAME, contents


def _check_size(contents: Contents) -> None:
    limits.check("channels", len(contents.channels), limits.MAX_CHANNELS)
    limits.check("samples", contents.n_samples, limits.MAX_SAMPLES)
    if contents.n_samples <= 0:
        raise ReadError("it holds no samples. Copy or export it again.")
    if contents.fs is not None:
        if not limits.MIN_FS <= contents.fs <= limits.MAX_FS:
            raise ReadError(
                f"it gives a sampling rate of {contents.fs:g} Hz, outside {limits.MIN_FS:g} to "
                f"{limits.MAX_FS:,.0f} Hz. Correct the file or export it again."
            )
        limits.check("days of signal", contents.n_samples / contents.fs / 86400, limits.MAX_DAYS)


def _recording(path: Path, format_name: str, contents: Contents, options: dict[str, Any]) -> Recording:
    question, columns = question_of(path, contents, options), ecg_columns(contents)
    given = options | {"unit": given_unit(options)}
    if missing := tuple(name for name in question.unstated if given.get(name) != question.proposals[name]):
        raise MissingInformation(question, missing)

    fs = contents.fs or options["fs"]
    channels, notes = with_options([contents.channels[column] for column in columns], options)
    if not math.isclose(fs, options.get("fs", fs), rel_tol=1e-3):
        notes.append(f"The file's own rate, {fs:g} Hz, is used instead of the {options['fs']:g} Hz given.")
    kept = {column: channel for column, channel in zip(columns, channels, strict=True) if channel.name != LEFT_OUT}
    if not kept:
        raise ReadError("none of its signals has a name. Choose another file.")
    first = question.first[:, [columns.index(column) for column in kept]]
    factors = _millivolt_factors(list(kept.values()), first, fs, options.get("gain"))
    source = _in_millivolts(path, contents.source, list(kept), factors)

    has_scale = "gain" in options or all(map(is_calibrated, kept.values()))
    calibrated, doubts = _calibration(source, contents.n_samples, fs, is_stated=has_scale)

    files = contents.files or (path,)
    is_one_of_several = "array" in options and len(contents.arrays) > 1
    name = f"{files[0].stem} {one_line(options['array'])}" if is_one_of_several else files[0].stem
    return Recording(
        fs=float(fs),
        leads=lead_names(channel.name for channel in kept.values()),
        n_samples=int(contents.n_samples),
        source=source,
        name=readable_name(name),
        path=files[0],
        format=format_name,
        warnings=tuple(map(readable_name, (*contents.warnings, *notes, *doubts))),
        calibrated=calibrated,
        start_time=contents.start_time,
        annotations=contents.annotations,
        files=files,
        read_options=options,
        arrays=contents.arrays if len(contents.arrays) > 1 else (),
        age_years=contents.patient.age_years,
        sex=contents.patient.sex,
        checksums=Checksums(files),
    )


def _millivolt_factors(channels: list[Channel], first: Array, fs: float, gain: float | None) -> Array:
    factors = voltages.millivolt_factors([voltage_unit(channel.unit) for channel in channels], first, fs, gain)
    for column, channel in enumerate(channels):
        if gain and channel.nominal_step:
            factors[column] = gain / channel.nominal_step
    return factors


def _calibration(source: Source, n_samples: int, fs: float, *, is_stated: bool) -> tuple[bool, list[str]]:
    """Whether the millivolts are true ones, and a warning if they are not or do not look it."""
    start = max(0, (n_samples - voltages.LOOK_SAMPLES) // 2)
    middle = source(start, min(n_samples, start + voltages.LOOK_SAMPLES))
    if not is_stated:
        return False, ["The file is not calibrated in volts, so amplitudes are not true voltages."]
    if len(middle) == n_samples and voltages.is_normalized(middle):
        return False, ["Every lead in the file was scaled to the same range, so amplitudes are not true voltages."]
    warning = voltages.voltage_warning(middle, fs)
    return True, [warning] if warning else []


def _in_millivolts(path: Path, source: Source, columns: list[int], factors: Array) -> Source:
    def millivolts(start: int, stop: int) -> Array:
        with _read_errors(path):
            values = source(start, stop)
            values = (values if len(columns) == values.shape[1] else values[:, columns]) * factors
            values[np.isinf(values)] = np.nan
        return values

    return millivolts
