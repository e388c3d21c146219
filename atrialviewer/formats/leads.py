"""From leads in memory to `Contents`, for the formats that are loaded whole."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import may_be_ecg, preferring_named, standard_lead
from atrialviewer.formats.contents import Channel, Contents, in_memory
from atrialviewer.formats.resampling import Part, Piece, at_one_rate, on_one_time_axis, resampling_note
from atrialviewer.recording import STANDARD_LEADS, Array, ReadError

Lead = tuple[Channel, Array]


def from_pieces(
    pieces: Sequence[Piece],
    warnings: Sequence[str] = (),
    *,
    derive_limb_leads: bool = False,
    in_file_order: bool = False,
    **details: Any,
) -> Contents:
    """With the standard leads first, in their order. `details` are further fields of `Contents`."""
    fs, leads, notes = on_one_time_axis(pieces)
    if derive_limb_leads:
        leads += _derived_limb_leads(leads)
    if not in_file_order:
        leads.sort(key=_standard_place)
    values = np.column_stack([lead for _, lead in leads])
    channels = tuple(channel for channel, _ in leads)
    return Contents(fs, channels, len(values), in_memory(values), (*warnings, *notes), **details)


def from_laboratory(pieces: Sequence[Piece], warnings: Sequence[str] = (), **details: Any) -> Contents:
    """For a recorder of all kinds of signals, each at its own rate and named by its user."""
    limits.check("channels", len(pieces), limits.MAX_CHANNELS)
    if not pieces:
        raise ReadError("it holds no samples. Copy or export it again.")
    channels = preferring_named([piece.channel for piece in pieces])
    ecg = [piece for piece, channel in zip(pieces, channels, strict=True) if may_be_ecg(channel)] or pieces
    fs = max(piece.fs for piece in ecg)
    parts = [
        Part([column], piece.fs, len(piece.values), in_memory(piece.values[:, None]))
        for column, piece in enumerate(pieces)
    ]
    n_samples = max(round(len(piece.values) * fs / piece.fs) for piece in ecg)
    notes = resampling_note([piece.channel.name for piece in ecg if piece.fs < fs], fs)
    source = at_one_rate(parts, fs)
    return Contents(fs, channels, n_samples, source, (*warnings, *notes), is_table=True, **details)


def _derived_limb_leads(leads: list[Lead]) -> list[Lead]:
    """Those that are not stored, by Einthoven's and Goldberger's equations."""
    stored = {standard_lead(channel.name): (channel, values) for channel, values in reversed(leads)}
    if "I" not in stored or "II" not in stored:
        return []
    (like, one), (_, two) = stored["I"], stored["II"]
    derived = {"III": two - one, "aVR": -(one + two) / 2, "aVL": one - two / 2, "aVF": two - one / 2}
    return [(Channel(name, like.unit), values) for name, values in derived.items() if name not in stored]


def _standard_place(lead: Lead) -> int:
    name = standard_lead(lead[0].name)
    return STANDARD_LEADS.index(name) if name in STANDARD_LEADS else len(STANDARD_LEADS)
