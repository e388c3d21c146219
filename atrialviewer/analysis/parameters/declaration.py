"""How a parameter is declared. Sliders, `--set`, presets, validation and the reference page all read this."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, TypeVar

Value = bool | int | float | str
T = TypeVar("T", bool, int, float, str)


@dataclass(frozen=True)
class Declaration:
    """A number has `limits`, a choice has `choices`, a switch is a bool; any other text is free."""

    default: Value
    label: str
    help: str
    limits: tuple[float, float] | None = None
    choices: tuple[Value, ...] = ()
    unit: str = ""
    symbol: str = ""  # as in the paper
    logarithmic: bool = False  # how a slider should space its values
    paper: Value | None = None  # the published value, where the default departs from it
    used_with: tuple[str, ...] = ()  # (key, value, ...): it has an effect only when that key has one of the values

    def checked(self, key: str, value: object) -> Value:
        """The value in the declared type. Text is parsed, as it comes from a command line."""
        converted = self._converted(value)
        if (
            converted is None
            or (self.choices and converted not in self.choices)
            or (self.limits and not self.limits[0] <= float(converted) <= self.limits[1])
        ):
            raise ValueError(f"{key} must be {self.allowed}, not {value!r}.")
        return converted

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(map(str, self.choices))
        if self.limits:
            kind = "a whole number" if isinstance(self.default, int) else "a number"
            return f"{kind} from {self.limits[0]:g} to {self.limits[1]:g} {self.unit}".rstrip()
        return "true or false" if isinstance(self.default, bool) else "a name"

    def _converted(self, value: object) -> Value | None:
        if isinstance(self.default, bool):
            return {"true": True, "false": False}.get(str(value).lower())
        if isinstance(self.default, str):
            return (str(value) or None) if type(value) is int or isinstance(value, str) else None
        if isinstance(value, bool) or not isinstance(value, Real | str):
            return None
        try:
            number = float(value)
        except (ValueError, OverflowError):
            return None
        if not math.isfinite(number):
            return None
        if isinstance(self.default, int):
            return int(number) if number.is_integer() else None
        return number


def declare(default: T, label: str, help: str, **details: Any) -> T:
    """A dataclass field that carries its `Declaration`."""
    return field(default=default, metadata={"declaration": Declaration(default, label, help, **details)})
