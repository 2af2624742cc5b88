"""Reads text as people's editors save it."""

import codecs

from sealed_notes.errors import InvalidInput

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def to_utf8(text: str) -> bytes:
    """Half a surrogate pair, which a browser can save but UTF-8 cannot hold, becomes U+FFFD."""
    try:
        return text.encode()
    except UnicodeEncodeError:
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").encode()


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_encoding(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InvalidInput(
            f"There is no text encoding “{name}”. Try cp1252, shift_jis or utf-16-le."
        ) from None


def decode_text(data: bytes, fallback: str | None = None) -> str:
    """Follows a byte-order mark, else reads UTF-8, else `fallback`. It never guesses a code page."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    for encoding in [marked] if marked else filter(None, ["utf-8", fallback]):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return with_plain_line_ends(text.lstrip("\ufeff"))
    if marked:
        raise InvalidInput(f"it is marked as {marked.upper()}, but is not valid text in that encoding")
    if b"\0" in data:
        raise InvalidInput(
            "it is binary, or UTF-16 without a byte-order mark (then give --encoding utf-16-le)"
        )
    if fallback:
        raise InvalidInput(f"it is neither UTF-8 nor {fallback}")
    raise InvalidInput("it is not UTF-8; name its encoding, as in --encoding cp1252")
