"""From a path to a Recording: pick the format, fill in what the file leaves open, and check the result."""

import hashlib
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits, voltages
from atrialviewer.formats.channels import (
    COUNTS,
    MILLIVOLTS,
    is_counts,
    is_placeholder,
    lead_names,
    may_be_ecg,
    voltage_unit,
)
from atrialviewer.formats.contents import Channel, Contents, Source
from atrialviewer.formats.missing import MissingInformation
from atrialviewer.formats.table import FORMATS, format_of
from atrialviewer.formats.text import one_line
from atrialviewer.recording import Array, ReadError, Recording

LEFT_OUT = "-"
_LOOK_SAMPLES = 30_000


def read(
    path: str | os.PathLike[str],
    fs: float | None = None,
    unit: str | None = None,
    leads: Sequence[str] | None = None,
    array: str | None = None,
) -> Recording:
    """Open an ECG file, whose format is known by its content.

    `fs` (Hz), `unit` (V, mV, uV, nV, or "counts" if unknown) and `leads` (one name a column; "-" leaves one out) fill
    in what the file does not say. `array` picks one of several ECGs in a file. A fault in the file raises ReadError.
    """
    options = _checked_options(fs, unit, leads, array)
    path = Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111 - links stay as they are
    with _read_errors(path):
        reader = format_of(path)
        if reader is None:
            known = ", ".join(reader.NAME for reader in FORMATS)
            raise ReadError(f"it is not an ECG in a known format. Export it as one of: {known}.")
        contents = reader.load(path, options.get("array"))
        _check_size(contents)
        return _recording(path, reader.NAME, contents, options)


def files_of(recording: Recording) -> list[Path]:
    """The files that hold the recording: its header and signal files."""
    return list(recording.files or filter(None, [recording.path]))


def checksum(recording: Recording) -> str:
    """SHA-256 of the recording's files one after another, or of its samples if it has no file."""
    digest = hashlib.sha256()
    for path in files_of(recording):
        with _read_errors(path), path.open("rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    if not files_of(recording):
        digest.update(repr((recording.fs, recording.leads)).encode())
        for start in range(0, recording.n_samples, 2**17):
            digest.update(recording.samples(start, start + 2**17).astype("<f8").tobytes())
    return digest.hexdigest()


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


def _checked_options(
    fs: float | None, unit: str | None, leads: Sequence[str] | None, array: str | None
) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if fs is not None:
        if not limits.MIN_FS <= float(fs) <= limits.MAX_FS:
            raise ValueError(f"The sampling rate must be {limits.MIN_FS:g} to {limits.MAX_FS:,.0f} Hz, not {fs}.")
        options["fs"] = float(fs)
    if unit is not None:
        options["unit"] = COUNTS if is_counts(unit) else voltage_unit(unit)
        if options["unit"] is None:
            raise ValueError(f"The unit must be one of {', '.join(MILLIVOLTS)} or {COUNTS}, not {unit!r}.")
    if leads is not None:
        options["leads"] = [str(name).strip() for name in (leads.split(",") if isinstance(leads, str) else leads)]
        if not all(options["leads"]) or not set(options["leads"]) - {LEFT_OUT}:
            raise ValueError(f"Give each column a lead name, or {LEFT_OUT} to leave it out, and keep at least one.")
    if array is not None:
        options["array"] = str(array)
    return options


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
    columns = [index for index, channel in enumerate(contents.channels) if may_be_ecg(channel)]
    if not columns:
        raise ReadError("none of its signals is an ECG, by their names and units. Choose another file.")
    first = np.array(contents.source(0, min(contents.n_samples, _LOOK_SAMPLES)), float)[:, columns]
    first[np.isinf(first)] = np.nan
    stated = [contents.channels[index] for index in columns]
    _ask_what_is_missing(path, contents, stated, options, first)

    fs = contents.fs or options["fs"]
    channels, notes = _with_options(stated, options)
    if not math.isclose(fs, options.get("fs", fs), rel_tol=1e-3):
        notes.append(f"The file's own rate, {fs:g} Hz, is used instead of the {options['fs']:g} Hz given.")
    kept = {column: channel for column, channel in zip(columns, channels, strict=True) if channel.name != LEFT_OUT}
    if not kept:
        raise ReadError("none of its signals has a name. Choose another file.")
    units = [voltage_unit(channel.unit) for channel in kept.values()]
    factors = np.array([MILLIVOLTS[unit] if unit else np.nan for unit in units])
    if not all(units):  # counts: any scale is as true as another, so take the power of ten that suits ECG paper
        counts = first[:, [columns.index(column) for column, unit in zip(kept, units, strict=True) if not unit]]
        factors[np.isnan(factors)] = 10.0 ** -np.round(np.log10(voltages.swing(counts, fs) or 1))
    source = _in_millivolts(path, contents.source, list(kept), factors)

    calibrated = contents.calibrated and all(units)
    middle = max(0, (contents.n_samples - _LOOK_SAMPLES) // 2)
    look = source(middle, min(contents.n_samples, middle + _LOOK_SAMPLES))
    if not calibrated:
        notes.append("The file is not calibrated in volts, so amplitudes are not true voltages.")
    elif len(look) == contents.n_samples and voltages.is_normalized(look):
        calibrated = False
        notes.append("Every lead in the file was scaled to the same range, so amplitudes are not true voltages.")
    elif warning := voltages.voltage_warning(look, fs):
        notes.append(warning)

    files = contents.files or (path,)
    is_one_of_several = "array" in options and len(contents.arrays) > 1
    return Recording(
        fs=float(fs),
        leads=lead_names(channel.name for channel in kept.values()),
        n_samples=int(contents.n_samples),
        source=source,
        name=f"{files[0].stem} {one_line(options['array'])}" if is_one_of_several else files[0].stem,
        path=files[0],
        format=format_name,
        warnings=(*contents.warnings, *notes),
        calibrated=calibrated,
        start_time=contents.start_time,
        annotations=contents.annotations,
        files=files,
        read_options=options,
        arrays=contents.arrays if len(contents.arrays) > 1 else (),
    )


def _ask_what_is_missing(
    path: Path, contents: Contents, channels: list[Channel], options: dict[str, Any], first: Array
) -> None:
    units = [voltage_unit(channel.unit) for channel in channels]
    unitless = [not (unit or is_counts(channel.unit)) for unit, channel in zip(units, channels, strict=True)]
    is_open = {
        "array": contents.array_is_a_guess,
        "fs": contents.fs is None,
        "unit": any(unitless),
        "leads": any(channel.name is None for channel in channels),
    }
    answers = dict(options)
    if len(answers.get("leads", channels)) != len(channels):
        del answers["leads"]
    missing = tuple(name for name in is_open if is_open[name] and name not in answers)
    if not missing:
        return
    fs = contents.fs or answers.get("fs") or contents.likely_fs or voltages.likely_fs(contents.n_samples)
    names = [channel.name or guess for channel, guess in zip(channels, voltages.likely_leads(first), strict=True)]
    unit = voltages.likely_unit(first[:, unitless], fs) if any(unitless) else units[0]
    proposals = {"array": contents.array, "unit": unit, "leads": names} | answers | {"fs": fs}
    raise MissingInformation(path, missing, proposals, contents.arrays, first)


def _with_options(channels: list[Channel], options: dict[str, Any]) -> tuple[list[Channel], list[str]]:
    """The channels with the caller's unit and names where the file gives none, and a warning for each refusal."""
    notes = []
    if unit := options.get("unit"):
        if others := {voltage_unit(channel.unit) or unit for channel in channels} - {unit}:
            notes.append(f"The file's own unit, {min(others)}, is used instead of the {unit} given.")
        channels = [
            channel if voltage_unit(channel.unit) or is_counts(channel.unit) else replace(channel, unit=unit)
            for channel in channels
        ]
    if names := options.get("leads"):
        if len(names) == len(channels):
            channels = [
                replace(channel, name=name) if name == LEFT_OUT or is_placeholder(channel.name) else channel
                for channel, name in zip(channels, names, strict=True)
            ]
        if lead_names(names) != lead_names(channel.name for channel in channels):
            notes.append("The file's own lead names are used instead of those given.")
    return channels, notes


def _in_millivolts(path: Path, source: Source, columns: list[int], factors: Array) -> Source:
    def millivolts(start: int, stop: int) -> Array:
        with _read_errors(path):
            values = source(start, stop)
            values = (values if len(columns) == values.shape[1] else values[:, columns]) * factors
            values[np.isinf(values)] = np.nan
        return values

    return millivolts
