"""`atrialviewer figure`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer.cli import inputs, style
from atrialviewer.cli.options import number
from atrialviewer.export.figures import VIEWS, check_output, figure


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
    parser.add_argument(
        "--at", type=number, action="append", metavar="S",
        help="the moment of the profile and of compared spectra; repeat it for a waterfall",
    )  # fmt: skip
    style.add_options(parser)


def run(arguments: Namespace) -> int:
    chosen = style.chosen(arguments)
    session = inputs.open_file(arguments.file, arguments)
    size_mm = arguments.size or VIEWS[arguments.view].size_for(len(session.recording.leads))
    check_output(arguments.out, size_mm, arguments.dpi)
    analysis = inputs.analysis_of(session, arguments)
    time_s = arguments.at if arguments.view == "waterfall" else arguments.at and arguments.at[-1]
    drawn = figure(analysis, arguments.view, *arguments.zoom, time_s=time_s, size_mm=size_mm, style=chosen)
    drawn.savefig(arguments.out, dpi=arguments.dpi)
    print(f"Wrote {arguments.out}")
    style.save_if_asked(chosen, arguments)
    return 0
