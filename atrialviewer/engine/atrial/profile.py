"""The spectral profile (Stridh et al. 2004, sections III-C and III-D).

A shift theta moves a spectrum up by theta bins, so a segment's fundamental is at p + theta. What a shift uncovers
is filled with the vector's least value, as its noise floor.
"""

from typing import NamedTuple

import numpy as np

from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.recording import Array

SETTLING_SEGMENTS = 10  # the wider, initial search lasts this long


class ProfileFit(NamedTuple):
    """One entry a segment."""

    position: Array  # of the segment's fundamental, in bins
    amplitude: Array  # a, equation 18
    error: Array  # e', equation 20
    profile: Array  # phi after this segment's update
    fundamental: Array  # p, the bin of that profile's fundamental


def sequential_profile(
    spectra: Array,
    weights: Array,
    reliable: Array,
    *,
    beta: float,
    rho: float,
    initial_position: int,
    initial_shift: int,
    max_shift: int,
    track: Array | None = None,
) -> ProfileFit:
    """The published recursion. A `track` of positions replaces the search of equation 16 unless it is NaN."""
    track = np.full(len(spectra), np.nan) if track is None else np.round(track).clip(0, len(weights) - 1)
    given = np.nan_to_num(track, nan=-1).astype(int)
    gain = beta * reliable  # equation 36
    return ProfileFit(*_recursion(spectra, weights, gain, rho, initial_position, initial_shift, max_shift, given))


def two_pass_profile(spectra: Array, weights: Array, trust: Array, track: Array, beta: float) -> ProfileFit:
    """Equation 34 run forward and backward along a known track, so that there is no initial profile to forget.

    Spectra are aligned to a fraction of a bin and averaged as power, which keeps each harmonic's energy.
    """
    bins = spectra.shape[1]
    power = np.square(spectra)
    aligned = _shift_rows(power, bins // 3 - track, bins + bins // 3)
    aligned *= (trust / (power.sum(axis=1) + 1e-30)).astype(np.float32)[:, None]
    trust = trust + 1e-9
    mean = _both_ways(aligned, beta)
    fundamental = np.round(_both_ways(trust * track, beta) / _both_ways(trust, beta)).astype(int)
    model = np.sqrt(_shift_rows(mean, track - bins // 3, bins))
    weights = weights.astype(np.float32)
    amplitude = (spectra * model) @ weights / np.sqrt(np.square(model) @ weights + 1e-30)
    error = np.maximum(power @ weights / (amplitude**2 + 1e-30) - 1, 0)
    profile = _shift_rows(mean, fundamental - bins // 3, bins)
    profile = np.sqrt(profile / (profile.sum(axis=1, keepdims=True) + 1e-30))
    return ProfileFit(track, amplitude, error, profile, fundamental)


@compiled
def _recursion(
    spectra: Array, weights: Array, gain: Array, rho: float, p: int, initial_shift: int, max_shift: int, given: Array
) -> tuple[Array, Array, Array, Array, Array]:
    count, bins = spectra.shape
    position, amplitude, error = np.zeros(count), np.zeros(count), np.zeros(count)
    profiles, fundamental = np.zeros((count, bins), np.float32), np.zeros(count, np.int64)
    root = np.sqrt(weights)
    phi = np.full(bins, 0.01)  # equation 33
    phi[p] = 1
    average = spectra[0].astype(np.float64)
    for segment in range(count):
        q = spectra[segment].astype(np.float64)
        norm = np.sqrt(np.sum(weights * phi**2))
        xi, weighted = root * phi / norm, root * q  # equation 35
        reach = initial_shift if segment < SETTLING_SEGMENTS else max_shift
        lowest, highest = max(-reach, -p), min(reach, bins - 1 - p)
        if given[segment] >= 0:
            lowest = highest = given[segment] - p
        theta, a, floor = lowest, -1.0, xi.min()
        for shift in range(lowest, highest + 1):  # equations 16 and 18
            match = 0.0
            for k in range(bins):
                match += weighted[k] * (xi[k - shift] if 0 <= k - shift < bins else floor)
            if match > a:
                theta, a = shift, match
        position[segment], amplitude[segment] = p + theta, a
        error[segment] = np.sum((weighted - a * _shifted(xi, theta)) ** 2) / max(a**2, 1e-30)  # equations 19, 20

        aligned = _shifted(q, -theta)
        size = np.sqrt(np.sum(aligned**2))
        if size > 0:
            phi = (1 - gain[segment]) * phi + gain[segment] * aligned / size  # equation 34
        average = (1 - rho) * average + rho * q  # equation 37
        peak = int(np.argmax(average))
        phi, p = _shifted(phi, peak - p), peak  # equations 38 to 40
        profiles[segment], fundamental[segment] = phi, p
    return position, amplitude, error, profiles, fundamental


@compiled
def _shifted(values: Array, shift: int) -> Array:
    moved = np.full(len(values), values.min())
    for k in range(max(0, shift), min(len(values), len(values) + shift)):
        moved[k] = values[k - shift]
    return moved


def _shift_rows(rows: Array, shift: Array, length: int) -> Array:
    """Move each row up by its own shift, interpolating between bins and repeating its end values."""
    moved = np.empty((len(rows), length), np.float32)
    _interpolate(packed(rows), packed(-shift, float), moved)
    return moved


@compiled
def _interpolate(rows: Array, start: Array, moved: Array) -> None:
    last = rows.shape[1] - 1
    for row in range(len(rows)):
        whole = int(np.floor(start[row]))
        fraction = np.float32(start[row] - whole)
        for column in range(moved.shape[1]):
            below, above = min(max(whole + column, 0), last), min(max(whole + column + 1, 0), last)
            moved[row, column] = rows[row, below] * (np.float32(1) - fraction) + rows[row, above] * fraction


def _both_ways(x: Array, beta: float) -> Array:
    """The sum over all segments, weighted by (1 - beta) to the power of their distance."""
    sums = -packed(x, float)  # each segment comes into its own sum from both sides
    _add_fading(packed(x, float).reshape(len(x), -1), 1.0 - beta, sums.reshape(len(x), -1))
    return sums.astype(x.dtype, copy=False)


@compiled
def _add_fading(x: Array, kept: float, sums: Array) -> None:
    count, columns = x.shape
    carried = np.empty(columns)
    for is_backward in (False, True):
        carried[:] = 0
        for step in range(count):
            row = count - 1 - step if is_backward else step
            for column in range(columns):
                carried[column] = kept * carried[column] + x[row, column]
                sums[row, column] += carried[column]
