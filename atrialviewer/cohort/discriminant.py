"""Fisher's linear discriminant on two features, its leave-one-out accuracy, and the search for the best pair.

`x` is (recordings, 2), and `second` says which recordings belong to the second of two groups. The groups count as
equally likely, so the line passes midway between their means.
"""

from collections.abc import Callable, Sequence

import numpy as np

from atrialviewer.recording import Array

SMALLEST_GROUP = 3


def fisher(x: Array, second: Array) -> tuple[Array, float]:
    """Weights w and threshold c, such that w · x > c means the second group.

    Fisher's w is the inverse of the scatter within groups times the difference of the means. The total scatter
    gives the same direction, and stays invertible when the groups separate perfectly.
    """
    z, scale = _standardized(x)
    weights = np.linalg.pinv(z.T @ z, 1e-10) @ (z[second].mean(axis=0) - z[~second].mean(axis=0)) / scale
    return weights, float(weights @ (x[second].mean(axis=0) + x[~second].mean(axis=0)) / 2)


def leave_one_out(x: Array, second: Array) -> Array:
    """Whether each recording is classified correctly by the discriminant of all the others.

    `second` is (labellings, recordings), and so is the result. The total scatter does not depend on the labels, so
    it is inverted once for them all. A labelling with too small a group gets nothing right.
    """
    count = len(x)
    if count < 2 * SMALLEST_GROUP:
        return np.zeros(second.shape, bool)
    z, _ = _standardized(x)
    inverse = np.linalg.pinv(z.T @ z - count / (count - 1) * z[:, :, None] * z[:, None, :], 1e-10)
    member = second.astype(float)
    sizes = member.sum(axis=1, keepdims=True)
    others = (sizes - member).clip(1, count - 2)  # in the second group
    difference, offset = [], []
    for feature in z.T:
        total = (member @ feature)[:, None] - member * feature
        mean_second, mean_first = total / others, (-feature - total) / (count - 1 - others)
        difference.append(mean_second - mean_first)
        offset.append(feature - (mean_second + mean_first) / 2)
    score = sum(offset[a] * inverse[:, a, b] * difference[b] for a in range(2) for b in range(2))
    return np.where(second, score > 0, score < 0) & (np.minimum(sizes, count - sizes) >= SMALLEST_GROUP)


def search(
    pairs: Sequence[Array], second: Array, permutations: int, progress: Callable[[float], object]
) -> tuple[Array, Array]:
    """For each pair of features, how many recordings it classifies correctly, and the p-value of that.

    The whole search is repeated on shuffled labels, and p is the share of shuffles whose *best* pair does as well.
    A recording that lacks a feature counts as wrong, or a lead that few recordings have would win by luck.
    """
    shuffled = np.random.default_rng(0).permuted(np.tile(second, (permutations, 1)), axis=1)
    labellings = np.vstack([second, shuffled])
    correct, best_by_chance = np.zeros(len(pairs), int), np.zeros(permutations, int)
    step = max(1, 50_000 // len(second))  # labellings at a time: few enough to stay in the processor's cache
    for index, x in enumerate(pairs):
        progress(index / len(pairs))
        measured = np.isfinite(x).all(axis=1)
        parts = np.split(labellings[:, measured], range(step, len(labellings), step))
        counts = np.concatenate([leave_one_out(x[measured], part).sum(axis=1) for part in parts])
        correct[index], best_by_chance = counts[0], np.maximum(best_by_chance, counts[1:])
    return correct, (1 + (best_by_chance >= correct[:, None]).sum(axis=1)) / (1 + permutations)


def _standardized(x: Array) -> tuple[Array, Array]:
    scale = np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), np.inf)  # a constant feature gets no weight
    return (x - x.mean(axis=0)) / scale, scale
