"""How SCP-ECG stores a lead's numbers: as 16-bit words or Huffman codes, of the samples or of their differences."""

import struct
from dataclasses import dataclass

import numpy as np

from atrialviewer.recording import Array, ReadError

_DEFAULT_TABLE = 19999  # in place of the number of tables
_ENTRY = struct.Struct("<BBBhI")
_DAMAGED = "its compressed samples are damaged. Copy or export it again."


@dataclass(frozen=True)
class Code:
    value: int = 0
    extra_bits: int = 0  # if any, they follow the prefix and hold the value
    next_table: int | None = None  # if this code only switches tables


Table = dict[str, Code]  # by prefix, as a string of bits


def tables_in(section: bytes) -> list[Table]:
    """None at all if the numbers are plain words."""
    count, start = int.from_bytes(section[:2], "little"), 2
    if count == _DEFAULT_TABLE:
        return [_default_table()]
    tables = []
    for _ in range(count):
        (n_codes,) = struct.unpack_from("<H", section, start)
        end = start + 2 + n_codes * _ENTRY.size
        tables.append(dict(_entry(*fields) for fields in _ENTRY.iter_unpack(section[start + 2 : end])))
        start = end
    return [] if tables == [{"": Code(extra_bits=16)}] else tables  # a table that codes nothing


def decoded(data: bytes, count: int, tables: list[Table], differences: int) -> Array:
    """Up to `count` samples; fewer if the data end."""
    numbers = _from_huffman(data, count, tables) if tables else np.frombuffer(data, "<i2", min(count, len(data) // 2))
    samples = np.array(numbers, np.int64)
    if differences not in (0, 1, 2):
        raise ReadError(_DAMAGED)
    if differences == 2 and len(samples) > 1:  # the first two are stored as they are
        samples[1] -= 2 * samples[0]
    for _ in range(differences):
        samples = samples.cumsum()
    return samples.astype(np.int16).astype(float)  # a difference that overflowed in the machine wraps back


def _default_table() -> Table:
    table = {"0": Code(0), "1111111110": Code(extra_bits=8), "1111111111": Code(extra_bits=16)}
    for size in range(1, 9):
        table |= {"1" * size + "00": Code(size), "1" * size + "01": Code(-size)}
    return table


def _entry(prefix_bits: int, all_bits: int, mode: int, value: int, prefix: int) -> tuple[str, Code]:
    if not prefix_bits <= 32 or not 0 <= all_bits - prefix_bits <= 32 or not all_bits:
        raise ReadError(_DAMAGED)
    bits = f"{prefix:032b}"[::-1][:prefix_bits]  # the first bit is stored lowest
    return bits, Code(value, all_bits - prefix_bits) if mode else Code(next_table=value - 1)


def _from_huffman(data: bytes, count: int, tables: list[Table]) -> list[int]:
    bits = "".join(f"{byte:08b}" for byte in data)
    lengths = [sorted(set(map(len, table))) for table in tables]
    numbers: list[int] = []
    at = current = 0
    while len(numbers) < count and at < len(bits):
        length = next((size for size in lengths[current] if bits[at : at + size] in tables[current]), None)
        if length is None:
            if len(bits) - at < lengths[current][-1]:
                break
            raise ReadError(_DAMAGED)
        code = tables[current][bits[at : at + length]]
        extra = bits[at + length : at + length + code.extra_bits]
        at += length + code.extra_bits
        if code.next_table is not None:
            if not length or not 0 <= code.next_table < len(tables):
                raise ReadError(_DAMAGED)
            current = code.next_table
        elif at <= len(bits):
            numbers.append(int(extra, 2) - (int(extra[0]) << len(extra)) if extra else code.value)
    return numbers
