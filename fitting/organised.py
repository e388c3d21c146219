"""Refit the detector of flutter and atrial tachycardia, and print its figures on patients left out of the fit.

    python -m fitting.organised DATA [--cache FOLDER] [--left-out FILE]

DATA holds the public recordings of docs/validation.md. It writes resources/t_waves.toml and resources/organised.toml.
"""

import argparse
import json
import pickle
import warnings
import zlib
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import special
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from atrialviewer.engine.atrial.organised import evidence, phase, screen, search, stretch
from atrialviewer.engine.atrial.organised.network import Network
from fitting import organised_examples, organised_made
from fitting.organised_examples import Example

RESOURCES = Path(__file__).parents[1] / "resources"
CREDIT = (
    "# Written by fitting/organised.py. Fitted to PTB-XL, Chapman-Shaoxing and Ningbo, LUDB, CPSC 2018, Georgia,\n"
    "# the PhysioNet challenges of 2001, 2004 and 2017, MIT-BIH and MIMIC PERform: see docs/validation.md.\n"
)
FOLDS, T_SHAPES = 5, 12
# Their labels do not say whether a given stretch holds an organised atrial rhythm.
UNCERTAIN = ("paced", "af-or-flutter", "af+flutter", "some", "unknown")
LOOKED_AT = -4.7  # proposals from here up are measured, which is further than the search goes
MADE_WEIGHT, FLUTTER_COPIES = 0.3, 14
# Waves are far commoner among the examples than among patients. These shift the odds to those of a clinic.
SCREEN_OFFSET, JUDGE_OFFSET = -3.0, -0.8


@dataclass(frozen=True, eq=False)
class Window:
    """One stretch of an example."""

    example: Example
    slopes: stretch.Slopes
    rows: slice
    measures: np.ndarray  # the screen's

    @property
    def fold(self) -> int:
        return zlib.crc32(self.example.patient.encode()) % FOLDS

    @property
    def teaches(self) -> bool:
        example = self.example
        return example.rhythm not in UNCERTAIN and (example.rhythm != "flutter" or np.isfinite(example.cycle_s))

    @property
    def weight(self) -> float:
        """Long recordings give many stretches of one patient, and made ones are only like patients."""
        return {"made": MADE_WEIGHT, "holter": 0.5, "altered": 0.5}.get(self.example.source, 1.0)


def t_shapes(hosts: list[organised_made.Host], rng: np.random.Generator) -> np.ndarray:
    """(shapes, times): principal components of ST-T slopes, each patient's at several lengths and with equal say."""
    time_s, rows = organised_made.BEAT_S[:-3] + stretch.SLOPE_DELAY_S, []
    fade = np.interp(stretch.T_SHAPE_S, (0.42, 0.55), (1, 0))
    for host in (host for host in hosts if host.rr_s > 0.85 and host.has_p_wave):
        for _ in range(8):
            scale = stretch.t_wave_scale(host.rr_s) * np.exp(rng.normal(0, 0.08))
            at_s = rng.uniform(0.045, 0.06) + stretch.T_SHAPE_S * scale
            slopes = np.array([np.interp(at_s, time_s, lead) * fade for lead in stretch.slope_of(host.beat_mv).T])
            rows.append(slopes / np.linalg.norm(slopes))
    power, shapes = np.linalg.eigh(np.vstack(rows).T @ np.vstack(rows) / len(rows))
    return (shapes * np.sqrt(10 * power.clip(min=0))).T[::-1][:T_SHAPES]


def windows_of(examples: list[Example]) -> list[Window]:
    windows = []
    for example in examples:
        slopes = stretch.slopes_between_beats(example.ecg_mv, example.usable, example.pulse)
        edges = search.stretch_edges(len(slopes.seen))
        for index, measures in enumerate(screen.screen_measures(slopes, edges)):
            rows, in_margin = slice(*edges[index : index + 2]), len(edges) > 10 and index in (0, len(edges) - 2)
            if search.can_be_judged(slopes, rows) and not in_margin:
                windows.append(Window(example, slopes, rows, measures))
    return windows


def with_cycle(example: Example) -> Example:
    """Real flutter has a known cycle where the pulse is fast and regular, and so 2:1; or else where one of all the
    cycles repeats plainly. The rest look like coarse fibrillation, and teach nothing.
    """
    rr_s = example.pulse.rr_s
    if np.median(rr_s) < 0.6 and np.percentile(np.abs(rr_s / np.median(rr_s) - 1), 70) < 0.04:
        return replace(example, cycle_s=np.median(rr_s) / 2)
    slopes = stretch.slopes_between_beats(example.ecg_mv, example.usable, example.pulse)
    seen = stretch.Stretch.of(slopes, slice(0, 1000))
    phases = [phase.follow(seen, cycle_s) for cycle_s in np.geomspace(0.165, 0.33, 12)]
    measured = [evidence.measures_of(seen, one) for one in phases]
    has_fundamental = np.array([one["first_harmonic"] > 0.1 for one in measured])  # a double cycle has none
    best = int(np.argmax([one["wave_best"] for one in measured] + has_fundamental))
    plain = measured[best]["wave_best"] > 0.2 and measured[best]["uneven_pace"] < np.log(0.03)
    return replace(example, cycle_s=phases[best].cycle_s if plain else np.nan)


def altered(examples: list[Example], rng: np.random.Generator) -> list[Example]:
    """Copies in fewer leads, faster or slower, or with tremor."""
    copies = []
    for example in (example for example in examples if example.ecg_mv.shape[1] == 12):
        copies.append(organised_examples.with_few_leads(example, rng))
        if example.source == "made" or example.rhythm in (*UNCERTAIN, "af"):
            continue
        rr_s = np.median(example.pulse.rr_s)
        if example.rhythm == "flutter":
            percents = rng.integers(80, 115, FLUTTER_COPIES * np.isfinite(example.cycle_s))
            changed = [organised_examples.played_at(example, int(percent)) for percent in percents]
            changed = [copy for copy in changed if copy.cycle_s > 0.155]
        else:
            percents = rng.integers(105, 140, 4 if rr_s < 0.62 else int(rr_s < 0.75))
            changed = [organised_examples.played_at(example, int(percent)) for percent in percents]
            changed += [organised_examples.shaken(example, rng)] if rng.random() < 0.4 else []
        copies += [organised_examples.with_few_leads(copy, rng) if rng.random() < 0.4 else copy for copy in changed]
    return copies


def fitted(names, x, y, weight, *, units: int, members: int, epochs: int, alpha: float, offset: float) -> Network:
    """The mean log-odds of several small networks is one wider network."""
    lowest, highest = np.percentile(x, (0.05, 99.95), axis=0)
    x = x.clip(lowest, highest)
    mean, scale = x.mean(axis=0), x.std(axis=0) + 1e-6
    hidden, output, bias = [], [], offset
    for seed in range(members):
        model = MLPClassifier((units,), alpha=alpha, batch_size=512, learning_rate_init=0.005, random_state=seed)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            model.set_params(max_iter=epochs).fit(((x - mean) / scale).astype(np.float32), y, weight)
        first = model.coefs_[0] / scale[:, None]
        hidden.append(np.vstack([first, model.intercepts_[0] - mean @ first]))
        output.append(model.coefs_[1][:, 0] / members)
        bias += model.intercepts_[1][0] / members
    hidden, output = np.hstack(hidden), np.concatenate(output)
    alive = np.abs(output) > 1e-3
    return Network(list(names), lowest, highest, hidden[:, alive], np.r_[output[alive], bias])


def fit_screen(windows: list[Window]) -> Network:
    """The true cycle against a sample of all others."""
    windows = [window for window in windows if window.teaches]
    distance = np.abs(screen.CYCLES - stretch.FS * np.array([[window.example.cycle_s] for window in windows]))
    measures = np.array([window.measures for window in windows])
    true, likely = distance <= 0.5, measures[:, :, screen.MEASURES.index("repeats_one")] > 0.15
    share = np.where(true | likely, 1, 0.15)
    taken = (true | ~(distance < 2.5)) & (np.random.default_rng(0).random(true.shape) < share)
    weight = np.array([[window.weight] for window in windows]) / share * np.where(true, 8, 1)
    settings = {"units": 28, "members": 1, "epochs": 25, "alpha": 0.01, "offset": SCREEN_OFFSET}
    return fitted(screen.MEASURES, measures[taken], true[taken], weight[taken], **settings)


def screened(windows: list[Window]) -> np.ndarray:
    """(windows, cycles): each one's log-odds, from a screen that was fitted without its patient."""
    log_odds, fold = np.zeros((len(windows), len(screen.CYCLES))), np.array([window.fold for window in windows])
    measures = np.array([window.measures for window in windows])
    for left_out in range(FOLDS):
        network = fit_screen([window for window in windows if window.fold != left_out])
        log_odds[fold == left_out] = network.log_odds(measures[fold == left_out])
    return log_odds


def proposed(windows: list[Window], log_odds: np.ndarray) -> list[tuple[int, float, float, dict[str, float]]]:
    """For each proposal: its window, the screen's log-odds, the cycle that was followed, and its measures."""
    rows = []
    for index, window in enumerate(windows):
        if proposals := screen.proposals(log_odds[index], LOOKED_AT):
            seen = stretch.Stretch.of(window.slopes, window.rows)
        for cycle_s, odds in proposals:
            if wave := search.examined(seen, cycle_s):
                rows.append((index, odds, wave[0].cycle_s, wave[1]))
    return rows


def judged(windows: list[Window], rows: list) -> tuple[Network, np.ndarray]:
    """The model of all patients, and each proposal's log-odds from one that was fitted without its patient."""
    owners, names = [windows[row[0]] for row in rows], list(rows[0][3])
    x = np.array([list(row[3].values()) for row in rows])
    error = np.abs(np.array([row[2] / owner.example.cycle_s for row, owner in zip(rows, owners, strict=True)]) - 1)
    right = error < 0.03
    teaches = np.array([owner.teaches for owner in owners]) & (right | ~(error < 0.1))
    fold, weight = np.array([(owner.fold, owner.weight) for owner in owners]).T

    def fit(taken: np.ndarray) -> Network:
        settings = {"units": 24, "members": 4, "epochs": 50, "alpha": 1.0, "offset": JUDGE_OFFSET}
        return fitted(names, x[taken], right[taken], weight[taken], **settings)

    log_odds = np.zeros(len(rows))
    for left_out in range(FOLDS):
        log_odds[fold == left_out] = fit(teaches & (fold != left_out)).log_odds(x[fold == left_out])
    return fit(teaches), log_odds


def verdicts(windows: list[Window], rows: list, log_odds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each window's log-odds and cycle, as the search would give them if it looked at every promising stretch."""
    best, cycle_s = np.full(len(windows), search.LEAST_LOG_ODDS), np.full(len(windows), np.nan)
    for (index, screen_odds, followed_s, _), odds in zip(rows, log_odds, strict=True):
        if screen_odds > search.WORTH_A_LOOK and odds > best[index]:
            best[index], cycle_s[index] = odds, followed_s
    same_block = np.array([id(window.example) for window in windows])
    for block in np.split(np.arange(len(windows)), np.flatnonzero(np.diff(same_block)) + 1):
        best[block] = search.with_neighbours(best[block])
    return best, cycle_s


def report(windows: list[Window], best: np.ndarray, cycle_s: np.ndarray) -> None:
    groups: dict[tuple[str, ...], list[int]] = {}
    for index, window in enumerate(windows):
        example = window.example
        ordinary = example.rhythm not in (*UNCERTAIN, "af", "flutter", "organised", "tremor", "fibrillation")
        leads = "12 leads" if example.ecg_mv.shape[1] == 12 else "few leads"
        ratio = "2:1" if example.conduction == "2:1" else ""
        groups.setdefault((example.source, leads, "other" if ordinary else example.rhythm, ratio), []).append(index)
    print("source, leads, rhythm: stretches; accepted; at a wrong rate; records with one accepted")
    for key, members in sorted(groups.items()):
        accepted = [index for index in members if best[index] > 0]
        wrong = sum(abs(cycle_s[index] / windows[index].example.cycle_s - 1) > 0.1 for index in accepted)
        records, of = (len({windows[index].example.name for index in part}) for part in (accepted, members))
        share = len(accepted) / len(members)
        print(f"{' '.join(key):42} {len(members):5} {len(accepted):5} {share:7.2%} {wrong:3}   {records} of {of}")


def calibration(windows: list[Window], best: np.ndarray) -> None:
    real = np.array([window.teaches and window.example.source != "made" for window in windows])
    organised = np.array([np.isfinite(window.example.cycle_s) for window in windows])
    print("probability given: real stretches and their altered copies; those that are flutter")
    for low, high in pairwise((0, 0.01, 0.1, 0.5, 0.9, 1)):
        taken = real & (special.expit(best) > low) & (special.expit(best) <= high)
        print(f"{low} to {high}: {taken.sum():6} {organised[taken].mean():6.1%}")


def of_resting_ecgs(windows: list[Window], best: np.ndarray) -> dict[str, float]:
    """The highest log-odds in each of the twelve-lead set."""
    highest: dict[str, float] = {}
    for window, log_odds in zip(windows, best.tolist(), strict=True):
        if window.example.source == "twelve_lead":
            highest[window.example.name] = max(log_odds, highest.get(window.example.name, log_odds))
    return highest


def _toml(values: np.ndarray) -> str:
    if values.ndim > 1:
        return "[\n" + "".join(f"  {_toml(row)},\n" for row in values) + "]"
    return "[" + ", ".join(repr(float(f"{value:.4g}")) for value in values) + "]"


def save(networks: dict[str, Network]) -> None:
    text = CREDIT + "format_version = 1\n"
    for name, network in networks.items():
        text += f"\n[{name}]\nmeasures = {network.measures}\n"
        text += "".join(
            f"{key} = {_toml(getattr(network, key))}\n" for key in ("lowest", "highest", "hidden", "output")
        )
    (RESOURCES / "organised.toml").write_text(text, encoding="utf-8")


def cached(folder: Path | None, name: str, compute):
    if folder is None:
        return compute()
    if not (path := folder / f"{name}.pickle").exists():
        path.write_bytes(pickle.dumps(compute()))
    return pickle.loads(path.read_bytes())


def all_windows(data: Path, cache: Path | None) -> list[Window]:
    real = cached(cache, "real", lambda: organised_examples.real(data))
    hosts = organised_examples.hosts(real)
    shapes = _toml(t_shapes(hosts, np.random.default_rng(0)).round(4))
    (RESOURCES / "t_waves.toml").write_text(f"{CREDIT}format_version = 1\nshapes = {shapes}\n", encoding="utf-8")
    examples = [with_cycle(example) if example.rhythm == "flutter" else example for example in real]
    examples += cached(cache, "made", lambda: organised_examples.made(hosts, np.random.default_rng(1)))
    return windows_of(examples + altered(examples, np.random.default_rng(2)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--cache", type=Path, help="a folder of your own that keeps the slow steps; empty it to redo them"
    )
    parser.add_argument("--left-out", type=Path, help="write the log-odds of each resting ECG here, for fitting.rhythm")
    arguments = parser.parse_args()
    windows = all_windows(arguments.data, arguments.cache)
    log_odds = cached(arguments.cache, "screened", lambda: screened(windows))
    rows = cached(arguments.cache, "proposed", lambda: proposed(windows, log_odds))
    judge, judged_odds = judged(windows, rows)
    save({"screen": fit_screen(windows), "judge": judge})
    best, cycle_s = verdicts(windows, rows, judged_odds)
    report(windows, best, cycle_s)
    calibration(windows, best)
    if arguments.left_out:
        arguments.left_out.write_text(json.dumps(of_resting_ecgs(windows, best)), encoding="utf-8")


if __name__ == "__main__":
    main()
