import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.parameters import DECLARATIONS


def test_the_paper_preset_has_the_published_constants():
    published = {
        "spectrum.window_samples": 128,
        "spectrum.bins": 128,
        "spectrum.step_samples": 50,
        "spectrum.lowest_hz": 2.5,
        "profile.initial_position": 42,
        "profile.max_shift": 25,
        "profile.beta": 0.05,
        "profile.rho": 0.025,
        "validity.snr_threshold": 2.7,
        "cancellation.method": "spatiotemporal",
        "cancellation.max_shift_ms": 5,
        "cancellation.iterations": 10,
    }
    assert published.items() <= av.Parameters.preset("paper").values().items()


@pytest.mark.parametrize(
    ("key", "given", "value"),
    [
        ("profile.beta", "0.1", 0.1),
        ("spectrum.bins", np.float64(96), 96),
        ("profile.two_pass", "False", False),
        ("filter.mains", 50, "50"),
    ],
)
def test_values_take_the_declared_type(key, given, value):
    taken = av.Parameters().with_values({key: given})[key]
    assert (taken, type(taken)) == (value, type(value))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("profile.beta", 2, "from 0.005 to 0.5"),
        ("profile.beta", float("nan"), "a number"),
        ("profile.beta", None, "a number"),
        ("spectrum.bins", 100.5, "whole number"),
        ("tracking.method", "best", "one of profile, ridge, adaptive"),
        ("profile.betta", 0.1, "Did you mean profile.beta"),
    ],
)
def test_bad_values_name_the_remedy(key, value, message):
    with pytest.raises(ValueError, match=message):
        av.Parameters().with_values({key: value})


def test_a_preset_comes_back_as_saved(tmp_path):
    parameters = av.Parameters.preset("paper").with_values({"lead": "V2", "profile.beta": 0.123})
    parameters.save(tmp_path / "mine.toml")
    assert av.Parameters.preset(tmp_path / "mine.toml") == parameters


@pytest.mark.parametrize(("text", "message"), [("format_version = 2", "newer"), ("[profile", "not TOML")])
def test_a_bad_preset(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        av.Parameters.preset(tmp_path / "bad.toml")


def test_conditions_name_real_choices():
    for key, *values in (declaration.used_with for declaration in DECLARATIONS.values() if declaration.used_with):
        assert set(values) <= set(DECLARATIONS[key].choices)
