"""A change reruns the stages downstream of it, no others, and gives what a fresh analysis gives."""

from collections import Counter
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.pipeline import Pipeline
from atrialviewer.analysis.running import chain
from atrialviewer.analysis.running.cache import StageCache
from atrialviewer.analysis.stages.table import STAGES, view_of
from atrialviewer.recording import Annotation

DEFAULT = av.Parameters()

# Written out, and not taken from the table, so that a stage that reads too much is noticed.
PROFILE = {"profile", "episodes"}
LEAD = {"lead", "spectrogram"} | PROFILE
VALIDITY = {"validity", "leads"} | LEAD
RHYTHM = {"rhythm", "artefacts"} | VALIDITY
EVIDENCE = {"evidence"} | RHYTHM
OBSTACLES = {"obstacles"} | EVIDENCE
TRACKING = {"tracking"} | OBSTACLES
TREMOR = {"tremor", "atrial", "residues", "spectra"} | TRACKING
CANCELLATION = {"cancellation"} | TREMOR
CORRECTIONS = {"corrections"} | CANCELLATION
BEATS = {"beats", "classes"} | CORRECTIONS
DOWNSTREAM = {
    "lead": LEAD,
    "prefer_v1": LEAD,
    "filter": {"filter"} | BEATS,
    "beats": BEATS,
    "beats.min_class_size": OBSTACLES,
    "cancellation": CANCELLATION,
    "spectrum": {"grid", "spectra"} | TRACKING,
    "tracking": TRACKING,
    "tracking.method": PROFILE,
    "adaptive": PROFILE,
    "profile": PROFILE,
    "validity": VALIDITY,
    "validity.method": OBSTACLES,
    "validity.snr_threshold": PROFILE,
    "validity.mend_tremor": TREMOR,
    "episodes": RHYTHM,
    "episodes.irregularity": EVIDENCE,
    "episodes.p_wave_likeness": EVIDENCE,
    "distribution": set(),
    "distribution.sigma": {"episodes"},
}


@pytest.fixture(scope="module")
def recording():
    full = av.simulate("af", duration_s=16, fs=128, seed=2)
    two = av.Recording.from_array(full.samples()[:, [1, 6]], 128, ["II", "V1"])
    beats = [Annotation(time_s, "N", is_beat=True) for time_s in full.truth.beat_time_s]
    return av.Recording(two.fs, two.leads, two.n_samples, two.source, annotations=tuple(beats))


@pytest.fixture(scope="module")
def pipeline(recording):
    return Pipeline(recording)


def another_value(key):
    declaration = DECLARATIONS[key]
    if declaration.choices:
        return next(choice for choice in declaration.choices if choice not in (declaration.default, "none"))
    if declaration.limits:
        farthest = max(declaration.limits, key=lambda limit: abs(limit - declaration.default))
        return type(declaration.default)((2 * declaration.default + farthest) / 3)
    return "II" if isinstance(declaration.default, str) else not declaration.default


def assert_same(one, other):
    if isinstance(one, av.Recording):
        assert one is other
    elif is_dataclass(one):
        for field in fields(one):
            assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, tuple):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(one, other)


def rerun_stages(pipeline, parameters, edits=None):
    pipeline.run(DEFAULT)
    before = Counter(pipeline.runs)
    analysis = pipeline.run(parameters, edits)
    assert_same(analysis, av.analyze(pipeline.recording, parameters, edits=edits))
    return set(pipeline.runs - before) & {stage.name for stage in STAGES}


@pytest.mark.parametrize("key", DECLARATIONS)
def test_a_parameter_reruns_exactly_the_stages_downstream_of_it(pipeline, key):
    expected = DOWNSTREAM.get(key, DOWNSTREAM[key.partition(".")[0]])
    assert rerun_stages(pipeline, DEFAULT.with_values({key: another_value(key)})) == expected


@pytest.mark.parametrize(
    ("edits", "expected"), [(av.Edits().add_beat(5.3), CORRECTIONS), (av.Edits().exclude(2, 4), CANCELLATION)]
)
def test_an_edit_reruns_exactly_the_stages_downstream_of_it(pipeline, edits, expected):
    assert rerun_stages(pipeline, DEFAULT, edits) == expected


@pytest.mark.parametrize("read", [lambda step: step.parameters.profile.rho, lambda step: step.edits.added_s])
def test_a_stage_cannot_read_what_it_did_not_declare(recording, read):
    request = chain.Request(recording, DEFAULT, av.Edits(), (0, 16), StageCache(), lambda *_: None)
    honest = chain.Stage("honest", lambda step: step.parameters.profile.beta, parameters=("profile.beta",))
    assert chain.run([honest], request) == {"honest": DEFAULT.profile.beta}
    with pytest.raises(AttributeError, match=r"'nosy' reads .* does not declare"):
        chain.run([chain.Stage("nosy", read, parameters=("profile.beta",))], request)


def test_progress_names_the_stages_in_order(recording):
    heard = []
    Pipeline(recording).run(DEFAULT, progress=lambda stage, fraction: heard.append(stage))
    assert list(dict.fromkeys(heard)) == [stage.name for stage in STAGES]


def test_a_parameter_leads_to_the_view_that_shows_it():
    keys = "cancellation.excess", "profile.beta", "tracking.drift_hz", "distribution.alpha"
    assert [view_of(key) for key in keys] == ["residual", "profile", "spectrogram", "compare"]
