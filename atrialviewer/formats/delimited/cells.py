"""From the text of a table to numbers, through pandas."""

import csv
import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.delimited.layout import CLOCK, MISSING, SPACES, Layout, split
from atrialviewer.recording import Array, ReadError

_LONGEST_FOOTER = 20


@dataclass(frozen=True)
class Cells:
    columns: dict[int, Array]  # those of numbers, and those of clock times in seconds
    clocks: set[int]
    lines: Array  # each row's line in the file, counted from 1
    warnings: list[str]


def read_cells(text: str, layout: Layout, wanted: list[int], numeric: list[int]) -> Cells:
    """The `wanted` columns, without those of text and without empty rows. Text in a `numeric` one is a fault."""
    import pandas as pd

    width = len(layout.rows[0])
    body, warnings = _whole_lines(text.split("\n", layout.first_line)[-1], layout)
    limits.check("samples in all", (body.count("\n") + 1) * width, limits.MAX_LOADED_VALUES)
    if layout.separator == SPACES:
        body = re.sub(r"(?m)^ +", "", body)
    # The first row is made as wide as the table, as pandas takes the number of columns from it.
    frame = pd.read_csv(
        io.BytesIO((layout.separator.join("0" * (width + 1)) + "\n" + body).encode()),
        sep=layout.separator,
        decimal=layout.decimal,
        usecols=[*wanted, width],
        header=0,
        names=range(width + 1),
        index_col=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        quoting=csv.QUOTE_MINIMAL if '"' in body[:65536] else csv.QUOTE_NONE,
        low_memory=False,
    )
    lines = np.arange(len(frame)) + layout.first_line + 1
    columns, clocks, is_text = {}, set(), np.zeros(len(frame), bool)
    for column in wanted:
        seen = [row[column] for row in layout.rows if row[column].lower() not in MISSING]
        if 2 * sum(bool(CLOCK.fullmatch(cell)) for cell in seen) > len(seen):
            clocks.add(column)
            columns[column] = _clock_seconds(frame[column])
        elif not seen:
            if np.isfinite(values := _numbers(frame[column], layout.decimal)[0]).any():
                columns[column] = values
        elif column in numeric or 2 * sum(bool(re.match(r"[-+−(.,]*\d", cell)) for cell in seen) > len(seen):
            _refuse_thousands(seen, layout.decimal)
            columns[column], unreadable = _numbers(frame[column], layout.decimal)
            is_text |= unreadable
    if not columns:
        raise ReadError("it has no column of samples. Choose another file.")
    is_text |= np.isfinite(_numbers(frame[width], layout.decimal)[0])

    is_empty = np.all([np.isnan(values) for values in columns.values()], axis=0)
    if is_empty.any():  # a row that says NaN is a missing sample, not an empty row
        texts = body.split("\n")
        is_empty[is_empty] = [not re.search("na|inf|null|none|#", texts[row], re.I) for row in np.flatnonzero(is_empty)]
    sound = np.flatnonzero(~is_empty & ~is_text)
    end = sound[-1] + 1 if sound.size else 0
    if is_text[:end].any() or is_text[end:].sum() > _LONGEST_FOOTER:
        raise ReadError(
            f"line {lines[np.argmax(is_text)]:,} has text, or more cells than the rows above, among the samples. "
            "Leave only plain numbers there."
        )
    if is_text[end:].any():
        warnings.append(f"The text from line {lines[np.argmax(is_text)]:,} on is left out.")
    keep = ~is_empty[:end]
    return Cells(
        {column: values[:end][keep] for column, values in columns.items()}, clocks, lines[:end][keep], warnings
    )


def _whole_lines(body: str, layout: Layout) -> tuple[str, list[str]]:
    """Without a last line that was cut. One that merely lacks its line end is kept."""
    *above, last = body[-20_000:].split("\n")
    before = [split(line, layout.separator) for line in above[1:] if line.strip()]
    if not last.strip() or not before:
        return body, []
    cells = split(last, layout.separator)
    usual, *others = {len(row[-1].partition(layout.decimal)[2]) for row in before}
    lacks_decimals = not others and len(before) > 8 and len(cells[-1].partition(layout.decimal)[2]) < usual
    if lacks_decimals or len(cells) < min(map(len, before)) or last.count('"') % 2 or cells[-1] in ("-", "+"):
        return body[: -len(last)], ["The last line is cut off and left out."]
    return body, []


def _refuse_thousands(cells: list[str], decimal: str) -> None:
    """980, 1.020, 1.100: the mark is read as decimal, but groups thousands."""
    marked = [cell for cell in cells if decimal in cell]
    grouped = all(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}[{decimal}]\d{{3}}", cell) for cell in marked)
    if marked and grouped and any(re.fullmatch(r"[-+]?\d{3}", cell) for cell in cells):
        raise ReadError(
            f"{marked[0]} may be a fraction or a number of thousands. Save it without thousands separators."
        )


def _numbers(cells: Any, decimal: str) -> tuple[Array, Array]:
    """The values, and which cells are neither a number nor a sign for a missing one."""
    import pandas as pd

    if cells.dtype.kind in "iuf":
        return cells.to_numpy(float), np.zeros(len(cells), bool)
    text = cells.fillna("").astype(str).str.strip(" '\t\xa0").str.replace("−", "-")
    plain = text.str.replace(
        rf"(?<=\d)[{',' if decimal == '.' else '.'}'’ \xa0\u202f](?=\d{{3}}(?!\d))", "", regex=True
    )
    is_other_mark = plain.str.contains("," if decimal == "." else ".", regex=False)
    values = pd.to_numeric(plain.str.replace(decimal, ".").mask(is_other_mark), errors="coerce").to_numpy(float)
    return values, np.isnan(values) & ~text.str.lower().isin(MISSING).to_numpy()


def _clock_seconds(cells: Any) -> Array:
    """Seconds since the first midnight, or since the full hour where a spreadsheet has dropped the hours."""
    parts = cells.astype(str).str.extract(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")
    hours, minutes, seconds = (parts[part].str.replace(",", ".").to_numpy(float, na_value=np.nan) for part in range(3))
    times_s = 3600 * np.nan_to_num(hours) + 60 * minutes + seconds
    known = np.isfinite(times_s)
    turn_s = 86400 if np.isfinite(hours).any() else 3600
    times_s[known] += turn_s * np.cumsum(np.diff(times_s[known], prepend=0) < -0.9 * turn_s)
    return times_s
