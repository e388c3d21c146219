"""Cells of text from a CSV file, however a spreadsheet saved it, and the numbers in them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from atrialviewer.formats.text import encoding_of
from atrialviewer.recording import ReadError

DELIMITERS = ",;\t|"
Line = list[str]

_GROUPING = {".": r"[, '’]", ",": r"[. '’]"}  # what may stand between thousands, for each decimal mark


def read_text(path: Path) -> tuple[str, str]:
    """The file's text, and the encoding that it was read in."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ReadError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    encoding = encoding_of(data)
    text = data.decode(encoding, errors="replace").lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise not_a_table(path)
    return text, encoding


def lines_of(text: str, delimiter: str, path: Path) -> list[Line]:
    """Without the empty ones, and without Excel's `sep=` line."""
    text = re.sub(r'\A"?sep=.?"?\s', "", text, flags=re.I)
    try:
        reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        lines = [[_unguarded(cell) for cell in line] for line in reader]
    except csv.Error as error:
        raise not_a_table(path) from error
    return [line for line in lines if any(line)]


def table_of(lines: list[Line], path: Path) -> pd.DataFrame:
    """Every cell as text, so that the record 007 keeps its name. The first line is the header."""
    if len(lines) < 2:
        raise not_a_table(path)
    header, *body = lines
    if ragged := next((line for line in body if any(line[len(header) :])), None):
        raise ReadError(f"The line for {ragged[0]} in {path.name} has more cells than the header. Mend it.")
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise ReadError(f"{path.name} has two columns named {repeated[0]}. Rename one.")
    return pd.DataFrame(
        {name: [line[at] if at < len(line) else "" for line in body] for at, name in enumerate(header) if name}
    )


def not_a_table(path: Path) -> ReadError:
    return ReadError(f"{path.name} is not a table in plain text. Save it as CSV, with a header line.")


def tidy(cell: str) -> str:
    """One spelling for what looks the same: blanks of any kind, accents as one character or two, invisible marks."""
    visible = re.sub("[\u200b-\u200f\u2060\ufeff\xad]", "", cell)
    narrow = re.sub("[\uff01-\uff5e]+", lambda wide: unicodedata.normalize("NFKC", wide[0]), visible)  # East Asian keys
    return " ".join(unicodedata.normalize("NFC", narrow).split())


def number_in(cell: str, decimal_mark: str) -> float | None:
    grouping = _GROUPING[decimal_mark]
    whole = rf"[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+|\d*"
    cell = cell.replace("−", "-")
    if not re.fullmatch(rf"[-+]?(?=.?\d)(?:{whole})(?:[{decimal_mark}]\d*)?(?:[eE][-+]?\d+)?", cell):
        return None
    try:
        number = float(re.sub(grouping, "", cell).replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def decimal_marks_in(cells: Iterable[str]) -> set[str]:
    """Those that some cell can only be read with."""
    fitting = ([mark for mark in _GROUPING if number_in(cell, mark) is not None] for cell in cells)
    return {marks[0] for marks in fitting if len(marks) == 1}


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula, or the ="" that keeps zeros."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", re.sub(r'^="(.*)"$', r"\1", cell)).strip()
