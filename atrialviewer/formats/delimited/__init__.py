"""CSV and other text: spreadsheets, PhysioNet exports, Apple Watch, Polar, AcqKnowledge, LabChart."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import may_be_ecg, says_ecg, standard_lead, voltage_unit
from atrialviewer.formats.contents import Channel, Contents, Role, Source, choose, with_gaps
from atrialviewer.formats.delimited.cells import Cells, read_cells
from atrialviewer.formats.delimited.headings import Headings, is_personal, read_headings
from atrialviewer.formats.delimited.laboratory import labchart_blocks, laboratory_headings
from atrialviewer.formats.delimited.layout import Layout, as_columns, glance, layout_of
from atrialviewer.formats.delimited.times import SLOWEST_HZ, Timing, best_timing, first_date, is_counting, is_time_name
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.patient import patient_in
from atrialviewer.formats.text import decode
from atrialviewer.recording import Array, ReadError

NAME = "CSV"
SUFFIXES = (".csv", ".tsv", ".txt")
_LONGEST_SPACER = 5  # rows
_PACKETS_STRAY = 0.1  # from the true rate, at most
_SPARSE = 0.1  # a column with a smaller share of its cells filled holds events
_INDEX_NAME = re.compile(
    r"index|idx|i?n|no\.?|nr\.?|row|#|sample ?(#|no\.?|number|index|interval)?|samples|counter", re.I
)


def recognizes(path: Path, head: bytes) -> bool:
    return glance(head) is not None


def holds_ecg(path: Path, head: bytes) -> bool:
    layout = glance(head)
    if layout is None or (head.count(b"\n") + head.count(b"\r") < 100 and len(head) < 4000):
        return False
    columns = _headings(layout).columns
    has_lead = False
    for index, column in enumerate(columns):
        with suppress(ValueError):
            values = np.array([float(row[index].replace(",", ".") or "nan") for row in layout.rows])
            if (column.unit or "").lower() == "s" and values[-1] - values[0] > len(values) / SLOWEST_HZ:
                return False
            if not says_ecg(column.name) and (np.diff(values) > 0).all():
                continue
        has_lead |= _may_be_lead(column) or _is_called_sample(column)
    return has_lead and not _is_table_of_results(columns)


def load(path: Path, array: str | None) -> Contents:
    blocks = labchart_blocks(decode(read_whole(path, limits.MAX_TEXT_BYTES)))
    if len(blocks) == 1:
        return contents_of(blocks.pop())
    names = tuple(f"block {number + 1}" for number in range(len(blocks)))
    index, notes = choose(names, array)
    contents = contents_of(blocks[index])
    return replace(contents, warnings=(*contents.warnings, *notes), arrays=names, array=names[index])


def contents_of(text: str) -> Contents:
    """Every column of the table is a channel, with its role, so that the caller can choose any."""
    text = as_columns(text)
    layout = layout_of(text, enough=400)
    if layout is None:
        raise ReadError("it holds no table of numbers. Save the ECG with one column a lead.")
    limits.check("columns", len(layout.rows[0]), limits.MAX_CHANNELS)
    headings = _headings(layout)
    if _is_table_of_results(headings.columns):
        raise ReadError("it is a table of results, not an ECG. Open the recording that they came from.")
    wanted = [index for index, column in enumerate(headings.columns) if not is_personal(column.name)]
    named = [index for index in wanted if _is_named_lead(headings.columns[index])]
    cells = read_cells(text, layout, wanted, named)
    del text
    channels = _with_roles(headings.columns, cells)
    if not len(cells.lines) or (named and not any(map(may_be_ecg, channels))):
        raise ReadError("its leads hold no samples. Copy or export it again.")

    counting = {index: channel for index, channel in enumerate(channels) if channel.role is Role.TIME}
    timing, is_certain = best_timing(counting, cells)
    fs, doubts = _rate(headings.fs, timing) if timing and is_certain else (headings.fs, [])
    empty = [f"Column {index + 1} is empty and left out." for index in named if index not in cells.columns]
    stored = _source(cells, len(channels))
    if timing:
        limits.check("samples", timing.gap_samples.sum(), limits.MAX_SAMPLES)
        source, n_samples, notes = with_gaps(stored, len(cells.lines), timing.gap_rows, timing.gap_samples, fs)
        if timing.unevenness_s and is_certain:
            notes.append(f"The times stray up to {timing.unevenness_s:.2g} s from the even rate that is assumed.")
    else:
        source, n_samples, notes = _with_empty_rows(stored, cells.lines)
    return Contents(
        fs,
        channels,
        n_samples,
        source,
        (*cells.warnings, *empty, *doubts, *notes),
        start_time=headings.start_time or first_date(layout, cells),
        likely_fs=timing.fs if timing and timing.fs >= SLOWEST_HZ else None,
        patient=patient_in(re.sub(r"[,;\t]", ":", line, count=1) for line in ["", *layout.above] if len(line) < 80),
        fs_is_estimated=bool(timing and timing.is_estimate and not headings.fs),
        is_table=True,
    )


def _headings(layout: Layout) -> Headings:
    return laboratory_headings(layout) or read_headings(layout)


def _with_roles(columns: list[Channel], cells: Cells) -> tuple[Channel, ...]:
    roles = [_role(column, index, cells) for index, column in enumerate(columns)]
    if Role.ECG not in roles:  # then a column of samples that does not count up is the ECG
        roles = [
            Role.ECG if role is Role.OTHER and _is_called_sample(column) else role
            for column, role in zip(columns, roles, strict=True)
        ]
    return tuple(
        replace(column, role=role, name=None if is_personal(column.name) else column.name)
        for column, role in zip(columns, roles, strict=True)
    )


def _role(column: Channel, index: int, cells: Cells) -> Role:
    if index not in cells.columns:
        return Role.EMPTY
    if is_counting(column, index, cells):
        return Role.TIME
    is_named_otherwise = column.name and not says_ecg(column.name) and not voltage_unit(column.unit)
    is_sparse = np.isfinite(cells.columns[index]).sum() < _SPARSE * len(cells.lines)
    return Role.ECG if _may_be_lead(column) and not (is_sparse and is_named_otherwise) else Role.OTHER


def _is_called_sample(column: Channel) -> bool:
    return (column.name or "").lower() in ("sample", "samples")


def _rate(stated_fs: float | None, timing: Timing) -> tuple[float | None, list[str]]:
    """If the samples' own times contradict a stated rate, it is asked for. Those of packets count for less."""
    if timing.fs < SLOWEST_HZ:
        raise ReadError(f"its times give {timing.fs:.3g} rows a second, too few for an ECG. Check their unit.")
    if not stated_fs or abs(timing.fs / stated_fs - 1) <= 0.01:
        return stated_fs or timing.fs, []
    doubt = f"The file states {stated_fs:g} Hz, but its times give {timing.fs:g} Hz."
    return stated_fs if timing.is_estimate and abs(timing.fs / stated_fs - 1) < _PACKETS_STRAY else None, [doubt]


def _source(cells: Cells, width: int) -> Source:
    columns = cells.columns

    def source(start: int, stop: int) -> Array:
        values = np.full((stop - start, width), np.nan)
        for index, column in columns.items():
            values[:, index] = column[start:stop]
        return values

    return source


def _is_table_of_results(columns: list[Channel]) -> bool:
    has_frequencies = any((column.unit or "").lower() == "hz" for column in columns)
    return has_frequencies and not any(says_ecg(column.name) for column in columns)


def _may_be_lead(column: Channel) -> bool:
    is_index = _INDEX_NAME.fullmatch(column.name or "") and not voltage_unit(column.unit)
    return may_be_ecg(column) and not (is_index or is_time_name(column.name) or is_personal(column.name))


def _is_named_lead(column: Channel) -> bool:
    return _may_be_lead(column) and standard_lead(column.name) is not None


def _with_empty_rows(stored: Source, lines: Array) -> tuple[Source, int, list[str]]:
    """With no times to go by, a few empty rows only set rows apart, and a longer run stands for missing samples."""
    empty = np.diff(lines) - 1
    is_gap = empty > _LONGEST_SPACER
    source, n_samples, warnings = with_gaps(stored, len(lines), np.flatnonzero(is_gap) + 1, empty[is_gap])
    if (skipped := empty[~is_gap].sum()) and not empty.all():
        warnings.append(f"Empty rows among the samples ({skipped:,}) are skipped, not taken as missing samples.")
    return source, n_samples, warnings
