"""`atrialviewer info`."""

import json
from argparse import ArgumentParser, Namespace

from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.cli import inputs


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> int:
    recording = inputs.open_file(arguments.file, arguments).recording
    start = recording.start_time.isoformat(timespec="seconds") if recording.start_time else None
    if start and start.startswith("0001"):  # the file gives the time of day but no date
        start = start.partition("T")[2]
    if arguments.json:
        document = {
            "name": recording.name,
            "format": recording.format,
            "fs_hz": recording.fs,
            "leads": recording.leads,
            "n_samples": int(recording.n_samples),
            "duration_s": recording.duration_s,
            "calibrated": bool(recording.calibrated),
            "start_time": start,
            "n_annotations": len(recording.annotations),
            "warnings": recording.warnings,
        }
        print(json.dumps(document, indent=2))
        return 0
    n_beats = sum(annotation.is_beat for annotation in recording.annotations)
    rows = [
        ("Name", recording.name),
        ("Format", recording.format),
        ("Length", f"{duration_text(recording.duration_s)} ({recording.n_samples} samples)"),
        ("Rate", f"{recording.fs:g} Hz"),
        ("Leads", ", ".join(recording.leads)),
        ("Voltages", "calibrated" if recording.calibrated else "not calibrated"),
        ("Start", start and start.replace("T", " ")),
        ("Annotations", recording.annotations and f"{len(recording.annotations)}, of which {n_beats} are beats"),
        *(("Warning", warning) for warning in recording.warnings),
    ]
    print("\n".join(f"{label:<13}{value}" for label, value in rows if value))
    return 0
