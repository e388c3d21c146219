"""One WFDB signal file, read by the slice, after signal(5)."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.disk import SlicedFile
from atrialviewer.formats.wfdb.header import DEFAULT_GAIN, Signal
from atrialviewer.formats.wfdb.packing import PACKINGS
from atrialviewer.recording import Array, ReadError

_PLAIN = {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_FLAC = (508, 516, 524)
_ZERO = {80: 128, 160: 32768}
_BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10, 508: 8, 516: 16, 524: 24}
_SUM_FRAMES = 2**14


class SignalFile:
    """Holds frames: each has `per_frame` samples of each of the file's signals in turn."""

    def __init__(self, path: Path, signals: Sequence[Signal]) -> None:
        self._file, self._signals = SlicedFile(path), signals
        self._format, self._offset = signals[0].format, signals[0].offset
        self._edges = np.cumsum([0, *(signal.per_frame for signal in signals)]).tolist()
        self._width = self._edges[-1]
        limits.check("samples a frame", self._width, limits.MAX_FS)
        if self._format in _FLAC:
            import soundfile

            self.n_frames = (soundfile.info(path).frames - self._offset) // signals[0].per_frame
        elif self._format in _PLAIN or self._format in PACKINGS:
            packing = PACKINGS.get(self._format)
            self._group = (packing.samples, packing.size) if packing else (1, np.dtype(_PLAIN[self._format]).itemsize)
            self.n_frames = max(0, self._file.size - self._offset) * self._group[0] // self._group[1] // self._width
        else:
            raise ReadError(f"{self._format} is not a WFDB signal format. Correct the header.")

    @cached_property
    def _levels(self) -> list[Array]:
        """Format 8 holds differences, so a slice starts from each signal's level, noted now and then.

        This goes through the whole file, and so waits until the record's length has been accepted.
        """
        levels = [np.array([signal.first_value for signal in self._signals])]
        for start in range(0, self.n_frames - _SUM_FRAMES, _SUM_FRAMES):
            sums = self._stored(start, start + _SUM_FRAMES).sum(axis=0, dtype=np.int64)
            levels.append(levels[-1] + np.add.reduceat(sums, self._edges[:-1]))
        return levels

    def physical(self, indices: Sequence[int], start: int, stop: int) -> list[Array]:
        """Frames [start, stop) of these signals in their own units. NaN where invalid or past the file's end."""
        frames_by_skew = {
            skew: self._frames(min(start + skew, self.n_frames), min(stop + skew, self.n_frames))
            for skew in {self._signals[index].skew for index in indices}
        }
        result = []
        for index in indices:
            signal = self._signals[index]
            counts = frames_by_skew[signal.skew][:, self._edges[index] : self._edges[index + 1]].ravel()
            values = (counts - float(signal.baseline)) / (signal.gain or DEFAULT_GAIN)
            if self._format in _BITS:
                values[counts == -(2 ** (_BITS[self._format] - 1))] = np.nan
            if absent := (stop - start) * signal.per_frame - len(values):
                values = np.concatenate([values, np.full(absent, np.nan)])
            result.append(values)
        return result

    def _frames(self, start: int, stop: int) -> Array:
        if stop <= start:
            return np.empty((0, self._width), int)
        if self._format in _FLAC:
            return self._decompressed(start, stop)
        if self._format != 8:
            return self._stored(start, stop)
        block, skip = divmod(start, _SUM_FRAMES)
        steps = np.split(self._stored(start - skip, stop), self._edges[1:-1], axis=1)
        levels = zip(self._levels[block], steps, strict=True)
        return np.hstack([level + step.cumsum(dtype=np.int64).reshape(step.shape) for level, step in levels])[skip:]

    def _stored(self, start: int, stop: int) -> Array:
        samples, size = self._group
        first_group, skip = divmod(start * self._width, samples)
        count = (stop - start) * self._width
        groups = -(-(skip + count) // samples)
        data = self._file.read(self._offset + first_group * size, groups * size).ljust(groups * size, b"\0")
        if self._format in _PLAIN:
            counts = np.frombuffer(data, _PLAIN[self._format])
        else:
            counts = PACKINGS[self._format].counts(data)
        if self._format in _ZERO:
            counts = counts.astype(np.int32) - _ZERO[self._format]
        return counts[skip : skip + count].reshape(-1, self._width)

    def _decompressed(self, start: int, stop: int) -> Array:
        import soundfile

        self._file.check_unchanged()
        per_frame = self._signals[0].per_frame
        with soundfile.SoundFile(self._file.path) as sound:
            sound.seek(self._offset + start * per_frame)
            bits = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[sound.subtype]
            counts = sound.read((stop - start) * per_frame, dtype="int32", always_2d=True) >> (32 - bits)
        return counts.reshape(stop - start, per_frame, -1).transpose(0, 2, 1).reshape(stop - start, self._width)
