"""Search: a scan over case- and accent-folded text, which also finds words in unspaced scripts."""

import re
import unicodedata
from collections.abc import Iterable

from sealed_notes.client.models import Note

# Latin, Greek and Cyrillic accents, and Hebrew and Arabic vowel marks: what people leave out when they type.
# The marks of Indic scripts and Japanese change the word, and stay.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u064b-\u065f]")
# Letters that Unicode does not decompose, but that people type as these.
_PLAIN_LETTERS = {
    "ø": "o",
    "ł": "l",
    "đ": "d",
    "ı": "i",
    "æ": "ae",
    "œ": "oe",
    "\u064a": "\u06cc",
    "\u0643": "\u06a9",
}


def fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
    for letter, plain in _PLAIN_LETTERS.items():
        text = text.replace(letter, plain)
    return unicodedata.normalize("NFC", text)


def search(notes: Iterable[Note], query: str) -> list[Note]:
    """The notes that hold every word of the query; first those whose title holds them all."""
    words = fold(query).split()

    def matches(text: str) -> bool:
        folded = fold(text)
        return all(word in folded for word in words)

    found = [note for note in notes if matches(f"{note.title}\n{note.body}")]
    return sorted(found, key=lambda note: not matches(note.title))
