"""The grid stage: when spectra are taken, and at which frequencies."""

from dataclasses import dataclass

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.atrial.spectra import LogSpectra


@dataclass(frozen=True)
class Grid(Frames):
    transform: LogSpectra


def grid(step: Step) -> Grid:
    p = step.parameters.spectrum
    transform = LogSpectra(ATRIAL_FS, p.window_samples, p.step_samples, p.bins, p.lowest_hz, p.window)
    return Grid(ATRIAL_FS, p.window_samples, p.step_samples, *step.span_s, transform)
