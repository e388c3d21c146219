"""The kinds of command that the tables are made of."""

from collections.abc import Callable
from functools import partial
from typing import Any

from atrialviewer.model.state.paper import CHOICES
from atrialviewer.views.commands.command import Command, Menu
from atrialviewer.views.window.workbench import Workbench

# Commands by what they need before they can run.
opened = partial(Command, enabled=lambda w: w.document.recording)
analysed = partial(Command, enabled=lambda w: w.analyser.analysis)


def final(
    name: str, text: str, run: Callable[[Workbench], object], keys: str = "", help: str = "", icon: str = ""
) -> Command:
    """It waits for an analysis that is under way, or its key would seem dead."""
    return Command(
        name, text, lambda w: w.once_analysed(run), keys, help, icon, lambda w: w.analyser.final or w.analyser.busy
    )


def at_cursor(edit: Callable[..., None]) -> Callable[[Workbench], None]:
    return lambda w: edit(w.workspace, w.timeline.cursor_s)


def nudge(by_s: float) -> Callable[[Workbench], None]:
    return lambda w: w.timeline.go_to(w.timeline.cursor_s + by_s)


def tool(name: str, text: str, keys: str, help: str) -> Command:
    return opened(
        name,
        text,
        lambda w: w.paper.set_tool(name),
        keys,
        help,
        name,
        checked=lambda w: w.paper.tool == name,
        group="tool",
    )


def switch(setting: str, text: str, keys: str = "") -> Command:
    def is_on(w: Workbench) -> bool:
        return getattr(w.paper.style, setting)

    return Command(setting, text, lambda w: w.paper.set_style(**{setting: not is_on(w)}), keys, checked=is_on)


def choices(setting: str, title: str, keys: dict[Any, str] | None = None) -> Menu:
    def command(value: object, text: str) -> Command:
        return Command(
            f"{setting} {value}",
            text,
            lambda w: w.paper.set_style(**{setting: value}),
            (keys or {}).get(value, ""),
            f"{title.replace('&', '')}: {text}",
            checked=lambda w: getattr(w.paper.style, setting) == value,
            group=setting,
        )

    return Menu(title, [command(value, text) for value, text in CHOICES[setting].items()])
