"""Keeps exceptions from leaving the methods that Qt calls.

Before Python 3.12, PySide crashes on one that was raised by C code, such as NumPy's.
"""

import sys
from collections.abc import Callable
from functools import wraps
from inspect import isfunction
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

_CALLED_BY_QT = ("eventFilter", "data", "headerData", "sort", "accept")  # and every ...Event


def report(error: BaseException) -> None:
    """To the error dialog and its log."""
    sys.excepthook(type(error), error, error.__traceback__)


def message(error: Exception) -> str:
    return str(error) or type(error).__name__


def handlers(kind: type) -> dict[str, Callable[..., Any]]:
    """The methods of a class's own that Qt calls."""
    own = {name: method for name, method in vars(kind).items() if isfunction(method)}
    return {name: method for name, method in own.items() if name.endswith("Event") or name in _CALLED_BY_QT}


def guarded(kind: Class) -> Class:
    """A class decorator: a fault in a handler is reported, and the event counts as not handled."""
    for name, method in handlers(kind).items():
        setattr(kind, name, _reporting(method))
    return kind


def _reporting(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def handle(*arguments: Any, **options: Any) -> Any:
        try:
            return method(*arguments, **options)
        except Exception as error:
            report(error)
            return False if method.__annotations__.get("return") is bool else None

    return handle
