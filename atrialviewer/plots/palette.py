"""Colours by what they mean. A description names a role, and whoever draws it brings the palette."""

from dataclasses import dataclass
from typing import Any

from atrialviewer.shipped import resource

Colour = str | int  # a field of Palette, or a place in its series


@dataclass(frozen=True)
class Palette:
    name: str
    window: str
    background: str  # of plots, tables and fields
    text: str
    muted: str  # axes and secondary text
    rule: str  # frames and plot grids
    accent: str
    ecg: str
    paper_minor: str
    paper_major: str
    atrial: str  # the residual and all that is measured from it
    model: str  # what is fitted: the frequency track, the line model
    adaptive: str
    truth: str  # of a simulation
    ghost: str  # the pinned result
    cursor: str
    warning: str
    fibrillation: str
    flutter: str
    series: tuple[str, ...]  # beat classes, leads, groups
    heat: tuple[str, ...]  # colour map from nothing to most, monotonic in lightness
    negative_heat: tuple[str, ...]  # as many colours, for values below zero

    def of(self, colour: Colour) -> str:
        return self.series[colour % len(self.series)] if isinstance(colour, int) else getattr(self, colour)

    def of_class(self, index: int) -> str:
        return self.of(class_colour(index))

    def colour_map(self, signed: bool) -> tuple[str, ...]:
        """From the lowest value to the highest."""
        return (*self.negative_heat[:0:-1], *self.heat) if signed else self.heat


def _palette(name: str) -> Palette:
    stored = resource("themes.toml")[name]
    colours: dict[str, Any] = {role: tuple(each) if isinstance(each, list) else each for role, each in stored.items()}
    return Palette(name, **colours)


LIGHT, DARK = _palette("light"), _palette("dark")


def class_colour(index: int) -> int:
    """The smallest classes of beats share the last colour."""
    return min(int(index), len(LIGHT.series) - 1)
