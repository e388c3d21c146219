"""GE MUSE XML."""

import zlib
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from atrialviewer.formats import xml_tree
from atrialviewer.formats.channels import MILLIVOLTS, lead_names, voltage_unit
from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.leads import from_pieces
from atrialviewer.formats.patient import Patient, date_in, date_of, patient
from atrialviewer.formats.resampling import Piece
from atrialviewer.formats.xml_tree import number, text_of
from atrialviewer.recording import Array, ReadError

NAME = "GE MUSE XML"
SUFFIXES = (".xml",)
_USUAL_FS = 500.0  # only to place the leads of a file that states no rate


def recognizes(path: Path, head: bytes) -> bool:
    return xml_tree.root_name(head) == "restingecg"


def load(path: Path, array: str | None) -> Contents:
    root, warnings = xml_tree.parse(path)
    rhythm = next((one for one in root.iter("waveform") if text_of(one, "waveformtype").lower() == "rhythm"), None)
    stored = [] if rhythm is None else [one for one in rhythm.iter("leaddata") if text_of(one, "waveformdata")]
    if rhythm is None or not stored:
        raise ReadError("it is cut off, or holds no rhythm waveform. Export the ECG with its rhythm waveforms.")
    fs = number(text_of(rhythm, "samplebase"), "rate", 0) * 10 ** number(text_of(rhythm, "sampleexponent"), "rate", 0)
    names = lead_names(text_of(lead, "leadid") for lead in stored)
    rate = fs or _USUAL_FS
    pieces = [
        Piece(Channel(name, "mV"), _millivolts(lead, name, warnings), rate, _start_s(lead, rate))
        for lead, name in zip(stored, names, strict=True)
    ]
    contents = from_pieces(
        pieces, warnings, derive_limb_leads=True, start_time=_start_time(root), patient=_patient(root)
    )
    return replace(contents, fs=fs or None)


def _start_s(lead: Element, fs: float) -> float:
    """Writers give a late lead's start in milliseconds, in samples, or in both."""
    offset_ms = number(text_of(lead, "leadtimeoffset"), "time offset", 0)
    return offset_ms / 1000 or number(text_of(lead, "leadoffsetfirstsample"), "time offset", 0) / fs


def _patient(root: Element) -> Patient:
    age = f"{text_of(root, './/patientage')} {text_of(root, './/ageunits')}"
    birth = text_of(root, ".//dateofbirth")
    born = date_in(birth) or date_of(birth[6:], birth[:2], birth[3:5])
    return patient(age, text_of(root, ".//gender"), born, _start_time(root))


def _millivolts(lead: Element, name: str, warnings: list[str]) -> Array:
    data = xml_tree.from_base64(lead.findtext("waveformdata"))
    unit = voltage_unit(text_of(lead, "leadamplitudeunits"))
    if not unit or text_of(lead, "leadsamplesize") not in ("", "2"):
        raise ReadError(f"lead {name} has no unit of voltage, or samples of an unknown size. Export it again.")
    if len(data) // 2 < number(text_of(lead, "leadsamplecounttotal"), "sample count", 0):
        warnings.append(f"Lead {name} is cut off.")
    elif text_of(lead, "leaddatacrc32") not in ("", "0", str(zlib.crc32(data))):
        warnings.append(f"Lead {name} does not match its checksum: it was damaged or edited after export.")
    if text_of(lead, "leadoff").upper() == "TRUE":
        warnings.append(f"The machine found an electrode of lead {name} to be off.")
    scale = number(text_of(lead, "leadamplitudeunitsperbit"), "amplitude scale") * MILLIVOLTS[unit]
    baseline = number(text_of(lead, "firstsamplebaseline"), "baseline", 0)
    return (np.frombuffer(data, "<i2", len(data) // 2) - baseline) * scale


def _start_time(root: Element) -> datetime | None:
    text = f"{text_of(root, './/acquisitiondate')} {text_of(root, './/acquisitiontime')}"
    for layout in ("%m-%d-%Y %H:%M:%S", "%Y-%m-%d %H:%M:%S"):
        with suppress(ValueError):
            return datetime.strptime(text, layout)
    return None
