"""Rhythms that the databases hardly hold, put together from several patients of one fold: fibrillation under a regular
pulse, uneven pulses without fibrillation, and paroxysms.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

import atrialviewer as av
from atrialviewer.engine.filtering import bandpass, resample
from atrialviewer.recording import STANDARD_LEADS
from fitting import rhythm_timing as timing
from fitting.organised_made import log_uniform
from fitting.rhythm_examples import FIBRILLATION, FOLDS, NONE, Example, seeded
from fitting.rhythm_made import Parts, made, parts_of
from fitting.rhythm_variants import PAIRS, SINGLES, one_lead, two_leads, with_leads, with_noise

_SPLICED_FS = 200
_CLEAR_WAVES = 0.5  # the quality of a lead whose f-waves are fit to be lent
_MOST_HOSTS = 120  # in a fold
_WITHOUT_FIBRILLATION = (
    *[timing.premature_beats, timing.second_degree_block] * 2,
    timing.atrial_runs,
    timing.real_uneven,
    timing.dissociated,
    timing.wide_and_even,
    timing.sinus,
)
_BETWEEN_PAROXYSMS = timing.sinus, timing.premature_beats, timing.real_uneven


def grafts(resting: list[Example]) -> Iterator[Example]:
    """A patient's beats without their P waves: alone, as in a junctional rhythm, or over another patient's f-waves."""
    for donor in (example for example in resting if example.label == FIBRILLATION):
        rng = seeded(donor.name, "graft")
        hosts = [host for host in resting if host.label == NONE and host.fold == donor.fold]
        for attempt in range(3):
            host, leads = hosts[rng.integers(len(hosts))], (None, two_leads, one_lead)[attempt]
            make = partial(_grafted, host, donor, leads)
            yield Example(f"{donor.name}+{host.name}", donor.patient, "made", "regular pulse", FIBRILLATION, make)
            if rng.random() < 0.4:
                yield Example(host.name, host.patient, "made", "no atria", NONE, partial(_grafted, host, None, leads))


def _grafted(
    host: Example, donor: Example | None, fewer: Callable[[av.Recording, np.random.Generator], av.Recording] | None
) -> av.Recording | None:
    beats, rng = host.make(), seeded(host.name, "graft")
    length = round(10 * beats.fs)
    residual_mv = av.analyze(beats, end_s=10).residual.samples(0, length)
    x = beats.samples(0, length)[: len(residual_mv)] - residual_mv
    x += rng.normal(0, rng.uniform(0.002, 0.008), x.shape)
    if donor:
        waves = av.analyze(donor.make(), end_s=10)
        waves_mv = resample(waves.residual.samples(0, round(10 * waves.recording.fs)), waves.recording.fs, beats.fs)
        if len(waves_mv) < len(x):
            return None
        x += waves_mv[: len(x)]
    grafted = av.Recording.from_array(x, beats.fs, beats.leads)
    grafted = fewer(grafted, rng) if fewer else grafted
    if donor and max(row.quality for row in waves.lead_table if row.lead in grafted.leads) < _CLEAR_WAVES:
        return None  # nobody could tell this from a rhythm with no atrial waves
    return grafted


def paroxysms(real: list[Example], count: int) -> Iterator[Example]:
    """Fibrillation and other rhythms in turn. They teach that a look is judged by its middle, and so place onsets."""
    fibrillating = [example for example in real if example.label == FIBRILLATION]
    for index in range(count):
        rng = seeded(real[0].source, "paroxysm", str(index))
        first = fibrillating[rng.integers(len(fibrillating))]
        is_handheld, labels = first.source == "handheld", rng.permutation([NONE, FIBRILLATION])
        pieces, changes, start_s = [], [], 0.0
        for label in np.resize(labels, 3).tolist():
            pool = [each for each in real if (each.label, each.fold) == (label, first.fold) and each.group != "other"]
            lasts_s = float(rng.integers(12, 31) if is_handheld else 10 * rng.integers(1, 4))
            pieces.append((pool[rng.integers(len(pool))], lasts_s))
            changes.append((start_s, label))
            start_s += lasts_s
        make = partial(_spliced, pieces, None if is_handheld else (None, two_leads)[index % 2])
        yield Example(f"paroxysm/{first.source}-{index}", first.patient, "spliced", "", tuple(changes), make)


def _spliced(
    pieces: list[tuple[Example, float]], fewer: Callable[[av.Recording, np.random.Generator], av.Recording] | None
) -> av.Recording:
    """A recording that is too short for its piece is repeated."""
    parts = []
    for example, lasts_s in pieces:
        recording = example.make()
        x = bandpass(resample(np.nan_to_num(recording.samples()), recording.fs, _SPLICED_FS), _SPLICED_FS, 0.5, 45)
        x = x[np.arange(round(lasts_s * _SPLICED_FS)) % len(x)]
        parts.append(x / np.percentile(np.abs(x), 99))
    spliced = av.Recording.from_array(np.concatenate(parts), _SPLICED_FS, recording.leads)
    return fewer(spliced, seeded(example.name)) if fewer else spliced


def retimed(resting: list[Example], data: Path, count: int) -> Iterator[Example]:
    """Real beats and waves at other times, some of which are those of other patients' real pulses."""
    records = sorted(path.with_suffix("") for path in data.glob("afdb_beats/*.qrs"))
    calibrated = [each for each in resting if each.source == "twelve_lead" and "ludb" not in each.name]
    for fold in range(FOLDS):
        pulses, own = timing.pulses_of(records[fold::FOLDS]), [each for each in calibrated if each.fold == fold]
        hosts = [each for each in own if each.group.split()[0] in ("sinus", "sinus-brady")][:_MOST_HOSTS]
        wide = [each for each in own if any(tag in each.group for tag in ("pvc", "paced", "bbb"))]
        lenders = hosts, wide, [each for each in own if each.label == FIBRILLATION]
        for name in (f"retimed/{fold}-{index}" for index in range(count // FOLDS)):
            group, spells = _spells(seeded(name), pulses)
            starts_s = np.cumsum([0, *(sum(beat.rr_s for beat in beats) for _, beats in spells)]).tolist()
            labels = [FIBRILLATION if fibrillates else NONE for fibrillates, _ in spells]
            label = tuple(zip(starts_s, labels, strict=False)) if len(labels) > 1 else labels[0]
            make = partial(_put_together, name, spells, lenders, data, group == timing.paced_fibrillation.__name__)
            yield Example(name, hosts[0].patient, "retimed", "", label, make, group)


def _spells(rng: np.random.Generator, pulses: timing.Pulses) -> tuple[str, list[timing.Spell]]:
    other = _WITHOUT_FIBRILLATION[rng.integers(len(_WITHOUT_FIBRILLATION))]
    if rhythm := rng.choice([other, timing.fibrillation, timing.paced_fibrillation, None], p=[0.45, 0.12, 0.2, 0.23]):
        return rhythm.__name__, [(rhythm is not other, timing.taken(rhythm(rng, pulses), rng.choice([10, 35, 35])))]
    turns = [(False, rng.choice(_BETWEEN_PAROXYSMS)(rng, pulses)), (True, timing.fibrillation(rng, pulses))]
    turns = turns[:: rng.choice([-1, 1])] * 2
    return "paroxysms", [(fibrillates, timing.taken(beats, log_uniform(rng, 7, 25))) for fibrillates, beats in turns]


@cache
def _parts(example: Example) -> Parts:
    return parts_of(example.make())


def _put_together(
    name: str, spells: list[timing.Spell], lenders: tuple[list[Example], ...], data: Path, needs_waves: bool
) -> av.Recording | None:
    rng = seeded(name, "parts")

    def drawn(pool: list[Example], fits: Callable[[Parts], bool]) -> Parts | None:
        return next(filter(fits, (_parts(pool[index]) for index in rng.permutation(len(pool)))), None)

    choices = STANDARD_LEADS, PAIRS[rng.integers(len(PAIRS))], (str(rng.choice(SINGLES)),)
    leads = choices[rng.choice(3, p=[0.15, 0.6, 0.25])]
    columns = [STANDARD_LEADS.index(lead) for lead in leads]
    host = drawn(lenders[0], lambda parts: parts.narrow_mv is not None and parts.rr_s > 0.7)
    wide = drawn(lenders[1], lambda parts: parts.wide_mv is not None)
    donor = drawn(lenders[2], lambda parts: not needs_waves or parts.quality[columns].max() >= _CLEAR_WAVES)
    if not (host and wide and donor):
        return None
    recording = made(spells, host, wide, donor, rng)
    if rng.random() < 0.3 and not needs_waves:
        recording = with_noise(recording, rng, data, 0.03)
    return with_leads(recording, leads)
