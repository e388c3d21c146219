"""Every view as a matplotlib figure. A new one is a function in `layouts` and a line in `VIEWS`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from atrialviewer.export.figures.figure_style import USUAL_SIZE_PT, FigureStyle, StyleOrName, style_of
from atrialviewer.export.figures.sizes import DEFAULT_DPI as DEFAULT_DPI
from atrialviewer.export.figures.sizes import MM_PER_INCH, check_size
from atrialviewer.export.figures.sizes import SIZE_LIMITS_MM as SIZE_LIMITS_MM
from atrialviewer.plots.scene import Scene, check_moment
from atrialviewer.plots.screen import Screen
from atrialviewer.plots.waterfall import MOST_MOMENTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from atrialviewer.analysis.results.analysis import Analysis
    from atrialviewer.export.figures.style import StyledFigure


@dataclass(frozen=True)
class View:
    title: str
    drawn_by: str  # a module here and its function of a figure and a scene, which load on first use
    size_mm: tuple[float, float]  # journals print 85 mm or 180 mm wide
    least_mm: tuple[tuple[float, float], ...]  # the smallest size of each layout that has room for its labels
    usual_s: float = math.inf  # how much it shows when no span is asked for
    has_moment: bool = False  # it shows a spectrum at one time
    lead_mm: float = 0  # more height for each lead
    has_span: bool = True  # or it is always of the whole analysis

    def size_for(self, n_leads: int) -> tuple[float, float]:
        return self.size_mm[0], min(self.size_mm[1] + self.lead_mm * n_leads, _TALLEST_MM)


VIEWS = {
    "ecg": View("ECG", "ecg.draw", (180, 35), ((80, 50),), 10, lead_mm=20),
    "residual": View("Residual", "layouts.residual", (180, 75), ((80, 60),), 10),
    "spectrogram": View("Spectrogram", "layouts.spectrogram", (180, 70), ((80, 50),)),
    "profile": View("Spectral profile", "layouts.profile", (85, 70), ((60, 50),), has_moment=True),
    "trends": View("Trends", "layouts.trends", (180, 145), ((120, 100), (80, 180))),
    "three-panel": View(
        "Spectrogram, profile and trend", "layouts.three_panel", (180, 70), ((170, 55), (80, 140)), has_moment=True
    ),
    "compare": View("Distributions compared", "layouts.compare", (180, 140), ((130, 90), (80, 170)), 60, True),
    "beats": View("Beats and cancellation", "layouts.beats", (180, 150), ((160, 135), (80, 190)), 10),
    "leads": View("Table of leads", "leads.draw", (180, 46), ((80, 50),), lead_mm=4, has_span=False),
    "lead-charts": View("Charts of leads", "layouts.lead_charts", (180, 65), ((150, 55), (80, 100)), has_span=False),
    "atrial-wave": View("Mean atrial wave", "waves.draw", (180, 110), ((80, 60),)),
    "waterfall": View("Waterfall", "layouts.waterfall", (180, 95), ((160, 80), (80, 160))),
    "holter": View("Holter", "layouts.holter", (180, 210), ((140, 190), (80, 220))),
    "report": View("One-page report", "report.pages.draw", (297, 210), ((297, 210),)),
}
# Only the window has one to draw.
SWEEP = View("Sweep", "sweep.draw", (180, 65), ((150, 55), (80, 130)), has_span=False)
SUFFIXES = (".pdf", ".svg", ".png")
DPI_LIMITS = (50, 1200)
_MOST_PIXELS = 2e8
_TALLEST_MM = 225


def views_of(screen: Screen) -> dict[str, View]:
    return VIEWS | ({"sweep": SWEEP} if screen.sweep else {})


def figure(
    analysis: "Analysis",
    view: str,
    start_s: float | None = None,
    end_s: float | None = None,
    *,
    time_s: float | Sequence[float] | None = None,
    size_mm: Sequence[float] | None = None,
    style: StyleOrName = None,
) -> "Figure":
    """Draw a view of an analysis. Save it with the figure's `savefig`, as PDF, SVG or PNG.

    `start_s` and `end_s` choose what is shown, `time_s` the moment of a spectrum or the moments of a waterfall, and
    `size_mm` is (width, height). `style` is a `FigureStyle`, or the name or the file of a saved one.
    """
    moments_s = () if time_s is None else tuple(np.ravel(time_s).astype(float).tolist())
    if len(moments_s) > (most := MOST_MOMENTS if view == "waterfall" else 1):
        raise ValueError(f"The view {view} shows {most} moment{'s' * (most > 1)} at most, not {len(moments_s)}.")
    for moment_s in moments_s:
        check_moment(analysis, moment_s)
    first_s, style = moments_s[0] if moments_s else None, style_of(style)
    return figure_of_screen(Screen(moments_s=moments_s), analysis, view, start_s, end_s, first_s, size_mm, style)


def figure_of_screen(
    screen: Screen, analysis: "Analysis", view: str, start_s: float | None = None, end_s: float | None = None,
    time_s: float | None = None, size_mm: Sequence[float] | None = None, style: FigureStyle | None = None,
) -> "StyledFigure":  # fmt: skip
    """As `figure`, with the window's pinned result, choice of leads and sweep."""
    if (entry := views_of(screen).get(view)) is None:
        raise ValueError(f"There is no view called {view!r}. Choose from {', '.join(VIEWS)}.")
    if not entry.has_span and (start_s, end_s) != (None, None):
        raise ValueError(f"The view {view} is of the whole analysis. Leave out the span, or analyse only that span.")
    size_mm = tuple(entry.size_for(len(analysis.recording.leads)) if size_mm is None else size_mm)
    if view == "report" and size_mm != entry.size_mm:
        raise ValueError("The report is always A4, so that its ECG is true to scale. Leave out the size.")
    check_size(size_mm)
    style = style or FigureStyle()
    if view == "report":  # its type is set to fit the page
        style = replace(style, font_size_pt=USUAL_SIZE_PT)
    if not style.panels and not any(size_mm[0] >= width and size_mm[1] >= height for width, height in entry.least_mm):
        sizes = " or ".join(f"{width} × {height} mm" for width, height in entry.least_mm)
        raise ValueError(f"That is too small for the labels of this view. Make it at least {sizes}.")
    from atrialviewer.export.figures.colours import turn_grey
    from atrialviewer.export.figures.style import new_figure, styled

    scene = replace(Scene.of(analysis, start_s, end_s, time_s, entry.usual_s), screen=screen)
    scene = replace(scene, plain_time=view != "report")
    with styled(style):
        drawn = new_figure(size_mm)
        drawn.inputs, drawn.style = analysis.recording.files, style
        module, function = entry.drawn_by.rsplit(".", 1)
        getattr(import_module(f"{__name__}.{module}"), function)(drawn, scene)
        if style.named_panels and not drawn.plots:
            raise ValueError(f"The view {view} has no panels to choose or to give limits. Leave those out.")
        if style.grey:
            turn_grey(drawn)
    return drawn


def check_output(path: Path, size_mm: Sequence[float], dpi: float) -> None:
    """Raise ValueError for a file that could not be made, before the time is spent on drawing it."""
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"Cannot tell the format of {path.name}. End its name with {', '.join(SUFFIXES)}.")
    check_size(size_mm)
    if not DPI_LIMITS[0] <= dpi <= DPI_LIMITS[1]:
        raise ValueError(f"The resolution must be from {DPI_LIMITS[0]} to {DPI_LIMITS[1]} dpi, not {dpi:g}.")
    if math.prod(size_mm) * (dpi / MM_PER_INCH) ** 2 > _MOST_PIXELS:
        raise ValueError(f"That is over {_MOST_PIXELS / 1e6:.0f} million pixels. Lower the size or the resolution.")
