import io
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import atrialviewer as av
from atrialviewer.cli import main
from tests.export.test_figures import words

FULL = av.FigureStyle("DejaVu Serif", 9, True, "viridis", "db", (0, 40), "ac", "upper", {"a": (2, 12)}, {"c": (3, 9)})


def test_every_choice_reaches_the_figure(analysis):
    figure = av.figure(analysis, "three-panel", style=FULL)
    image, trend, bar = figure.axes
    assert [axes.get_title("left")[:8] for axes in (image, trend)] == ["(A) STFT", "(B) Freq"]
    assert (image.get_xlim(), trend.get_ylim()) == ((2, 12), (3, 9))
    assert bar.get_ylabel() == "Magnitude (dB re 1 µV)"
    label = trend.yaxis.label
    assert (label.get_fontsize(), label.get_fontfamily()[0]) == (9, "DejaVu Serif")


def test_decibels_of_a_magnitude_are_twenty_a_decade(analysis):
    style = av.FigureStyle(scale="db", levels=(0, 80), colour_map="magma")
    (image,) = av.figure(analysis, "spectrogram", style=style).axes[0].images
    highest_db = 20 * np.log10(np.nanmax(analysis.spectrogram.magnitude_uv))
    assert image.get_array().max() == pytest.approx(highest_db / 80, abs=1e-4)
    assert image.cmap(0.0)[:3] == pytest.approx((0, 0, 0.014), abs=0.005)


@pytest.mark.parametrize("view", ["ecg", "compare", "holter", "atrial-wave"])
def test_in_grey_no_pixel_has_a_hue(analysis, view):
    pixels = imread(io.BytesIO(av.figure(analysis, view, 0, 8, style=av.FigureStyle(grey=True)).png(40)))
    assert np.ptp(pixels[..., :3], axis=2).max() < 0.01 and pixels.min() < 0.5


def test_the_stored_style_of_version_1_opens():
    assert av.FigureStyle.load(Path(__file__).parent / "stored" / "figure-style-1.toml") == FULL


def test_the_command_saves_a_style_and_changes_a_saved_one(record, tmp_path):
    path, common = str(tmp_path / "journal.toml"), ["figure", str(record), "--out", str(tmp_path / "a.svg")]
    first = ["--view", "trends", "--panels", "b", "--y-limits", "b", "3", "9", "--grey", "--save-style", path]
    assert main([*common, *first]) == 0
    assert main([*common, "--view", "trends", "--style", path, "--no-grey", "--save-style", path]) == 0
    assert av.FigureStyle.load(path) == av.FigureStyle(panels="b", y_limits={"b": (3, 9)})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 2", "newer format"),
        ("colour = 'red'", "has no colour"),
        ("font = ", "not a figure style"),
        ("font = 'No Such Sans'", "not installed"),
        ("font_size_pt = 'big'", "cannot be 'big'"),
        ("levels = [3, 1]", "the lower first"),
        ("panels = 'z'", "no panel z. It has a, Spectrogram"),
        ("y_limits.a = [0, 9]", "must be above 0"),
    ],
)
def test_a_wrong_style_says_why(analysis, tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        av.figure(analysis, "spectrogram", style=tmp_path / "a.toml")


def test_the_ecg_has_standard_squares_and_the_beats_one_span(analysis):
    assert "0.2 s × 0.5 mV" in words(av.figure(analysis, "ecg", size_mm=(180, 200)))
    assert len({plot.x for plot in av.figure(analysis, "beats", 2, 22).plots if plot.x.scale == "time"}) == 1
