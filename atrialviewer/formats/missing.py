"""The question to ask when a file leaves something open, with proposals for the answer."""

from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.recording import Array, ReadError

_QUESTIONS = {
    "array": ("which array is the ECG", "--array NAME"),
    "fs": ("its sampling rate", "--fs HZ"),
    "unit": ("its unit", "--unit mV|uV|V"),
    "leads": ("its lead names", "--leads A,B,..."),
}


class MissingInformation(ReadError):
    """A file does not say all that is needed to read it. `read(path, **options)` with the answers will."""

    def __init__(
        self,
        path: Path,
        missing: tuple[str, ...],
        proposals: dict[str, Any],
        arrays: tuple[str, ...] = (),
        preview: Array | None = None,
    ) -> None:
        super().__init__(path, missing, proposals, arrays)  # so that it survives pickling
        self.path = path
        self.missing = missing  # of "array", "fs", "unit" and "leads"
        self.proposals = proposals  # a value for each of these: the file's or the caller's where known, else a guess
        self.arrays = arrays
        self.preview = np.empty((0, 0)) if preview is None else preview  # the first (samples, columns), as stored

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
