"""Paragraphs on a page. Places are millimetres from its top left corner."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from matplotlib.figure import Figure

from atrialviewer.export.figures.sizes import MM_PER_POINT
from atrialviewer.export.figures.style import INK, MUTED, size_of

_LETTER = 0.53  # of the size: a mean letter of the widest font that may be in use
_LEADING = 1.3
_LABEL_LETTERS = 21
_SHRINKING = (1.0, 0.94, 0.88, 0.82, 0.76, 0.7)


@dataclass(frozen=True)
class Paragraph:
    """Also one of its lines, once it is broken into those."""

    text: str
    size_pt: float = 7.5
    colour: str = INK
    bold: bool = False
    label: str | None = None  # stands in a column before the text
    above_mm: float = 0.0

    @property
    def height_mm(self) -> float:
        return self.above_mm + _LEADING * self.size_pt * MM_PER_POINT

    @property
    def indent_mm(self) -> float:
        return 0.0 if self.label is None else _LABEL_LETTERS * _LETTER * self.size_pt * MM_PER_POINT


def write(figure: Figure, left_mm: float, top_mm: float, text: str, size_pt: float = 7.5, **style: Any) -> None:
    width_mm, height_mm = size_of(figure)
    figure.text(left_mm / width_mm, 1 - (top_mm + size_pt * MM_PER_POINT) / height_mm, text, size=size_pt, **style)


def write_lines(figure: Figure, left_mm: float, top_mm: float, lines: Sequence[Paragraph]) -> None:
    for line in lines:
        own_mm, weight = top_mm + line.above_mm, "bold" if line.bold else "normal"
        if line.label:
            write(figure, left_mm, own_mm, line.label, line.size_pt, color=MUTED)
        write(figure, left_mm + line.indent_mm, own_mm, line.text, line.size_pt, color=line.colour, fontweight=weight)
        top_mm += line.height_mm


def broken(paragraphs: Sequence[Paragraph], width_mm: float) -> list[Paragraph]:
    lines = []
    for each in paragraphs:
        letter_mm = _LETTER * each.size_pt * MM_PER_POINT * (1.12 if each.bold else 1)
        texts = textwrap.wrap(each.text, int((width_mm - each.indent_mm) / letter_mm))
        lines += [replace(each, text=text) for text in texts[:1]]
        lines += [replace(each, text=text, above_mm=0, label=each.label and "") for text in texts[1:]]
    return lines


def fitting(lines: Sequence[Paragraph], height_mm: float) -> int:
    """How many of them."""
    for count, line in enumerate(lines):
        if (height_mm := height_mm - line.height_mm) < 0:
            return count
    return len(lines)


def shrunk_into(paragraphs: Sequence[Paragraph], width_mm: float, height_mm: float) -> list[Paragraph]:
    """As lines, in smaller type if need be: a caution must not be cut off."""
    for factor in _SHRINKING:
        lines = broken([replace(each, size_pt=factor * each.size_pt) for each in paragraphs], width_mm)
        if fitting(lines, height_mm) == len(lines):
            break
    return lines
