"""From a path to a Recording: pick the format, fill in what the file leaves open, and check the result."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.files import NO_ROOM, StrPath, as_path, readable_name
from atrialviewer.formats import voltages
from atrialviewer.formats.channels import LEFT_OUT, is_calibrated, lead_names, voltage_unit
from atrialviewer.formats.checksums import Checksums, stamp_of
from atrialviewer.formats.choosing import with_chosen_columns
from atrialviewer.formats.contents import Channel, Contents, Source
from atrialviewer.formats.missing import MissingInformation, Question, ecg_columns, question_of
from atrialviewer.formats.opening import Opened, file_of, open_file
from atrialviewer.formats.options import checked_options, given_unit, with_options
from atrialviewer.recording import Array, ReadError, Recording

_STAMPS_AGREE = 0.02  # with a given rate, as a share of it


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
    A name such as "CH2=II" picks and renames any column. A fault in the file raises ReadError.
    """
    options = checked_options(fs, unit, leads, array, gain)
    path = Path(os.path.abspath(as_path(path)))  # noqa: PTH100 - links stay as they are
    with _read_errors(path):
        if not path.exists() and (header := path.with_name(f"{path.name}.hea")).exists():
            path = header  # WFDB's own tools name a record without a suffix
        file = file_of(path)
        stamp = stamp_of(file)
        recording = _recording(path, open_file(path, options.get("array")), options)
        if stamp_of(file) != stamp:  # or the checksum would be that of other samples
            raise ReadError("it changed while it was read. Open it again once it is written.")
        return recording


def question_about(path: Path, options: dict[str, Any]) -> Question:
    """What the file leaves open, even if that is nothing or `options` has the answers."""
    with _read_errors(path):
        return question_of(path, *_as_asked(open_file(path, options.get("array")).contents, options))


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
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            cause = "there is no room to unpack it in the folder for temporary files. Free some space."
        elif isinstance(error, OSError) and error.errno and error.filename:
            cause = f"{os.strerror(error.errno).lower()}. Check the path and your access to it."
        else:  # the library's own words stay out, as they may quote a patient's name
            cause = f"it is damaged or cut off ({type(error).__name__}). Copy or export it again."
        raise ReadError(f"Cannot read {path.name}: {cause}") from error


def _as_asked(contents: Contents, options: dict[str, Any]) -> tuple[Contents, dict[str, Any]]:
    """The contents with the caller's columns and rate where those prevail, and the options that are left."""
    if chosen := with_chosen_columns(contents, options.get("leads", [])):
        contents, options = chosen, {name: value for name, value in options.items() if name != "leads"}
    if contents.fs and contents.fs_is_estimated and "fs" in options:
        notes = [f"The time stamps suggest {contents.fs:g} Hz, but the {options['fs']:g} Hz given is used."]
        is_close = math.isclose(contents.fs, options["fs"], rel_tol=_STAMPS_AGREE)
        contents = replace(contents, fs=options["fs"], warnings=(*contents.warnings, *notes * (not is_close)))
    return contents, options


def _recording(path: Path, opened: Opened, read_options: dict[str, Any]) -> Recording:
    contents, options = _as_asked(opened.contents, read_options)
    question, columns = question_of(path, contents, options), ecg_columns(contents)
    given = options | {"unit": given_unit(options)}
    if missing := tuple(name for name in question.unstated if given.get(name) != question.proposals[name]):
        raise MissingInformation(question, missing)

    fs = contents.fs or options["fs"]
    channels, notes = with_options([contents.channels[column] for column in columns], options, contents.is_table)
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

    return Recording(
        fs=float(fs),
        leads=lead_names(channel.name for channel in kept.values()),
        n_samples=int(contents.n_samples),
        source=source,
        name=readable_name(opened.name),
        path=opened.path,
        format=opened.format,
        warnings=tuple(map(readable_name, (*contents.warnings, *notes, *doubts))),
        calibrated=calibrated,
        start_time=contents.start_time,
        annotations=contents.annotations,
        files=opened.files,
        read_options=read_options,
        arrays=contents.arrays if len(contents.arrays) > 1 else (),
        age_years=contents.patient.age_years,
        sex=contents.patient.sex,
        checksums=Checksums(opened.read_from),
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
    scale = factors[0] if (factors == factors[0]).all() else factors  # one number multiplies several times as fast

    def millivolts(start: int, stop: int) -> Array:
        with _read_errors(path):
            values = source(start, stop)
            values = (values if len(columns) == values.shape[1] else values[:, columns]) * scale
            values[np.isinf(values)] = np.nan
        return values

    return millivolts
