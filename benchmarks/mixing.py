"""Known f-waves added to healthy subjects' ECGs, and the error that a QRST cancellation leaves in them.

for subject in healthy_subjects(data_folder()):
    mixture = mix(subject, "A")
    print(mixture.errors_uv2(av.Parameters.preset("paper")))
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import atrialviewer as av
from atrialviewer.engine.filtering import bandpass, remove_baseline
from atrialviewer.engine.simulation.models import CASE_A, CASE_B
from atrialviewer.recording import Array

CASES = ("A", "B", "irregular")
INTERVALS = ("entire beat", "QRS", "outside QRS")
BANDS = {
    "2.5 to 25 Hz": lambda x: bandpass(x, FS, 2.5, 25, order=4),  # all that the later stages look at
    "above 0.5 Hz": lambda x: remove_baseline(x, FS, 0.5),
}
LEADS = ("V1", "V2", "V3")
FS, DURATION_S = 1000, 60
# In samples from the centre of a QRS complex.
_QRS = np.arange(-50, 50)
_QRST = np.arange(-80, 480)
_ADDED_NOISE_MV = 0.005


@dataclass(frozen=True, eq=False)
class Subject:
    name: str
    ecg_mv: Array  # one minute of V1 to V3, without baseline wander
    beats: Array  # sample numbers


@dataclass(frozen=True, eq=False)
class Mixture:
    ventricular_mv: Array  # with its noise, and with P waves unless the rhythm is irregular
    atrial_mv: Array
    beats: Array
    has_p_waves: bool
    noise_reference_mv: Array  # its variance over the beats is the noise, for which no method is blamed

    def errors_uv2(self, parameters: av.Parameters) -> Array:
        """M of Stridh and Sörnmo 2001, equation 24, summed over the leads, as [band, interval]."""
        if self.has_p_waves:  # as in the paper, they are cancelled with the beat
            parameters = parameters.with_values({"cancellation.onset_ms": 250})
        recording = av.Recording.from_array(self.ventricular_mv + self.atrial_mv, FS, LEADS)
        error_mv = av.analyze(recording, parameters).residual.samples() - self.atrial_mv
        inner = self.beats[1:-1]
        in_qrs, in_beat = np.zeros((2, len(error_mv)), bool)
        in_qrs[inner[:, None] + _QRS] = True
        in_beat[inner[0] + _QRS[0] : self.beats[-1] + _QRS[0]] = True
        errors = []
        for limit in BANDS.values():
            excess = np.square(limit(error_mv)).sum(axis=1) - _noise_variance(limit(self.noise_reference_mv), inner)
            errors.append([excess[where].mean() for where in (in_beat, in_qrs, in_beat & ~in_qrs)])
        return 1e6 * np.array(errors)


def _noise_variance(ecg_mv: Array, beats: Array) -> float:
    """The variance over the aligned beats in their quietest 50 ms, since elsewhere the waves themselves vary."""
    variance = ecg_mv[beats[:, None] + np.arange(-300, 450)].var(axis=0).sum(axis=1)
    return float(variance.reshape(-1, 50).mean(axis=1).min())


def data_folder() -> Path | None:
    """The folder of public recordings, if ATRIALVIEWER_DATA names one."""
    folder = os.environ.get("ATRIALVIEWER_DATA")
    return Path(folder) if folder and Path(folder).is_dir() else None


def healthy_subjects(data: Path) -> Iterator[Subject]:
    """The records of the PTB Diagnostic ECG Database in `data`/ptbdb, which should be healthy controls."""
    for header in sorted((data / "ptbdb").rglob("*.hea")):
        recording = av.read(header)
        ecg_mv = recording.samples(0, DURATION_S * FS)[:, [recording.leads.index(lead) for lead in LEADS]]
        ecg_mv = remove_baseline(ecg_mv, FS, 0.5)
        beats = np.rint(av.analyze(av.Recording.from_array(ecg_mv, FS, LEADS)).beats.time_s * FS).astype(int)
        yield Subject(header.stem, ecg_mv, beats[(beats > FS / 2) & (beats < len(ecg_mv) - FS / 2)])


def mix(subject: Subject, case: str, seed: int = 0) -> Mixture:
    """A and B are table I of the paper. `irregular` has the rhythm and the f-waves of the simulator's fibrillation."""
    if case != "irregular":
        atrial_mv = {"A": CASE_A, "B": CASE_B}[case].samples(np.arange(len(subject.ecg_mv)) / FS)
        return Mixture(subject.ecg_mv, atrial_mv, subject.beats, has_p_waves=True, noise_reference_mv=subject.ecg_mv)
    truth = av.simulate("af", duration_s=len(subject.ecg_mv) / FS, fs=FS, seed=seed).truth
    assert truth is not None
    atrial_mv = truth.atrial.samples()[:, [truth.atrial.leads.index(lead) for lead in LEADS]]
    beats = np.rint(truth.beat_time_s * FS).astype(int)
    beats = beats[beats + _QRST[-1] < len(atrial_mv)]
    noise_mv = np.random.default_rng(seed).normal(0, _ADDED_NOISE_MV, atrial_mv.shape)
    # Irregular beats overlap their neighbours' waves, so only the added noise is known here.
    return Mixture(
        _retimed(subject, beats) + noise_mv, atrial_mv, beats, has_p_waves=False, noise_reference_mv=noise_mv
    )


def _retimed(subject: Subject, beats: Array) -> Array:
    """The subject's QRST complexes, in their own order, at other times. A short cycle shortens the next ST-T."""
    ecg_mv, index = np.zeros_like(subject.ecg_mv), np.arange(len(subject.ecg_mv))
    rr = np.diff(beats, prepend=beats[0] - 0.8 * FS)
    for beat, source, stretch in zip(
        beats, np.resize(subject.beats, len(beats)), (rr / (0.8 * FS)) ** 0.1, strict=True
    ):
        offsets = np.minimum(_QRST, _QRS[-1]) + np.maximum(_QRST - _QRS[-1], 0) / stretch
        offsets = offsets.clip(max=_QRST[-1])
        qrst = np.column_stack([np.interp(source + offsets, index, lead) for lead in subject.ecg_mv.T])
        ecg_mv[beat + _QRST] += qrst - np.linspace(qrst[:5].mean(axis=0), qrst[-5:].mean(axis=0), len(qrst))
    return ecg_mv
