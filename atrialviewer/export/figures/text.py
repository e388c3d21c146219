"""Paragraphs on a page. Places are millimetres from its top left corner."""

import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from atrialviewer.export.figures.sizes import MM_PER_POINT
from atrialviewer.export.figures.style import INK, MUTED, size_of

_LETTER, _NARROW_LETTER = 0.53, 0.44  # of the size: a mean letter of a wide font, and of a narrow one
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
        texts = _wrapped(each, width_mm - each.indent_mm)
        lines += [replace(each, text=text) for text in texts[:1]]
        lines += [replace(each, text=text, above_mm=0, label=each.label and "") for text in texts[1:]]
    return lines


def text_width_mm(line: str, size_pt: float, *, bold: bool = False) -> float:
    font = FontProperties(size=size_pt, weight="bold" if bold else "normal")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return float(MM_PER_POINT * text_to_path.get_text_width_height_descent(line, font, False)[0])


def shortened(line: str, width_mm: float, size_pt: float, *, bold: bool = False) -> str:
    first, *rest = _wrapped(Paragraph(line, size_pt, bold=bold), width_mm) or [""]
    return first + "…" * bool(rest)


def _wrapped(paragraph: Paragraph, width_mm: float) -> list[str]:
    """Into fewer letters a line until all fit, for capitals are half as wide again as other letters."""
    letters = int(width_mm / (_NARROW_LETTER * paragraph.size_pt * MM_PER_POINT))
    while True:
        lines = textwrap.wrap(paragraph.text, letters)
        widest_mm = max((text_width_mm(line, paragraph.size_pt, bold=paragraph.bold) for line in lines), default=0)
        if widest_mm <= width_mm or letters == 1:
            return lines
        letters = max(min(int(letters * width_mm / widest_mm), letters - 1), 1)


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
