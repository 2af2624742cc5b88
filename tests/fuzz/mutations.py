"""Small changes to a valid input: to its bytes, to its structure, or to the files in a zip."""

import io
import json
import re
import zipfile

import msgpack

NUMBERS = [0, 1, -1, 2, 255, 2**31 - 1, 2**31, 2**32, 2**53, 2**63 - 1, 2**63, 2**64 - 1, -(2**63)]
TEXTS = ["", " ", "\0", "a\0b", "\ud800", "\uffff", "\n", "%", "..", "/", "ﷺ" * 64, "İß", "٣", "0" * 32]
TEXTS += ["x" * 300, "note", "folder", "tombstone", "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"]
VALUES = [*NUMBERS, *TEXTS, None, True, False, 0.5, 1e308, float("inf"), float("nan"), b"", b"\xff" * 61]
VALUES += [[], {}, [None], [[]], {"": None}]
_BYTES = [b"\0", b"\xff", b"\x80", b"\xff" * 4, b"\xff\xff\xff\x7f", bytes(4), b"\xed\xa0\x80", b"\n", b"\r"]
_BYTES += [b"\\ud800", b"\\u0000", b"[", b"{", b'"', b"\xdd\x01\xff\xff\xff", b"\xc1", b"\xd6\xff", b"\x91"]
_LONGEST_RUN = 30_000


def mutated_bytes(random, data, words=()):
    """`words` are pieces of the format, which chance would never spell."""
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 1, 2, 4])):
        at, length = random.randint(0, len(data)), random.choice([1, 1, 2, 4, 8, 40])
        word = random.choice(words if words and random.random() < 0.7 else _BYTES)
        way = random.randrange(20)
        if way < 4 and at < len(data):
            data[at] ^= 1 << random.randrange(8)
        elif way < 8:
            data[at : at + len(word)] = word
        elif way < 12:
            data[at:at] = word
        elif way < 14:
            del data[at : at + length]
        elif way < 16:
            data[at:at] = data[random.randint(0, len(data)) :][: 4 * length]
        elif way < 18 and (digits := [*re.finditer(rb"\d+", bytes(data))]):
            start, end = random.choice(digits).span()
            data[start:end] = random.choice([b"%d" % random.choice(NUMBERS), b"9" * 5000, b"1e999", b"99"])
        elif way < 19:
            del data[at:]
        else:  # Finds deep recursion, and work that grows faster than the input.
            piece = random.choice([word, data[at : at + length] or word])
            data[at:at] = piece * (random.choice([100, 3000, _LONGEST_RUN]) // len(piece))
    return bytes(data)


def mutated_value(random, value):
    """A copy in which one part is replaced, changed, dropped or doubled."""
    if isinstance(value, dict | list | tuple) and value and random.random() < 0.93:
        copy = dict(value) if isinstance(value, dict) else list(value)
        key = random.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
        way = random.random()
        if way < 0.08:
            del copy[key]
        elif way < 0.16 and isinstance(copy, list):
            copy.insert(key, copy[key])
        else:
            copy[key] = mutated_value(random, copy[key])
        return copy
    if random.random() < 0.6:  # Of the same type, so that it gets past the first check.
        if isinstance(value, bytes):
            return mutated_bytes(random, value)
        if isinstance(value, str):
            at = random.randint(0, len(value))
            return random.choice([value[:at], ""]) + random.choice([*TEXTS, "A"]) + value[at + 1 :]
        if type(value) is int:
            return random.choice([*NUMBERS, abs(value - 1)])
    return random.choice(VALUES)


def as_json(value):
    return json.dumps(value, default=bytes.hex).encode()


def as_msgpack(value):
    return msgpack.packb(value, unicode_errors="surrogatepass", default=float)


def mutated(random, value, encode):
    if random.random() < 0.7:
        return encode(mutated_value(random, value))
    return mutated_bytes(random, encode(value))


def zipped(files, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name, (2024, 1, 1, 0, 0, 0)), content, method)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def mutated_zip(random, data):
    """Mostly aims at the fields of a header, which are a small part of the bytes."""
    if random.random() < 0.2:
        return mutated_bytes(random, data)
    at = random.choice([*re.finditer(rb"PK(\x01\x02|\x03\x04|\x05\x06)", data)]).start()
    at += random.randrange(4, 50)
    word = random.choice([*_BYTES, b"\x01", b"\x08", b"\x0c", b"\x0e", b"\x40", b"/", random.randbytes(2)])
    return (data[:at] + word + data[at + len(word) :])[: len(data)]


def mutated_name(random, name):
    word = random.choice(["/", "../", "\\", ".", "é", "a/" * 120, "x" * 300, "C:/", "#", "[", "\n", ".md"])
    at = random.choice([0, len(name), random.randint(0, len(name))])
    return random.choice([name[:at] + word + name[at:], name[:at] + word, name.partition("/")[0]])
