"""The look of a journal's figure: small sans-serif text that stays text, thin rules, colour-blind-safe hues."""

import difflib
import io
import os
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler

from atrialviewer.export.figures.colours import palette_for
from atrialviewer.export.figures.figure_style import USUAL_SIZE_PT, FigureStyle
from atrialviewer.export.figures.sizes import DEFAULT_DPI, MM_PER_INCH
from atrialviewer.files import replacing
from atrialviewer.plots.palette import LIGHT, Palette
from atrialviewer.plots.plot import Plot

PALETTE = LIGHT  # paper is white, whatever the window's theme
INK, MUTED = PALETTE.text, PALETTE.muted

_SETTINGS: dict[Any, Any] = {
    "font.family": ["sans-serif", "DejaVu Sans"],
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "text.parse_math": False,  # a lead or a file may have $ in its name
    "text.hinting": "none",  # so that text has the same width at every resolution
    "svg.fonttype": "none",
    "svg.hashsalt": "atrialviewer",
    "pdf.fonttype": 42,
    "savefig.dpi": DEFAULT_DPI,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlepad": 4,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=PALETTE.series),
    "lines.linewidth": 0.8,
    "legend.frameon": False,
    "hatch.linewidth": 0.9,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0.3,
    **{f"{axis}tick.major.{name}": value for axis in "xy" for name, value in (("width", 0.5), ("size", 2.5))},
}
# The user's own matplotlibrc must not reach in: savefig.bbox, for one, would change the size of the page.
_DEFAULTS = {key: value for key, value in mpl.rcParamsDefault.items() if key not in ("backend", "interactive")}
_USUAL, _LEGEND_SIZE = FigureStyle(), 0.93
_lock = threading.RLock()  # matplotlib's settings and fonts are shared by all threads


@contextmanager
def styled(style: FigureStyle = _USUAL) -> Iterator[None]:
    own: dict[Any, Any] = {"font.size": style.font_size_pt, "legend.fontsize": _LEGEND_SIZE * style.font_size_pt}
    if style.font:
        own["font.family"] = [_installed(style.font), "DejaVu Sans"]  # which has the signs that the first may lack
    with _lock, mpl.rc_context(_DEFAULTS | _SETTINGS | own):
        yield


def fonts() -> list[str]:
    return sorted({font.name for font in fontManager.ttflist})


def _installed(font: str) -> str:
    known = {name.lower(): name for name in fonts()}
    if font.lower() not in known:
        near = difflib.get_close_matches(font, fonts(), 3, 0)
        raise ValueError(f"The font {font} is not installed. Choose another, such as {', '.join(near)}.")
    return known[font.lower()]


def palette_of(figure: Any) -> Palette:
    style = getattr(figure, "style", _USUAL)
    return palette_for(style.colour_map, style.grey)


def type_scale() -> float:
    """The size of the text that is being drawn, over the usual one."""
    return float(mpl.rcParams["font.size"] / USUAL_SIZE_PT)


class StyledFigure(Figure):
    """Keeps its style whenever it is drawn, and is saved so that a failure leaves the old file whole."""

    inputs: Sequence[Path] = ()  # files that it must never replace
    style = _USUAL
    plots: Sequence[Plot] = ()  # all its panels, also those that the style leaves out

    def draw(self, renderer: Any) -> None:
        with styled(self.style):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        with styled(self.style), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the box in its place says as much
            if not isinstance(fname, str | os.PathLike):
                super().savefig(fname, **options)
                return
            # In memory first: on a full disk, matplotlib's PDF writer hides the cause behind an error of its own.
            super().savefig(buffer := io.BytesIO(), **{"format": Path(fname).suffix[1:].lower() or "png", **options})
        with replacing(fname, inputs=self.inputs) as scratch:
            scratch.write_bytes(buffer.getbuffer())

    def png(self, dpi: float) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=dpi)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        """A notebook shows it even if pyplot was never imported."""
        return self.png(130)


def new_figure(size_mm: Sequence[float]) -> StyledFigure:
    return StyledFigure((size_mm[0] / MM_PER_INCH, size_mm[1] / MM_PER_INCH), layout="constrained")


def size_of(figure: Figure) -> tuple[float, float]:
    width, height = figure.get_size_inches() * MM_PER_INCH
    return width, height


def axes_at(figure: Figure, left_mm: float, top_mm: float, width_mm: float, height_mm: float) -> Axes:
    """Axes at an exact place, measured from the page's top left corner."""
    page_width, page_height = size_of(figure)
    bottom_mm = page_height - top_mm - height_mm
    return figure.add_axes(
        (left_mm / page_width, bottom_mm / page_height, width_mm / page_width, height_mm / page_height)
    )


def is_narrow(axes: Axes) -> bool:
    """Whether the figure is too narrow for a title and a legend on one line."""
    return axes.figure.bbox.width / axes.figure.dpi * MM_PER_INCH < 160 * type_scale()


def explain_empty(axes: Axes, reason: str) -> None:
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center", color=MUTED, wrap=True)
