"""The question to ask when a file leaves something open, with proposals for the answer."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import voltages
from atrialviewer.formats.channels import COUNTS, is_counts, may_be_ecg, voltage_unit
from atrialviewer.formats.contents import Contents, first_names
from atrialviewer.formats.options import given_unit
from atrialviewer.recording import Array, ReadError

_QUESTIONS = {
    "array": ("which array is the ECG", "--array NAME"),
    "fs": ("its sampling rate", "--fs HZ"),
    "unit": ("its unit", "--unit mV|uV|V"),
    "leads": ("its lead names", "--leads A,B,..."),
}


@dataclass(frozen=True, eq=False)
class Question:
    """What a file leaves open, and enough of it to try answers on."""

    path: Path
    unstated: tuple[str, ...]  # of "array", "fs", "unit" and "leads"
    proposals: dict[str, Any]  # for each of the four: the file's word, else the caller's, else a guess
    arrays: tuple[str, ...]
    n_samples: int
    first: Array  # the first (samples, columns) as stored
    units: tuple[str | None, ...]  # of the columns, where the file states them


class MissingInformation(ReadError):
    """A file does not say all that is needed to read it. `read(path, **options)` with the answers will."""

    def __init__(self, question: Question, missing: tuple[str, ...]) -> None:
        super().__init__(question, missing)  # so that it survives pickling
        self.question = question
        self.missing = missing  # what neither the file nor the caller has said
        self.path, self.proposals, self.arrays = question.path, question.proposals, question.arrays

    def __str__(self) -> str:
        questions, flags = zip(*(_QUESTIONS[name] for name in self.missing), strict=True)
        message = f"{self.path.name} does not say {_listed(questions, 'or')}. Give {_listed(flags, 'and')}"
        if "leads" in self.missing:
            message += f" (one name a column; it has {len(self.proposals['leads'])})"
        if "array" in self.missing:
            message += f". Its arrays: {first_names(self.arrays)}"
        return message + "."


def ecg_columns(contents: Contents) -> list[int]:
    if columns := [index for index, channel in enumerate(contents.channels) if may_be_ecg(channel)]:
        return columns
    what = "columns" if contents.is_table else "signals"
    raise ReadError(
        f"none of its {what} is an ECG, by their names and units. "
        "Choose another file, or pick one by its number or name, as in --leads 2=II."
    )


def question_of(path: Path, contents: Contents, options: dict[str, Any]) -> Question:
    columns = ecg_columns(contents)
    channels = [contents.channels[column] for column in columns]
    first = np.array(contents.source(0, min(contents.n_samples, voltages.LOOK_SAMPLES)), float)[:, columns]
    first[np.isinf(first)] = np.nan
    units = tuple(COUNTS if is_counts(channel.unit) else voltage_unit(channel.unit) for channel in channels)
    unitless = [unit is None for unit in units]
    is_unstated = {
        "array": contents.array_is_a_guess,
        "fs": contents.fs is None,
        "unit": any(unitless),
        "leads": any(channel.name is None for channel in channels),
    }
    fs = contents.fs or options.get("fs") or contents.likely_fs or voltages.likely_fs(contents.n_samples)
    leads = [channel.name or guess for channel, guess in zip(channels, voltages.likely_leads(first), strict=True)]
    proposals = {
        "array": contents.array,
        "fs": fs,
        "unit": (given_unit(options) or voltages.likely_unit(first[:, unitless], fs)) if any(unitless) else units[0],
        "leads": options["leads"] if is_unstated["leads"] and len(options.get("leads", ())) == len(leads) else leads,
    }
    if "gain" in options:
        proposals["gain"] = options["gain"]
    unstated = tuple(name for name in is_unstated if is_unstated[name])
    return Question(path, unstated, proposals, contents.arrays, contents.n_samples, first, units)


def _listed(items: tuple[str, ...], word: str) -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else items[0]
