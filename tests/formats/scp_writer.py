"""SCP-ECG in each of its encodings, written sample by sample."""

import binascii
import struct

import numpy as np

from tests.formats.samples import FS, PATIENT, counts

FIDUCIALS = range(101, 1000, 200)  # of the spikes, counted from 1
BEFORE, AFTER = 40, 60  # samples of the reference beat, around its fiducial
PROTECTED = [(fiducial - 20, fiducial + 19) for fiducial in FIDUCIALS]
# Prefix, bits in all, whether it is a value and not a switch, and the value or table.
TWO_TABLES = [
    [("0", 1, 1, 0), ("100", 3, 1, 1), ("101", 3, 1, -1), ("110", 7, 1, 0), ("111", 3, 0, 2)],
    [("1", 17, 1, 0), ("01", 2, 0, 1)],
]


def in_bits(value, width):
    return f"{value % 2**width:0{width}b}"


def default_code(value):
    if abs(value) <= 8:
        return "1" * abs(value) + "0" + ("" if value == 0 else "01"[value < 0])
    return "1111111110" + in_bits(value, 8) if -128 <= value < 128 else "1111111111" + in_bits(value, 16)


def own_code(value):
    if -8 <= value < 8:
        return {0: "0", 1: "100", -1: "101"}.get(value, "110" + in_bits(value, 4))
    return "111" + "1" + in_bits(value, 16) + "01"


def encoded(samples, differences, huffman):
    x = [int(sample) for sample in samples]
    if differences == 1:
        x = x[:1] + [x[n] - x[n - 1] for n in range(1, len(x))]
    if differences == 2:
        x = x[:2] + [x[n] - 2 * x[n - 1] + x[n - 2] for n in range(2, len(x))]
    if huffman is None:
        return np.array(x).astype("<i2").tobytes()
    bits = "".join(map(default_code if huffman == "default" else own_code, x))
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def tables(huffman):
    if huffman == "default":
        return struct.pack("<H", 19999)
    data = struct.pack("<H", len(TWO_TABLES))
    for table in TWO_TABLES:
        data += struct.pack("<H", len(table))
        for prefix, bits, mode, value in table:
            data += struct.pack("<BBBhI", len(prefix), bits, mode, value, int(prefix[::-1], 2))
    return data


def waves(leads, step_nv, interval_us, differences, huffman, bimodal=False):
    data = [encoded(lead, differences, huffman) for lead in leads]
    return struct.pack(f"<HHBB{len(data)}H", step_nv, interval_us, differences, bimodal, *map(len, data)) + b"".join(
        data
    )


def thinned(lead):
    kept, n = [], 0
    while n < len(lead):
        width = 1 if any(first <= n + 1 <= last for first, last in PROTECTED) else 2
        kept.append(round(np.mean(lead[n : n + width])))
        n += width
    return kept


def scp(folder, differences=2, huffman="default", subtract=False, bimodal=False, values=None, firsts=(1, 1, 1)):
    leads = (counts() if values is None else values).T.astype(int)
    fields = {
        0: PATIENT.encode(),
        4: b"\x3d\0\1",
        8: b"\2",
        25: struct.pack("<HBB", 2021, 3, 4),
        26: b"\5\6\7",
        255: b"",
    }
    sections = {1: b"".join(struct.pack("<BH", tag, len(value)) + value for tag, value in fields.items())}
    if huffman:
        sections[2] = tables(huffman)
    spans = (struct.pack("<IIB", first, first + leads.shape[1] - 1, code) for code, first in enumerate(firsts, 1))
    sections[3] = bytes([len(leads), subtract]) + b"".join(spans)
    if subtract or bimodal:
        beat = leads[:, FIDUCIALS[0] - 1 - BEFORE : FIDUCIALS[0] - 1 + AFTER].copy()
        sections[4] = struct.pack("<3H", (BEFORE + AFTER) * 1000 // FS, BEFORE + 1, len(FIDUCIALS))
        for number, fiducial in enumerate(FIDUCIALS):
            is_ectopic = number == 2
            sections[4] += struct.pack("<H3I", is_ectopic, fiducial - 20, fiducial, fiducial + 19)
            if subtract and not is_ectopic:
                leads[:, fiducial - 21 : fiducial + 19] -= beat[:, BEFORE - 20 : BEFORE + 20]
        sections[4] += b"".join(struct.pack("<2I", *zone) for zone in PROTECTED)
        sections[5] = waves(2 * beat, 2500, 10**6 // FS, 1, huffman)  # at a finer step than the rhythm
    stored = map(thinned, leads) if bimodal else leads
    sections[6] = waves(stored, 5000, (1 + bimodal) * 10**6 // FS, differences, huffman, bimodal)
    (path := folder / "ecg.scp").write_bytes(record(sections))
    return path


def with_checksum(data):
    return struct.pack("<H", binascii.crc_hqx(data, 0xFFFF)) + data


def section(number, body):
    body += bytes(len(body) % 2)
    return with_checksum(struct.pack("<HIBB6s", number, 16 + len(body), 20, 20, b"" if number else b"SCPECG") + body)


def record(sections):
    bodies = {number: section(number, body) for number, body in sections.items()}
    pointers, place = struct.pack("<HII", 0, 136, 7), 143
    for number in range(1, 12):
        size = len(bodies.get(number, b""))
        pointers += struct.pack("<HII", number, size, place if size else 0)
        place += size
    return with_checksum(struct.pack("<I", place - 1) + section(0, pointers) + b"".join(bodies.values()))
