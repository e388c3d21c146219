"""Fit the rhythm decision, cross-validate it by patient, and write its weights and its calibration plot.

python -m fitting.rhythm DATA [--cases FILE] [--waves FILE]
"""

import argparse
import json
import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from atrialviewer.analysis.stages.evidence import Models
from atrialviewer.files import replacing
from fitting import rhythm_composed, rhythm_network, rhythm_trees, rhythm_validation, rhythm_variants
from fitting.rhythm_cases import Case, case_of
from fitting.rhythm_examples import FOLDS, Example, real
from fitting.rhythm_lessons import is_atrial, is_noise, lessons_of

ROOT = Path(__file__).parents[1]
CREDIT = (
    "Fitted to PTB-XL, Chapman-Shaoxing and Ningbo, LUDB, CPSC 2018 and 2021, Georgia, the PhysioNet/CinC Challenges "
    "of 2001, 2004 and 2017, the MIT-BIH Arrhythmia, Atrial Fibrillation and Noise Stress Test databases and MIMIC "
    "PERform AF, with the labels of their authors."
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of public recordings")
    parser.add_argument("--cases", type=Path, help="keep the features here, and take them from here if it exists")
    parser.add_argument("--waves", type=Path, help="what `fitting.organised --left-out` wrote, to validate both")
    arguments = parser.parse_args()
    cases = _cases(arguments.data, arguments.cases)

    waves = json.loads(arguments.waves.read_text(encoding="utf-8")) if arguments.waves else {}
    outcomes = cross_validated([_with_left_out_wave(case, waves) for case in cases])
    rhythm_validation.report(outcomes)
    for each in rhythm_validation.worst(outcomes):
        print(f"surely wrong: {each.case.example.name}, probability {each.probability:.3f}")
    rhythm_validation.draw_calibration(outcomes, ROOT / "docs/images/calibration.png")

    with replacing(ROOT / "resources/rhythm.json") as scratch:
        document = {"format_version": 2, "credit": CREDIT, **fitted(cases)}
        scratch.write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")


def examples(data: Path) -> list[Example]:
    recorded = real(data)
    resting = [example for example in recorded if example.source in ("twelve_lead", "resting")]
    return [
        *recorded,
        *(variant for example in recorded for variant in rhythm_variants.variants(example, data)),
        *rhythm_variants.noises(data),
        *rhythm_composed.grafts(resting),
        *rhythm_composed.paroxysms(resting, 120),
        *rhythm_composed.paroxysms([example for example in recorded if example.source == "handheld"], 240),
        *rhythm_composed.retimed(resting, data, 2200),
    ]


def fitted(cases: list[Case]) -> dict[str, Any]:
    lessons = lessons_of(cases, is_atrial)
    return {
        "atrial": rhythm_trees.fit(lessons, trees=350, directed=True),
        "noise": rhythm_trees.fit(lessons_of(cases, is_noise), trees=80, directed=False),
        "network": rhythm_network.fit(lessons),
    }


def cross_validated(cases: list[Case]) -> list[rhythm_validation.Outcome]:
    outcomes = []
    for fold in tqdm(range(FOLDS), "folds", disable=None):
        models = Models.of(fitted([case for case in cases if case.example.fold != fold]))
        outcomes += [rhythm_validation.outcome_of(case, models) for case in cases if case.example.fold == fold]
    return outcomes


def _with_left_out_wave(case: Case, waves: dict[str, float]) -> Case:
    """The shipped search for a repeating wave was fitted to these patients too."""
    if case.example.variant or case.example.name not in waves:
        return case
    return replace(case, of_wave=np.full_like(case.of_wave, waves[case.example.name]))


def _cases(data: Path, kept: Path | None) -> list[Case]:
    if kept and kept.exists():
        return pickle.loads(kept.read_bytes())
    cases = [case for example in tqdm(examples(data), "recordings", disable=None) if (case := case_of(example))]
    if kept:
        kept.write_bytes(pickle.dumps(cases))
    return cases


if __name__ == "__main__":
    main()
