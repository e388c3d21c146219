"""The ISHNE Holter format, read by the slice (Badilini 1998)."""

import struct
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from atrialviewer.formats.channels import COUNTS
from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.disk import SlicedFile
from atrialviewer.formats.patient import Patient, date_of, patient
from atrialviewer.recording import STANDARD_LEADS, Array, ReadError

NAME = "ISHNE"
SUFFIXES = (".ecg",)
_HEADER_BYTES = 522
_LEADS = dict(enumerate(("X", "Y", "Z", *STANDARD_LEADS, "ES", "AS", "AI"), start=2))
_SEXES = {1: "male", 2: "female"}
_LEAD_FAULT = -32768


def recognizes(path: Path, head: bytes) -> bool:
    return head.startswith(b"ISHNE1.0")


def load(path: Path, array: str | None) -> Contents:
    file = SlicedFile(path)
    header = file.read(0, _HEADER_BYTES)
    if len(header) < _HEADER_BYTES:
        raise ReadError("its ISHNE header is cut off. Copy or export it again.")
    declared, _, first_byte = struct.unpack_from("<3i", header, 14)
    n_leads, *codes = struct.unpack_from("<13h", header, 156)
    (fs,) = struct.unpack_from("<h", header, 272)
    if not 1 <= n_leads <= 12 or first_byte < _HEADER_BYTES:
        raise ReadError("its ISHNE header is damaged. Copy or export it again.")
    resolutions_nv = struct.unpack_from(f"<{n_leads}h", header, 206)
    scales = np.array([nanovolts if nanovolts > 0 else 1 for nanovolts in resolutions_nv], float)
    held = (file.size - first_byte) // (2 * n_leads)

    def source(start: int, stop: int) -> Array:
        data = file.read(first_byte + 2 * n_leads * start, 2 * n_leads * (stop - start))
        counts = np.frombuffer(data, "<i2").reshape(-1, n_leads)
        return np.where(counts == _LEAD_FAULT, np.nan, counts * scales)

    warnings = []
    if declared not in (held, held * n_leads):  # writers count a lead's samples, or those of all leads
        cause = "The file may be cut off" if declared > held else "The file is longer than it says"
        warnings.append(f"{cause}: it announces {declared:,} samples, and the {held:,} that it holds are read.")
    channels = tuple(
        Channel(_LEADS.get(code, "ECG"), "nV" if nanovolts > 0 else COUNTS)
        for code, nanovolts in zip(codes, resolutions_nv, strict=False)
    )
    return Contents(
        fs if fs > 0 else None,
        channels,
        held,
        source,
        tuple(warnings),
        start_time=_start_time(header),
        patient=_patient(header),
    )


def _patient(header: bytes) -> Patient:
    (sex,) = struct.unpack_from("<h", header, 128)
    born, recorded = (date_of(*reversed(struct.unpack_from("<3h", header, at))) for at in (132, 138))
    return patient(sex=_SEXES.get(sex, ""), born=born, recorded=recorded)


def _start_time(header: bytes) -> datetime | None:
    day, month, year = struct.unpack_from("<3h", header, 138)
    hour, minute, second = struct.unpack_from("<3h", header, 150)
    for date in ((year, month, day), (1, 1, 1)):
        with suppress(ValueError):
            start = datetime(*date).replace(hour=hour, minute=minute, second=second)
            return None if start == datetime.min else start
    return None
