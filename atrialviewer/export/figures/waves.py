"""The mean atrial waves, true to scale on the page."""

import matplotlib as mpl
from matplotlib.figure import Figure

from atrialviewer.analysis.results.atrial_wave import AtrialWave
from atrialviewer.export.figures.drawing import draw_plot
from atrialviewer.export.figures.sizes import MM_PER_POINT
from atrialviewer.export.figures.style import axes_at, size_of
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.waves import Room, waves_plot

_MARGIN_MM = 2
_LETTER, _LINE, _TITLE = 0.52, 1.3, 2.2  # times the font's size


def draw(figure: Figure, scene: Scene) -> None:
    width_mm, height_mm = size_of(figure)
    figure.set_layout_engine("none")
    box_mm = _MARGIN_MM, _MARGIN_MM, width_mm - 2 * _MARGIN_MM, height_mm - 2 * _MARGIN_MM
    scope = "" if scene.is_whole else scene.span_text(scene.span_s)
    draw_in(figure, box_mm, scene, scene.analysis.atrial_wave(*scene.span_s), scope)


def draw_in(figure: Figure, box_mm: tuple[float, ...], scene: Scene, wave: AtrialWave | None, scope: str = "") -> None:
    """The box is left, top, width and height, and holds the title too."""
    left_mm, top_mm, width_mm, height_mm = box_mm
    font_mm = mpl.rcParams["font.size"] * MM_PER_POINT
    room = Room(width_mm, height_mm - _TITLE * font_mm, _LETTER * font_mm, _LINE * font_mm)
    axes = axes_at(figure, left_mm, top_mm + _TITLE * font_mm, room.width_mm, room.height_mm)
    draw_plot(axes, waves_plot(scene.analysis, wave, room, scope))
