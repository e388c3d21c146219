"""Philips Sierra XML, versions 1.03 and 1.04. sierraecg undoes the compression."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from atrialviewer.formats import limits, xml_tree
from atrialviewer.formats.channels import COUNTS
from atrialviewer.formats.contents import Channel, Contents, in_memory, side_by_side
from atrialviewer.formats.patient import Patient, date_in, patient
from atrialviewer.formats.text import compact_time
from atrialviewer.formats.xml_tree import number, text_of
from atrialviewer.recording import STANDARD_LEADS, Array, ReadError

NAME = "Philips XML"
SUFFIXES = (".xml",)
_MAX_SAMPLES = 2**20


def recognizes(path: Path, head: bytes) -> bool:
    return xml_tree.root_name(head) == "restingecgdata"


def load(path: Path, array: str | None) -> Contents:
    root, warnings = xml_tree.parse(path)
    waveforms = root.find("waveforms/parsedwaveforms")
    if waveforms is None:
        raise ReadError("it is cut off, or holds no waveforms. Export the ECG with its waveforms.")

    def signal(field: str) -> str:
        return text_of(root, f"dataacquisition/signalcharacteristics/{field}")

    fs = number(waveforms.get("samplespersecond") or signal("samplingrate"), "sampling rate")
    step_uv = number(waveforms.get("resolution") or signal("resolution") or signal("signalresolution"), "resolution", 0)
    n_samples = round(number(waveforms.get("durationperchannel"), "duration") * fs / 1000)
    limits.check("samples", n_samples, _MAX_SAMPLES)
    count = int(number(waveforms.get("numberofleads") or signal("numberchannelsvalid"), "number of leads"))
    limits.check("channels", count, limits.MAX_CHANNELS)
    is_standard = signal("acquisitiontype").upper() in ("STD-12", "10-WIRE")
    names = waveforms.get("leadlabels", "").split() or list(STANDARD_LEADS) * is_standard
    names = (names + [f"Channel {index + 1}" for index in range(len(names), count)])[:count]

    compression = (waveforms.get("compression") or waveforms.get("compressmethod") or "uncompressed").lower()
    if waveforms.get("dataencoding", "").lower() != "base64" or compression not in ("xli", "uncompressed"):
        raise ReadError("its waveforms are encoded in a way that is not read. Export them as Base64.")
    data = xml_tree.from_base64(waveforms.text)
    if compression == "xli" and waveforms.get("compressflag", "").lower() != "false":
        leads = _decompressed(data, count, n_samples)
    else:
        flat = np.frombuffer(data, "<i2", len(data) // 2)
        leads = [flat[start : start + n_samples] for start in range(0, len(flat), n_samples)][:count]
    if not leads:
        raise ReadError("its waveforms are empty or cut off. Copy or export it again.")
    if len(leads) < count and not warnings:
        warnings.append(f"The waveforms are cut off: {len(leads)} of {count} leads are there.")
    counts = side_by_side(leads)
    if tuple(names[:3]) == STANDARD_LEADS[:3]:
        _restore_limb_leads(counts)
    counts = _without_calibration_pulse(counts, round(fs))
    stamps = [one.get("date", "") + one.get("time", "") for one in root.iter("dataacquisition")]
    return Contents(
        fs,
        tuple(Channel(name, "uV" if step_uv else COUNTS) for name in names[: len(leads)]),
        len(counts),
        in_memory(counts * (step_uv or 1)),
        tuple(warnings),
        start_time=compact_time(re.sub("[-:]", "", stamps[0])) if stamps else None,
        patient=_patient(root, "".join(stamps[:1])),
    )


def _patient(root: Element, start: str) -> Patient:
    """The attribute `defaultage` is what the machine assumes when nobody gave an age, so it is not taken."""
    units = ("years", "months", "weeks", "days", "hours")
    age = next((f"{count} {unit}" for unit in units if (count := text_of(root, f".//age/{unit}"))), "")
    return patient(age, text_of(root, ".//sex"), date_in(text_of(root, ".//age/dateofbirth")), date_in(start))


def _decompressed(data: bytes, count: int, n_samples: int) -> list[Array]:
    """One lead at a time, each with its size checked: the decoder never returns from a negative one."""
    from sierraecg.xli import xli_decode

    leads: list[Array] = []
    start = 0
    while len(leads) < count and start + 8 < len(data):
        size = int.from_bytes(data[start : start + 4], "little")
        if size > 3 * n_samples + 64:
            raise ReadError("its compressed waveforms are damaged. Copy or export it again.")
        if start + 8 + size > len(data):
            break
        (lead,) = xli_decode(data[start : start + 8 + size], [])
        if abs(len(lead) - n_samples) > 1:
            raise ReadError("its compressed waveforms are damaged. Copy or export it again.")
        leads.append(lead[:n_samples])
        start += 8 + size
    return leads


def _restore_limb_leads(counts: Array) -> None:
    """III, aVR, aVL and aVF are mostly stored as what is left after predicting them from I and II."""
    if counts.shape[1] < 3:
        return
    one, two, three = counts.T[:3]
    if np.nansum(np.abs(three)) > np.nansum(np.abs(two - one - three)):
        return  # stored in full
    three[:] = two - one - three
    predictions = (-((one + two) // 2), (one - three) // 2, (two + three) // 2)
    for lead, prediction in zip(counts.T[3:], predictions, strict=False):
        lead[:] = prediction - lead


def _without_calibration_pulse(counts: Array, one_second: int) -> Array:
    """The last second, after the ten that are reported, often ends in a square pulse that all leads share."""
    tail = counts[-round(0.3 * one_second) :]
    is_pulse = (tail == tail[:, :1]).all() and len(np.unique(tail)) <= 3
    return counts[:-one_second] if is_pulse and len(counts) > 2 * one_second else counts
