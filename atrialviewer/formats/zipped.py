"""What zip archives, Excel workbooks and .npz files share."""

import struct

from atrialviewer.formats import limits

SIGNATURE = b"PK\3\4"


def first_name_in(head: bytes) -> str:
    """The name of the first member, or nothing if this is no zip file."""
    if not head.startswith(SIGNATURE) or len(head) < 30:
        return ""
    (length,) = struct.unpack_from("<H", head, 26)
    return head[30 : 30 + length].decode(errors="replace")


def check_unpacked(size: int, packed_size: int, limit: int) -> None:
    """An ECG packs to a half or a tenth. What grows far more is refused long before it fills the disk."""
    plausible = max(limits.ANY_RATIO_BYTES, limits.MAX_PACKING_RATIO * packed_size)
    limits.check("bytes when unpacked", size, min(limit, plausible))
