"""One-way analysis of variance with Scheffé's comparisons, as in Mora et al., table 2."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class Anova:
    f: float
    p: float
    levene_p: float  # under 0.05, the variances differ and the other p-values are doubtful
    groups: pd.DataFrame  # group, n, mean, sd
    scheffe: pd.DataFrame  # first, second, difference (second minus first), p


def anova(samples: Mapping[str, Array]) -> Anova:
    groups = pd.DataFrame(
        [(name, len(x), x.mean(), x.std(ddof=1) if len(x) > 1 else math.nan) for name, x in samples.items()],
        columns=["group", "n", "mean", "sd"],
    )
    if not any(np.ptp(x) > 0 for x in samples.values()):
        raise ValueError("The feature does not vary within any group, so ANOVA is undefined. Choose another.")
    everything = np.concatenate(list(samples.values()))
    between, within = len(samples) - 1, len(everything) - len(samples)  # degrees of freedom
    variance = sum(((x - x.mean()) ** 2).sum() for x in samples.values()) / within
    f = sum(len(x) * (x.mean() - everything.mean()) ** 2 for x in samples.values()) / between / variance
    comparisons = []
    for (first, a), (second, b) in combinations(samples.items(), 2):
        difference = b.mean() - a.mean()
        contrast = difference**2 / (variance * (1 / len(a) + 1 / len(b))) / between
        comparisons.append((first, second, difference, stats.f.sf(contrast, between, within)))
    levene_p = math.nan
    if min(map(len, samples.values())) > 2:  # two values lie equally far from their mean
        with np.errstate(all="ignore"):
            levene_p = float(stats.levene(*samples.values(), center="mean").pvalue)
    scheffe = pd.DataFrame(comparisons, columns=["first", "second", "difference", "p"])
    return Anova(float(f), float(stats.f.sf(f, between, within)), levene_p, groups, scheffe)
