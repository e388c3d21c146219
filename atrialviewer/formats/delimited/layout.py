"""How a text file is laid out: its separator, its decimal mark, and where the numbers start."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice, zip_longest

from atrialviewer.formats import limits
from atrialviewer.formats.text import decode, with_plain_line_ends

SPACES = " "
NO_SEPARATOR = "\x1f"  # one column
MISSING = {"", "-", "--", "?", "na", "n/a", "nan", "-nan", "null", "none", "inf", "-inf", "infinity", "-infinity"}
MISSING |= {"#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#num!", "#ref!"}  # a spreadsheet's errors
CLOCK = re.compile(
    r"\[?(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]+)?\d+:\d\d(?::\d\d)?(?:[.,]\d+)?(?:Z| ?[-+][\d:]{4,5}| [\d/]+)?\]?"
)
_LOOK_CHARACTERS = 2**16
_STARTS_WITH_NUMBER = re.compile(r"\W{0,5}\d")
_GROUPED = r"\d{1,3}(?:[%s'’ \xa0\u202f]\d{3})+"
_NUMBERS = {
    mark: re.compile(rf"[-+−]?(?:(?:\d+|{_GROUPED % other})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}
_ANY_NUMBER = re.compile("|".join(number.pattern for number in _NUMBERS.values()))
_PLAIN_NUMBERS = {mark: re.compile(rf"[-+−]?\d*[{mark}]\d+(?:[eE][-+]?\d+)?") for mark in ".,"}


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    first_line: int  # of the numbers, counted from 0
    above: list[str]  # the lines before it
    rows: list[list[str]]  # some rows of numbers, all as wide as the table


def split(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == SPACES else line
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else None
    if cells is None:
        cells = line.split(None if separator == SPACES else separator)
    return [cell.strip().strip("'").strip() for cell in cells]


def is_number(cell: str, decimal: str | None = None) -> bool:
    return bool(_NUMBERS[decimal].fullmatch(cell) if decimal else _ANY_NUMBER.fullmatch(cell))


def as_columns(text: str) -> str:
    """With plain line ends, and turned round if each lead is a row."""
    text = with_plain_line_ends(text)
    if re.search("[\uff01-\uff5e]", text[:_LOOK_CHARACTERS]):  # digits and brackets from an East Asian keyboard
        text = unicodedata.normalize("NFKC", text)
    first = text[:_LOOK_CHARACTERS].lstrip().partition("\n")[0]
    separator = next((mark for mark in "\t;, " if first.count(mark) > limits.MAX_CHANNELS), None)
    if separator is None or text.count("\n") > 64:
        return text
    rows = [split(line, separator) for line in text.split("\n") if line.strip()]
    return "\n".join("\t".join(column) for column in zip_longest(*rows, fillvalue="")) + "\n"


@lru_cache(maxsize=1)
def glance(head: bytes) -> Layout | None:
    """The layout by the first few rows: a folder may have ten thousand files to list."""
    text = decode(head).lstrip("\ufeff \r\n").rstrip("\0")
    if re.search(r"[\0-\x08\x0e-\x19]", text) or text.startswith(("<", "{", "%PDF")):
        return None
    return layout_of(as_columns(text), enough=30)


def layout_of(text: str, enough: int) -> Layout | None:
    layout = _find_layout(text[:_LOOK_CHARACTERS].split("\n")[:-1], enough)  # the last line may be cut
    if layout is None or len(layout.rows) < 2:
        return layout
    # Unless told otherwise, pandas and MATLAB head the columns with their numbers.
    cells = [cell for cell in layout.rows[0] if cell]
    is_numbered = any(cells == [str(start + count) for count in range(len(cells))] for start in (0, 1))
    has_fractions = any(layout.decimal in cell for cell in layout.rows[1])
    is_heading = is_numbered and not any(layout.above) and len(cells) + has_fractions + (not layout.rows[0][0]) >= 3
    if is_heading or _starts_with_counts(layout):
        return replace(layout, first_line=layout.first_line + 1, rows=layout.rows[1:])
    return layout


def _starts_with_counts(layout: Layout) -> bool:
    """A row that gives each column's length, as AcqKnowledge writes. It has no time, or dwarfs the fractions below."""
    first, *rest = layout.rows[:20]
    counts = [cell for cell in first if cell]
    if not counts or not all(re.fullmatch(r"[1-9]\d{2,}", cell) for cell in counts):
        return False
    if not first[0] and all(row[0] for row in rest) and len(set(counts)) == 1:
        return bool(layout.above) and re.fullmatch(r"0([.,]0*)?", rest[0][0]) is not None
    small_fraction = re.compile(rf"[-+]?\d{{0,{min(map(len, counts)) - 2}}}([.,]\d+)?([eE]-\d+)?")
    below = [cell for row in rest for cell in row]
    has_fractions = any(layout.decimal in cell for cell in below)
    return bool(layout.above) and has_fractions and all(map(small_fraction.fullmatch, below))


def _find_layout(lines: list[str], enough: int) -> Layout | None:
    """None unless these first lines of a file lead into a table of numbers, of which `enough` rows are looked at."""
    numbered = (number for number, line in enumerate(lines) if _STARTS_WITH_NUMBER.match(line))
    lines = lines[: next(islice(numbered, enough, None), 10 * enough)]
    sample = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")][-enough // 2 :]
    if len(sample) < 2:
        return None
    # Of separators that fit equally well the first wins, so that 1,5;2,5 is not cut at its commas.
    fits = {separator: _fit(sample, separator) for separator in ("\t", ";", "|", ",", SPACES, NO_SEPARATOR)}
    best = max(fits.values())
    if best < 0.5:
        return None
    separator = next(separator for separator, fit in fits.items() if fit >= 0.9 * best)
    if separator == "," and _is_one_column_with_decimal_commas(lines):
        separator = NO_SEPARATOR

    rows = [split(line, separator) for line in lines]
    widths = Counter(_width(row) for row in rows if _is_data(row))
    if not widths:
        return None
    usual = widths.most_common(1)[0][0]
    typical = [row for row in rows if _is_data(row) and _width(row) == usual][-50:]
    numeric = [column for column in range(usual) if sum(_is_value(row[column]) for row in typical) > len(typical) / 2]
    # A key with a number, like "Rate,500", looks like data too; but its text is where the table has numbers.
    cells = [[row[column] for column in numeric if column < len(row)] for row in rows]
    is_sound = [len(row) == len(numeric) and _holds_only_values(row) for row in cells]
    first = _first_row(is_sound, [any(row) for row in rows])
    if first is None:
        return None
    table = [row for row, sound in zip(rows[first:], is_sound[first:], strict=True) if sound]
    # A spoilt row at the top belongs to the table too, so that it is reported and not taken for a title.
    while first and len(cells[first - 1]) == len(numeric) and _is_spoilt(cells[first - 1]):
        first -= 1
    # A last column may be empty at first, as when an electrode is off. Its heading shows that it is there.
    headed = _width(rows[first - 1]) if first else 0
    width = max(usual, min(max(headed, *map(_width, table)), *map(len, table)))
    if first and separator != SPACES and _is_row_of_words(rows[first - 1][:headed]):  # rows may stop at their last cell
        width = max(width, headed)
    table = [(row + [""] * width)[:width] for row in table]
    return Layout(separator, _decimal_mark(table), first, lines[:first], table)


def _is_row_of_words(cells: list[str]) -> bool:
    return all(cell and not _is_value(cell) for cell in cells) and not any(cell.endswith("=") for cell in cells[:1])


def _holds_only_values(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell.lower() not in MISSING]
    return all(map(_is_value, given)) and bool(given or any(cell.lower() == "nan" for cell in cells))


def _is_spoilt(cells: list[str]) -> bool:
    return any(map(_is_value, cells)) and all(re.search(r"\d", cell) or cell.lower() in MISSING for cell in cells)


def _first_row(is_sound: list[bool], is_filled: list[bool]) -> int | None:
    """Where the table starts: a few numbers with text below them are still part of the heading."""
    first = None
    for number, (sound, filled) in enumerate(zip(is_sound, is_filled, strict=True)):
        if sound and first is None:
            first = number
        elif filled and not sound and first is not None:
            if sum(is_sound[first:number]) > 3 or not any(is_sound[number:]):
                break
            first = None
    return first


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(CLOCK.fullmatch(cell))


def _width(row: list[str]) -> int:
    return max((column + 1 for column, cell in enumerate(row) if cell), default=0)


def _is_data(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.lower() not in MISSING]
    return bool(cells) and 2 * sum(map(_is_value, cells)) >= len(cells)


def _fit(lines: list[str], separator: str) -> float:
    """The share of lines that this separator cuts into mostly numbers, leaving none stuck together."""
    if separator != NO_SEPARATOR and not any(separator in line for line in lines):
        return 0.0
    rows = [split(line, separator) for line in lines]
    if separator == NO_SEPARATOR:
        return sum(map(_is_data, rows)) / len(rows)
    return sum(len(row) > 1 and _is_data(row) for row in rows) / len(rows)


def _is_one_column_with_decimal_commas(lines: list[str]) -> bool:
    """-68,046 is one number, not two: no whole number starts with a zero, and no fraction has a sign."""
    numbers = [line.strip() for line in lines if re.fullmatch(r"[-+−\d,\s]*\d[,\s]*", line)]
    pairs = [re.fullmatch(r"[-+−]?\d+(?:,(\d+))?", number) for number in numbers]
    fractions = [pair[1] for pair in pairs if pair and pair[1]]
    if not all(pairs) or 2 * len(numbers) < sum(map(bool, lines)):
        return False
    if any(len(fraction) > 1 and fraction[0] == "0" for fraction in fractions):
        return True
    return all(len(fraction) == 1 for fraction in fractions) and len(set(fractions)) > 5


def _decimal_mark(rows: list[list[str]]) -> str:
    """The mark that more cells need. A cell like 1,234 fits both, and counts for the decimal reading only in a tie."""
    cells = [cell for row in rows[:: max(1, len(rows) // 300)] for cell in row]
    votes = {
        mark: (sum(is_number(cell, mark) for cell in cells), sum(bool(plain.fullmatch(cell)) for cell in cells))
        for mark, plain in _PLAIN_NUMBERS.items()
    }
    return max(votes, key=votes.__getitem__)
