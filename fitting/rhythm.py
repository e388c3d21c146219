"""Fit the rhythm decision, cross-validate it by patient, and write its weights and its calibration plot.

python -m fitting.rhythm DATA [--cases FILE] [--waves FILE]
"""

import argparse
import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from atrialviewer.engine.rhythm.trees import Trees
from atrialviewer.files import replacing
from fitting import rhythm_validation
from fitting.rhythm_cases import Case, case_of
from fitting.rhythm_examples import FOLDS, examples
from fitting.rhythm_trees import TARGETS, fit

ROOT = Path(__file__).parents[1]
CREDIT = (
    "Fitted to PTB-XL, Chapman-Shaoxing and Ningbo, LUDB, CPSC 2018 and 2021, Georgia, the PhysioNet/CinC Challenges "
    "of 2001, 2004 and 2017, the MIT-BIH Arrhythmia and Noise Stress Test databases and MIMIC PERform AF, with the "
    "labels of their authors."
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
        document = {"format_version": 1, "credit": CREDIT, **fitted(cases)}
        scratch.write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")


def fitted(cases: list[Case]) -> dict[str, dict[str, object]]:
    names = next(list(case.features) for case in cases if case.features)
    return {name: fit(cases, target, names) for name, target in TARGETS.items()}


def cross_validated(cases: list[Case]) -> list[rhythm_validation.Outcome]:
    outcomes = []
    for fold in tqdm(range(FOLDS), "folds", disable=None):
        stored = fitted([case for case in cases if case.example.fold != fold])
        models = {name: Trees.of(trees) for name, trees in stored.items()}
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
