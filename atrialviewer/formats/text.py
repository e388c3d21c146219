"""Text as people save it."""

import codecs
import re
from contextlib import suppress
from datetime import datetime

# What files call their sampling rate, in lower case and with letters only.
RATE_KEY = re.compile(
    r"(fs|sr|srate|sfreq|samp(le|ling)?(rate|freq|frequency)|(mess|abtast)(rate|frequenz)|samplespersec(ond)?)(in)?(hz)?"
)
SECONDS = {"min": 60.0, "ns": 1e-9}
SECONDS |= dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek"), 1.0)
SECONDS |= dict.fromkeys(("ms", "msec", "msecs", "millis", "millisec", "milliseconds"), 1e-3)
SECONDS |= dict.fromkeys(("us", "µs", "μs", "usec", "microsec", "microseconds"), 1e-6)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(data: bytes) -> str:
    """By the byte-order mark, else by the zero bytes of UTF-16, else UTF-8 if it fits, else Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 3 and min(even, odd) <= 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)  # lets the last character be cut
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    return data.decode(encoding_of(data), errors="replace")


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\0\x1a")


def one_line(text: str, limit: int = 200) -> str:
    """Text from a file, without control characters or surplus blanks."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f\ufeff]+", " ", text).strip()[:limit]


def compact_time(text: str) -> datetime | None:
    """YYYYMMDDhhmmss.fff, as in DICOM and HL7. It is local time, so a zone is ignored."""
    if stamp := re.match(r"(\d{12})(\d\d)?(\.\d{1,6})?", text.strip()):
        with suppress(ValueError):
            return datetime.strptime(f"{stamp[1]}{stamp[2] or '00'}{stamp[3] or '.0'}", "%Y%m%d%H%M%S.%f")
    return None
