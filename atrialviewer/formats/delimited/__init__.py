"""CSV and other text: spreadsheets, PhysioNet exports, Apple Watch, Polar."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import may_be_ecg, says_ecg, standard_lead, voltage_unit
from atrialviewer.formats.contents import Channel, Contents, Source, in_memory, with_gaps
from atrialviewer.formats.delimited.cells import read_cells
from atrialviewer.formats.delimited.headings import is_personal, read_headings
from atrialviewer.formats.delimited.layout import as_columns, glance, layout_of
from atrialviewer.formats.delimited.times import SLOWEST_HZ, best_timing, first_date, is_counting, is_time_name
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.text import decode
from atrialviewer.recording import Array, ReadError

NAME = "CSV"
SUFFIXES = (".csv", ".tsv", ".txt")
_LONGEST_SPACER = 5  # rows
_INDEX_NAME = re.compile(
    r"index|idx|i?n|no\.?|nr\.?|row|#|sample ?(#|no\.?|number|index|interval)?|samples|counter", re.I
)


def recognizes(path: Path, head: bytes) -> bool:
    return glance(head) is not None


def holds_ecg(path: Path, head: bytes) -> bool:
    layout = glance(head)
    if layout is None or (head.count(b"\n") + head.count(b"\r") < 100 and len(head) < 4000):
        return False
    columns = read_headings(layout).columns
    has_lead = False
    for index, column in enumerate(columns):
        with suppress(ValueError):
            values = np.array([float(row[index].replace(",", ".") or "nan") for row in layout.rows])
            if (column.unit or "").lower() == "s" and values[-1] - values[0] > len(values) / SLOWEST_HZ:
                return False
            if not says_ecg(column.name) and (np.diff(values) > 0).all():
                continue
        has_lead |= _may_be_lead(column)
    return has_lead and not _is_table_of_results(columns)


def load(path: Path, array: str | None) -> Contents:
    text = as_columns(decode(read_whole(path, limits.MAX_TEXT_BYTES)))
    layout = layout_of(text, enough=400)
    if layout is None:
        raise ReadError("it holds no table of numbers. Save the ECG with one column a lead.")
    limits.check("columns", len(layout.rows[0]), limits.MAX_CHANNELS)
    headings = read_headings(layout)
    if _is_table_of_results(headings.columns):
        raise ReadError("it is a table of results, not an ECG. Open the recording that they came from.")
    wanted = [index for index, column in enumerate(headings.columns) if not is_personal(column.name)]
    named = [index for index in wanted if _is_named_lead(headings.columns[index])]
    cells = read_cells(text, layout, wanted, named)
    del text
    columns = {index: headings.columns[index] for index in cells.columns}
    counting = [index for index, column in columns.items() if is_counting(column, index, cells)]
    leads = [index for index, column in columns.items() if index not in counting and _may_be_lead(column)]
    if named and not leads:
        raise ReadError("its leads hold no samples. Copy or export it again.")
    if not leads or not len(cells.lines):
        raise ReadError("none of its columns is an ECG, by their names and units. Choose another file.")

    timing, is_certain = best_timing({index: columns[index] for index in counting}, cells)
    fs, warnings = headings.fs, list(cells.warnings)
    warnings += [f"Column {index + 1} is empty and left out." for index in named if index not in columns]
    if timing and is_certain:
        if timing.fs < SLOWEST_HZ:
            raise ReadError(f"its times give {timing.fs:.3g} rows a second, too few for an ECG. Check their unit.")
        if fs and abs(timing.fs / fs - 1) > 0.01:
            warnings.append(f"The file states {fs:g} Hz, but its times give {timing.fs:g} Hz.")
            fs = None
        else:
            fs = fs or timing.fs
    values = np.column_stack([cells.columns[index] for index in leads])
    if timing:
        limits.check("samples", timing.gap_samples.sum(), limits.MAX_SAMPLES)
        source, n_samples, notes = with_gaps(in_memory(values), len(values), timing.gap_rows, timing.gap_samples, fs)
        if timing.unevenness_s and is_certain:
            notes.append(f"The times stray up to {timing.unevenness_s:.2g} s from the even rate that is assumed.")
    else:
        source, n_samples, notes = _with_empty_rows(values, cells.lines)
    return Contents(
        fs,
        tuple(columns[index] for index in leads),
        n_samples,
        source,
        (*warnings, *notes),
        start_time=headings.start_time or first_date(layout, cells),
        likely_fs=timing.fs if timing and timing.fs >= SLOWEST_HZ else None,
    )


def _is_table_of_results(columns: list[Channel]) -> bool:
    has_frequencies = any((column.unit or "").lower() == "hz" for column in columns)
    return has_frequencies and not any(says_ecg(column.name) for column in columns)


def _may_be_lead(column: Channel) -> bool:
    is_index = _INDEX_NAME.fullmatch(column.name or "") and not voltage_unit(column.unit)
    return may_be_ecg(column) and not (is_index or is_time_name(column.name) or is_personal(column.name))


def _is_named_lead(column: Channel) -> bool:
    return _may_be_lead(column) and standard_lead(column.name) is not None


def _with_empty_rows(values: Array, lines: Array) -> tuple[Source, int, list[str]]:
    """With no times to go by, a few empty rows only set rows apart, and a longer run stands for missing samples."""
    empty = np.diff(lines) - 1
    is_gap = empty > _LONGEST_SPACER
    source, n_samples, warnings = with_gaps(in_memory(values), len(values), np.flatnonzero(is_gap) + 1, empty[is_gap])
    if (skipped := empty[~is_gap].sum()) and not empty.all():
        warnings.append(f"Empty rows among the samples ({skipped:,}) are skipped, not taken as missing samples.")
    return source, n_samples, warnings
