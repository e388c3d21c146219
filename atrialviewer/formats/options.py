"""The caller's rate, scale, lead names and array, which fill in what a file leaves open and never overrule it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from atrialviewer.formats import limits
from atrialviewer.formats.channels import (
    COUNTS,
    LEFT_OUT,
    MILLIVOLTS,
    is_calibrated,
    is_counts,
    is_placeholder,
    lead_names,
    standard_lead,
    voltage_unit,
)
from atrialviewer.formats.contents import Channel


def checked_options(
    fs: float | None = None,
    unit: str | None = None,
    leads: Sequence[str] | None = None,
    array: str | None = None,
    gain: float | None = None,
) -> dict[str, Any]:
    """Those that are given, in one spelling that JSON can hold."""
    options: dict[str, Any] = {}
    if fs is not None:
        if not limits.MIN_FS <= float(fs) <= limits.MAX_FS:
            raise ValueError(f"The sampling rate must be {limits.MIN_FS:g} to {limits.MAX_FS:,.0f} Hz, not {fs}.")
        options["fs"] = float(fs)
    if unit is not None:
        options["unit"] = COUNTS if is_counts(unit) else voltage_unit(unit)
        if options["unit"] is None:
            raise ValueError(f"The unit must be {', '.join(MILLIVOLTS)} or {COUNTS}, not {unit!r}.")
    if leads is not None:
        options["leads"] = [str(name).strip() for name in (leads.split(",") if isinstance(leads, str) else leads)]
        if not all(options["leads"]) or not set(options["leads"]) - {LEFT_OUT}:
            raise ValueError(f"Give each column a lead name, or {LEFT_OUT} to leave it out, and keep at least one.")
    if array is not None:
        options["array"] = str(array)
    if gain is not None:
        if not 0 < float(gain) < math.inf:
            raise ValueError(f"The gain must be a positive number of millivolts a count, such as 0.005, not {gain}.")
        if options.pop("unit", COUNTS) not in (COUNTS, "mV"):
            raise ValueError(f"The gain is in millivolts a count. Give it without the unit {unit}.")
        options["gain"] = float(gain)
    return options


def given_unit(options: dict[str, Any]) -> str | None:
    """A gain says that the values are counts."""
    return COUNTS if "gain" in options else options.get("unit")


def with_options(channels: list[Channel], options: dict[str, Any], is_table: bool) -> tuple[list[Channel], list[str]]:
    """The channels with the caller's unit and names where the file gives none, and a warning for each refusal."""
    notes = []
    if unit := options.get("unit"):
        if others := {voltage_unit(channel.unit) or unit for channel in channels} - {unit}:
            notes.append(f"The file's own unit, {min(others)}, is used instead of the {unit} given.")
        channels = [
            channel if voltage_unit(channel.unit) or is_counts(channel.unit) else replace(channel, unit=unit)
            for channel in channels
        ]
    if "gain" in options and all(map(is_calibrated, channels)):
        notes.append("The file's own scale is used instead of the gain given.")
    if names := options.get("leads"):
        if len(names) == len(channels):
            channels = [
                replace(channel, name=name) if name == LEFT_OUT or _gives_way(channel, is_table) else channel
                for channel, name in zip(channels, names, strict=True)
            ]
        if lead_names(names) != lead_names(channel.name for channel in channels):
            notes.append("The file's own lead names are used instead of those given.")
    return channels, notes


def _gives_way(channel: Channel, is_table: bool) -> bool:
    return is_placeholder(channel.name) or (is_table and not standard_lead(channel.name))
