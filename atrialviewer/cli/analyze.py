"""`atrialviewer analyze`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer.cli import inputs, options
from atrialviewer.export.results import save_results
from atrialviewer.export.signals import save_residual

_RESIDUAL_FILES = {"wfdb": "residual.hea", "edf": "residual.edf"}


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_file_and_options(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the results here; without it, only print them")
    parser.add_argument("--residual", choices=_RESIDUAL_FILES, help="also write the residual ECG, in this format")
    options.add_csv_option(parser)


def run(arguments: Namespace) -> int:
    if arguments.residual and not arguments.out:
        raise ValueError("--residual needs a folder to write to. Give --out DIR as well.")
    analysis = inputs.analysis_of(inputs.open_file(arguments.file, arguments), arguments)
    names = []
    if arguments.residual:
        names.append(_RESIDUAL_FILES[arguments.residual])
        save_residual(analysis, arguments.out / names[0])
    if arguments.out:
        names += [path.name for path in save_results(analysis, arguments.out, semicolons=arguments.semicolons)]
    inputs.print_findings(analysis)
    if names:
        print(f"Wrote to {arguments.out}: {', '.join(sorted(names))}")
    return 0
