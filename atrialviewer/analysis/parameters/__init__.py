"""Every parameter of the analysis, in groups that follow the chain of stages."""

import difflib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from pathlib import Path
from typing import Any

from atrialviewer.analysis.parameters.atrial import (
    ProfileParameters,
    SpectrumParameters,
    TrackingParameters,
)
from atrialviewer.analysis.parameters.declaration import Declaration, Value, declare
from atrialviewer.analysis.parameters.judging import EpisodeParameters, ValidityParameters
from atrialviewer.analysis.parameters.preset_file import PRESETS as PRESETS
from atrialviewer.analysis.parameters.preset_file import read_preset, write_preset
from atrialviewer.analysis.parameters.time_frequency import AdaptiveParameters, DistributionParameters
from atrialviewer.analysis.parameters.ventricular import BeatParameters, CancellationParameters, FilterParameters


@dataclass(frozen=True)
class Parameters:
    """A complete, valid and immutable set of values. Keys are `lead` and `group.name`."""

    lead: str = declare("auto", "Lead", "The lead to analyse, or auto for the one with the clearest atrial signal.")
    prefer_v1: bool = declare(
        False, "Prefer V1", "With lead = auto, take V1 where there is one, as the papers do.", paper=True
    )
    filter: FilterParameters = field(default_factory=FilterParameters, metadata={"title": "Filter"})
    beats: BeatParameters = field(default_factory=BeatParameters, metadata={"title": "Beats"})
    cancellation: CancellationParameters = field(
        default_factory=CancellationParameters, metadata={"title": "QRST cancellation"}
    )
    spectrum: SpectrumParameters = field(default_factory=SpectrumParameters, metadata={"title": "Spectrogram"})
    tracking: TrackingParameters = field(default_factory=TrackingParameters, metadata={"title": "Frequency tracking"})
    adaptive: AdaptiveParameters = field(default_factory=AdaptiveParameters, metadata={"title": "Adaptive tracker"})
    profile: ProfileParameters = field(default_factory=ProfileParameters, metadata={"title": "Spectral profile"})
    validity: ValidityParameters = field(default_factory=ValidityParameters, metadata={"title": "Validity"})
    episodes: EpisodeParameters = field(default_factory=EpisodeParameters, metadata={"title": "Episodes"})
    distribution: DistributionParameters = field(
        default_factory=DistributionParameters, metadata={"title": "Distributions"}
    )

    def __post_init__(self) -> None:
        for key, declaration in DECLARATIONS.items():
            if type(declaration.checked(key, self[key])) is not type(self[key]):
                raise ValueError(f"{key} has the wrong type. Change values with `with_values`, which converts them.")

    @classmethod
    def preset(cls, name: str | os.PathLike[str] = "default") -> "Parameters":
        """`default` (our best), `paper` (the published chain), or a TOML file written by `save`."""
        if name == "default":
            return cls()
        if name == "paper":
            return cls().with_values({key: d.paper for key, d in DECLARATIONS.items() if d.paper is not None})
        return cls().with_values(read_preset(Path(name)))

    def __getitem__(self, key: str) -> Value:
        value: Any = _GETTERS[_known(key)](self)
        return value

    def values(self) -> dict[str, Value]:
        return {key: get(self) for key, get in _GETTERS.items()}

    def with_values(self, values: Mapping[str, object]) -> "Parameters":
        """A copy with some values changed. Raises ValueError for an unknown key or a value out of range."""
        changes: dict[str, Any] = {}
        for key, value in values.items():
            checked = DECLARATIONS[_known(key)].checked(key, _as_declared(key, value))
            group, _, name = key.partition(".")
            changes[group] = replace(changes.get(group, getattr(self, group)), **{name: checked}) if name else checked
        return replace(self, **changes)

    def changed_from(self, other: "Parameters") -> dict[str, Value]:
        return {key: get(self) for key, get in _GETTERS.items() if get(self) != get(other)}

    def uses(self, key: str) -> bool:
        """Whether the parameter has an effect with the methods now chosen."""
        condition = DECLARATIONS[_known(key)].used_with
        return not condition or self[condition[0]] in condition[1:]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every value to a TOML preset."""
        write_preset(path, self.values())


def _declarations(group: Any, prefix: str = "") -> Iterator[tuple[str, Declaration]]:
    for member in fields(group):
        if "declaration" in member.metadata:
            yield prefix + member.name, member.metadata["declaration"]
        else:
            yield from _declarations(member.default_factory, f"{member.name}.")


DECLARATIONS = dict(_declarations(Parameters))
_GETTERS = {key: attrgetter(key) for key in DECLARATIONS}
GROUP_TITLES = {member.name: member.metadata["title"] for member in fields(Parameters) if "title" in member.metadata}


def _known(key: str) -> str:
    if key in DECLARATIONS:
        return key
    near = difflib.get_close_matches(str(key), DECLARATIONS, n=1)
    remedy = f"Did you mean {near[0]}?" if near else "docs/parameters.md lists them all."
    raise ValueError(f"There is no parameter {key!r}. {remedy}")


def _as_declared(key: str, value: object) -> object:
    """A choice, or `auto`, in whatever letter case it was typed."""
    if not isinstance(value, str):
        return value
    words = ("auto",) if key == "lead" else DECLARATIONS[key].choices
    return next((word for word in words if str(word).casefold() == value.strip().casefold()), value)
