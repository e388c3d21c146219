"""Fitting boosted trees with scikit-learn, and writing them in the form that the program evaluates."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from atrialviewer.engine.rhythm.trees import Trees
from atrialviewer.recording import Array
from fitting.rhythm_cases import Case
from fitting.rhythm_examples import EITHER, FIBRILLATION, FLUTTER, NOISE, UNKNOWN

ATRIAL = (FIBRILLATION, FLUTTER, EITHER)
_DEPTH, _BINS = 4, 48
_MOST_LOOKS = {"handheld": 8, "holter": 90, "annotated": 180, "spliced": 16}  # neighbours say nearly the same
_USUAL_LOOKS = 4
# What a whole recording counts for. A Holter shows a patient in many states.
_SOURCE_WEIGHTS = {"handheld": 2.0, "holter": 12.0, "annotated": 14.0, "aftdb": 1.5, "made": 0.7, "spliced": 1.2}
_VARIANT_WEIGHT = 0.5
# With its variants the twelve-lead set holds far more fibrillation than a clinic. A hand-held ECG is for screening.
_ATRIAL_WEIGHTS = {"handheld": 1.1, "twelve_lead": 0.5}
_REGULAR = 0.03
# The direction in which a feature must move the log-odds, by the end of its name. It keeps the trees from learning
# the accidents of a few patients.
_FOR_ATRIAL = ("small_change", "unpatterned_change", "clarity")
_AGAINST_ATRIAL = ("equal_pairs", "alike_runs", "late_likeness", "twin_likeness", "residual_likeness")


@dataclass(frozen=True)
class Target:
    """What one model tells: 1 or 0 for a case's label, or None to leave it out, and the weight of that answer."""

    answer: Callable[[Case, int], tuple[int, float] | None]
    trees: int
    directed: bool = False


def _is_atrial(case: Case, label: int) -> tuple[int, float] | None:
    if label == NOISE:  # it may hide fibrillation, but a finding in it is not to be trusted
        return 0, 0.5
    if label not in ATRIAL:
        return 0, 1
    if label == FLUTTER and np.nanmedian(case.features["one_beat_change"]) < _REGULAR:
        # That is left to the search for a repeating wave. Here it would teach that any regular tachycardia is flutter.
        return None
    return 1, _ATRIAL_WEIGHTS.get(case.example.source, 1)


def _is_noise(case: Case, label: int) -> tuple[int, float] | None:
    return None if case.example.variant == "noise" or case.example.source == "spliced" else (int(label == NOISE), 1)


TARGETS = {"atrial": Target(_is_atrial, trees=350, directed=True), "noise": Target(_is_noise, trees=80)}


def fit(cases: list[Case], target: Target, names: list[str]) -> dict[str, Any]:
    values, answers, weights = _table(cases, target, names)
    cuts = [_cuts(column) for column in values.T]
    bins = np.column_stack([np.searchsorted(own, column) for own, column in zip(cuts, values.T, strict=True)])
    bins = np.where(np.isnan(values), np.nan, bins)
    directions = [name.endswith(_FOR_ATRIAL) - name.endswith(_AGAINST_ATRIAL) for name in names]
    model = HistGradientBoostingClassifier(
        learning_rate=0.06 if target.directed else 0.12,
        max_iter=target.trees,
        max_depth=_DEPTH,
        min_samples_leaf=40,
        l2_regularization=5.0,
        max_features=0.2,
        monotonic_cst=directions if target.directed else None,
        early_stopping=False,
        random_state=0,
    ).fit(bins, answers, sample_weight=weights)
    stored = _stored(model, names, cuts)
    ours = Trees.of(stored).log_odds(dict(zip(names, values[::20].T, strict=True)))
    if not np.allclose(ours, model.decision_function(bins[::20]), atol=0.01):
        raise RuntimeError("The trees as written differ from those fitted: scikit-learn has changed their layout.")
    return stored


def _table(cases: list[Case], target: Target, names: list[str]) -> tuple[Array, Array, Array]:
    values, answers, weights = [], [], []
    recordings = Counter((case.example.patient, case.example.source, case.example.variant) for case in cases)
    for case in (case for case in cases if case.features):
        example, labels = case.example, case.labels
        known = np.flatnonzero(labels != UNKNOWN)
        most = _MOST_LOOKS.get(example.source, _USUAL_LOOKS)
        chosen = known[np.unique(np.linspace(0, len(known) - 1, most).round().astype(int))] if len(known) else known
        weight = _SOURCE_WEIGHTS.get(example.source, 1.0) * (_VARIANT_WEIGHT if example.variant else 1)
        if example.source not in ("made", "spliced"):
            weight /= recordings[example.patient, example.source, example.variant]
        rows = np.array([case.features[name] for name in names]).T
        for look in chosen:
            if answer := target.answer(case, labels[look]):
                values.append(rows[look])
                answers.append(answer[0])
                weights.append(answer[1] * weight / len(chosen))
    return np.array(values), np.array(answers), np.array(weights)


def _stored(model: HistGradientBoostingClassifier, names: list[str], cuts: list[Array]) -> dict[str, Any]:
    """Every tree filled out to the full depth, so that all cases take the same number of steps."""
    inner = 2**_DEPTH - 1
    columns: dict[str, list[list[float]]] = {"feature": [], "cut": [], "missing_goes_up": [], "leaves": []}
    for (tree,) in model._predictors:
        nodes = [tree.nodes[0]]
        for index in range(inner):
            node = nodes[index]
            nodes += [node, node] if node["is_leaf"] else [tree.nodes[node["left"]], tree.nodes[node["right"]]]
        splits = nodes[:inner]
        columns["feature"].append([int(node["feature_idx"]) for node in splits])
        columns["cut"].append([_cut_of(node, cuts) for node in splits])
        columns["missing_goes_up"].append([int(not node["missing_go_to_left"]) for node in splits])
        columns["leaves"].append([round(float(node["value"]), 4) for node in nodes[inner:]])
    return {"names": names, "bias": round(float(model._baseline_prediction.item()), 4), **columns}


def _cuts(values: Array) -> Array:
    """Where a tree may split a feature. Few digits keep the file small, and are the same in any precision."""
    quantiles = np.nanquantile(values, np.arange(1, _BINS) / _BINS)
    return np.unique(np.array([float(f"{cut:.3g}") for cut in quantiles], np.float32))


def _cut_of(node: Any, cuts: list[Array]) -> float:
    own = cuts[node["feature_idx"]]
    if node["is_leaf"] or node["num_threshold"] >= len(own):  # the second parts only what is missing from the rest
        return 1e30
    return float(str(own[int(node["num_threshold"])]))
