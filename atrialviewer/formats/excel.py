"""Excel workbooks, through openpyxl. A sheet is read as the same table in text would be."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from atrialviewer.formats import delimited, limits
from atrialviewer.formats.contents import Contents, choose
from atrialviewer.formats.zipped import SIGNATURE, check_unpacked
from atrialviewer.recording import ReadError

NAME = "Excel"
SUFFIXES = (".xlsx",)
_MAX_ROWS = 2**20  # Excel's own
_GLANCE_ROWS = 150


def recognizes(path: Path, head: bytes) -> bool:
    if not head.startswith(SIGNATURE):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError):
        return path.suffix.lower() in SUFFIXES


def holds_ecg(path: Path, head: bytes) -> bool:
    with _sheets(path) as sheets:
        return any(delimited.holds_ecg(path, _head(sheet)) for sheet in sheets)


def load(path: Path, array: str | None) -> Contents:
    with _sheets(path) as sheets:
        heads = [(sheet, _head(sheet)) for sheet in sheets]
        tables = [sheet for sheet, head in heads if delimited.holds_ecg(path, head)]
        tables = tables or [sheet for sheet, head in heads if delimited.recognizes(path, head)]
        if not tables:
            raise ReadError("none of its sheets holds a table of numbers. Save the ECG with one column a lead.")
        # By number, since sheets are often named after patients.
        names = tuple(f"sheet {sheets.index(sheet) + 1}" for sheet in tables)
        by_title = {sheet.title: name for sheet, name in zip(tables, names, strict=True)}
        index, notes = choose(names, array if array in names else by_title.get(array, array))
        contents = delimited.contents_of(_text(tables[index], _MAX_ROWS))
    return replace(contents, warnings=(*contents.warnings, *notes), arrays=names, array=names[index])


@contextmanager
def _sheets(path: Path) -> Iterator[list[Any]]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    check_unpacked(unpacked, path.stat().st_size, limits.MAX_TEXT_BYTES)
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles and other things that are not read
    with path.open("rb") as file, closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
        yield list(book.worksheets)


def _head(sheet: Any) -> bytes:
    return _text(sheet, _GLANCE_ROWS).encode()


def _text(sheet: Any, most_rows: int) -> str:
    sheet.reset_dimensions()  # writers state them wrongly
    lines, count = [], 0
    for row in islice(sheet.iter_rows(values_only=True), most_rows):
        count += len(row)
        limits.check("cells", count, limits.MAX_LOADED_VALUES)
        lines.append("\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row))
    return "\n".join(lines) + "\n"
