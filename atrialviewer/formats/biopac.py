"""BIOPAC AcqKnowledge files, through bioread, which is only shown what the file's size can account for."""

import io
import logging
import math
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.leads import from_laboratory
from atrialviewer.formats.resampling import Piece
from atrialviewer.formats.text import one_line
from atrialviewer.recording import ReadError

NAME = "BIOPAC"
SUFFIXES = (".acq",)
_REVISIONS = range(30, 256)
_LONGEST_PATTERN = 2**16  # in which channels of different rates take turns
_MOST_REPEATS, _MOST_STEPS_BACK = 100, 2**13  # its search for the channels' types takes up to half of the second
_DAMAGED = "it is cut off or damaged. Copy or export it again."


class _Forward(io.BytesIO):
    """Ends a reader that stays on the spot, as bioread does for ever on a header that claims no length."""

    _last_start, _repeats, _steps_back = -1, 0, 0

    def readinto(self, buffer: Any, /) -> int:
        self._note_start()
        return super().readinto(buffer)

    def read(self, size: int | None = -1, /) -> bytes:
        self._note_start()
        return super().read(size)

    def _note_start(self) -> None:
        self._repeats += self.tell() == self._last_start
        self._steps_back += self.tell() < self._last_start
        self._last_start = self.tell()
        if self._repeats > _MOST_REPEATS or self._steps_back > _MOST_STEPS_BACK:
            raise ReadError(_DAMAGED)


def recognizes(path: Path, head: bytes) -> bool:
    fields = (struct.unpack_from(f"{order}iih", head.ljust(12, b"\0"), 2) for order in "<>")
    return any(
        revision in _REVISIONS and 24 <= header_bytes < 2**20 and 0 < n_channels <= limits.MAX_CHANNELS
        for revision, header_bytes, n_channels in fields
    )


def load(path: Path, array: str | None) -> Contents:
    import bioread

    logging.getLogger("bioread").disabled = True  # it prints what it finds wrong, and may quote the journal
    data = read_whole(path, limits.MAX_LOADED_BYTES)
    file = bioread.read_headers(_Forward(data))
    if file is None or not 0 < file.samples_per_second < math.inf:
        raise ReadError(_DAMAGED)
    counts, dividers = ([getattr(one, name) for one in file.channels] for name in ("point_count", "frequency_divider"))
    if min(counts) < 0 or min(dividers) < 1 or math.lcm(*dividers) > _LONGEST_PATTERN:
        raise ReadError(_DAMAGED)
    limits.check("samples in all", sum(counts), limits.MAX_LOADED_VALUES)
    if file.is_compressed:
        _unpack(file, data)
    elif sum(channel.data_length for channel in file.channels) > len(data):
        raise ReadError(_DAMAGED)
    else:
        file = bioread.read(_Forward(data))
    return from_laboratory(
        [
            Piece(Channel(one_line(one.name), one_line(one.units) or None), one.data, one.samples_per_second)
            for one in file.channels
        ]
    )


def _unpack(file: Any, data: bytes) -> None:
    """No more than each channel announces. bioread would unpack whatever is there."""
    if not file.channel_compression_headers:
        raise ReadError(_DAMAGED)
    for channel, header in zip(file.channels, file.channel_compression_headers, strict=True):
        start = header.compressed_data_offset
        packed = data[start : start + header.compressed_data_len]
        unpacked = zlib.decompressobj().decompress(packed, channel.data_length + 1)
        if len(unpacked) != channel.data_length:
            raise ReadError(_DAMAGED)
        channel.raw_data = np.frombuffer(unpacked, channel.dtype.newbyteorder("<"))  # whatever the headers' order
