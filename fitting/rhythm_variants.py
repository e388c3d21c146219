"""Variants of the real recordings. They keep the model from learning the database: twelve leads are cut down to one
or two, tremor and noise are added, and the beats are cancelled in other ways.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

import atrialviewer as av
from atrialviewer.engine.filtering import bandpass, resample
from atrialviewer.engine.rhythm.tremor import Montage
from atrialviewer.recording import STANDARD_LEADS, Array
from fitting.rhythm_examples import NOISE, NONE, UNKNOWN, Example, seeded

PAIRS = (("II", "V1"), ("II", "V5"), ("I", "II"), ("V1", "V5"), ("III", "V3"), ("II", "V2"))
SINGLES = ("I", "I", "II", "II", "II", "III", "V1", "V2", "V5")
_OTHER_SETTINGS = (
    av.Parameters.preset("paper"),
    *(av.Parameters().with_values({"cancellation.method": method}) for method in ("average", "spatiotemporal")),
)


def variants(example: Example, data: Path) -> Iterator[Example]:
    if example.label in (NOISE, UNKNOWN):
        return
    is_atrial, chance = example.label != NONE, seeded(example.name).random(6)

    def variant(name: str, *changes: Callable[[av.Recording, np.random.Generator], av.Recording]) -> Example:
        def make() -> av.Recording | None:
            recording, rng = example.make(), seeded(example.name, name)
            for change in changes:
                recording = change(recording, rng)
            return recording

        return replace(example, variant=name, make=make)

    noisy = partial(with_noise, data=data)
    if example.source in ("twelve_lead", "resting"):
        if is_atrial or chance[0] < 0.5:
            yield variant("one lead", one_lead)
        if is_atrial or chance[0] >= 0.5:
            yield variant("two leads", two_leads)
        if chance[1] < (0.5 if is_atrial else 0.12):
            yield variant("tremor", _with_tremor)
        if chance[2] < (0.5 if is_atrial else 0.2):
            yield variant("tremor, two leads", _with_tremor, two_leads)
        if chance[3] < (0.5 if is_atrial else 0.1):
            yield variant("noise", noisy)
        if chance[4] < 0.4:
            yield variant("a few seconds", _few_seconds, *[two_leads] * int(chance[0] < 0.5))
        if chance[5] < (0.6 if is_atrial else 0.25):
            parameters = _OTHER_SETTINGS[seeded(example.name, "settings").integers(len(_OTHER_SETTINGS))]
            yield replace(variant("other settings", *[two_leads] * int(chance[0] < 0.5)), parameters=parameters)
    elif example.source == "handheld":
        if chance[0] < 0.08:
            yield variant("tremor", _with_tremor)
    else:
        if len(example.make().leads) > 1:
            yield variant("one lead", one_lead)
        yield variant("noise", _first_minutes, noisy)
        yield variant("tremor", _first_minutes, _with_tremor)


def with_leads(recording: av.Recording, leads: tuple[str, ...]) -> av.Recording:
    columns = [recording.leads.index(lead) for lead in leads]
    return av.Recording.from_array(recording.samples()[:, columns], recording.fs, leads)


def one_lead(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    return with_leads(recording, (str(rng.choice(SINGLES if len(recording.leads) > 3 else recording.leads)),))


def two_leads(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    return with_leads(recording, PAIRS[rng.integers(len(PAIRS))])


def _few_seconds(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    length = round(rng.uniform(3.5, 7.5) * recording.fs)
    return av.Recording.from_array(recording.samples(0, length), recording.fs, recording.leads)


def _first_minutes(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    return av.Recording.from_array(recording.samples(0, round(240 * recording.fs)), recording.fs, recording.leads)


def _pattern(recording: av.Recording, rng: np.random.Generator) -> Array:
    """How one electrode, most often a limb's, shows in the leads."""
    montage = Montage.of(recording.leads, range(len(recording.leads)))
    if montage is None:
        return rng.permutation(np.r_[1, rng.uniform(-0.6, 0.6, len(recording.leads) - 1)])
    electrode = rng.integers(3 if rng.random() < 0.7 else len(montage.electrodes))
    return montage.patterns[:, electrode] + rng.normal(0, rng.choice([0, 0.15]), len(recording.leads))


def _with_tremor(recording: av.Recording, rng: np.random.Generator) -> av.Recording:
    """An oscillation of Parkinson's disease or of essential tremor, from very steady to rather loose."""
    time_s = np.arange(recording.n_samples) / recording.fs

    def wandering() -> Array:
        knots_s = np.arange(0, time_s[-1] + 2, 1.2)
        return np.interp(time_s, knots_s, rng.normal(size=len(knots_s)))

    phase = 2 * np.pi * np.cumsum(rng.uniform(3.5, 11.5) + rng.uniform(0.03, 0.45) * wandering()) / recording.fs
    shake = np.sin(phase) + rng.uniform(0, 0.6) * np.sin(2 * phase + rng.uniform(0, 2 * np.pi))
    size_mv = np.exp(rng.uniform(np.log(0.015), np.log(0.2))) * np.exp(0.3 * wandering())
    added_mv = np.outer(size_mv * (shake + rng.normal(0, rng.uniform(0, 0.5), len(time_s))), _pattern(recording, rng))
    return av.Recording.from_array(recording.samples() + added_mv, recording.fs, recording.leads)


@cache
def _recorded_noise(data: Path, name: str) -> av.Recording:
    return av.read(data / f"nstdb/{name}.hea")


def _noise(data: Path, n_samples: int, fs: float, rng: np.random.Generator) -> Array:
    """Two channels of the noise of muscles or of moving electrodes, of size 1 in the atrial band."""
    noise = _recorded_noise(data, str(rng.choice(["ma", "em"])))
    length = round((n_samples / fs + 1) * noise.fs)
    first = rng.integers(noise.n_samples - length)
    x = resample(noise.samples(first, first + length), noise.fs, fs)[:n_samples]
    return x / bandpass(x, fs, 3, 20).std()


def with_noise(recording: av.Recording, rng: np.random.Generator, data: Path, most_mv: float = 0.06) -> av.Recording:
    patterns = np.array([_pattern(recording, rng), _pattern(recording, rng)])
    added_mv = rng.uniform(0.01, most_mv) * _noise(data, recording.n_samples, recording.fs, rng) @ patterns
    return av.Recording.from_array(recording.samples() + added_mv, recording.fs, recording.leads)


def noises(data: Path) -> Iterator[Example]:
    """Recordings with no heart in them."""

    def make(name: str) -> av.Recording:
        rng = seeded(name)
        fs, leads = float(rng.choice([128, 250, 500])), rng.choice([1, 1, 2, 2, 12])
        n_samples = round(rng.choice([10, 30, 60]) * fs)
        x = np.column_stack([_noise(data, n_samples, fs, rng) for _ in range(2)]) @ rng.normal(0, 0.1, (4, leads))
        return av.Recording.from_array(x, fs, STANDARD_LEADS[:leads])

    for name in (f"noise/{index}" for index in range(120)):
        yield Example(name, name, "made", "noise alone", NOISE, partial(make, name))
