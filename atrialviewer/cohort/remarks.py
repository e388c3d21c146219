"""What a batch was run with, and what its recordings were cautioned about, in words."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.export.script import nearest_preset

if TYPE_CHECKING:
    from pandas import DataFrame


def parameters_text(parameters: Parameters) -> str:
    preset, changes = nearest_preset(parameters)
    changed = ", ".join(f"{key} = {value}" for key, value in changes.items())
    return f"preset {preset}" + f", with {changed}" * bool(changes)


def parameter_warnings(parameters: Parameters) -> Iterator[str]:
    if not parameters.cancellation.is_on:
        yield "No beats are removed, as cancellation.method is none. That suits atrial signals only: an ECG is misread."


def stored_parameters(table: "DataFrame", folder: Path) -> Parameters | None:
    """From the first recording's results. None if they are gone."""
    for record in table["record"][table["error"] == ""][:1]:
        try:
            stored = json.loads((folder / record / "summary.json").read_bytes())["parameters"]
            return Parameters().with_values(stored)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
    return None


def remarks(table: "DataFrame", parameters: Parameters | None) -> Iterator[str]:
    """The warnings of the parameters, and the commonest of the recordings."""
    if parameters:
        yield from parameter_warnings(parameters)
    if "warnings" not in table:  # the user has deleted the column
        return
    cautions = table["warnings"][table["warnings"] != ""]
    if len(cautions):
        yield f"{len(cautions)} of {len(table)} recordings have a caution, in the column `warnings`."
        counts = cautions.value_counts()
        which = f"The commonest, in {counts.iloc[0]}" if counts.iloc[0] > 1 else "For example"
        yield f"{which}: {counts.index[0]}"
