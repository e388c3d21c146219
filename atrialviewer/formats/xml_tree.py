"""XML for the formats that use it: no entities, no links, bounded in size and depth, and tolerant of a cut."""

import base64
import re
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from atrialviewer.formats import limits
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.text import decode
from atrialviewer.recording import ReadError


class _Builder(TreeBuilder):
    """Builds the tree with names in lower case and without namespaces."""

    def __init__(self) -> None:
        super().__init__()
        self.open: list[Element] = []
        self.count = 0

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        self.count += 1
        limits.check("levels of XML nesting", len(self.open) + 1, limits.MAX_XML_DEPTH)
        limits.check("XML elements", self.count, limits.MAX_XML_ELEMENTS)
        self.open.append(super().start(_plain(tag), {_plain(name): value for name, value in attrs.items()}))
        return self.open[-1]

    def end(self, tag: str, /) -> Element:
        return super().end(self.open.pop().tag)


def _plain(name: str) -> str:
    return name.rpartition("}")[2].lower()


def root_name(head: bytes) -> str | None:
    text = re.sub(r"<!--.*?(-->|$)", "", decode(head), flags=re.DOTALL).lstrip("\ufeff \t\r\n")
    root = re.search(r"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", text) if text.startswith("<") else None
    return root[1].lower() if root else None


def parse(path: Path) -> tuple[Element, list[str]]:
    """The root, and a warning if the file is cut off."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import XMLParser

    # Decoded here because editors change a file's encoding and leave its declaration as it was.
    text = decode(read_whole(path, limits.MAX_DOCUMENT_BYTES)).lstrip("\ufeff \t\r\n").rstrip("\0\x1a\ufffd")
    builder = _Builder()
    parser = XMLParser(target=builder)
    try:
        parser.feed(text)
    except DefusedXmlException as error:
        raise ReadError("it declares XML entities, which are never expanded. Export it without them.") from error
    except ParseError as error:
        line, column = error.position
        raise ReadError(f"its XML is broken at line {line}, column {column + 1}. Copy or export it again.") from error
    with suppress(ParseError):
        return parser.close(), []
    if not builder.open:
        raise ReadError("its XML is cut off or broken. Copy or export it again.")
    root, last = builder.open[0], builder.open[-1]
    while builder.open:
        builder.end("")
    last.text = (last.text or "")[:-12] + re.sub(r"\S+$", "", (last.text or "")[-12:])  # half a number is a wrong one
    return root, ["The file is cut off. The leads and samples before the cut are read."]


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def number(text: str | None, what: str, default: float | None = None) -> float:
    if not text and default is not None:
        return default
    with suppress(ValueError):
        if abs(value := float((text or "").replace(",", "."))) < 1e12:
            return value
    raise ReadError(f"its {what} is missing or not a number. Export it again.")


def from_base64(text: str | None) -> bytes:
    letters = "".join((text or "").split())
    return base64.b64decode(letters[: len(letters) // 4 * 4], validate=True)
