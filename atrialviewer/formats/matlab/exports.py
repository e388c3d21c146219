"""MATLAB files in the layout of one program, which the search for an ECG among arrays would misread."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.contents import Channel, Contents, choose, in_memory
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.facts import texts_of
from atrialviewer.formats.leads import from_laboratory
from atrialviewer.formats.resampling import Piece
from atrialviewer.formats.text import decode, one_line
from atrialviewer.formats.wfdb.header import DEFAULT_GAIN
from atrialviewer.recording import Array, ReadError

_INFO_ROW = re.compile(r"^\d+\t(.*)\t([-+.\de]+)\t(-?\d+)\t(\S*)", re.M)  # row, signal, gain, base, unit
_INFO_RATE = re.compile(r"Sampling frequency:\s*(\d+\.?\d*)")
_INVALID = -32768


def labchart_contents(values: Mapping[str, Any], array: str | None) -> Contents | None:
    """LabChart puts every channel of every block end to end in `data`, and says from 1 where each lies."""
    if not {"data", "datastart", "dataend", "samplerate", "titles"} <= values.keys():
        return None
    titles = [one_line(str(title)) for title in np.ravel(values["titles"])]

    def by_channel_and_block(name: str, default: float) -> Array:
        shape = np.shape(values["datastart"])
        return np.broadcast_to(values.get(name, default), shape).reshape(len(titles), -1)

    starts, ends, rates, unit_numbers, offsets = (
        by_channel_and_block(name, 0) for name in ("datastart", "dataend", "samplerate", "unittextmap", "scaleoffset")
    )
    steps, units = by_channel_and_block("scaleunits", 1), dict(enumerate(texts_of(values.get("unittext")), start=1))
    names = tuple(f"block {number + 1}" for number in range(starts.shape[1]))
    block, warnings = choose(names, array)
    pieces = []
    for row, title in enumerate(titles):
        if starts[row, block] > 0 and rates[row, block] > 0:  # -1 for a channel that was off
            stored = values["data"][int(starts[row, block]) - 1 : int(ends[row, block])].astype(float)
            channel = Channel(title, units.get(int(unit_numbers[row, block])))
            pieces.append(Piece(channel, (stored + offsets[row, block]) * steps[row, block], float(rates[row, block])))
    return from_laboratory(pieces, warnings, arrays=names, array=names[block])


def physionet_contents(values: Mapping[str, Any], path: Path, info: Path | None) -> Contents | None:
    """wfdb2mat writes counts as `val`, one row a signal, and describes them in an .info file."""
    if info is None or "val" not in values:
        return None
    text = decode(read_whole(info, limits.MAX_HEADER_BYTES))
    rows, rate = _INFO_ROW.findall(text), _INFO_RATE.search(text)
    if not rows:
        return None
    counts = np.atleast_2d(values["val"]).T
    if counts.shape[1] != len(rows):
        raise ReadError(f"{info.name} describes {len(rows)} signals, and it holds {counts.shape[1]}. Copy both again.")
    names, gains, bases, units = zip(*rows, strict=True)
    scales = np.array([float(gain) or DEFAULT_GAIN for gain in gains])
    physical = np.where(counts == _INVALID, np.nan, (counts - np.array(bases, float)) / scales)
    channels = tuple(
        Channel(one_line(name), unit or "mV", nominal_step=None if float(gain) else 1 / DEFAULT_GAIN)
        for name, gain, unit in zip(names, gains, units, strict=True)
    )
    return Contents(float(rate[1]) if rate else None, channels, len(counts), in_memory(physical), files=(path, info))
