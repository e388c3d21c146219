"""Frequency, decay and SNR against one parameter."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from atrialviewer.analysis.parameters import DECLARATIONS, GROUP_TITLES
from atrialviewer.export.figures.parts import widen
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.screen import SWEPT_FIGURES
from atrialviewer.export.figures.style import ATRIAL, MUTED, size_of


def draw(figure: Figure, scene: Scene) -> None:
    sweep = scene.screen.sweep
    assert sweep is not None
    declaration, stacked = DECLARATIONS[sweep.key], round(size_of(figure)[0]) < 150
    is_number = declaration.limits is not None
    values = [*(step.value for step in sweep.steps), scene.analysis.parameters[sweep.key]]
    *places, in_use = values if is_number else (str(value).lower() for value in values)
    x, unit = np.array(places), declaration.unit or declaration.symbol
    panels = figure.subplots(*(len(SWEPT_FIGURES), 1)[:: 1 if stacked else -1], sharex=True)
    keys = {}
    for axes, letter, (field, (title, y_unit, least_range)) in zip(panels, "abc", SWEPT_FIGURES.items(), strict=True):
        y = np.array([step.figure(field) for step in sweep.steps])
        axes.plot(x, y, "o-" if is_number else "o", color=ATRIAL, markersize=3)
        keys["In use"] = axes.axvline(in_use, color=MUTED, linewidth=0.6, linestyle="dashed")
        if (missing := np.isnan(y)).any():
            low = np.full(missing.sum(), 0.05)
            (keys["No finding"],) = axes.plot(
                x[missing], low, "x", color=MUTED, markersize=4, transform=axes.get_xaxis_transform()
            )
        axes.set(title=f"({letter}) {title}", ylabel=f"{title} ({y_unit})")
        widen(axes, least_range)
        if missing.all():
            axes.set_yticks([])
        if not stacked or axes is panels[-1]:
            axes.set_xlabel(declaration.label + f" ({unit})" * bool(unit))
        if not is_number:
            axes.margins(x=0.15)
            axes.tick_params("x", labelrotation=30)
        elif declaration.logarithmic:
            axes.set_xscale("log")
            axes.xaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_formatter=NullFormatter())
            axes.xaxis.set_major_formatter("{x:g}")
    figure.align_ylabels()
    figure.suptitle(f"{GROUP_TITLES[sweep.key.split('.')[0]]}. {sweep.scope}", x=0.01, ha="left", fontsize="medium")
    figure.legend(keys.values(), keys, loc="outside lower right", ncols=2)
