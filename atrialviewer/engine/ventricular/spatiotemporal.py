"""Spatiotemporal QRST cancellation (Stridh and Sörnmo 2001, sections II-B and II-C)."""

import numpy as np
from scipy import fft

from atrialviewer.recording import Array

MIN_SCALE = 0.1  # the paper wants D positive
CYCLE_S = (0.1, 0.25)  # f-waves run at 4 to 10 Hz
_NEIGHBOURHOOD_S = 0.6


def align(observed: Array, templates: Array, iterations: int) -> tuple[Array, Array]:
    """Equations 9 to 18: each beat's best shift, as an index, and its S = DQ, as (beats, leads, leads).

    `observed` is Z as (beats, samples, leads), and `templates` is J_tau X as (beats, shifts, samples, leads).
    """
    cross = (templates.swapaxes(2, 3) @ observed[:, None]).astype(float)  # X^T J^T Z
    energy = np.einsum("btsl,btsl->btl", templates, templates).astype(float) + 1e-12
    scale = np.ones_like(energy)
    for _ in range(iterations):
        rotation = _nearest_rotation(scale[..., None] * cross)  # equations 11 and 12
        matched = (cross * rotation).sum(axis=3)  # the diagonal of X^T J^T Z Q^T
        scale = np.maximum(matched / energy, MIN_SCALE)  # equation 16
    error = (scale**2 * energy - 2 * scale * matched).sum(axis=2)  # equation 15, less its constant
    beat, shift = np.arange(len(observed)), error.argmin(axis=1)
    return shift, scale[beat, shift, :, None] * rotation[beat, shift]


def continued_f_waves(atrial: Array, fs: float, start: Array, stop: Array, interval: Array) -> Array:
    """Section II-C: the f-waves on both sides of each beat, continued through it and cross-faded.

    Samples `start` to `stop` of each beat are hidden, and `interval` (beats, samples) says which of them are wanted.
    The cycle length comes from the autocorrelation of what lies between the hidden spans, lead by lead.
    Gives (beats, samples, leads).
    """
    n, reach = len(atrial), round(_NEIGHBOURHOOD_S * fs)
    free_from, free_to = np.r_[0, stop[:-1]].clip(0, n), np.r_[start[1:], n].clip(0, n)
    steps = np.arange(reach)
    before, after = start[:, None] - reach + steps, stop[:, None] + steps
    sides = [
        (before, (before >= free_from[:, None]) & (before < n)),
        (after, (after < free_to[:, None]) & (after >= 0)),
    ]
    cycle = _cycle_length([(atrial[index.clip(0, n - 1)], free) for index, free in sides], fs)[:, None]

    start, stop, interval = start[:, None, None], stop[:, None, None], interval[:, :, None]
    leads = np.arange(atrial.shape[1])
    forward = atrial[(start - cycle + (interval - start) % cycle).clip(0, n - 1), leads]
    backward = atrial[(stop + (interval - stop) % cycle).clip(0, n - 1), leads]
    has_before, has_after = start - cycle >= free_from[:, None, None], stop + cycle <= free_to[:, None, None]
    fade = np.where(has_before & has_after, (interval - start) / (stop - start), has_after)
    return (has_before * (1 - fade) * forward + fade * backward).astype(atrial.dtype)


def _cycle_length(sides: list[tuple[Array, Array]], fs: float) -> Array:
    """(beats, leads), in samples."""
    shortest, longest = (round(cycle_s * fs) for cycle_s in CYCLE_S)
    size = fft.next_fast_len(sides[0][1].shape[1] + longest + 1, real=True)
    power = 0
    for waves, free in sides:
        mask = free[:, :, None].astype(waves.dtype)
        level = (waves * mask).sum(axis=1, keepdims=True) / np.maximum(mask.sum(axis=1, keepdims=True), 1)
        power = power + np.abs(fft.rfft((waves - level) * mask, size, axis=1)) ** 2
    return shortest + fft.irfft(power, size, axis=1)[:, shortest : longest + 1].argmax(axis=1)


def _nearest_rotation(matrices: Array) -> Array:
    """U V^T, with the weakest axis turned over where that would be a reflection."""
    # The faint pull toward I settles the axes that dependent leads, such as I, II and III, leave free.
    size = np.abs(matrices).max(axis=(-2, -1), keepdims=True) + 1e-12
    u, _, vt = np.linalg.svd(matrices + 1e-9 * size * np.eye(matrices.shape[-1]))
    u[..., -1] *= np.sign(np.linalg.det(u @ vt))[..., None]
    return u @ vt
