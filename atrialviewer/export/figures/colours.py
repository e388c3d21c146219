"""A figure's colours, as its style has them."""

from dataclasses import replace
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.collections import Collection
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from atrialviewer.plots.palette import LIGHT, Palette

_STOPS = 32
_LUMINANCE = (0.2126, 0.7152, 0.0722)
# Hues that differ can be equally light, so those that must be told apart get greys of their own.
_GREYS: dict[str, Any] = {
    "atrial": "#262626",
    "model": "#000000",
    "adaptive": "#8c8c8c",
    "truth": "#666666",
    "fibrillation": "#606060",
    "flutter": "#b0b0b0",
    "series": ("#000000", "#6e6e6e", "#9e9e9e", "#3c3c3c", "#b8b8b8", "#858585", "#555555"),
}
_GREY_MAP = ("#ffffff", "#303030")  # not black, so that a line still shows on it
_PAINTS = {
    Text: ("color",),
    Line2D: ("color", "markerfacecolor", "markeredgecolor"),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
}


@cache
def palette_for(colour_map: str, grey: bool) -> Palette:
    """Only the blue map has a second hue for negative values. In the others they look like nothing."""
    palette = replace(LIGHT, **_GREYS) if grey else LIGHT
    if grey or colour_map == "grey":
        heat: tuple[str, ...] = _GREY_MAP
    elif colour_map == "blue":
        return palette
    else:
        heat = tuple(map(to_hex, mpl.colormaps[colour_map](np.linspace(0, 1, _STOPS))))
    return replace(palette, heat=heat, negative_heat=heat[:1] * len(heat))


def has_negative_colours(palette: Palette) -> bool:
    return len(set(palette.negative_heat)) > 1


def turn_grey(figure: Figure) -> None:
    """Whatever still has a hue, such as the ECG paper, keeps only its lightness."""
    for kind, paints in _PAINTS.items():
        for artist in figure.findobj(kind):
            if isinstance(artist, Collection) and artist.get_array() is not None:
                continue  # a colour bar
            for paint in paints:
                rgba = to_rgba_array(getattr(artist, f"get_{paint}")()).copy()
                if len(rgba) and np.ptp(rgba[:, :3], axis=1).any():
                    rgba[:, :3] = (rgba[:, :3] @ _LUMINANCE).clip(0, 1)[:, None]
                    getattr(artist, f"set_{paint}")(rgba if kind is Collection else tuple(rgba[0]))
