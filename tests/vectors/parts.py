"""What the generator builds its cases from."""

import os
import struct

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

ACCOUNT, STRANGER, ITEM, OTHER_ITEM = (digits * 16 for digits in ("a1", "b2", "c3", "d4"))
MASTER = bytes(range(32))
FAILED, UNSUPPORTED = "DecryptionFailed", "UnsupportedVersion"


def pack(*fields):
    raw = [
        struct.pack(">Q", f) if isinstance(f, int) else f.encode() if isinstance(f, str) else f
        for f in fields
    ]
    return b"".join(struct.pack(">I", len(field)) + field for field in raw)


def derive(secret, label, salt=None):
    return HKDF(hashes.SHA256(), 32, salt, b"sealed-notes/1/" + label.encode()).derive(secret)


def box(key, purpose, rest, plaintext):
    nonce = os.urandom(12)
    return (
        b"\x01"
        + nonce
        + AESGCM(key).encrypt(nonce, plaintext, pack("sealed-notes", 1, purpose, ACCOUNT, *rest))
    )


def flip(data, index=-1):
    changed = bytearray(data)
    changed[index] ^= 1
    return bytes(changed)


def good(name, given, output):
    return {"name": name, "input": given, "output": output}


def bad(name, given, error=FAILED):
    return {"name": name, "input": given, "error": error}


def spoiled(given, field):
    """The ways in which any box can be wrong."""
    sealed = given[field]
    return [
        bad(f"{field}: empty", given | {field: b""}),
        bad(f"{field}: truncated by a byte", given | {field: sealed[:-1]}),
        bad(f"{field}: too short to have a version", given | {field: b"\x02" + sealed[1:28]}),
        bad(f"{field}: changed nonce", given | {field: flip(sealed, 1)}),
        bad(f"{field}: changed ciphertext", given | {field: flip(sealed, 13)}),
        bad(f"{field}: unknown version", given | {field: b"\x02" + sealed[1:]}, UNSUPPORTED),
    ]
