"""One WFDB signal file, read by the slice, after signal(5)."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.disk import SlicedFile
from atrialviewer.formats.wfdb.header import DEFAULT_GAIN, Signal
from atrialviewer.recording import Array, ReadError

_PLAIN = {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_PACKED = {24: (1, 3), 212: (2, 3), 310: (3, 4), 311: (3, 4)}  # samples and bytes of a group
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
        elif self._format in _PLAIN or self._format in _PACKED:
            self._group = _PACKED.get(self._format) or (1, np.dtype(_PLAIN[self._format]).itemsize)
            self.n_frames = max(0, self._file.size - self._offset) * self._group[0] // self._group[1] // self._width
        else:
            raise ReadError(f"{self._format} is not a WFDB signal format. Correct the header.")
        if self._format == 8:  # differences: note each signal's level now and then, so that a slice can start there
            self._levels = [np.array([signal.first_value for signal in signals])]
            for start in range(0, self.n_frames - _SUM_FRAMES, _SUM_FRAMES):
                sums = self._stored(start, start + _SUM_FRAMES).sum(axis=0, dtype=np.int64)
                self._levels.append(self._levels[-1] + np.add.reduceat(sums, self._edges[:-1]))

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
        elif self._format == 212:
            counts = _from_212(data)
        else:
            # wfdb's public reader parses the header again for each slice, so call the decoder behind it.
            from wfdb.io._signal import _blocks_to_samples

            counts = _blocks_to_samples(np.frombuffer(data, np.uint8), groups * samples, str(self._format))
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


def _from_212(data: bytes) -> Array:
    """Two 12-bit samples in three bytes. Most Holter databases use it, and wfdb's decoder is several times slower."""
    low, high, last = np.frombuffer(data, np.uint8).reshape(-1, 3).T.astype(np.int16)
    at_the_top = np.stack([high << 12 | low << 4, (high & 0xF0) << 8 | last << 4], axis=1)
    return at_the_top.ravel() >> 4  # which keeps the sign
