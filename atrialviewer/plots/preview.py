"""The start of a file that is being imported: its leads at a fixed scale, so that a wrong unit looks wrong."""

from atrialviewer.formats.preview import SPAN_S, Preview
from atrialviewer.plots.layers import Line
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis

_ROW_MV = 2.0


def preview_plot(shown: Preview) -> Plot:
    """The value axis counts rows, with an empty one above and below."""
    count = len(shown.leads)
    lines = [
        Line(shown.time_s, count - index + shown.millivolts[:, index] / _ROW_MV, colour="ecg") for index in range(count)
    ]
    rows = Axis(limits=(-0.1, count + 1.1), scale="names", names=("", *reversed(shown.leads), ""))
    return Plot("Preview", Axis("Time", "s", (0, SPAN_S)), rows, tuple(lines), remark=f"lines are {_ROW_MV:g} mV apart")
