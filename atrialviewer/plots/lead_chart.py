"""Each lead's rate and amplitude side by side, from the limb leads to V1 to V6."""

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.plots.layers import Dots, Layer, Line
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, padded
from atrialviewer.plots.scene import amplitude_unit
from atrialviewer.recording import STANDARD_LEADS

CHARTED = {"frequency_hz": "Frequency", "effective_amplitude_uv": "RMS amplitude"}
_CHEST = STANDARD_LEADS[6:]
_LEAST_RANGE_HZ = 2


def lead_chart(analysis: Analysis, field: str) -> Plot:
    """A line joins the chest leads, which lie in a row on the body."""
    title, by_lead = CHARTED[field], {row.lead: getattr(row, field) for row in analysis.lead_table}
    leads = (*(lead for lead in STANDARD_LEADS if lead in by_lead), *(x for x in by_lead if x not in STANDARD_LEADS))
    places, values = np.arange(len(leads), dtype=float), np.array([by_lead[lead] for lead in leads])
    if np.isnan(values).all():
        return Plot(title, empty="No lead has enough valid time.")
    own = np.array(leads) == analysis.lead
    layers: tuple[Layer, ...] = (
        Line(places, np.where(np.isin(leads, _CHEST), values, np.nan), opacity=0.5),
        Dots(places, values, size=6, labels=leads, name=title, keyed=False),
        Dots(places[own], values[own], "diamond", 10, name="Analysed", colour="model"),
    )
    if field == "frequency_hz":
        y = Axis(title, "Hz", padded(values, least=_LEAST_RANGE_HZ))
    else:
        y = Axis(title, amplitude_unit(analysis.recording), (0, 1.15 * np.nanmax(values)))
    return Plot(title, Axis("Lead", "", (-0.5, len(leads) - 0.5), "names", leads), y, layers)
