"""The question to ask when a file leaves something open, with proposals for the answer."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
            message += f". Its arrays: {', '.join(self.arrays[:8])}{', ...' * (len(self.arrays) > 8)}"
        return message + "."


def _listed(items: tuple[str, ...], word: str) -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else items[0]
