"""`atrialviewer score`."""

import json
from argparse import ArgumentParser, Namespace

from atrialviewer.analysis.results.reference import reference_of
from atrialviewer.analysis.results.score import check_reference, score
from atrialviewer.cli import inputs
from atrialviewer.export.provenance import strict_json


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_file_and_options(parser)
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def run(arguments: Namespace) -> int:
    session = inputs.open_file(arguments.file, arguments)
    check_reference(session.recording)
    scored = score(inputs.analysis_of(session, arguments))
    if arguments.json:
        print(json.dumps(strict_json(scored.figures()), indent=2))
        return 0
    print(f"{session.recording.name}, against its {'truth' if session.recording.truth else 'annotations'}\n")
    print(scored.text())
    if not reference_of(session.recording).has_rhythm:
        print("\nIts rhythm is not annotated.")
    return 0
