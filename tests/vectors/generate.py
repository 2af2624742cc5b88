"""Writes protocol-1.json from docs/protocol.md alone, so that a client's fault cannot hide in the vectors."""

import base64
import hashlib
import json
import os
from pathlib import Path

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import mlkem, padding, rsa
from cryptography.hazmat.primitives.kdf.argon2 import Argon2id

from tests.vectors.parts import (
    ACCOUNT,
    ITEM,
    MASTER,
    OTHER_ITEM,
    STRANGER,
    UNSUPPORTED,
    bad,
    box,
    derive,
    flip,
    good,
    pack,
    spoiled,
)

EMPTY = {
    "title": "",
    "body": "",
    "tags": [],
    "aliases": [],
    "attachments": [],
    "created": 0,
    "modified": 0,
    "trashed": None,
    "writers": {},
}


def make_key_set(*more_private):
    lattice, classic = mlkem.MLKEM768PrivateKey.generate(), rsa.generate_private_key(65537, 4096)
    der = serialization.Encoding.DER
    rsa_public = classic.public_key().public_bytes(der, serialization.PublicFormat.PKCS1)
    rsa_private = classic.private_bytes(der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (mlkem_ss, mlkem_ct), rsa_ss = lattice.public_key().encapsulate(), os.urandom(32)
    rsa_ct = classic.public_key().encrypt(
        rsa_ss, padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
    )
    shared = hashlib.sha3_256(mlkem_ss + rsa_ss + rsa_ct + rsa_public + b"MLKEM768-RSAOAEP4096").digest()
    public = {
        "version": 1,
        "mlkem_public": lattice.public_key().public_bytes_raw(),
        "rsa_public": rsa_public,
        "kem_ciphertext": mlkem_ct + rsa_ct,
    }
    private = pack(lattice.private_bytes_raw(), rsa_private, *more_private)
    sealed = box(derive(MASTER, "key-set"), "key-set", public.values(), private)
    return public | {"sealed_private": sealed}, derive(shared, "vault")


def password_cases():
    kdf = {
        "algorithm": "argon2id",
        "memory_kib": 65536,
        "iterations": 3,
        "parallelism": 1,
        "salt": bytes(range(16)),
    }

    def made(password, **costs):
        used = kdf | costs
        argon2 = Argon2id(
            salt=used["salt"],
            length=32,
            iterations=used["iterations"],
            lanes=1,
            memory_cost=used["memory_kib"],
        )
        stretched = argon2.derive(password.encode())
        envelope = box(derive(stretched, "wrap"), "envelope/password", [], MASTER)
        given = {"password": password, "kdf": used, "envelope": envelope}
        return given, {"auth_key": derive(stretched, "auth"), "master_key": MASTER}

    given, output = made("cr\u00e8me br\u00fbl\u00e9e \ufb01sh \U0001f511")
    unsafe = {
        "too little memory": {"memory_kib": 65535},
        "too much memory": {"memory_kib": 524289},
        "huge memory": {"memory_kib": 2**40},
        "too few iterations": {"iterations": 2},
        "too many iterations": {"iterations": 17},
        "fractional iterations": {"iterations": 3.5},
        "iterations as text": {"iterations": "3"},
        "two lanes": {"parallelism": 2},
        "short salt": {"salt": bytes(15)},
        "long salt": {"salt": bytes(17)},
        "another algorithm": {"algorithm": "argon2i"},
    }
    return [
        good("composed accents", given, output),
        good(
            "decomposed accents",
            given | {"password": "cre\u0300me bru\u0302le\u0301e \ufb01sh \U0001f511"},
            output,
        ),
        good("higher costs", *made("a plain password", memory_kib=66560, iterations=4)),
        bad("a ligature is not its letters", given | {"password": given["password"].replace("\ufb01", "fi")}),
        bad("swapped account", given | {"account_id": STRANGER}),
        *(bad(name, given | {"kdf": kdf | costs}, "UnsafeParameters") for name, costs in unsafe.items()),
    ]


def recovery_cases():
    shown = "0123-4567-89AB-CDEF-GHJK-MNPQ-RST1-WXYZ"
    code = shown.replace("-", "").encode()
    given = {"code": shown, "envelope": box(derive(code, "recovery"), "envelope/recovery", [], MASTER)}
    output = {"master_key": MASTER, "verifier": derive(MASTER, "recovery-verifier", code)}
    spellings = {
        "as shown": shown,
        "lower case": shown.lower(),
        "no dashes": code.decode(),
        "white space": " " + shown.replace("-", " \t\u00a0") + "\r\n",
        "en dashes": shown.replace("-", "\u2013"),
        "non-breaking hyphens": shown.replace("-", "\u2011"),
        "minus signs": shown.replace("-", "\u2212"),
        "byte-order mark": "\ufeff" + shown,
        "O for 0 and I for 1": shown.replace("0", "O").replace("1", "I"),
        "o for 0 and l for 1": shown.replace("0", "o").replace("1", "l"),
    }
    malformed = {"empty": "", "too short": shown[:-1], "too long": shown + "0", "letter U": shown[:-1] + "U"}
    return [
        *(good(name, given | {"code": typed}, output) for name, typed in spellings.items()),
        *(bad(name, given | {"code": typed}, "InvalidRecoveryCode") for name, typed in malformed.items()),
        bad("another code", given | {"code": shown[:-1] + "V"}),
        bad("swapped account", given | {"account_id": STRANGER}),
        *spoiled(given, "envelope"),
    ]


def key_set_cases(key_set, vault_key):
    other, other_vault_key = make_key_set(b"a field of a later release")

    def probed(key):
        """A browser cannot read a vault key out, so it shows that it has the key by opening a box."""
        return {"probe": box(key, "probe", [], b"opened")}

    given = probed(vault_key)
    sealed = key_set["sealed_private"]
    changes = {
        "substituted ML-KEM public key": {"mlkem_public": other["mlkem_public"]},
        "substituted RSA public key": {"rsa_public": other["rsa_public"]},
        "substituted KEM ciphertext": {"kem_ciphertext": other["kem_ciphertext"]},
        "substituted private keys": {"sealed_private": other["sealed_private"]},
        "swapped key version": {"version": 2},
        "truncated": {"sealed_private": sealed[:-1]},
    }
    return [
        good("opens", given, b"opened"),
        good("further packed fields", probed(other_vault_key) | {"key_set": other}, b"opened"),
        *(bad(name, given | {"key_set": key_set | change}) for name, change in changes.items()),
        bad(
            "unknown version",
            given | {"key_set": key_set | {"sealed_private": b"\x02" + sealed[1:]}},
            UNSUPPORTED,
        ),
        bad("swapped account", given | {"account_id": STRANGER}),
        bad("another Master Key's key set", given | {"master_key": flip(MASTER)}),
    ]


def item_cases(vault_key):
    content_key = os.urandom(32)

    def made(plaintext, kind="note", item=ITEM, key_version=1):
        data = (
            plaintext if isinstance(plaintext, bytes) else json.dumps(plaintext, ensure_ascii=False).encode()
        ).ljust(256)
        key = derive(MASTER, "tombstone") if kind == "tombstone" else content_key
        wrapped = (
            None if kind == "tombstone" else box(vault_key, "item-key", [item, key_version], content_key)
        )
        return {
            "id": item,
            "kind": kind,
            "revision": 7,
            "wrapped_key": wrapped,
            "content": box(key, kind, [item, 7], data),
        }

    whole = {
        "title": "R\u00e9sum\u00e9",
        "body": "# \u6771\u4eac \U0001f600\r\n\0 ",
        "tags": ["a"],
        "aliases": ["CV"],
        "attachments": [],
        "created": 1,
    }
    whole |= {"modified": 1_800_000_000_000, "trashed": 5, "writers": {"tab": 9}}
    note, tombstone, other = made(whole), made({}, "tombstone"), made(whole, item=OTHER_ITEM)
    later = {"colour": {"of": [1, None]}}
    wrong_types = [
        ("title", 1),
        ("body", None),
        ("tags", "a"),
        ("tags", [1]),
        ("created", "1"),
        ("created", True),
    ]
    wrong_types += [("modified", 1.5), ("trashed", False), ("writers", []), ("writers", {"tab": "1"})]
    entry = {"id": ITEM, "file": OTHER_ITEM, "key": "A" * 43, "name": "a.png", "type": "image/png", "size": 5}
    flaws = [
        {"file": "../items"},
        {"id": "1"},
        {"key": "A" * 22},
        {"name": None},
        {"size": -1},
        {"size": 1.5},
    ]
    wrong_types += [("attachments", [entry | flaw]) for flaw in flaws]
    return [
        good("note", note, whole),
        good("with an attachment", made({"attachments": [entry]}), EMPTY | {"attachments": [entry]}),
        good("folder", made({"title": "Work"}, "folder"), EMPTY | {"title": "Work"}),
        good("tombstone", tombstone, EMPTY),
        good("unknown fields are kept", made(later), EMPTY | later),
        good("half a surrogate pair", made(b'{"body":"\\ud83d"}'), EMPTY | {"body": "\ud83d"}),
        bad("swapped id", note | {"id": OTHER_ITEM}),
        bad("another item's content under the same key", note | {"content": other["content"]}),
        bad("another item's wrapped key", note | {"wrapped_key": other["wrapped_key"]}),
        bad("swapped revision", note | {"revision": 8}),
        bad("a note as a folder", note | {"kind": "folder"}),
        bad("a note as a tombstone", note | {"kind": "tombstone", "wrapped_key": None}),
        bad("swapped account", note | {"account_id": STRANGER}),
        bad("swapped key version", made(whole, key_version=2)),
        bad("tombstone with a swapped id", tombstone | {"id": OTHER_ITEM}),
        bad("tombstone with a swapped revision", tombstone | {"revision": 8}),
        bad("tombstone with a swapped account", tombstone | {"account_id": STRANGER}),
        *spoiled(note, "content"),
        *spoiled(note, "wrapped_key"),
        *(
            bad(f"plaintext {text!r}", made(text))
            for text in (b"[]", b"null", b"{", b'{"a":NaN}', b'{"a":"\xff"}')
        ),
        *(bad(f"{field} is {json.dumps(value)}", made({field: value})) for field, value in wrong_types),
    ]


def attachment_cases():
    key, mebibyte = bytes(range(64, 96)), 2**20

    def made(plaintext, size=5, number=0, sealed_as=(0, 1)):
        chunk = box(key, "attachment", [ITEM, *sealed_as], plaintext)
        return {"file": ITEM, "key": key, "size": size, "number": number, "chunk": chunk}

    padded = b"hello".ljust(256, b"\0")
    whole = made(padded)
    return [
        good("one chunk", whole, b"hello"),
        good("an empty file", made(bytes(256), 0), b""),
        good("zeros at the end are content", made(padded, 7), b"hello\0\0"),
        good("the last of two", made(b"!".ljust(32768, b"\0"), mebibyte + 1, 1, (1, 1)), b"!"),
        bad("swapped file", whole | {"file": OTHER_ITEM}),
        bad("swapped account", whole | {"account_id": STRANGER}),
        bad("another key", whole | {"key": flip(key)}),
        bad("another number", made(padded, sealed_as=(1, 1))),
        bad("no last-chunk mark", made(padded, sealed_as=(0, 0))),
        bad("a short chunk before the last", made(padded, mebibyte + 1, sealed_as=(0, 0))),
        bad("shorter than its size", whole | {"size": 257}),
        bad("no padding", made(b"hello")),
        bad("too much padding", made(padded + bytes(16))),
        *spoiled(whole, "chunk"),
    ]


def device_cases():
    secret = bytes(range(32, 64))
    stored = {"login_secret": secret, "envelope": box(derive(secret, "login"), "envelope/login", [], MASTER)}
    record = {
        "name": "draft",
        "record": box(derive(MASTER, "device"), "device", ["draft"], b'{"a":1}'.ljust(256)),
    }
    return {
        "stored_key": [
            good("opens", stored, MASTER),
            bad("another login's secret", stored | {"login_secret": flip(secret)}),
            bad("swapped account", stored | {"account_id": STRANGER}),
        ],
        "local_record": [
            good("opens", record, {"a": 1}),
            bad("swapped name", record | {"name": "other"}),
            bad("swapped account", record | {"account_id": STRANGER}),
        ],
    }


def writers_cases():
    full = {f"w{number}": 100 + number for number in range(32)}
    without_first = dict(list(full.items())[1:])
    descents = [
        ("from nothing", {}, {}, True),
        ("from itself", {"a": 5}, {"a": 5}, True),
        ("a later save", {"a": 6}, {"a": 5}, True),
        ("another writer's save on top", {"a": 5, "b": 6}, {"a": 5}, True),
        ("an earlier save", {"a": 4}, {"a": 5}, False),
        ("a fork", {"a": 5, "c": 9}, {"a": 5, "b": 6}, False),
        ("a writer pushed out by 32 later ones", full, {"a": 99}, True),
        ("a writer pushed out at the lowest stamp", full, {"a": 100}, True),
        ("a writer that would have been kept", full, {"a": 101}, False),
        ("a writer missing from 31", without_first, {"a": 1}, False),
        ("a writer named like a built-in", {}, {"constructor": 1}, False),
    ]
    stamps = [
        ("first save", {}, 50, {"me": 50}),
        ("replaces its own stamp", {"me": 5, "b": 6}, 50, {"me": 50, "b": 6}),
        ("a slow clock", {"b": 70}, 50, {"b": 70, "me": 71}),
        ("keeps the 32 highest", full, 500, without_first | {"me": 500}),
    ]
    return {
        "descends": [good(name, {"later": b, "earlier": a}, answer) for name, b, a, answer in descents],
        "stamp": [good(name, {"writers": a, "writer": "me", "now": now}, b) for name, a, now, b in stamps],
    }


def main():
    key_set, vault_key = make_key_set()
    lengths = {0: 256, 256: 256, 257: 272, 511: 512, 513: 544, 1000: 1024, 1025: 1088, 65537: 67584}
    lengths |= {1_000_000: 1_015_808, 10_485_760: 10_485_760, 10_485_761: 10_747_904}
    lists = {
        "text and integers": ["a", "\u00e9", 1, 2**40],
        "split early": ["a", "bc"],
        "split late": ["ab", "c", ""],
    }
    cases = {
        "pack": [good(name, {"fields": fields}, pack(*fields)) for name, fields in lists.items()],
        "password": password_cases(),
        "recovery": recovery_cases(),
        "key_set": key_set_cases(key_set, vault_key),
        "item": item_cases(vault_key),
        "padding": [
            good(f"{length} bytes", {"length": length}, padded) for length, padded in lengths.items()
        ],
        **device_cases(),
        **writers_cases(),
        "attachment": attachment_cases(),
    }
    vectors = {
        "format": 1,
        "account": {"account_id": ACCOUNT, "master_key": MASTER, "key_set": key_set},
        "cases": cases,
    }
    text = json.dumps(
        vectors, indent=1, default=lambda data: base64.urlsafe_b64encode(data).rstrip(b"=").decode()
    )
    Path(__file__).with_name("protocol-1.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
