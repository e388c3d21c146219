"""A file's first seconds as a set of answers would make them, for the import dialog to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from atrialviewer.formats import voltages
from atrialviewer.formats.channels import COUNTS, LEFT_OUT, lead_names
from atrialviewer.formats.missing import Question
from atrialviewer.formats.options import checked_options, given_unit
from atrialviewer.recording import Array

SPAN_S = 6.0
MOST_LEADS = 15


@dataclass(frozen=True, eq=False)
class Preview:
    leads: tuple[str, ...]
    time_s: Array
    millivolts: Array  # (samples, leads), each lead about its median
    duration_s: float  # of the whole recording
    swing_mv: float | None  # None for counts
    warning: str | None


def preview(question: Question, answers: dict[str, Any]) -> Preview:
    """Raises ValueError, with the remedy, for answers that do not fit the file."""
    given = checked_options(**answers)
    options, gain = question.proposals | given, given.get("gain")
    fs, names, count = options["fs"], options["leads"], len(question.units)
    if len(names) != count:
        raise ValueError(f"Give one name a column: the file has {count}, and the list has {len(names)}.")
    kept = [column for column, name in enumerate(names) if name != LEFT_OUT]
    units = [question.units[column] or given_unit(given) or options["unit"] for column in kept]
    has_no_scale = COUNTS in units and not gain
    with np.errstate(all="ignore"):
        millivolts = question.first[:, kept] * voltages.millivolt_factors(units, question.first[:, kept], fs, gain)
        shown = millivolts[: round(SPAN_S * fs) + 1, :MOST_LEADS]
        return Preview(
            leads=lead_names(names[column] for column in kept)[:MOST_LEADS],
            time_s=np.arange(len(shown)) / fs,
            millivolts=shown - np.ma.median(np.ma.masked_invalid(shown), axis=0).filled(0),
            duration_s=question.n_samples / fs,
            swing_mv=None if has_no_scale else voltages.swing(millivolts, fs),
            warning=None if has_no_scale else voltages.voltage_warning(millivolts, fs),
        )
