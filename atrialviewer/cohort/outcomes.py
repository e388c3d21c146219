"""Joining the user's table of outcomes to a cohort. Whatever is read in another way than it is written gets a note."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

import pandas as pd

from atrialviewer.cohort import spreadsheet
from atrialviewer.cohort.columns import is_own
from atrialviewer.cohort.spreadsheet import Line, decimal_marks_in, number_in, tidy
from atrialviewer.recording import ReadError

_NOT_AVAILABLE = re.compile(r"|n[./]?a\.?|nan|<na>|null|#[\w/]+[!?]?|\\n", re.I)  # with a spreadsheet's errors
# These could name a group, but not in a column of numbers.
_NO_NUMBER = re.compile(r"[-–—.?]+|none|nil|missing|unknown|not available|n[./]?d\.?|k\.? ?a\.?|[-+]?inf", re.I)

RowsByName = dict[str, list[int]]


def join_outcomes(table: pd.DataFrame, path: Path) -> tuple[pd.DataFrame, list[str]]:
    """The table with the file's other columns after `record`, and sentences on what did not match or was unclear."""
    rows_called = _rows_by_name(table)
    text, encoding = spreadsheet.read_text(path)
    delimiter, lines = _split(text, rows_called, path)
    outcomes = spreadsheet.table_of(_from_header(lines, rows_called, path), path)
    if len(outcomes.columns) < 2:
        raise ReadError(f"{path.name} has one column. It needs a header, a column of record names and an outcome.")
    key = next((name for name in outcomes if name.casefold() == "record"), outcomes.columns[0])
    source, notes = _matched(table, outcomes[key], rows_called, path)

    cells = outcomes.drop(columns=key).loc[list(source.values())].set_axis(list(source))
    cells = cells.reindex(table.index, fill_value="").map(lambda cell: "" if _NOT_AVAILABLE.fullmatch(cell) else cell)
    marks_in_file = decimal_marks_in(outcomes.drop(columns=key).to_numpy().ravel())
    added = {}
    for name in map(str, cells):
        values, remarks = _values(list(cells[name]), marks_in_file, delimiter)
        added[f"{name}_outcome" if is_own(name) else name] = values  # the user's names give way to ours
        notes += [f"In the column {name} of {path.name}, {remark}" for remark in remarks]
    if encoding == "cp1252":
        example = next((cell for line in lines for cell in line if not cell.isascii()), "")
        notes.append(
            f"{path.name} is not in UTF-8, and is read as Western European text, which gives {example!r}. "
            "If that is wrong, save it as CSV UTF-8."
        )
    rest = table.drop(columns=["record", *added], errors="ignore")  # the columns of an earlier join are replaced
    return pd.concat([table[["record"]], pd.DataFrame(added, table.index), rest], axis=1), notes


def _split(text: str, rows_called: RowsByName, path: Path) -> tuple[str, list[Line]]:
    """At the delimiter that sets most record names apart, and of several such, that gives most cells."""

    def fit(split: tuple[str, list[Line]]) -> tuple[int, int]:
        lines = [line for line in split[1] if len(line) > 1]
        return sum(_names_a_recording(line, rows_called) for line in lines), len(lines)

    splits = [(delimiter, spreadsheet.lines_of(text, delimiter, path)) for delimiter in spreadsheet.DELIMITERS]
    delimiter, lines = max(splits, key=fit)
    return delimiter, [[tidy(cell) for cell in line] for line in lines]


def _from_header(lines: list[Line], rows_called: RowsByName, path: Path) -> list[Line]:
    """Without the titles: the header says `record`, or else is the fullest line above the first recording."""
    first = next((at for at, line in enumerate(lines) if _names_a_recording(line, rows_called)), len(lines))
    above = lines[: first or 1]
    named = [at for at, line in enumerate(above) if "record" in map(str.casefold, line) and sum(map(bool, line)) > 1]
    if named:
        return lines[named[-1] :]
    if lines and _plain(next(filter(None, lines[0]))) in rows_called:
        raise ReadError(f"{path.name} starts with a recording. Put a header above it, such as: record,outcome")
    return lines[max(range(len(above)), key=lambda at: sum(map(bool, above[at])), default=0) :]


def _names_a_recording(line: Line, rows_called: RowsByName) -> bool:
    return any(_plain(cell) in rows_called for cell in line)


def _matched(
    table: pd.DataFrame, names: pd.Series, rows_called: RowsByName, path: Path
) -> tuple[dict[int, int], list[str]]:
    """The file's line for each of the table's rows that has one, and notes on the rest of both."""
    source: dict[int, int] = {}
    unknown = []
    for line, name in names[names != ""].items():
        rows = rows_called.get(_plain(name), [])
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
            f"No name in the column {names.name!r} of {path.name} is in the cohort. "
            f"Put names such as {_some(list(table['record']))} in its first column, under a header."
        )
    notes = []
    if without := list(table["record"].drop(list(source))):
        notes.append(f"{path.name} has no line for {len(without)} of the recordings: {_some(without)}.")
    if unknown:
        notes.append(f"The cohort lacks {len(unknown)} of the names in {path.name}: {_some(unknown)}.")
    return source, notes


def _values(cells: list[str], marks_in_file: set[str], delimiter: str) -> tuple[Sequence[float | str], list[str]]:
    """A column as numbers if it holds nothing else, or as the names of groups."""
    filled = [cell for cell in cells if cell and not _NO_NUMBER.fullmatch(cell)]
    words = [cell for cell in filled if number_in(cell, ".") is None and number_in(cell, ",") is None]
    if not words and (filled or not any(cells)):
        return _numbers(cells, decimal_marks_in(filled) or marks_in_file, delimiter)
    groups, remarks = _groups(cells)
    if words and len(words) <= len(filled) / 2:
        remarks.append(f"{words[0]!r} is no number, so the whole column is taken as text. Mend or empty that cell.")
    return groups, remarks


def _numbers(cells: list[str], marks: set[str], delimiter: str) -> tuple[list[float], list[str]]:
    """1,234 is read by the decimal mark that other cells show. If they show none, or both, it gets a remark."""
    numbers, remarks = [], []
    for cell in cells:
        readings = {mark: number for mark in ".," if (number := number_in(cell, mark)) is not None}
        if len(set(readings.values())) < 2:
            numbers.append(next(iter(readings.values()), float("nan")))
        elif len(marks) == 1:
            numbers.append(readings[min(marks)])
        else:
            numbers.append(readings["," if "," in cell and delimiter != "," else "."])
            if "," in cell or delimiter == ";" or marks:
                remarks = [f"{cell} is read as {numbers[-1]:g}. Write numbers without marks between the thousands."]
    return numbers, remarks


def _groups(cells: list[str]) -> tuple[list[str], list[str]]:
    """Names that differ only in letter case or a final full stop are one group, under its commonest spelling."""
    spellings = defaultdict(list)
    for cell, _ in Counter(cells).most_common():
        spellings[cell.casefold().rstrip(".")].append(cell)
    remarks = [f"{' and '.join(same)} are taken as one group." for same in spellings.values() if len(same) > 1]
    return [spellings[cell.casefold().rstrip(".")][0] for cell in cells], remarks


def _rows_by_name(table: pd.DataFrame) -> RowsByName:
    """By record name; failing that, by any tail of the path, with or without its suffix."""
    by_record, by_path = defaultdict(list), defaultdict(list)
    for row, record, path in zip(table.index, table["record"], table["path"], strict=True):
        by_record[_plain(record)].append(row)
        parts = _plain(path).split("/")
        tails = ["/".join(parts[first:]) for first in range(len(parts))]
        for name in {*tails, *(tail.removesuffix(PureWindowsPath(tail).suffix) for tail in tails)} - {""}:
            by_path[name].append(row)
    return {**by_path, **by_record}


def _plain(name: str) -> str:
    return tidy(name).replace("\\", "/").casefold()


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (", …" if len(names) > 3 else "")
