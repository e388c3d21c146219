"""A recording, such as the residual, as WFDB or EDF.

Both are written by the slice, which neither wfdb nor edfio can do, so that memory does not grow with length.
"""

import math
import re
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from atrialviewer import __version__
from atrialviewer.files import StrPath, WriteError, as_path, replacing_together
from atrialviewer.recording import Array, Progress, Recording

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_WRITER = "atrialviewer"  # in every header that we write
_BLOCK_S = 60
_FULL_SCALE = 32000  # a round number of 16-bit steps, so that gains are exact in a header's few digits
_WFDB_MISSING = -32768


def save_residual(analysis: "Analysis", path: StrPath, *, progress: Progress | None = None) -> None:
    """Write the residual of the analysed span at the recording's rate, as WFDB (`.hea`) or EDF (`.edf`)."""
    residual = analysis.residual
    first = round(analysis.start_s * residual.fs)
    span = replace(
        analysis.recording,
        n_samples=min(round(analysis.end_s * residual.fs), residual.n_samples) - first,
        source=lambda start, stop: residual.samples(first + start, first + stop),
    )
    comment = f"residual from {analysis.start_s:.3f} s"
    save_signals(span, path, comment, inputs=analysis.recording.files, progress=progress)


def save_signals(
    recording: Recording, path: StrPath, comment: str, *, inputs: Iterable[Path] = (), progress: Progress | None = None
) -> None:
    path = as_path(path)
    if path.suffix == ".hea":
        if not re.fullmatch(r"[-\w]+", path.stem, re.ASCII):
            raise ValueError(
                f"WFDB cannot name a record {path.stem!r}. Use only A to Z, digits, - and _, or save as .edf."
            )
        paths, write = [path.with_suffix(".dat"), path], _write_wfdb
    elif path.suffix.lower() == ".edf":
        paths, write = [path], _write_edf
    else:
        raise ValueError(f"Cannot tell the format of {path.name}. End its name with .hea (WFDB) or .edf.")
    with replacing_together(paths, inputs=inputs) as scratch, tempfile.TemporaryFile(dir=scratch) as file:
        if (taken := next(filter(Path.exists, paths), None)) and not _is_ours(path):
            raise WriteError(f"Cannot write {taken}: a recording from elsewhere has that name. Choose another name.")
        write(_Spool.of(recording, file, progress), scratch / path.name, f"{_WRITER} {__version__} {comment}")


def _is_ours(header: Path) -> bool:
    """A residual or a simulation can be made again, and a patient's recording cannot."""
    if not header.is_file():
        return False
    with header.open("rb") as file:
        return re.search(rf"(# |Startdate X X X ){_WRITER} \d".encode(), file.read(2**16)) is not None


@dataclass(frozen=True)
class _Spool:
    """The samples on disk. Their range sets the gain, and computing a residual twice would cost more."""

    recording: Recording
    file: BinaryIO
    range_mv: Array  # of each lead

    @classmethod
    def of(cls, recording: Recording, file: BinaryIO, progress: Progress | None) -> "_Spool":
        peak_mv = np.zeros(len(recording.leads))
        step = math.ceil(_BLOCK_S * recording.fs)
        for start in range(0, recording.n_samples, step):
            if progress:
                progress("Writing", start / recording.n_samples)
            block = recording.samples(start, start + step).astype(np.float32)
            peak_mv = np.fmax(peak_mv, np.fmax.reduce(np.abs(block), axis=0))
            file.write(block.tobytes())
        return cls(recording, file, 2 ** np.ceil(np.log2(np.maximum(peak_mv, 1))))

    def digital_blocks(self, n_samples: int, missing: int) -> Iterator[Array]:
        self.file.seek(0)
        while data := self.file.read(4 * n_samples * len(self.range_mv)):
            steps = np.frombuffer(data, np.float32).reshape(-1, len(self.range_mv)) * (_FULL_SCALE / self.range_mv)
            yield np.where(np.isnan(steps), missing, np.round(steps)).astype("<i2")


def _write_wfdb(spool: _Spool, path: Path, comment: str) -> None:
    recording = spool.recording
    first, sums = None, np.zeros(len(recording.leads), np.int64)
    with path.with_suffix(".dat").open("wb") as file:
        for block in spool.digital_blocks(2**16, _WFDB_MISSING):
            first = block[0] if first is None else first
            sums += block.sum(axis=0, dtype=np.int64)
            file.write(block.tobytes())
    assert first is not None
    unit = "mV" if recording.calibrated else "NU"
    lines = [f"{path.stem} {len(recording.leads)} {recording.fs:.12g} {recording.n_samples}"]
    lines += [
        f"{path.stem}.dat 16 {_FULL_SCALE / range_mv:.12g}(0)/{unit} 16 0 {initial} {checksum} 0 {_ascii(lead)}"
        for lead, range_mv, initial, checksum in zip(
            recording.leads, spool.range_mv, first, sums.astype(np.int16), strict=True
        )
    ]
    path.write_text("\n".join([*lines, f"# {comment}", ""]), encoding="ascii")


def _write_edf(spool: _Spool, path: Path, comment: str) -> None:
    """Kemp et al. 1992. EDF has no mark for a missing sample: gaps, and the end of the last record, are zero."""
    recording, count = spool.recording, len(spool.range_mv)
    record_samples = max(1, round(recording.fs))
    n_records = math.ceil(recording.n_samples / record_samples)
    header: list[tuple[int, Iterable[object]]] = [
        (8, [0]),
        (80, ["X X X X", f"Startdate X X X {comment}"]),  # the anonymous patient and date of EDF+
        (8, ["01.01.85", "00.00.00", 256 * (count + 1)]),
        (44, [""]),
        (8, [n_records, f"{record_samples / recording.fs:.7g}"]),
        (4, [count]),
        (16, [*recording.leads]),
        (80, [""] * count),
        (8, ["mV" if recording.calibrated else "NU"] * count),
        (8, [f"{sign * range_mv:.0f}" for sign in (-1, 1) for range_mv in spool.range_mv]),
        (8, [-_FULL_SCALE] * count + [_FULL_SCALE] * count),
        (80, [""] * count),
        (8, [record_samples] * count),
        (32, [""] * count),
    ]
    with path.open("wb") as file:
        file.write("".join(_ascii(cell)[:width].ljust(width) for width, cells in header for cell in cells).encode())
        for block in spool.digital_blocks(_BLOCK_S * record_samples, 0):
            padded = np.pad(block, ((0, -len(block) % record_samples), (0, 0)))
            file.write(padded.reshape(-1, record_samples, count).transpose(0, 2, 1).tobytes())


def _ascii(value: object) -> str:
    return re.sub(r"[^ -~]", "_", str(value))
