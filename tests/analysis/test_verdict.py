"""The verdict on the rhythm: how sure it is and why, what it refuses to judge, and the reader's word over it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.analysis.channels import is_catheter
from atrialviewer.analysis.results.findings import findings_of


def two_leads(kind, duration_s, **options):
    full = av.simulate(kind, duration_s=duration_s, fs=200, **options)
    return av.Recording.from_array(full.samples()[:, [1, 6]], 200, ["II", "V1"])


def analyze(recording, edits=None, **values):
    parameters = av.Parameters().with_values({key.replace("__", "."): value for key, value in values.items()})
    return av.analyze(recording, parameters, edits=edits)


def spans(analysis):
    return [(episode.start_s, episode.end_s, episode.rhythm, episode.source) for episode in analysis.episodes]


@pytest.fixture(scope="module")
def af():
    return two_leads("af", 120)


@pytest.fixture(scope="module")
def sinus():
    return two_leads("sinus", 40)


def test_the_verdict_has_a_probability_and_reasons(af, sinus):
    found, cleared = analyze(af), analyze(sinus)
    assert min(found.summary.probability, found.episodes[0].probability, np.median(found.trend.probability)) > 0.95
    assert found.summary.reasons[:2] == ("pulse irregular", "no P waves")
    assert findings_of(found).detail.startswith("Pulse irregular; no P waves; waves at 3")
    assert (cleared.summary.finding, cleared.summary.reasons[1]) == ("none", "P waves")
    assert max(cleared.summary.probability, cleared.trend.probability.max()) < 0.1


def test_tremor_is_named_and_is_no_finding():
    analysis = analyze(av.simulate("tremor", duration_s=30, fs=200))
    assert (analysis.summary.finding, [each.electrode for each in analysis.artefacts]) == ("none", ["right arm"])
    assert "right arm" in analysis.summary.warnings[0]


def test_the_atrial_rate_comes_from_what_a_tremor_spares():
    clean = av.simulate("af", duration_s=10, fs=200)
    left_arm = np.r_[1, 0, -1, -0.5, 1, -0.5, np.full(6, -1 / 3)]
    shaken = clean.samples() + np.outer(0.2 * np.sin(2 * np.pi * 8.8 * np.arange(2000) / 200), left_arm)
    shaken = av.Recording.from_array(shaken, 200, clean.leads)
    assert analyze(shaken).summary.frequency_hz == pytest.approx(analyze(clean).summary.frequency_hz, abs=0.2)
    assert analyze(shaken, validity__mend_tremor=False).summary.frequency_hz == pytest.approx(8.8, abs=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_what_is_left_of_a_tremor_is_never_the_atrial_rate(seed):
    """A cable that moves with the arm gives a pattern a little off the electrode's, so some tremor survives."""
    clean, rng = av.simulate("af", duration_s=10, fs=200, seed=seed), np.random.default_rng(seed)
    left_arm = np.r_[1, 0, -1, -0.5, 1, -0.5, np.full(6, -1 / 3)]
    turns = 8.8 * np.arange(2000) / 200
    shake = np.outer(np.sin(2 * np.pi * turns), left_arm) + np.outer(np.cos(2 * np.pi * turns), rng.normal(0, 0.03, 12))
    summary = analyze(av.Recording.from_array(clean.samples() + 0.2 * shake, 200, clean.leads)).summary
    assert summary.frequency_hz == pytest.approx(analyze(clean).summary.frequency_hz, abs=0.3)


def test_a_peak_too_slow_for_fibrillation_counts_for_less_in_the_choice_of_lead(af):
    slow = np.outer(0.15 * np.sin(2 * np.pi * 3.2 * np.arange(4000) / 200), [1, 0])
    analysis = analyze(av.Recording.from_array(af.samples(0, 4000) + slow, 200, af.leads))
    assert (analysis.summary.rhythm, analysis.lead) == ("fibrillation", "V1")
    assert analysis.lead_table[0].quality < 0.6


@pytest.mark.parametrize("fs", [128, 250, 500])
@pytest.mark.parametrize("mains_hz", [16.7, 50, 60])
def test_hum_is_not_assessed(fs, mains_hz):
    time_s = np.arange(20 * fs) / fs
    hum = np.sin(2 * np.pi * mains_hz * time_s) * (1 + 0.3 * np.sin(time_s)) + np.random.default_rng(0).normal(
        0, 0.02, 20 * fs
    )
    summary = analyze(av.Recording.from_array(hum, fs, ["II"])).summary
    assert (summary.finding, summary.rhythm, np.isnan(summary.probability)) == ("not assessed", "none", True)


def test_three_beats_are_not_assessed(af):
    x = af.samples(0, 2000)
    x[450:] = np.random.default_rng(0).normal(0, 0.005, x[450:].shape)
    assert analyze(av.Recording.from_array(x, 200, af.leads)).summary.finding == "not assessed"


def test_unbroken_fibrillation_is_one_episode_across_noise_and_a_gap(af):
    x = af.samples()
    x[6000:8400] += np.random.default_rng(0).normal(0, 1.5, (2400, 2))
    x[15000:18000] = np.nan
    analysis = analyze(av.Recording.from_array(x, 200, af.leads))
    assert spans(analysis) == [(0, 120, "fibrillation", "analysis")]
    assert (analysis.summary.burden, analysis.summary.n_episodes) == (1, 1)
    assert not analysis.summarize(32, 40).atrial_signal


def test_the_threshold_trades_sensitivity_for_specificity():
    paroxysm = two_leads("paroxysmal", 100)
    burdens = [analyze(paroxysm, episodes__threshold=threshold).summary.burden for threshold in (0.05, 0.5, 0.95)]
    assert burdens[0] > burdens[1] > burdens[2]


@pytest.mark.parametrize(("key", "stricter"), [("episodes__irregularity", 0.3), ("episodes__p_wave_likeness", 0.1)])
def test_the_older_thresholds_still_move_the_verdict(af, key, stricter):
    assert analyze(af, **{key: stricter}).summary.probability < analyze(af).summary.probability


def test_the_reader_sets_a_rhythm_and_its_rate(sinus):
    analysis = analyze(sinus, av.Edits().set_rhythm(10.3, 22.6, "fibrillation", 7))
    summary = analysis.summary
    assert spans(analysis) == [(10.3, 22.6, "fibrillation", "reader")]
    assert (summary.probability, summary.source, summary.n_episodes, summary.n_short_episodes) == (1, "reader", 0, 1)
    assert (summary.burden, summary.frequency_hz) == (pytest.approx(12.3 / 40), pytest.approx(7, rel=0.12))
    assert findings_of(analysis).headline == "Atrial fibrillation part of the time, set by the reader"


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_reader_rules_fibrillation_out(af, preset):
    edits = av.Edits().set_rhythm(0, 120, "none")
    analysis = av.analyze(af, av.Parameters.preset(preset), edits=edits)
    assert (analysis.episodes, analysis.summary.finding, analysis.summary.probability) == ((), "none", 0)
    assert findings_of(analysis).headline == "No fibrillation or flutter, set by the reader"


def test_a_label_splits_an_episode_and_clearing_it_joins_them_again(af):
    edits = av.Edits().set_rhythm(50.2, 70.4, "none")
    split = analyze(af, edits)
    assert spans(split) == [(0, 50.2, "fibrillation", "analysis"), (70.4, 120, "fibrillation", "analysis")]
    assert "The reader set the rhythm of 20.2 s." in findings_of(split).detail
    assert edits.clear_rhythm(0, 120) == av.Edits()


def test_an_assumption_is_marked_and_has_no_probability(sinus):
    analysis = analyze(sinus, av.Edits().set_rhythm(0, 40, "flutter", 2.4, assumed=True))
    assert findings_of(analysis).headline.endswith("as an assumption")
    assert np.isnan(analysis.summary.probability)


@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9), st.sampled_from(["none", "flutter", None])), max_size=6)
)
def test_the_later_label_wins(steps):
    edits, expected = av.Edits(), [None] * 30
    for start, length, rhythm in steps:
        edits = edits.set_rhythm(start, start + length, rhythm) if rhythm else edits.clear_rhythm(start, start + length)
        expected[start : start + length] = [rhythm] * length
    found = [next((each.rhythm for each in edits.rhythms if each.start_s <= t < each.end_s), None) for t in range(30)]
    assert found == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((5, 5, "none"), "end after"), ((0, 5, "af"), "fibrillation, flutter"), ((0, 5, "flutter", 300), "by 60")],
)
def test_a_bad_label_is_refused_with_the_remedy(arguments, message):
    with pytest.raises(ValueError, match=message):
        av.Edits().set_rhythm(*arguments)


def test_catheters_are_known_by_their_names():
    inside = (
        "CS12",
        "CS 3-4",
        "CS_prox",
        "HISd",
        "His p",
        "HRA",
        "RVa",
        "RV 1-2",
        "ABL d",
        "MAP 1-2",
        "Lasso 9",
        "RA 1-2",
    )
    outside = "I", "aVL", "V1", "V3R", "MLII", "ECG1", "RA", "LA-RA", "CM5", "CC5", "chest", "MCL1", "vx", "resp", "M1"
    assert [name for name in (*inside, *outside) if is_catheter(name)] == list(inside)


def test_a_catheter_or_a_lead_switched_out_has_no_say(sinus):
    spikes = np.zeros(sinus.n_samples)
    spikes[np.cumsum(np.random.default_rng(0).integers(50, 110, 200))[:80]] = 20
    x, alone = np.column_stack([sinus.samples(), spikes]), analyze(sinus)
    for name, edits in ("CS 1-2", None), ("V5", av.Edits().exclude_lead("v5")):
        analysis = analyze(av.Recording.from_array(x, 200, [*sinus.leads, name]), edits)
        assert analysis.beats.time_s == pytest.approx(alone.beats.time_s)
        assert (analysis.lead, analysis.summary.probability) == (
            "V1",
            pytest.approx(alone.summary.probability, rel=0.05),
        )
    with pytest.raises(ValueError, match="Switch at least one"):
        analyze(sinus, av.Edits(excluded_leads=sinus.leads))


@pytest.mark.parametrize("name", ["holter/mitdb/101", "traps/sinus_called_af"])
def test_sinus_rhythm_with_an_artefact_is_surely_cleared(data, name):
    summary = av.analyze(av.read(data / f"{name}.hea")).summary
    assert (summary.finding, summary.burden, summary.probability < 0.2) == ("none", 0, True)


def test_an_artefact_in_one_of_two_leads_is_named(data):
    assert "Lead V1 has a tremor" in " ".join(av.analyze(av.read(data / "holter/mitdb/101.hea")).summary.warnings)


def test_catheter_channels_are_not_counted_as_beats(data):
    summary = av.analyze(av.read(data / "catheter/iaf5_afw_10s.hea")).summary
    assert (summary.ventricular_rate_bpm, summary.lead[:3]) == (pytest.approx(59, abs=2), "ECG")


def test_an_irregular_wide_qrs_is_not_called_regular(data):
    summary = av.analyze(av.read(data / "aftdb/n03.hea")).summary
    assert summary.reasons[0] == "pulse irregular"
    assert summary.notes == ("The QRS is wide, as in bundle-branch block or under pacing.",)


def test_a_harmonic_of_the_pulse_is_no_tremor(data):
    assert av.analyze(av.read(data / "traps/sinus_called_af.hea")).artefacts == ()


def test_an_episode_ends_where_its_conversion_pause_begins(data):
    recording = av.read(data / "mitdb/201.hea")
    ends_s = [note.time_s for note in recording.annotations if note.text.startswith("(") and 370 < note.time_s < 390]
    assert av.analyze(recording, end_s=450).episodes[0].end_s == pytest.approx(ends_s[0], abs=2.5)
