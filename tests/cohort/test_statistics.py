import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from atrialviewer.cohort import columns
from atrialviewer.cohort.anova import anova
from atrialviewer.cohort.discriminant import fisher, leave_one_out, search
from atrialviewer.cohort.study import Cohort, scatter


def textbook_fisher(x, second):
    means = x[~second].mean(axis=0), x[second].mean(axis=0)
    centred = x - np.where(second[:, None], means[1], means[0])
    weights = np.linalg.solve(centred.T @ centred, means[1] - means[0])
    return weights, weights @ (means[0] + means[1]) / 2


def two_clouds(seed, sizes=(8, 10), distance=1.0):
    second = np.repeat([False, True], sizes)
    x = np.random.default_rng(seed).normal(size=(len(second), 2)) + distance * second[:, None]
    return x @ [[1e-3, 20], [0, 50]] + [5, 100], second


def cohort_of(tmp_path, outcome, **features):
    records = [f"r{row}" for row in range(len(outcome))]
    return Cohort(pd.DataFrame({"record": records, "error": "", "outcome": outcome, **features}), tmp_path)


def noise_in_leads(seed, count, leads):
    names = [*columns.ADAPTIVE, *(f"{feature}.{lead}" for lead in leads for feature in columns.ADAPTIVE)]
    return dict(zip(names, np.random.default_rng(seed).normal(size=(len(names), count)), strict=True))


@given(st.integers(0, 1000), st.tuples(st.integers(3, 15), st.integers(3, 15)))
def test_equals_the_textbook_discriminant_refitted_without_each_recording(seed, sizes):
    x, second = two_clouds(seed, sizes)
    (weights, threshold), (expected, expected_threshold) = fisher(x, second), textbook_fisher(x, second)
    assert weights[0] / expected[0] > 0
    assert weights / threshold == pytest.approx(expected / expected_threshold)
    right = []
    for row in range(len(x)):
        weights, threshold = textbook_fisher(np.delete(x, row, axis=0), np.delete(second, row))
        right.append((x[row] @ weights > threshold) == second[row])
    assert leave_one_out(x, second[None])[0].tolist() == right


def test_a_constant_feature_is_ignored_and_two_predict_nothing():
    second = np.arange(10) > 4
    assert leave_one_out(np.column_stack([np.full(10, 0.1), second]), second[None]).all()
    assert not leave_one_out(np.full((10, 2), 0.1), second[None]).any()


def test_p_of_a_perfect_split_is_its_chance_among_the_labellings():
    x = np.column_stack([[0, 0.1, 0.2, 0.3, 9, 9.1, 9.2, 9.3], np.zeros(8)])
    correct, p = search([x], x[:, 0] > 5, 9999, lambda _: None)
    assert correct == 8
    assert p == pytest.approx(2 / 70, abs=0.005)  # 8 choose 4, of which the split and its mirror image are perfect


def test_the_best_of_many_useless_pairs_looks_good_but_is_not_significant(tmp_path):
    outcome = ["success"] * 8 + ["failure"] * 10
    best = pd.DataFrame(
        cohort_of(tmp_path, outcome, **noise_in_leads(seed, 18, "ABCDE")).rank("outcome", permutations=99).iloc[0]
        for seed in range(20)
    )
    assert best.accuracy.median() > 0.75
    assert (best.p <= 0.05).sum() <= 3  # 1 is expected


def test_ranking_finds_the_planted_lead_and_not_one_that_few_recordings_have(tmp_path):
    second = np.arange(30) % 2
    features = noise_in_leads(0, 30, ("V1", "V2"))
    features["e_std_uv.V1"] += 3 * second
    features["f_mean_hz.V2"] = np.where(np.arange(30) < 8, 100.0 * second, np.nan)
    ranking = cohort_of(tmp_path, second.astype(float), **features).rank("outcome", (0, 1))
    assert len(ranking) == 30
    assert (ranking.lead[0], ranking.p[0]) == ("V1", 0.001)
    assert "e_std_uv.V1" in (ranking.x[0], ranking.y[0])
    sparse = ranking[ranking.x == "f_mean_hz.V2"].iloc[0]
    assert (sparse.correct, sparse.n, sparse.missing) == (8, 30, 22)


@pytest.mark.parametrize("seed", range(3))
def test_the_drawn_line_is_the_boundary_and_crosses_the_whole_plot(tmp_path, seed):
    x, second = two_clouds(seed, distance=3)
    plot = scatter(cohort_of(tmp_path, np.where(second, "b", "a"), u=x[:, 0], v=x[:, 1]), "u", "v", "outcome").plot
    weights, threshold = textbook_fisher(x, second)
    line = plot.layer("Fisher’s line")
    for u, v in zip(line.x, line.y, strict=True):
        assert weights @ (u, v) == pytest.approx(threshold)
        assert not (plot.x.limits[0] < u < plot.x.limits[1] and plot.y.limits[0] < v < plot.y.limits[1])
    assert f"r = {stats.pearsonr(*x.T)[0]:.2f}" in plot.title


def with_moments(mean, sd, count):
    return mean + sd * stats.zscore(np.arange(count), ddof=1)


def test_scheffe_gives_moras_table_2_from_the_means_of_table_1():
    frequency_hz = {
        "AFL": with_moments(4.44, 0.52, 15), "PAF-A": with_moments(5.05, 0.7, 23), "PAF-B": with_moments(5.75, 0.47, 11)
    }  # fmt: skip
    result = anova(frequency_hz)
    assert (result.f, result.p) == pytest.approx(tuple(stats.f_oneway(*frequency_hz.values())))
    # They print 0.006, 4.13e-6 and 0.03. Their rounded table gives the same verdicts, and p within a factor of four.
    assert np.abs(np.log(result.scheffe.p / [0.006, 4.13e-6, 0.03])).max() < np.log(4)
    assert result.groups.sd.tolist() == pytest.approx([0.52, 0.7, 0.47])


def test_scheffe_on_two_groups_is_students_t_test():
    a, b = np.random.default_rng(0).normal(size=(2, 9))
    assert anova({"a": a, "b": b[:6] + 1}).scheffe.p[0] == pytest.approx(stats.ttest_ind(a, b[:6] + 1).pvalue)


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        (lambda c: c.discriminant("u", "v", "outcome"), "Choose two different groups. The column outcome has a, b, c"),
        (lambda c: c.discriminant("u", "v", "outcome", ("a", "c")), "c has 2"),
        (lambda c: c.discriminant("u", "u", "outcome", ("a", "b")), "two different features"),
        (lambda c: c.anova("w", "outcome"), "no column 'w'"),
        (lambda c: c.anova("record", "outcome"), "numbers"),
        (lambda c: c.anova("v", "outcome"), "does not vary"),
        (lambda c: c.select(c.table.outcome == "a").anova("u", "outcome"), "two groups"),
    ],
)
def test_a_question_without_an_answer_says_why(tmp_path, question, answer):
    with pytest.raises(ValueError, match=answer):
        question(cohort_of(tmp_path, list("aaaabbbbcc"), u=np.arange(10.0), v=1.0))
