"""`atrialviewer figure`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer.cli import inputs
from atrialviewer.cli.options import number
from atrialviewer.export.figures import DEFAULT_DPI, VIEWS, check_output, figure


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_file_and_options(parser)
    parser.add_argument(
        "--view", choices=VIEWS, default="report", metavar="NAME", help=f"{', '.join(VIEWS)} (the default)"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="F.pdf|svg|png", help="the file to write")
    parser.add_argument(
        "--zoom", type=number, nargs=2, default=(None, None), metavar=("START", "END"),
        help="draw only these seconds of the analysed span",
    )  # fmt: skip
    parser.add_argument("--at", type=number, metavar="S", help="the moment of the profile and of compared spectra")
    parser.add_argument("--size", type=number, nargs=2, metavar=("WIDTH", "HEIGHT"), help="in millimetres")
    parser.add_argument("--dpi", type=number, default=DEFAULT_DPI, help=f"dots per inch (default {DEFAULT_DPI})")


def run(arguments: Namespace) -> int:
    session = inputs.open_file(arguments.file, arguments)
    size_mm = arguments.size or VIEWS[arguments.view].size_for(len(session.recording.leads))
    check_output(arguments.out, size_mm, arguments.dpi)
    analysis = inputs.analysis_of(session, arguments)
    drawn = figure(analysis, arguments.view, *arguments.zoom, time_s=arguments.at, size_mm=size_mm)
    drawn.savefig(arguments.out, dpi=arguments.dpi)
    print(f"Wrote {arguments.out}")
    return 0
