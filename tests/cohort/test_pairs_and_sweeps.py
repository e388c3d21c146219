import threading

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from scipy import stats

import atrialviewer as av
from atrialviewer.analysis.results.readings import READINGS
from atrialviewer.cli import main
from atrialviewer.cohort.sweep_steps import Plan, of_files, steps_of
from atrialviewer.export.signals import save_signals

BEFORE, AFTER = np.array([6.1, 7.0, 5.5, 6.6, 6.0]), np.array([5.2, 6.4, 5.6, 5.5, np.nan])


def cohort_of(folder, frequency_hz, **columns):
    found = np.isfinite(frequency_hz)
    table = {
        "record": list("abcde"), "frequency_hz": frequency_hz, "atrial_signal": found, "lead": "V1", "error": "",
        "finding": np.where(found, "found", "none"), "rhythm": np.where(found, "fibrillation", "none"),
        "path": "ecg.hea", "format_version": 1,
    }  # fmt: skip
    folder.mkdir(exist_ok=True)
    pd.DataFrame(table | columns).to_csv(folder / "cohort.csv", index=False)
    return av.Cohort.load(folder)


def test_paired_differences_agree_with_scipy_in_any_order_of_rows(tmp_path):
    pairs = cohort_of(tmp_path, BEFORE).compare(cohort_of(tmp_path, AFTER[::-1], record=list("edcba")))
    (row,), test = pairs.differences.itertuples(), stats.ttest_rel(AFTER[:4], BEFORE[:4])
    assert (row.n, row.low, row.high, row.p) == pytest.approx((4, *test.confidence_interval(), test.pvalue))
    assert row.loa_high - row.difference == pytest.approx(1.96 * np.std((AFTER - BEFORE)[:4], ddof=1))
    assert pairs.changed.to_numpy().tolist() == [["e", "fibrillation", "none"]]
    dots = pairs.plot("frequency_hz").layer("Pairs")
    np.testing.assert_allclose([dots.x, dots.y], [(AFTER + BEFORE)[:4] / 2, (AFTER - BEFORE)[:4]])


def test_visits_of_one_batch_are_paired_by_patient(tmp_path, capsys):
    cohort_of(tmp_path, BEFORE)
    (tmp_path / "visits.csv").write_text("record,patient,visit\na,1,pre\nb,2,pre\nc,2,post\nd,1,post\ne,3,pre")
    words = ["compare", *[str(tmp_path)] * 2, "--outcomes", str(tmp_path / "visits.csv"), "--pair-by", "patient"]
    assert main([*words, "--split", "visit=pre,post", "--out", str(tmp_path / "d.csv")]) == 0
    assert pd.read_csv(tmp_path / "d.csv").difference[0] == pytest.approx((6.6 - 6.1 + 5.5 - 7) / 2)
    assert "left out: e" in capsys.readouterr().err
    assert main(words) == 1
    assert "Two recordings on one side" in capsys.readouterr().err
    assert main([*words, "--preset", "paper"]) == 1


def test_a_sweep_equals_separate_analyses_and_a_bad_file_costs_only_its_rows(tmp_path):
    recordings = [av.simulate("case-a", duration_s=12, fs=200, seed=seed) for seed in range(3)]
    (tmp_path / "bad.hea").write_text("nonsense")
    held, calls = av.Parameters().with_values({"lead": "V1"}), []
    swept = av.sweep(
        [*recordings, tmp_path / "bad.hea"], "adaptive.beta", [0.97, 0.8], held, measures=["power_ratio"],
        progress=lambda *call: calls.append(call),
    )  # fmt: skip
    expected = [
        [av.analyze(each, held.with_values({"adaptive.beta": beta})).adaptive_features["V1"] for each in recordings]
        for beta in (0.8, 0.97)
    ]
    medians = np.median([[features.power_ratio for features in row] for row in expected], axis=1)
    np.testing.assert_allclose(swept.table.groupby("adaptive.beta").power_ratio.median(), medians)
    assert any(np.array_equal(line.get_ydata(), medians) for line in swept.figure().axes[0].lines)
    assert swept.table.record[swept.table.error != ""].tolist() == ["bad", "bad"]
    assert calls[-1] == (8, 8)


def test_every_measure_can_be_swept():
    table = av.sweep(av.simulate(duration_s=10, fs=200), "distribution.alpha", [0.1, 0.9], measures=[*READINGS]).table
    assert [name for name in READINGS if table[name].isna().any()] == ["specificity"]  # all of it is fibrillation
    assert table.bessel_resolution_hz.nunique() == 2 and table.stft_resolution_hz.nunique() == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "profile.beta=0.1,7"], "must be a number"),
        (["--vary", "profile.beta=0.1", "--measure", "beauty"], "no measure called"),
        (["--vary", "profile.beta=0.1", "--out", "sweep.doc"], "Cannot tell the format"),
        (["--vary", "profile.beta=0.1", "--lead", "V9"], "has no lead"),
    ],
)
def test_a_mistake_in_a_sweep_is_named(tmp_path, capsys, words, message):
    save_signals(av.simulate("case-a", duration_s=4, fs=100), tmp_path / "a.hea", "simulated")
    assert main(["sweep", str(tmp_path), *words]) == 1
    assert message in capsys.readouterr().err


def test_a_sweep_names_the_files_and_the_measures_that_it_lacks(tmp_path, capsys):
    save_signals(av.simulate("case-a", duration_s=10, fs=200), tmp_path / "af.hea", "simulated")
    (tmp_path / "ecg.xls").write_text("not read")
    assert main(["sweep", str(tmp_path), "--vary", "profile.beta=0.1", "--measure=snr", "--measure=sensitivity"]) == 0
    errors = capsys.readouterr().err
    assert "ecg.xls" in errors and "No recording has sensitivity" in errors and "has snr" not in errors


def test_workers_give_the_table_of_one_process(tmp_path, monkeypatch):
    for seed in range(2):
        save_signals(av.simulate("case-a", duration_s=10, fs=200, seed=seed), tmp_path / f"{seed}.hea", "simulated")
    (tmp_path / "bad.hea").write_text("nonsense")
    alone = av.sweep(tmp_path, "profile.beta", [0.05, 0.2], workers=1).table
    monkeypatch.setattr("atrialviewer.cohort.sweep_steps.Pipeline", None)  # nothing is analysed in this process
    pd.testing.assert_frame_equal(av.sweep(tmp_path, "profile.beta", [0.05, 0.2], workers=2).table, alone)
    assert alone.frequency_hz.notna().tolist() == [True] * 4 + [False] * 2


def test_a_sweep_that_is_cancelled_ends_its_workers(tmp_path):
    def cancel(*_):
        raise InterruptedError

    files, plan = of_files([tmp_path / "a.hea", tmp_path / "b.hea"]), Plan("profile.beta", [0.1], [], av.Parameters())
    with pytest.raises(InterruptedError):
        list(steps_of(files, plan, cancel, workers=2))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("atrialviewer-batch")]


def test_a_saved_style_serves_every_figure_of_a_study(tmp_path):
    style, out = tmp_path / "journal.toml", tmp_path / "figure.png"
    av.FigureStyle(grey=True).save(style)
    cohort = cohort_of(tmp_path / "a", BEFORE, decay=AFTER)
    cohort_of(tmp_path / "b", AFTER)
    save_signals(av.simulate("case-a", duration_s=10, fs=200), record := tmp_path / "af.hea", "simulated")

    def grey_size_px():
        pixels = imread(out)[..., :3]
        assert np.ptp(pixels, axis=2).max() < 0.01 < np.ptp(pixels)
        return pixels.shape[1::-1]

    for words, size_px in (
        (["compare", tmp_path / "a", tmp_path / "b", "--size", 127, 76.2], (250, 150)),
        (["sweep", record, "--vary", "profile.beta=0.1", "--measure", "snr", "--size", 127, 76.2], (250, 150)),
        (["compare", record, record], (413, 584)),
    ):
        assert main(list(map(str, [*words, "--style", style, "--dpi", 50, "--out", out]))) == 0
        assert grey_size_px() == pytest.approx(size_px, abs=1)
    cohort.figure("frequency_hz", "decay", size_mm=(127, 76.2), style=style).savefig(out, dpi=50)
    assert grey_size_px() == pytest.approx((250, 150), abs=1)


def test_a_scatter_plot_names_an_empty_group_only_if_it_is_one(tmp_path):
    cohort = cohort_of(tmp_path, BEFORE, decay=AFTER, arm=list("xxyyz"))
    assert cohort.figure("frequency_hz", "decay", "arm").plots[0].title.endswith("; none in z")


def test_a_bland_altman_plot_states_its_figures_and_their_unit(tmp_path):
    plot = cohort_of(tmp_path, BEFORE).compare(cohort_of(tmp_path, AFTER)).plot("frequency_hz")
    assert [layer.name for layer in plot.keyed_layers] == ["Mean −0.625", "±1.96 SD: −1.65 to 0.404"]
    assert plot.x.unit == plot.y.unit == "Hz"
