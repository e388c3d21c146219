"""The log-frequency STFT, the profile with its line model, and the frequency trend: Stridh et al. 2004, figure 4."""

from matplotlib.figure import Figure

from atrialviewer.export.figures.parts import time_axis
from atrialviewer.export.figures.profile import plot_profile
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.spectrogram import plot_spectrogram
from atrialviewer.export.figures.style import size_of
from atrialviewer.export.figures.trends import plot_trend


def draw(figure: Figure, scene: Scene) -> None:
    stacked = round(size_of(figure)[0]) < 170
    left, middle, right = figure.subplots(3) if stacked else figure.subplots(1, 3, width_ratios=(1.1, 1, 1))
    image = plot_spectrogram(left, scene)
    left.set_title(f"(a) STFT, lead {scene.analysis.lead}")
    figure.colorbar(image, label=f"Magnitude ({scene.microvolts})", pad=0.02, aspect=30)
    middle.set_title(f"(b) Profile at {plot_profile(middle, scene)}")
    plot_trend(right, scene, "frequency_hz")
    time_axis(right, scene)
    right.set_title("(c) Frequency trend")
    handles, labels = right.get_legend_handles_labels()
    if handles:
        low, high = right.get_ylim()
        right.set_ylim(low, high + 0.1 * len(handles) * (high - low))
        short = [label.partition(":")[0] for label in labels]
        right.legend(handles, short, loc="upper right", frameon=True, borderpad=0.3, edgecolor="none")
