"""What the RR intervals say. In fibrillation they have no pattern; ectopic beats and breathing leave one."""

import numpy as np

from atrialviewer.engine.ranks import sliding_rank
from atrialviewer.engine.rhythm.windows import Windows, counts, quantiles, ratio, row_means
from atrialviewer.recording import Array

_WIDER_S = 0.035  # an ectopic QRS outlasts a conducted one by more
_AROUND = 15  # beats, whose lower quartile is the width of a conducted one
RR_LIMITS_S = (0.2, 3.0)
_EQUAL = 0.025  # two intervals that differ by less than this share are the same to the eye
_ALIKE = 0.06
_PAIRED_LAGS = range(1, 9)  # each interval is compared with this many after it
_SPANS_AT_ONCE = 500  # each costs as much as the longest that it is taken with


def conducted(qrs_width_s: Array, said: Array | float = np.nan) -> Array:
    """Which beats came through the AV node: those about as narrow as the narrower ones around them.

    `said` overrules that for each beat where it is not NaN.
    """
    if not len(qrs_width_s):
        return np.empty(0, bool)
    is_narrow = qrs_width_s < sliding_rank(qrs_width_s, _AROUND, _AROUND // 4) + _WIDER_S
    return np.where(np.isnan(said), is_narrow, said == 1)


def pulse_features(beat_s: Array, rr_s: Array, is_usual: Array, spans_s: Array) -> dict[str, Array]:
    """For each of the spans. `rr_s` is the interval before each beat, and `is_usual` leaves out the ectopic beats.

    Intervals are taken as logarithms, so that a difference is a share, whatever the heart rate. The names that end
    in `_change` are all in that unit.
    """
    pieces = np.array_split(spans_s, 1 + len(spans_s) // _SPANS_AT_ONCE)
    found = [_of_spans(beat_s, rr_s, is_usual, piece) for piece in pieces]
    return {name: np.concatenate([piece[name] for piece in found]) for name in found[0]}


def _of_spans(beat_s: Array, rr_s: Array, is_usual: Array, spans_s: Array) -> dict[str, Array]:
    log_rr = np.log(rr_s.clip(*RR_LIMITS_S))
    between_usual = is_usual & np.roll(is_usual, 1)
    every = Windows.over(beat_s, spans_s).rows(log_rr)
    usual = Windows.over(beat_s[between_usual], spans_s).rows(log_rr[between_usual])

    shortest, lower, middle, upper, longest = quantiles(every, 0, 0.25, 0.5, 0.75, 1)
    features = {
        "intervals": np.isfinite(every).sum(axis=1).astype(float),
        "rr_s": np.exp(middle),
        "quartile_change": upper - lower,
        "shortest_change": middle - shortest,
        "longest_change": longest - middle,
        "usual_share": ratio(np.isfinite(usual).sum(axis=1), np.isfinite(every).sum(axis=1)),
    }
    return features | _patterns(every) | {f"usual_{name}": values for name, values in _patterns(usual).items()}


def _patterns(log_rr: Array) -> dict[str, Array]:
    changes = [np.abs(log_rr[:, lag:] - log_rr[:, :-lag]) for lag in _PAIRED_LAGS]
    small, one_beat, large = quantiles(changes[0], 0.25, 0.5, 0.75)
    two_beats, three_beats = (quantiles(change, 0.5)[0] for change in changes[1:3])
    pairs = np.concatenate(changes, axis=1)
    # Sample entropy's idea: where two intervals are alike, are the two after them alike too?
    runs_of_two = np.concatenate([np.maximum(change[:, 1:], change[:, :-1]) for change in changes], axis=1)
    centred = log_rr - row_means(log_rr)[:, None]
    variance = row_means(centred**2)
    return {
        "small_change": small,
        "one_beat_change": one_beat,
        "large_change": large,
        # Bigeminy and trigeminy repeat after two or three intervals.
        "unpatterned_change": np.fmin(one_beat, np.fmin(two_beats, three_beats)),
        "equal_pairs": _share_under(pairs, _EQUAL),
        "alike_runs": _share_under(runs_of_two, _ALIKE),
        "next_correlation": ratio(row_means(centred[:, 1:] * centred[:, :-1]), variance),
        "second_correlation": ratio(row_means(centred[:, 2:] * centred[:, :-2]), variance),
    }


def _share_under(rows: Array, limit: float) -> Array:
    return ratio(counts(rows < limit), counts(np.isfinite(rows)))
