"""How a command is declared, and how declarations become actions and menus."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import tooltip
from atrialviewer.views.window.workbench import Workbench

Test: TypeAlias = Callable[[Workbench], object]


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    run: Callable[[Workbench], object]
    keys: str = ""  # alternatives are separated by spaces
    help: str = ""  # if the text does not say it all
    icon: str = ""
    enabled: Test = lambda window: True
    checked: Test | None = None
    group: str = ""  # commands of one group exclude each other


@dataclass(frozen=True)
class Menu:
    title: str
    entries: Sequence["Command | Menu | None"] = ()  # None is a separator
    fill: Callable[[Workbench, QMenu], None] | None = None  # for entries that are known only when it opens


class Actions(QObject):
    """The window's actions by name. Whether they are enabled or checked is read from the model by `refresh`."""

    def __init__(self, menus: Sequence[Menu], window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        self._actions: dict[str, tuple[Command, QAction]] = {}
        self._groups: dict[str, QActionGroup] = {}
        self.menus: dict[str, QMenu] = {}
        for menu in menus:
            window.menuBar().addMenu(self._menu(menu))
        self.by_menu = {_bare(menu.title): [self[name] for name in _names(menu)] for menu in menus}

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name][1]

    def __iter__(self) -> Iterator[str]:
        return iter(self._actions)

    def refresh(self) -> None:
        for command, action in self._actions.values():
            action.setEnabled(bool(command.enabled(self._window)))
            if command.checked:
                action.setChecked(bool(command.checked(self._window)))

    def _menu(self, declared: Menu) -> QMenu:
        menu = self.menus[_bare(declared.title)] = QMenu(declared.title, self._window)
        menu.aboutToShow.connect(self.refresh)
        if declared.fill:
            menu.aboutToShow.connect(menu.clear)
            menu.aboutToShow.connect(partial(declared.fill, self._window, menu))
        for entry in declared.entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Menu):
                menu.addMenu(self._menu(entry))
            else:
                menu.addAction(self._action(entry))
        return menu

    def _action(self, command: Command) -> QAction:
        action = QAction(command.text, self._window, checkable=command.checked is not None)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split()])
        action.setStatusTip(command.help or _bare(command.text))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip(action.statusTip() + f" ({keys})" * bool(keys)))
        if command.icon:
            action.setIcon(theme.icon(command.icon))
            action.setIconVisibleInMenu(not command.checked)  # it would hide the tick
        if command.group:
            if command.group not in self._groups:
                self._groups[command.group] = QActionGroup(self)
            self._groups[command.group].addAction(action)
        action.triggered.connect(lambda: self._run(command))
        self._actions[command.name] = command, action
        return action

    def _run(self, command: Command) -> None:
        if command.enabled(self._window):  # its action may not have been greyed yet
            command.run(self._window)
        self.refresh()


def _names(menu: Menu) -> Iterator[str]:
    for entry in menu.entries:
        if entry is not None:
            yield from _names(entry) if isinstance(entry, Menu) else [entry.name]


def _bare(text: str) -> str:
    return text.replace("&", "").removesuffix("…")
