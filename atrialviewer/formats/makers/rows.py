"""Rows of numbers whose place and width a header has told."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import may_be_ecg, says_ecg
from atrialviewer.formats.contents import Channel, Contents, in_memory
from atrialviewer.formats.delimited.cells import read_cells
from atrialviewer.formats.delimited.layout import SPACES, Layout, split
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.text import decode, with_plain_line_ends
from atrialviewer.recording import Array, ReadError, is_catheter

_LOOK_CHARACTERS = 2**16


def text_of(path: Path) -> str:
    return with_plain_line_ends(decode(read_whole(path, limits.MAX_TEXT_BYTES)))


def numbers_below(text: str, first_line: int, width: int, announced: int = 0) -> tuple[Array, list[str]]:
    """(rows, width), set apart by commas or by white space."""
    limits.check("channels", width, limits.MAX_CHANNELS)
    body = text.split("\n", first_line)[-1]
    if body.count("\n") + 1 < announced:
        body = body[: body.rfind("\n") + 1]  # half a number is a wrong one
    lines = [line for line in body[:_LOOK_CHARACTERS].split("\n")[:20] if line.strip()]
    if not lines or not width:
        raise ReadError("it holds no samples. Copy or export it again.")
    separator = "," if "," in lines[0] and len(lines[0].split()) != width else SPACES
    if len([cell for cell in split(lines[0], separator) if cell]) != width:
        raise ReadError(f"its rows do not have the {width} columns that its header names. Export it again.")
    decimal = "," if separator == SPACES and "," in lines[0] else "."
    layout = Layout(separator, decimal, first_line, [], [["0"] * width])
    cells = read_cells("\n" * first_line + body.replace("\t", " "), layout, list(range(width)), list(range(width)))
    values = np.column_stack(list(cells.columns.values()))
    if len(values) < announced:
        return values, [f"The file is cut off: it holds {len(values):,} of {announced:,} samples."]
    return values, cells.warnings


def from_catheter_laboratory(
    fs: float | None, channels: Sequence[Channel], values: Array, warnings: Sequence[str], **details: Any
) -> Contents:
    """What is not a surface lead comes from a catheter, and its name must say so, or it would count for beats."""
    if any(says_ecg(channel.name) for channel in channels):
        channels = [_named_as_electrogram(channel) for channel in channels]
    return Contents(fs, tuple(channels), len(values), in_memory(values), tuple(warnings), is_table=True, **details)


def _named_as_electrogram(channel: Channel) -> Channel:
    is_clear = says_ecg(channel.name) or is_catheter(channel.name or "") or not may_be_ecg(channel)
    return channel if is_clear else replace(channel, name=f"EGM {channel.name}")


def stated_number(header: str, key: str) -> float:
    """The number after `key` and a colon or equals sign at the start of a line, or 0."""
    stated = re.search(rf"^{key}[ \t]*[:=][ \t]*(\d*[.,]?\d+(?:e[-+]?\d+)?)", header, re.I | re.M)
    return float(stated[1].replace(",", ".")) if stated else 0.0
