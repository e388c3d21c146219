"""How the rhythm decision does on patients that the fit has not seen."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import atrialviewer as av
from atrialviewer.analysis.results import odds
from atrialviewer.analysis.stages import evidence, rhythm
from atrialviewer.engine.segments import runs
from atrialviewer.recording import Array
from fitting.rhythm_cases import Case
from fitting.rhythm_examples import ATRIAL, EITHER, FIBRILLATION, FLUTTER, NOISE, NONE, UNKNOWN

_CHALLENGE_SIZES = {"af": 758, "sinus": 5076, "other": 2415, "noisy": 279}  # of the whole hand-held database


@dataclass(frozen=True, eq=False)
class Outcome:
    case: Case
    found: Array  # for each frame
    probability: float  # of the whole recording; NaN if it could not be assessed

    @property
    def episodes_s(self) -> Array:
        return np.diff(self.case.frames.edges_s[runs(self.found)]).ravel()

    @property
    def is_atrial(self) -> bool:
        return self.case.example.label in ATRIAL


def outcome_of(case: Case, models: evidence.Models) -> Outcome:
    frames, settings = case.frames, av.Parameters().episodes
    if not case.seen:
        return Outcome(case, np.zeros(len(frames), bool), np.nan)
    by_look = evidence.weighed(case.seen, case.look_s, (frames.start_s, frames.end_s), settings, models)
    weighed = evidence.at_frames(frames, case.look_s, by_look)
    readable, nothing = case.readable & ~weighed.unreadable, np.zeros(len(frames), bool)
    log_odds = rhythm.with_repeating_wave(weighed.log_odds, case.of_wave)
    found = rhythm.episode_frames(frames, log_odds, readable, settings)
    found = rhythm.ended_at_pauses(frames, found, case.seen.beat_s, case.seen.rr_s)
    found = rhythm.without_brief(frames, found, nothing, settings)
    if not found.any() and readable.mean() <= 0.5:
        return Outcome(case, found, np.nan)
    return Outcome(case, found, odds.of_best_stretch(log_odds[readable], np.diff(frames.edges_s)[readable]))


def report(outcomes: list[Outcome]) -> None:
    def of(source: str, variant: str = "") -> list[Outcome]:
        chosen = [
            each for each in outcomes if (each.case.example.source, each.case.example.variant) == (source, variant)
        ]
        return [each for each in chosen if each.case.example.label != UNKNOWN]

    for variant in sorted(
        {each.case.example.variant for each in outcomes if each.case.example.source == "twelve_lead"}
    ):
        _report_short(f"twelve leads, {variant or 'as recorded'}", of("twelve_lead", variant))
    _report_short("hand-held", of("handheld"))
    _report_short("AF Termination", of("aftdb"))
    for variant in ("regular pulse", "no atria", "noise alone"):
        _report_short(f"made, {variant}", of("made", variant))
    for variant in ("", "noise", "tremor"):
        _report_long(f"Holter, {variant or 'as recorded'}", of("holter", variant))
    _report_seconds("annotated", of("annotated"))
    _report_seconds("spliced", of("spliced"))
    for group in sorted({each.case.example.group for each in of("retimed")}):
        own = [each for each in of("retimed") if each.case.example.group == group]
        (_report_seconds if group == "paroxysms" else _report_short)(f"retimed, {group}", own)
    some = [each for each in outcomes if each.case.example.name.startswith("afpdb/p") and not each.case.example.variant]
    print(f"paroxysms found: {_count([each.found.any() for each in some])}")


def _count(flags: "list[bool] | Array") -> str:
    return f"{sum(flags)} of {len(flags)} ({100 * np.mean(flags):.2f}%)" if len(flags) else "none"


def _report_short(title: str, outcomes: list[Outcome]) -> None:
    label, found = np.array([(each.case.example.label, each.found.any()) for each in outcomes]).T
    probability, is_atrial = np.array([each.probability for each in outcomes]), np.isin(label, ATRIAL)
    sure = np.abs(probability - 0.5) >= 0.45
    figures = {
        "AF found": found[is_atrial & (label != FLUTTER)],
        "flutter found": found[label == FLUTTER],
        "others called": found[~is_atrial],
        "sure": sure,
        "wrong when sure": ((probability > 0.5) != is_atrial)[sure],
        "not assessed": np.isnan(probability)[label != NOISE],
        "noise not assessed": np.isnan(probability)[label == NOISE],
    }
    print(f"{title}:", "; ".join(f"{name} {_count(flags)}" for name, flags in figures.items() if len(flags)))
    if title == "hand-held":
        group = np.array([each.case.example.group for each in outcomes])
        called = {name: size * found[group == name].mean() for name, size in _CHALLENGE_SIZES.items()}
        f1 = 2 * called["af"] / (sum(called.values()) + _CHALLENGE_SIZES["af"])
        print(f"  F1 with the classes in the whole database's proportions: {f1:.3f}")


def _report_long(title: str, outcomes: list[Outcome]) -> None:
    free = [each for each in outcomes if each.case.example.label == NONE]
    unbroken = [each for each in outcomes if each.is_atrial]
    false_s = {each.case.example.name: each.episodes_s.round().tolist() for each in free if each.found.any()}
    hours = sum(each.case.frames.duration_s for each in free) / 3600
    print(
        f"{title}: {sum(map(len, false_s.values()))} false episodes in {hours:.1f} h {false_s};",
        f"{100 * np.concatenate([each.found for each in unbroken]).mean():.2f}% of AF time;",
        f"{np.mean([len(each.episodes_s) for each in unbroken]):.2f} episodes for one unbroken AF",
    )


def _report_seconds(title: str, outcomes: list[Outcome]) -> None:
    label = np.concatenate([each.case.example.labels_at(each.case.frames.time_s) for each in outcomes])
    found = np.concatenate([each.found for each in outcomes])
    if (label == EITHER).any():
        print(f"{title} seconds of fibrillation under pacing: {_count(found[label == EITHER])}")
    sensitivity, specificity = found[np.isin(label, (FIBRILLATION, FLUTTER))].mean(), 1 - found[label == NONE].mean()
    print(f"{title} seconds: sensitivity {100 * sensitivity:.1f}%, specificity {100 * specificity:.1f}%")


def worst(outcomes: list[Outcome], count: int = 20) -> list[Outcome]:
    """The recordings, as they are, on which the verdict is most surely wrong."""
    labelled = [
        each for each in outcomes if not each.case.example.variant and each.case.example.label in (NONE, *ATRIAL)
    ]
    return sorted(labelled, key=lambda each: -np.nan_to_num(abs(each.probability - each.is_atrial)))[:count]


def draw_calibration(outcomes: list[Outcome], path: Path) -> None:
    figure = Figure(figsize=(5.2, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 100], [0, 100], color="0.7", linewidth=1)
    edges = np.array([0, 0.05, 0.2, 0.5, 0.8, 0.95, 1.001])
    for source, name, colour in ("twelve_lead", "Twelve leads", "#0072b2"), ("handheld", "Hand-held", "#d55e00"):
        own = [each for each in outcomes if (each.case.example.source, each.case.example.variant) == (source, "")]
        own = [each for each in own if each.case.example.label != UNKNOWN and np.isfinite(each.probability)]
        probability, truth = np.array([(each.probability, each.is_atrial) for each in own]).T
        group = np.searchsorted(edges, probability, "right") - 1
        count = np.bincount(group)
        said, was = (np.bincount(group, values) / count for values in (probability, truth))
        error = 1.96 * np.sqrt((was * count + 1) * ((1 - was) * count + 1) / (count + 2) ** 3)
        label = f"{name} ({', '.join(map(str, count))} ECGs)"
        axes.errorbar(100 * said, 100 * was, 100 * error, color=colour, marker="o", linewidth=1, capsize=2, label=label)
    axes.set(
        xlabel="Probability given (%)", ylabel="Labelled fibrillation or flutter (%)", xlim=(-3, 103), ylim=(-3, 103)
    )
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, fontsize=8, loc="outside upper left")
    figure.savefig(path, dpi=110)
