"""Fitting boosted trees with scikit-learn, and writing them in the form that the program evaluates."""

from typing import Any

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from atrialviewer.engine.rhythm.trees import Trees
from atrialviewer.recording import Array
from fitting.rhythm_lessons import Lesson

_DEPTH, _BINS = 4, 48
# The direction in which a feature must move the log-odds, by the end of its name. It keeps the trees from learning
# the accidents of a few patients.
_FOR_ATRIAL = ("small_change", "unpatterned_change", "clarity")
_AGAINST_ATRIAL = ("equal_pairs", "alike_runs", "late_likeness", "twin_likeness", "residual_likeness")


def fit(lessons: list[Lesson], trees: int, directed: bool) -> dict[str, Any]:
    names = list(lessons[0].case.features)
    values = np.array([[column[lesson.look] for column in lesson.case.features.values()] for lesson in lessons])
    answers, weights = [lesson.answer for lesson in lessons], [lesson.weight for lesson in lessons]
    cuts = [_cuts(column) for column in values.T]
    bins = np.column_stack([np.searchsorted(own, column) for own, column in zip(cuts, values.T, strict=True)])
    bins = np.where(np.isnan(values), np.nan, bins)
    directions = [name.endswith(_FOR_ATRIAL) - name.endswith(_AGAINST_ATRIAL) for name in names]
    model = HistGradientBoostingClassifier(
        learning_rate=0.06 if directed else 0.12,
        max_iter=trees,
        max_depth=_DEPTH,
        min_samples_leaf=40,
        l2_regularization=5.0,
        max_features=0.2,
        monotonic_cst=directions if directed else None,
        early_stopping=False,
        random_state=0,
    ).fit(bins, answers, sample_weight=weights)
    stored = _stored(model, names, cuts)
    ours = Trees.of(stored).log_odds(dict(zip(names, values[::20].T, strict=True)))
    if not np.allclose(ours, model.decision_function(bins[::20]), atol=0.01):
        raise RuntimeError("The trees as written differ from those fitted: scikit-learn has changed their layout.")
    return stored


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
