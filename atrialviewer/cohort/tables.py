"""Reading cohort.csv, also after a spreadsheet has saved it or its study has moved."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from atrialviewer import formats
from atrialviewer.cohort import columns, spreadsheet
from atrialviewer.export.session import recording_path_in
from atrialviewer.recording import ReadError

_NOT_AVAILABLE = ("", "NA", "N/A", "#N/A", "NaN", "nan")


def read_cohort(path: Path) -> pd.DataFrame:
    """Its `path` column says where the recordings are now."""
    text, _ = spreadsheet.read_text(path)
    delimiter = max(spreadsheet.DELIMITERS, key=text.lstrip().partition("\n")[0].count)
    table = spreadsheet.table_of(spreadsheet.lines_of(text, delimiter, path), path)
    if not {"record", "path", "error", "format_version"} <= set(table):
        raise ReadError(f"{path.name} is not the table of a batch. Open the cohort.csv that a batch wrote.")
    if not set(table["format_version"]) <= {str(version + 1) for version in range(columns.FORMAT_VERSION)}:
        raise ReadError(f"{path.name} is damaged, or from a newer atrialviewer. Upgrade, or run the batch again.")
    for name in table:
        if name == "atrial_signal":
            table[name] = table[name].str.upper() == "TRUE"
        elif name in columns.NUMBERS or name not in columns.COLUMNS:
            table[name] = _as_numbers(table[name])
    table["path"] = [_present_path(row, path.parent) for row in table.to_dict("records")]
    return table


def _present_path(row: columns.Row, folder: Path) -> str:
    if formats.exists(Path(row["path"])):
        return str(row["path"])
    # A table from before the column `relative_path` has the same in each recording's results.
    relative = row.get("relative_path")
    moved = folder.resolve() / relative if relative else recording_path_in(folder / row["record"] / "analysis.h5")
    if moved and formats.exists(present := Path(os.path.normpath(moved))):
        return str(present)
    return str(row["path"])


def _as_numbers(cells: pd.Series) -> pd.Series:
    """As numbers if they all are, with a decimal point or comma."""
    numbers = [cell.replace(",", ".") if cell not in _NOT_AVAILABLE else "nan" for cell in cells]
    try:
        return pd.Series(np.array(numbers, float), cells.index).replace([np.inf, -np.inf], np.nan)
    except ValueError:
        return cells
