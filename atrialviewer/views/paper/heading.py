"""The line above the ECG: what the paper shows, at which scale, and what its marks mean."""

from collections.abc import Iterator, Sequence

from atrialviewer.plots.lead_layout import GAINS_MM_MV, Cell, gain_text
from atrialviewer.recording import Recording, is_catheter
from atrialviewer.views.canvas.frame import Key
from atrialviewer.views.paper import marks, waves
from atrialviewer.views.paper.page import Page
from atrialviewer.views.paper.rows import Rows


def title(page: Page) -> str:
    recording = page.document.recording
    name = "Residual" if page.paper.style.signal == "residual" else "ECG"
    if recording and recording.format == "simulated":
        name = f"Simulated {name if name == 'ECG' else name.lower()}"
    return f"{name} at the cursor" if page.paper.detached else name


def scale(page: Page, recording: Recording, rows: Rows) -> Iterator[Key]:
    """It warns wherever the heights of the complexes could be misjudged."""
    if recording.calibrated:
        yield Key(gain_text(rows.gain_mm_mv), warns=rows.gain_mm_mv < max(GAINS_MM_MV))
    else:
        yield Key("not calibrated", warns=True)
    if (magnification := page.paper.magnification) != 1:
        what = "shown" if page.paper.height_magnification == magnification else "width"
        yield Key(f"{what} at {magnification:.0%}")
    if any(is_catheter(cell.lead) for cell in rows.cells):
        yield Key("catheters scaled to fit")


def remarks(page: Page, recording: Recording, cells: Sequence[Cell]) -> Iterator[str]:
    analysis, (wave_indices, assumed) = page.analyser.analysis, waves.waves_on(page)
    if hidden := len(recording.leads) - len({cell.lead for cell in cells}):
        yield f"{hidden} hidden"
    if len(wave_indices):
        yield "△ assumed atrial waves" if assumed.any() else "▲ atrial waves"
    if analysis and len(analysis.beats.time_s):
        yield "▼ beats, RR in ms" if marks.has_room_for_intervals(page) else "▼ beats; zoom in for RR"
