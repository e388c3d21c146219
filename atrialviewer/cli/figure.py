"""`atrialviewer figure`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import fields, replace
from pathlib import Path

from atrialviewer.cli import inputs
from atrialviewer.cli.options import number
from atrialviewer.export.figures import DEFAULT_DPI, VIEWS, check_output, figure
from atrialviewer.export.figures.figure_style import COLOUR_MAPS, LETTERS, SCALES, FigureStyle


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
    parser.add_argument("--size", type=number, nargs=2, metavar=("WIDTH", "HEIGHT"), help="in millimetres")
    parser.add_argument("--dpi", type=number, default=DEFAULT_DPI, help=f"dots per inch (default {DEFAULT_DPI})")
    _add_style(parser)


def _add_style(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("style")
    group.add_argument("--style", metavar="NAME|F.toml", help="a saved style, which the other options change")
    group.add_argument("--save-style", metavar="NAME|F.toml", help="save the style that this figure is drawn in")
    group.add_argument("--font", metavar="NAME", help="an installed font (default Arial, or the nearest)")
    group.add_argument("--font-size", type=number, dest="font_size_pt", metavar="PT", help="in points (default 7.5)")
    group.add_argument("--grey", action=BooleanOptionalAction, help="draw in grey scale")
    group.add_argument("--colour-map", choices=COLOUR_MAPS, help="of spectrograms and other images")
    group.add_argument("--scale", choices=SCALES, help="of the colours")
    group.add_argument("--levels", type=number, nargs=2, metavar=("LOW", "HIGH"), help="of the colours, in that scale")
    group.add_argument("--panels", metavar="LETTERS", help="those to keep, such as ac")
    group.add_argument("--letters", choices=LETTERS, help="before the panels' titles")
    for axis in "xy":
        group.add_argument(
            f"--{axis}-limits", nargs=3, action="append", default=[], metavar=("PANEL", "LOW", "HIGH"),
            help=f"of a panel's {axis} axis",
        )  # fmt: skip


def _style(arguments: Namespace) -> FigureStyle:
    style = FigureStyle.load(arguments.style) if arguments.style else FigureStyle()
    given = {each.name: value for each in fields(style) if (value := getattr(arguments, each.name)) is not None}
    for name in "x_limits", "y_limits":
        given[name] = {**getattr(style, name), **{letter: limits for letter, *limits in given[name]}}
    return replace(style, **given)


def run(arguments: Namespace) -> int:
    style = _style(arguments)
    session = inputs.open_file(arguments.file, arguments)
    size_mm = arguments.size or VIEWS[arguments.view].size_for(len(session.recording.leads))
    check_output(arguments.out, size_mm, arguments.dpi)
    analysis = inputs.analysis_of(session, arguments)
    time_s = arguments.at if arguments.view == "waterfall" else arguments.at and arguments.at[-1]
    drawn = figure(analysis, arguments.view, *arguments.zoom, time_s=time_s, size_mm=size_mm, style=style)
    drawn.savefig(arguments.out, dpi=arguments.dpi)
    print(f"Wrote {arguments.out}")
    if arguments.save_style:
        print(f"Saved the style as {style.save(arguments.save_style)}")
    return 0
