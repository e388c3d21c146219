"""`atrialviewer analyze`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from atrialviewer.cli import inputs, options
from atrialviewer.export.annotations import ANNOTATOR, save_annotations
from atrialviewer.export.results import save_results
from atrialviewer.export.signals import save_residual

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_RESIDUAL_FILES = {"wfdb": "residual.hea", "edf": "residual.edf"}


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_file_and_options(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the results here; without it, only print them")
    parser.add_argument("--residual", choices=_RESIDUAL_FILES, help="also write the residual ECG, in this format")
    parser.add_argument("--annotations", action="store_true", help="also write the beats and episodes for WFDB")
    options.add_csv_option(parser)
    parser.add_argument("--clock", action="store_true", help="add the time of day to the tables")


def run(arguments: Namespace) -> int:
    for option in ("residual", "annotations"):
        if getattr(arguments, option) and not arguments.out:
            raise ValueError(f"--{option} needs a folder to write to. Give --out DIR as well.")
    analysis = inputs.analysis_of(inputs.open_file(arguments.file, arguments), arguments)
    names = _write(analysis, arguments) if arguments.out else []
    inputs.print_findings(analysis)
    if names:
        print(f"Wrote to {arguments.out}: {', '.join(sorted(names))}")
    return 0


def _write(analysis: "Analysis", arguments: Namespace) -> list[str]:
    residuals = [_RESIDUAL_FILES[arguments.residual]] if arguments.residual else []
    for name in residuals:
        save_residual(analysis, arguments.out / name)
    paths = save_results(analysis, arguments.out, semicolons=arguments.semicolons, clock=arguments.clock)
    if arguments.annotations:
        paths.append(arguments.out / f"{Path(analysis.recording.name).name}.{ANNOTATOR}")
        save_annotations(analysis, paths[-1])
    for name in _RESIDUAL_FILES.values():
        if name not in residuals and (arguments.out / name).exists():
            inputs.warn(f"{arguments.out / name} is from an earlier run. Give --residual to write it anew.")
    return [*residuals, *(path.name for path in paths)]
