"""CSV and other text: spreadsheets, PhysioNet exports, Apple Watch, Polar."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import may_be_ecg, says_ecg, standard_lead, voltage_unit
from atrialviewer.formats.contents import Channel, Contents, Source, in_memory, with_gaps
from atrialviewer.formats.delimited.cells import Cells, read_cells
from atrialviewer.formats.delimited.headings import is_personal, read_headings
from atrialviewer.formats.delimited.layout import Layout, find_layout, split
from atrialviewer.formats.delimited.times import SECONDS, Timing, is_time_name, only_rises, timing_of
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.text import decode
from atrialviewer.recording import Array, ReadError

NAME = "CSV"
SUFFIXES = (".csv", ".tsv", ".txt")
_LOOK_CHARACTERS = 2**16
_SLOWEST_HZ = 20  # anything slower is a table of beats or trends
_LONGEST_SPACER = 5  # rows
_INDEX_NAME = re.compile(
    r"index|idx|i?n|no\.?|nr\.?|row|#|sample ?(#|no\.?|number|index|interval)?|samples|counter", re.I
)


def recognizes(path: Path, head: bytes) -> bool:
    return _glance(head) is not None


def holds_ecg(path: Path, head: bytes) -> bool:
    layout = _glance(head)
    if layout is None or (head.count(b"\n") + head.count(b"\r") < 100 and len(head) < 4000):
        return False
    columns = read_headings(layout).columns
    has_lead = False
    for index, column in enumerate(columns):
        with suppress(ValueError):
            values = np.array([float(row[index].replace(",", ".") or "nan") for row in layout.rows])
            if (column.unit or "").lower() == "s" and values[-1] - values[0] > len(values) / _SLOWEST_HZ:
                return False
            if not says_ecg(column.name) and (np.diff(values) > 0).all():
                continue
        has_lead |= _may_be_lead(column)
    return has_lead and not _is_table_of_results(columns)


def load(path: Path, array: str | None) -> Contents:
    text = _prepared(decode(read_whole(path, limits.MAX_TEXT_BYTES)))
    layout = _layout(text, enough=400)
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
    counting = [index for index, column in columns.items() if index in cells.clocks or _counts(column, index, cells)]
    leads = [index for index, column in columns.items() if index not in counting and _may_be_lead(column)]
    if not leads or not len(cells.lines):
        raise ReadError("none of its columns is an ECG, by their names and units. Choose another file.")

    timing, is_certain = _timing({index: columns[index] for index in counting}, cells)
    fs, warnings = headings.fs, list(cells.warnings)
    warnings += [f"Column {index + 1} is empty and left out." for index in named if index not in columns]
    if timing and is_certain:
        if timing.fs < _SLOWEST_HZ:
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
        start_time=headings.start_time or _first_date(layout, cells),
        likely_fs=timing.fs if timing and timing.fs >= _SLOWEST_HZ else None,
    )


def _prepared(text: str) -> str:
    """With plain line ends, and turned round if each lead is a row."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\0\x1a")
    if re.search("[\uff01-\uff5e]", text[:_LOOK_CHARACTERS]):  # digits and brackets from an East Asian keyboard
        text = unicodedata.normalize("NFKC", text)
    first = text[:_LOOK_CHARACTERS].lstrip().partition("\n")[0]
    separator = next((mark for mark in "\t;, " if first.count(mark) > limits.MAX_CHANNELS), None)
    if separator is None or text.count("\n") > 64:
        return text
    rows = [split(line, separator) for line in text.split("\n") if line.strip()]
    return "\n".join("\t".join(column) for column in zip_longest(*rows, fillvalue="")) + "\n"


@lru_cache(maxsize=1)
def _glance(head: bytes) -> Layout | None:
    """The layout by the first few rows: a folder may have ten thousand files to list."""
    text = decode(head).lstrip("\ufeff \r\n").rstrip("\0")
    if re.search(r"[\0-\x08\x0e-\x19]", text) or text.startswith(("<", "{", "%PDF")):
        return None
    return _layout(_prepared(text), enough=30)


def _layout(text: str, enough: int) -> Layout | None:
    layout = find_layout(text[:_LOOK_CHARACTERS].split("\n")[:-1], enough)  # the last line may be cut
    if layout is None or len(layout.rows) < 2:
        return layout
    # Unless told otherwise, pandas and MATLAB head the columns with their numbers.
    cells = [cell for cell in layout.rows[0] if cell]
    is_numbered = any(cells == [str(start + count) for count in range(len(cells))] for start in (0, 1))
    has_fractions = any(layout.decimal in cell for cell in layout.rows[1])
    if is_numbered and not any(layout.above) and len(cells) + has_fractions + (not layout.rows[0][0]) >= 3:
        return replace(layout, first_line=layout.first_line + 1, rows=layout.rows[1:])
    return layout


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


def _counts(column: Channel, index: int, cells: Cells) -> bool:
    """Whether a column holds times or row numbers."""
    if is_time_name(column.name) or (column.unit or "").lower() in SECONDS:
        return True
    return not says_ecg(column.name) and only_rises(cells.columns[index])


def _timing(columns: dict[int, Channel], cells: Cells) -> tuple[Timing | None, bool]:
    """The timing from the best column, and whether its rate is certain."""
    for index, column in columns.items():
        unit_s = SECONDS.get((column.unit or column.name or "").lower())
        if unit_s and index not in cells.clocks and (timing := timing_of(cells.columns[index] * unit_s, cells.lines)):
            return timing, True
    for index in cells.clocks:
        if timing := timing_of(cells.columns[index], cells.lines):
            return timing, not timing.unevenness_s
    # Without a unit, only seconds are beyond doubt: steps of 2 may be milliseconds, or every other row's number.
    found: list[tuple[Timing | None, bool]] = []
    for index, column in columns.items():
        values = cells.columns[index]
        step = (np.fmax.reduce(values) - np.fmin.reduce(values)) / len(values)
        unit_s = next((unit_s for unit_s in (1, 1e-3, 1e-6, 1e-9) if step * unit_s < 1 / _SLOWEST_HZ), 1)
        if timing := timing_of(values * unit_s, cells.lines):
            is_row_number = timing.fs == 1000 and unit_s == 1e-3 and not is_time_name(column.name)
            found.append(
                (replace(timing, fs=1.0) if is_row_number else timing, unit_s == 1 and 50 <= timing.fs <= 4096)
            )
    return max(found, key=lambda entry: (entry[1], entry[0] and entry[0].fs), default=(None, False))


def _first_date(layout: Layout, cells: Cells) -> datetime | None:
    for index in cells.clocks:
        with suppress(ValueError):
            return datetime.fromisoformat(layout.rows[0][index]).replace(tzinfo=None)
    return None
