"""The folder of results that `analyze` writes."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atrialviewer import __version__
from atrialviewer.analysis.results.findings import findings_of
from atrialviewer.analysis.results.measures import measure
from atrialviewer.export.csv_tables import TABLES, table, write_rows
from atrialviewer.export.hours import has_hours, hours_table
from atrialviewer.export.provenance import describe_input, strict_json
from atrialviewer.export.session import Session, load_even_without_recording, write_session
from atrialviewer.files import StrPath, as_path, replacing_together
from atrialviewer.recording import ReadError

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

FORMAT_VERSION = 1
# The summary comes last, so that its presence says that the folder is complete.
FILE_NAMES = (*(f"{name}.csv" for name in TABLES), "analysis.h5", "summary.json")
_HOURS_FILE = "hours.csv"  # of an analysis of over an hour


def save_results(analysis: "Analysis", folder: StrPath, *, semicolons: bool = False, clock: bool = False) -> list[Path]:
    """Write the CSV tables, `analysis.h5` and `summary.json` into a folder, and return their paths.

    `semicolons` separates cells with semicolons and writes decimal commas. `clock` adds the time of day to the
    tables. If writing fails, no file is replaced.
    """
    folder = as_path(folder)
    tables = {f"{name}.csv": table(analysis, name, clock=clock) for name in TABLES}
    if has_hours(analysis):
        tables[_HOURS_FILE] = hours_table(analysis, clock=clock)
    paths = [folder / name for name in dict.fromkeys([*tables, *FILE_NAMES])]
    had_results = paths[-1].is_file()
    with replacing_together(paths, inputs=analysis.recording.files) as scratch:
        for name, columns in tables.items():
            write_rows(scratch / name, columns, semicolons)
        write_session(Session.of(analysis), scratch / "analysis.h5", folder)
        text = json.dumps(summary_document(analysis), indent=2, allow_nan=False)
        (scratch / "summary.json").write_text(text + "\n", encoding="utf-8")
    if had_results and _HOURS_FILE not in tables:
        _drop_stale_hours(folder / _HOURS_FILE)
    return paths


def _drop_stale_hours(path: Path) -> None:
    """Those of an earlier, longer analysis. A file of the user's own with that name stays."""
    if path.is_file() and path.read_bytes().replace(b";", b",").startswith(b"start_s,end_s,assessable_s,"):
        path.unlink()


def load_results(path: StrPath) -> "Analysis":
    """Load the analysis stored in a folder of results, its `analysis.h5`, or a session, without analysing again.

    If the recording has moved or changed, only what needs its samples, such as the residual, raises `ReadError`.
    """
    path = as_path(path)
    if path.is_dir():
        path /= "analysis.h5"
    analysis = load_even_without_recording(path).analysis
    if analysis is None:
        raise ReadError(f"{path.name} holds no results. Run `atrialviewer analyze` on it.")
    return analysis


def summary_document(analysis: "Analysis") -> dict[str, Any]:
    """What `summary.json` holds."""
    calibrated = analysis.recording.calibrated
    words = findings_of(analysis)
    results = {
        **strict_json(analysis.summary),
        "warnings": [*words.cautions, *analysis.recording.warnings],
        "artefacts": analysis.artefacts,
        "pattern": analysis.pattern(),
        "adaptive_features": analysis.adaptive_features,
        "measures": measure(analysis),
    }
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **strict_json(results, calibrated=calibrated),
        "input": describe_input(analysis.recording),
        "parameters": analysis.parameters.values(),
        "edits": strict_json(analysis.edits),
    }
