"""The recordings that speed.py works on, made by joining real records."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import atrialviewer as av
from atrialviewer.recording import Array

HOLTER_FS, HOLTER_LEADS = 250, ("A", "B", "C")
_STEPS_PER_MV = 1000


@dataclass(frozen=True)
class Files:
    resting: Path  # 1 min, 12 leads, 1 kHz
    minute: Path  # the first of `day`
    tenth: Path  # `day` is this ten times over
    day: Path
    hours: float

    @property
    def day_text(self) -> str:
        return f"{self.hours:g} h"


def write(data: Path, folder: Path, hours: float) -> Files:
    files = Files(*(folder / f"{name}.hea" for name in ("resting", "minute", "tenth", "day")), hours)
    resting = av.read(data / "resting/A0017.hea")
    _write_wfdb(files.resting, [_repeated(resting, 1000, 60)], 1000, resting.leads)
    if hours:
        tenth_mv = _holter(data / "mitdb", 360 * hours)
        for path, parts in (
            (files.minute, [tenth_mv[: 60 * HOLTER_FS]]),
            (files.tenth, [tenth_mv]),
            (files.day, [tenth_mv] * 10),
        ):
            _write_wfdb(path, parts, HOLTER_FS, HOLTER_LEADS)
    return files


def _holter(folder: Path, duration_s: float) -> Array:
    """An equal part of each record, the one in fibrillation first. They have two leads: the third is made of both."""
    paths = sorted(folder.glob("*.hea"), key=lambda path: (path.stem != "221", path.stem))
    paths = paths[: max(int(duration_s // 300), 1)]
    two_mv = np.concatenate([_repeated(av.read(path), HOLTER_FS, duration_s / len(paths)) for path in paths])
    own_noise_mv = np.random.default_rng(0).normal(0, 0.01, len(two_mv))  # or the three would have rank two
    return np.column_stack([two_mv, (two_mv[:, 1] - two_mv[:, 0]) / 2 + own_noise_mv])


def _repeated(recording: av.Recording, fs: int, duration_s: float) -> Array:
    from scipy.signal import resample_poly  # not in the processes that are measured

    millivolts = resample_poly(np.nan_to_num(recording.samples()), fs, round(recording.fs), axis=0)
    return millivolts.take(np.arange(round(fs * duration_s)), axis=0, mode="wrap")


def _write_wfdb(header: Path, parts_mv: Iterable[Array], fs: int, leads: tuple[str, ...]) -> None:
    """Part by part, which wfdb cannot do."""
    signal, count = header.with_suffix(".dat"), 0
    with signal.open("wb") as stream:
        for part_mv in parts_mv:
            stream.write(np.rint(part_mv * _STEPS_PER_MV).clip(-32767, 32767).astype("<i2").tobytes())
            count += len(part_mv)
    lines = [f"{signal.name} 16 {_STEPS_PER_MV}/mV 16 0 0 0 0 {lead}" for lead in leads]
    header.write_text("\n".join([f"{header.stem} {len(leads)} {fs} {count}", *lines, ""]))
