"""Reading the cohort's table and the user's outcomes, however a spreadsheet saved them, and joining the two."""

import csv
import io
import re
from collections import defaultdict
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from atrialviewer.cohort import columns
from atrialviewer.formats.text import decode
from atrialviewer.recording import ReadError

_NOT_AVAILABLE = ("", "NA", "N/A", "#N/A", "NaN", "nan")


def read_cohort(path: Path) -> pd.DataFrame:
    table = _read_text(path)
    if not {"record", "path", "error", "format_version"} <= set(table):
        raise ReadError(f"{path.name} is not the table of a batch. Open the cohort.csv that a batch wrote.")
    if not set(table["format_version"]) <= {str(version + 1) for version in range(columns.FORMAT_VERSION)}:
        raise ReadError(f"{path.name} is damaged, or from a newer atrialviewer. Upgrade, or run the batch again.")
    for name in table:
        if name == "atrial_signal":
            table[name] = table[name].str.upper() == "TRUE"
        elif name in columns.NUMBERS or name not in columns.COLUMNS:
            table[name] = _as_numbers(table[name])
    return table


def join_outcomes(table: pd.DataFrame, path: Path) -> tuple[pd.DataFrame, list[str]]:
    """The table with the file's other columns after `record`, and sentences on what did not match."""
    outcomes = _read_text(path)
    if len(outcomes.columns) < 2:
        raise ReadError(f"{path.name} has one column. It needs a header, a column of record names and an outcome.")
    key = next((name for name in outcomes if name.casefold() == "record"), outcomes.columns[0])
    outcomes = outcomes[outcomes[key] != ""]
    source: dict[int, int] = {}  # the table's row -> the file's row
    unknown, rows_called = [], _rows_by_name(table)
    for line, name in outcomes[key].items():
        rows = next((names[_plain(name)] for names in rows_called if _plain(name) in names), [])
        if len(rows) > 1:
            choices = _some(list(table["record"][rows]))
            raise ReadError(f"{name} in {path.name} fits several recordings. Name one of {choices}.")
        if not rows:
            unknown.append(name)
        elif rows[0] in source:
            raise ReadError(f"{path.name} has more than one line for {name}. Keep one.")
        else:
            source[rows[0]] = line
    if not source:
        raise ReadError(
            f"No name in the column {key!r} of {path.name} is in the cohort. "
            f"Put names such as {_some(list(table['record']))} in its first column, under a header."
        )
    added = outcomes.drop(columns=key).loc[list(source.values())].set_axis(list(source))
    added = added.reindex(table.index, fill_value="").replace(list(_NOT_AVAILABLE), "")
    # The user's names give way to ours; those of an earlier join are replaced.
    added = added.rename(columns=lambda name: f"{name}_outcome" if is_own(name) else name)
    added = pd.DataFrame({name: _as_numbers(cells) for name, cells in added.items()})
    rest = table.drop(columns=["record", *added], errors="ignore")
    notes = []
    if without := list(table["record"].drop(list(source))):
        notes.append(f"{path.name} has no line for {len(without)} of the recordings: {_some(without)}.")
    if unknown:
        notes.append(f"The cohort lacks {len(unknown)} of the names in {path.name}: {_some(unknown)}.")
    return pd.concat([table[["record"]], added, rest], axis=1), notes


def is_own(column: str) -> bool:
    """Whether a batch writes this column."""
    return columns.split(column)[0] in columns.COLUMNS


def _rows_by_name(table: pd.DataFrame) -> list[dict[str, list[int]]]:
    """By record name; failing that, by any tail of the path, with or without its suffix."""
    by_record, by_path = defaultdict(list), defaultdict(list)
    for row, record, path in zip(table.index, table["record"], table["path"], strict=True):
        by_record[_plain(record)].append(row)
        parts = _plain(path).split("/")
        tails = ["/".join(parts[first:]) for first in range(len(parts))]
        for name in {*tails, *(tail.removesuffix(PureWindowsPath(tail).suffix) for tail in tails)}:
            by_path[name].append(row)
    return [by_record, by_path]


def _plain(name: str) -> str:
    return name.replace("\\", "/").casefold()


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (", …" if len(names) > 3 else "")


def _read_text(path: Path) -> pd.DataFrame:
    """Every cell as text, so that the record 007 keeps its name."""
    try:
        text = decode(path.read_bytes())
    except OSError as error:
        raise ReadError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    not_a_table = ReadError(f"{path.name} is not a table in plain text. Save it as CSV, with a header line.")
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        lines = [
            [_unguarded(cell) for cell in line] for line in csv.reader(io.StringIO(text, None), delimiter=delimiter)
        ]
    except csv.Error as error:
        raise not_a_table from error
    lines = [line for line in lines if any(line)]
    if len(lines) < 2 or "\0" in text:
        raise not_a_table
    header, *body = lines
    if ragged := next((line for line in body if any(line[len(header) :])), None):
        raise ReadError(f"The line for {ragged[0]} in {path.name} has more cells than the header. Mend it.")
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise ReadError(f"{path.name} has two columns named {repeated[0]}. Rename one.")
    return pd.DataFrame(
        {name: [line[at] if at < len(line) else "" for line in body] for at, name in enumerate(header) if name}
    )


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", cell).strip()


def _as_numbers(cells: pd.Series) -> pd.Series:
    """As numbers if they all are, with a decimal point or comma."""
    numbers = [cell.replace(",", ".") if cell not in _NOT_AVAILABLE else "nan" for cell in cells]
    try:
        return pd.Series(np.array(numbers, float), cells.index).replace([np.inf, -np.inf], np.nan)
    except ValueError:
        return cells
