"""Small texts, laid out once and painted in frame after frame."""

from functools import lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QStaticText


@lru_cache(1024)
def laid_out(text: str) -> QStaticText:
    words = QStaticText(text)
    words.setTextFormat(Qt.TextFormat.PlainText)  # a lead's name may look like markup
    return words
