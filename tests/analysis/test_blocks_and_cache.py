"""Length does not matter, and nothing is computed twice."""

import gc
import weakref
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.pipeline import Pipeline
from atrialviewer.analysis.results import residual
from atrialviewer.analysis.running import blocks, frames
from atrialviewer.engine.rhythm.network import Network
from tests.analysis.test_stages import assert_same

DEFAULT = av.Parameters()


def two_leads(kind, duration_s):
    full = av.simulate(kind, duration_s=duration_s, fs=128, seed=2)
    return av.Recording.from_array(full.samples()[:, [1, 6]], 128, ["II", "V1"])


@pytest.fixture(scope="module")
def long():
    return two_leads("af", 450)


def reruns(pipeline, *arguments, **keywords):
    before = Counter(pipeline.runs)
    analysis = pipeline.run(*arguments, **keywords)
    return analysis, pipeline.runs - before


@pytest.mark.parametrize("block_s", [40, 1000])
def test_results_do_not_depend_on_where_blocks_fall(long, monkeypatch, block_s):
    usual = av.analyze(long)
    usual_mv = usual.residual.samples()
    monkeypatch.setattr(blocks, "BLOCK_S", block_s)
    other = av.analyze(long)
    assert other.beats.time_s == pytest.approx(usual.beats.time_s, abs=0.004)
    assert np.percentile(np.abs(other.trend.frequency_hz - usual.trend.frequency_hz), 99) < 0.05
    assert other.summary.amplitude_uv == pytest.approx(usual.summary.amplitude_uv, rel=0.02)
    assert np.mean(other.trend.valid == usual.trend.valid) > 0.99
    difference_mv = (other.residual.samples() - usual_mv)[:, 1]
    on_seam = np.abs((np.arange(long.n_samples) / long.fs + 45) % 90 - 45) < 1.5
    assert difference_mv[on_seam].std() < 1.5 * difference_mv[~on_seam].std() < 0.4 * usual_mv[:, 1].std()


def test_the_inside_of_a_span_is_that_of_the_whole(long):
    whole, part = av.analyze(long), av.analyze(long, start_s=73, end_s=381)
    change_mv = np.abs(part.atrial_mv[part.samples_of(185, 265)] - whole.atrial_mv[whole.samples_of(185, 265)])
    assert np.percentile(change_mv, 95) < 0.001  # the rest is at ectopic beats, which borrow from all that is analysed


def test_sections_leave_no_seam(long, monkeypatch):
    parameters = DEFAULT.with_values({"profile.beta": 0.2})
    whole = av.analyze(long, parameters).trend
    monkeypatch.setattr(frames, "SECTION_FRAMES", 100)
    pieces = av.analyze(long, parameters).trend
    for name in ("frequency_hz", "amplitude_uv", "decay", "snr"):
        assert getattr(pieces, name) == pytest.approx(getattr(whole, name), rel=1e-3)


def test_any_slice_of_the_residual_is_part_of_the_whole(long):
    found = av.analyze(long).residual
    assert found.samples(11400, 11650) == pytest.approx(found.samples()[11400:11650])


def test_an_edit_reruns_only_its_neighbourhood(long, monkeypatch):
    monkeypatch.setattr(frames, "SECTION_FRAMES", 100)
    pipeline, parameters = Pipeline(long), DEFAULT.with_values({"profile.beta": 0.5})
    before = pipeline.run(parameters)
    after, runs = reruns(pipeline, parameters, av.Edits().remove_beat(before.beats.time_s[30]))
    assert (runs["beats"], runs["cancellation part"]) == (0, 1)
    assert max(runs["tracking part"], runs["profile part"]) <= 2
    assert (after.atrial_mv[100 * 50 :] == before.atrial_mv[100 * 50 :]).all()


def test_a_tracker_slider_asks_the_network_no_more_and_ends_in_the_plain_result(long, monkeypatch):
    calls, log_odds, pipeline = [], Network.log_odds, Pipeline(long)
    monkeypatch.setattr(Network, "log_odds", lambda *arguments: calls.append(1) or log_odds(*arguments))
    pipeline.run(DEFAULT)
    for values, edits, asked in (
        ({"tracking.drift_hz": 1.1}, av.Edits(), 0),
        ({"tracking.drift_hz": 1.1}, av.Edits().exclude(100, 130), 1),
        ({"episodes.irregularity": 0.1}, av.Edits().exclude(100, 130), 1),
        ({"episodes.irregularity": 0.1, "cancellation.onset_ms": 100}, av.Edits().exclude(100, 130), 1),
    ):
        calls.clear()
        found = pipeline.run(DEFAULT.with_values(values), edits).trend.probability
        assert len(calls) == asked
        np.testing.assert_array_equal(
            found, av.analyze(long, DEFAULT.with_values(values), edits=edits).trend.probability
        )


def test_spans_grow_from_the_visible_one_and_end_in_the_plain_result(long):
    pipeline = Pipeline(long)
    *partial, last = pipeline.spans_outward(300, 310)
    assert last is None
    assert partial[0][0] <= 300 < 310 <= partial[0][1] <= partial[0][0] + 61
    assert not any(pipeline.run(DEFAULT, span_s=span_s).complete for span_s in partial)
    assert repr(pipeline.run(DEFAULT).summary) == repr(av.analyze(long).summary)


def test_a_branch_displaces_nothing(long):
    pipeline = Pipeline(long)
    pipeline.run(DEFAULT)
    assert not reruns(pipeline.branch(), DEFAULT.with_values({"cancellation.excess": 4}))[1]["beats"]
    assert not reruns(pipeline, DEFAULT)[1]


def test_a_stopped_run_keeps_its_finished_blocks(long):
    def stop(stage, fraction):
        if stage == "cancellation" and fraction > 0.3:
            raise KeyboardInterrupt

    pipeline = Pipeline(long)
    with pytest.raises(KeyboardInterrupt):
        pipeline.run(DEFAULT, progress=stop)
    assert reruns(pipeline, DEFAULT)[1]["cancellation part"] in (1, 2, 3)


def test_a_shape_that_is_rare_in_one_block_borrows_from_the_rest(long):
    analysis = av.analyze(long)
    ectopic = analysis.beats.class_index == 1
    assert np.histogram(analysis.beats.time_s[ectopic], np.arange(0, 451, 90))[0].min() < 6 <= ectopic.sum()
    assert not analysis.beats.rare[ectopic].any()


def test_what_is_kept_for_an_edit_does_not_hold_the_earlier_result(long, monkeypatch):
    monkeypatch.setattr(frames, "SECTION_FRAMES", 100)
    pipeline = Pipeline(long)
    before = pipeline.run(DEFAULT)
    edits = av.Edits().remove_beat(before.beats.time_s[30])
    arrays = list(map(weakref.ref, (before.atrial_mv, before.spectrogram.magnitude_uv, before.profile_history)))
    del before
    assert_same(pipeline.run(DEFAULT, edits), av.analyze(long, edits=edits))
    gc.collect()
    assert all(array() is None for array in arrays)


def test_an_edit_copies_no_signal_that_it_did_not_reach(long):
    pipeline = Pipeline(long)
    before = pipeline.run(DEFAULT)
    after = pipeline.run(DEFAULT, av.Edits().remove_beat(before.beats.time_s[30]))
    assert np.shares_memory(before.signal_mv[15_000:15_100], after.signal_mv[15_000:15_100])


def test_an_outdated_result_is_let_go_before_its_successor_is_computed(long):
    pipeline, is_held = Pipeline(long), []
    signal = weakref.ref(pipeline.run(DEFAULT).signal_mv)
    changed = DEFAULT.with_values({"cancellation.excess": 4})
    pipeline.run(changed, progress=lambda stage, fraction: is_held.append(signal() is not None))
    assert not any(is_held)


def test_the_residual_of_a_fresh_analysis_cancels_nothing_again(monkeypatch):
    analysis = av.analyze(two_leads("af", 30))
    anew = replace(analysis, recording=replace(analysis.recording)).residual.samples()
    monkeypatch.setattr(residual, "ventricular", None)
    assert (analysis.residual.samples() == anew).all()
    assert (analysis.lead_residual.samples() == anew[:, [analysis.recording.leads.index(analysis.lead)]]).all()


def test_edits_one_after_another_give_what_a_fresh_analysis_gives(monkeypatch):
    monkeypatch.setattr(frames, "SECTION_FRAMES", 50)
    recording = av.simulate("tremor", duration_s=270, fs=100)
    pipeline, edits = Pipeline(recording), av.Edits()
    first = pipeline.run(DEFAULT)
    at_seam_s = first.beats.time_s[first.beats.time_s.searchsorted(90)]
    for change in (
        lambda edits: edits.remove_beat(at_seam_s),
        lambda edits: edits.set_rhythm(170, 200, "flutter", 5.0).exclude(20, 24),
        lambda edits: edits.name_class(first.classes[0].example_s, "paced"),
    ):
        edits = change(edits)
        assert_same(pipeline.run(DEFAULT, edits), av.analyze(recording, edits=edits))
