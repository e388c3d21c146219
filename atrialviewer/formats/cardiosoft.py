"""GE CardioSoft XML, as in the UK Biobank. The rhythm is under `StripData`; `MedianSamples` has the same tags."""

import re
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from atrialviewer.formats import xml_tree
from atrialviewer.formats.channels import MILLIVOLTS, voltage_unit
from atrialviewer.formats.contents import Channel, Contents, choose
from atrialviewer.formats.leads import from_pieces
from atrialviewer.formats.patient import Patient, date_of, patient
from atrialviewer.formats.resampling import Piece, numbered
from atrialviewer.formats.xml_tree import number, text_of
from atrialviewer.recording import Array, ReadError

NAME = "GE CardioSoft XML"
SUFFIXES = (".xml",)


def recognizes(path: Path, head: bytes) -> bool:
    return xml_tree.root_name(head) == "cardiologyxml"


def load(path: Path, array: str | None) -> Contents:
    root, warnings = xml_tree.parse(path)
    # An exercise test has several strips, under one statement of their rate and scale.
    strips = [
        (header, strip)
        for header in root.iter("stripdata")
        for strip in (header, *header.iter("strip"))
        if text_of(strip, "waveformdata")
    ]
    if not strips:
        raise ReadError("it is cut off, or holds only median beats. Export the ECG with its strip data.")
    names = tuple(f"strip {count + 1}" for count in range(len(strips)))
    index, notes = choose(names, array)
    header, strip = strips[index]
    fs, step_mv = number(text_of(header, "samplerate"), "sampling rate"), _step_mv(header)
    count = number(text_of(header, "channelsamplecounttotal"), "sample count", 0)
    leads = [lead for lead in strip.findall("waveformdata") if (lead.text or "").strip()]
    if warnings:  # the cut may have taken half a number
        leads[-1].text = (leads[-1].text or "").rpartition(",")[0]
    channels = [Channel(lead.get("lead") or "ECG", "mV") for lead in leads]
    pieces = [
        Piece(channel, _counts(lead.text or "", count) * step_mv, fs, number=repeat)
        for lead, channel, repeat in zip(leads, channels, numbered(channels), strict=True)
    ]
    if not warnings and any(len(piece.values) < count for piece in pieces):
        warnings.append(f"Some leads are cut off: they hold fewer than the {count:,.0f} samples announced.")
    start_time = _start_time(root)
    return from_pieces(
        pieces,
        [*warnings, *notes],
        derive_limb_leads=len(pieces) == 8,
        start_time=start_time,
        patient=_patient(root, start_time),
        arrays=names,
        array=names[index],
    )


def _step_mv(header: Element) -> float:
    resolution = header.find("resolution")
    stated = "" if resolution is None else resolution.get("units", "uVperLsb")
    unit = voltage_unit(re.sub("(per|/)lsb$", "", stated, flags=re.I))
    if not unit:
        raise ReadError("its resolution is missing, or has no unit of voltage. Export it again.")
    return number(text_of(header, "resolution"), "resolution") * MILLIVOLTS[unit]


def _counts(text: str, announced: float) -> Array:
    """Lines are broken anywhere, even inside a number. Only the count shows if a break stands for a comma."""
    at_every_break = re.findall(r"[^,\s]+", text)
    at_commas = [cell for cell in "".join(text.split()).split(",") if cell]
    return np.array(at_every_break if "," not in text or len(at_every_break) == announced else at_commas, float)


def _date(root: Element, path: str) -> date | None:
    return date_of(*(text_of(root, f"{path}/{part}") for part in ("year", "month", "day")))


def _start_time(root: Element) -> datetime | None:
    with suppress(ValueError, OverflowError):
        clock = (text_of(root, f"observationdatetime/{part}") for part in ("hour", "minute", "second"))
        hour, minute, second = map(int, clock)
        day = _date(root, "observationdatetime") or date.min
        return datetime(day.year, day.month, day.day, hour, minute, second)
    return None


def _patient(root: Element, start_time: datetime | None) -> Patient:
    age = root.find("patientinfo/age")
    stated = "" if age is None else f"{age.text or ''} {age.get('units', '')}"
    return patient(stated, text_of(root, "patientinfo/gender"), _date(root, "patientinfo/birthdate"), start_time)
