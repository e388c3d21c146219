"""The ECG of `samples`, as laboratories, wearables and researchers store it."""

import gzip
import json
import struct
import zipfile

import numpy as np

from tests.formats import samples
from tests.formats.samples import FS, LEADS, MILLIVOLTS, PATIENT, counts
from tests.formats.scp_writer import scp

# What a format cannot state, by the stem of its sample.
ANSWERS = {"carto": {"fs": FS}, "bare": {"fs": FS, "unit": "mV", "leads": LEADS}}


def rows(values, separator, layout="{}"):
    return "".join(separator.join(map(layout.format, row)) + "\r\n" for row in values.tolist())


def text_file(path, text):
    path.write_bytes(text.encode())
    return path


def labsystem(folder, labels=LEADS):
    channels = "".join(f"Channel #: {n}\r\nLabel: {label}\r\nRange: 163.84mv \r\n" for n, label in enumerate(labels))
    header = f"[Header]\r\nChannels exported: {len(labels)}\r\nSamples per channel: 1000\r\nSample Rate: {FS}Hz\r\n"
    return text_file(folder / "bard.txt", f"{header}{channels}\r\n[Data]\r\n{rows(counts(1000, len(labels)), ',')}")


def cardiolab(folder):
    text_file(
        folder / "prucka.inf",
        f"Patient = {PATIENT}\r\nPoints for Each Channel = 1000\r\nData Sampling Rate = {FS} points/second\r\n"
        "Channel Number  Channel Label\r\n1    I\r\n2    II\r\n7    V1\r\n",
    )
    return text_file(folder / "prucka.txt", rows(MILLIVOLTS, " ", "{:.3f}"))


def carto(folder):
    header = "ECG_Export_4.0\nRaw ECG to MV (gain) = 0.005000\nUnipolar Mapping Channel=M1\nI(110)  II(111)  V1(22)\n"
    return text_file(folder / "carto.txt", header + rows(counts(), "", "{:<8}"))


def opensignals(folder):
    """With 8 bits over BITalino's 3 mV."""
    sensors = {"sensor": ["EDA", "ECGBIT"], "column": ["nSeq", "I1", "A1", "A2"], "resolution": [4, 1, 10, 8]}
    header = json.dumps({"device": sensors | {"sampling rate": FS, "device": "bitalino_rev"}})
    values = np.column_stack([np.arange(1000) % 16, np.zeros(1000, int), counts()[:, 0], counts()[:, 1] + 128])
    text = f"# OpenSignals Text File Format\n# {header}\n# EndOfHeader\n" + rows(values, "", "{}\t")
    return text_file(folder / "opensignals.txt", text)


def cardiosoft(folder):
    def leads(values):
        texts = (",".join(map(str, lead)) for lead in values.T)
        broken = ("\n\t\t".join(text[at : at + 50] for at in range(0, len(text), 50)) for text in texts)
        return "".join(f'<WaveformData lead="{n}">{text}</WaveformData>' for n, text in zip(LEADS, broken, strict=True))

    scale = f'<SampleRate units="Hz">{FS}</SampleRate><Resolution units="uVperLsb">5</Resolution>'
    return text_file(
        folder / "cardiosoft.xml",
        "<CardiologyXML><ObservationDateTime><Hour>5</Hour><Minute>6</Minute><Second>7</Second><Day>4</Day>"
        f"<Month>3</Month><Year>2021</Year></ObservationDateTime><PatientInfo><Name>{PATIENT}</Name>"
        '<Age units="YEARS">61</Age><Gender>FEMALE</Gender></PatientInfo>'
        f"<RestingECGMeasurements><MedianSamples>{scale}{leads(2 * counts(150))}</MedianSamples>"
        f"</RestingECGMeasurements><StripData>{scale}{leads(counts())}</StripData></CardiologyXML>",
    )


def kardia(folder):
    blocks = {b"info": b"2021-03-04T05:06:07+01:00".ljust(264, b"\0"), b"fmt ": struct.pack("<BHH3x", 1, FS, 5000)}
    blocks |= dict(zip((b"ecg ", b"ecg2", b"ecg7"), (lead.tobytes() for lead in counts().T), strict=True))
    blocks[b"ann "] = struct.pack("<IIH", FS, 100, 1)
    framed = (name + struct.pack("<I", len(data)) + data for name, data in blocks.items())
    (path := folder / "kardia.atc").write_bytes(
        b"ALIVE\0\0\0\5\0\0\0" + b"".join(block + struct.pack("<I", sum(block)) for block in framed)
    )
    return path


def biopac(folder):
    """Revision 30, with a fourth signal in volts that is no ECG."""
    graph = bytearray(2000)
    struct.pack_into("<hiihhhd", graph, 0, 0, 30, len(graph), 4, 0, 0, 1000 / FS)
    channels = b""
    for number, name in enumerate((*(f"ECG {lead}" for lead in LEADS), "Analog input")):
        channel = bytearray(252)
        struct.pack_into("<ih40s", channel, 0, len(channel), number, name.encode())
        struct.pack_into("<20sidd", channel, 68, b"mV", 1000, 0.005, 0)
        channels += channel
    foreign, types, no_markers = struct.pack("<hh", 4, 0), struct.pack("<hh", 2, 2) * 4, bytes(8)
    (path := folder / "ecg.acq").write_bytes(
        graph + channels + foreign + types + counts(1000, 4).tobytes() + no_markers
    )
    return path


def npy(folder):
    np.save(path := folder / "bare.npy", MILLIVOLTS)
    return path


def npz(folder):
    np.savez_compressed(path := folder / "ecg.npz", signal=MILLIVOLTS.T, fs=FS, unit="mV", leads=LEADS, name=PATIENT)
    return path


def excel(folder):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Name", PATIENT])
    sheet = book.create_sheet(PATIENT)
    sheet.append(["time (s)", *(f"{lead} (mV)" for lead in LEADS)])
    for number, row in enumerate(MILLIVOLTS.round(3).tolist()):
        sheet.append([number / FS, *row])
    book.save(path := folder / "ecg.xlsx")
    return path


def gzipped(path):
    (packed := path.with_name(f"{path.name}.gz")).write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    path.unlink()
    return packed


def zipped(folder, name="study.zip"):
    """With all that is in the folder."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in files:
            archive.write(path, path.relative_to(folder))
            path.unlink()
    return folder / name


WRITERS = {
    "scp": scp,
    "labsystem": labsystem,
    "cardiolab": cardiolab,
    "carto": carto,
    "cardiosoft": cardiosoft,
    "kardia": kardia,
    "biopac": biopac,
    "npy": npy,
    "npz": npz,
    "excel": excel,
    "gzip": lambda folder: gzipped(kardia(folder)),
    "zip": lambda folder: zipped(samples.wfdb_record(folder).parent),
}
