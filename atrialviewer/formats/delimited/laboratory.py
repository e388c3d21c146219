"""The headers that AcqKnowledge and LabChart put above an ordinary table."""

import re

from atrialviewer.formats.channels import preferring_named
from atrialviewer.formats.contents import Channel
from atrialviewer.formats.delimited.headings import Headings, rate_of_interval
from atrialviewer.formats.delimited.layout import Layout, split
from atrialviewer.formats.text import SECONDS, one_line


def laboratory_headings(layout: Layout) -> Headings | None:
    return _acqknowledge(layout) or _labchart(layout)


def labchart_blocks(text: str) -> list[str]:
    """Each start of the recorder begins a block, with the header again. Other text is one block."""
    return re.split(r"(?m)^(?=Interval=)", text)[1:] if text.startswith("Interval=") else [text]


def _acqknowledge(layout: Layout) -> Headings | None:
    """The interval, the number of channels, a line each for their names and units, and perhaps a row of headings."""
    lines = [one_line(line).rstrip(",") for line in layout.above]
    at = next((at for at, line in enumerate(lines) if re.fullmatch(r"\d{1,3} channels?", line)), 0)
    if not at or not lines[at - 1].endswith("/sample"):
        return None
    end = at + 1 + 2 * int(lines[at].split()[0])
    if end > len(lines):
        return None
    channels = [Channel(lines[line] or None, lines[line + 1] or None) for line in range(at + 1, end, 2)]
    time_unit = next((word for line in lines[end:] for word in re.findall(r"\w+", line.lower())), "")
    fs = rate_of_interval(lines[at - 1].removesuffix("/sample"))
    return _after_the_times(layout, channels, fs, time_unit if time_unit in SECONDS else None)


def _labchart(layout: Layout) -> Headings | None:
    """Lines such as `ChannelTitle=`, with one cell a channel."""
    rows = (split(line, "\t" if "\t" in line else layout.separator) for line in layout.above)
    stated = {key.lower(): cells for key, *cells in filter(None, rows) if key.endswith("=")}
    if "channeltitle=" not in stated:
        return None
    titles = "\t".join(stated["channeltitle="]).rstrip("\t").split("\t")
    channels = []
    for column, title in enumerate(titles):
        converted, span = ("".join(stated.get(key, [])[column : column + 1]) for key in ("unitname=", "range="))
        unit = converted.strip("*") or span.lstrip("0123456789.,± ")  # a star: no conversion is set
        channels.append(Channel(one_line(title) or None, unit or None))
    return _after_the_times(layout, channels, rate_of_interval(" ".join(stated.get("interval=", []))), "s")


def _after_the_times(layout: Layout, channels: list[Channel], fs: float | None, unit: str | None) -> Headings | None:
    """Columns of time or date may come before the channels, and one of comments after them."""
    width = len(layout.rows[0])
    filled = min(max(column + 1 for column, cell in enumerate(row) if cell[:1] not in ("", "#")) for row in layout.rows)
    if filled < len(channels):
        return None
    times = [Channel("time", unit)] * (filled - len(channels))
    return Headings([*times, *preferring_named(channels), *[Channel("marker")] * (width - filled)], fs, None)
