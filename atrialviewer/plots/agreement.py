"""A Bland-Altman plot: the difference of each pair against its mean."""

import re

import numpy as np

from atrialviewer.plots.layers import Dots, Layer, Rules
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, padded
from atrialviewer.plots.ticks import number
from atrialviewer.recording import Array

AGREEMENT_SDS = 1.96


def agreement_plot(title: str, pairs: Array, before: Array, after: Array) -> Plot:
    """`pairs` names each. One that lacks either value is left out."""
    known = np.isfinite(before + after)
    if not known.any():
        return Plot(title, empty="No pair has this feature on both sides.")
    means, differences = (after + before)[known] / 2, (after - before)[known]
    bias = np.array([differences.mean()])
    limits = bias + AGREEMENT_SDS * differences.std(ddof=1) * np.array([-1, 1]) if known.sum() > 1 else bias[:0]
    layers: list[Layer] = [
        Rules("y", np.zeros(1), colour="rule"),
        Rules("y", bias, name=f"Mean {_text(bias[0])}", colour="model"),
    ]
    if len(limits):
        name = f"±1.96 SD: {_text(limits[0])} to {_text(limits[1])}"
        layers.append(Rules("y", limits, "dashed", name=name, colour="model"))
    layers.append(Dots(means, differences, size=7, labels=tuple(pairs[known].tolist()), name="Pairs", keyed=False))
    unit = match[1] if (match := re.search(r"\(([^()]*)\)$", title)) else ""
    lacking = f"; {(~known).sum()} not measured" * (not known.all())
    return Plot(
        title,
        Axis("Mean of the two", unit, limits=padded(means, least=0.02 * np.abs(means).max())),
        Axis("After less before", unit, limits=padded(differences, limits, [0.0]), symbol="Change"),
        tuple(layers),
        remark=f"n = {known.sum()}{lacking}",
        legend="below",
    )


def _text(value: float) -> str:
    return number(float(f"{value:.3g}"))
