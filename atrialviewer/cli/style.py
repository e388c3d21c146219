"""The options of every command that draws a figure."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import fields, replace

from atrialviewer.cli.options import number
from atrialviewer.export.figures import DEFAULT_DPI, SIZE_LIMITS_MM, SUFFIXES, check_output
from atrialviewer.export.figures.figure_style import COLOUR_MAPS, LETTERS, SCALES, FigureStyle


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("size and style")
    group.add_argument("--size", type=number, nargs=2, metavar=("WIDTH", "HEIGHT"), help="in millimetres")
    group.add_argument("--dpi", type=number, default=DEFAULT_DPI, help=f"dots per inch (default {DEFAULT_DPI})")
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


def chosen(arguments: Namespace) -> FigureStyle:
    style = FigureStyle.load(arguments.style) if arguments.style else FigureStyle()
    given = {each.name: value for each in fields(style) if (value := getattr(arguments, each.name)) is not None}
    for name in "x_limits", "y_limits":
        given[name] = {**getattr(style, name), **{letter: limits for letter, *limits in given[name]}}
    return replace(style, **given)


def save_if_asked(style: FigureStyle, arguments: Namespace) -> None:
    if arguments.save_style:
        print(f"Saved the style as {style.save(arguments.save_style)}")


def check_figures(arguments: Namespace) -> None:
    """Those among several `--out`, before the time is spent on what they show."""
    least_mm = SIZE_LIMITS_MM[0]
    for path in arguments.out:
        if path.suffix.lower() in SUFFIXES:
            check_output(path, arguments.size or (least_mm, least_mm), arguments.dpi)
