"""`cryptography` loads ML-KEM keys from a seed only and takes no randomness from its caller. So of NIST's
cases, key generation applies here; the composite vector covers decapsulation."""

import base64
import hashlib
import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.mlkem import MLKEM768PrivateKey
from cryptography.hazmat.primitives.asymmetric.padding import MGF1, OAEP
from cryptography.hazmat.primitives.asymmetric.rsa import generate_private_key
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import load_der_private_key

from sealed_notes.client.crypto import kem
from sealed_notes.client.crypto.boxes import derive
from sealed_notes.client.crypto.documents import empty_document
from sealed_notes.client.crypto.items import Slot, open_item, seal_item
from sealed_notes.client.crypto.key_set import open_private_keys
from sealed_notes.errors import DecryptionFailed
from tests.vectors.shared import ACCOUNT_ID, KEY_SET, MASTER_KEY, keyring


def published(name):
    if not os.environ.get("NOTES_TEST_DATA"):
        pytest.skip("NOTES_TEST_DATA is not set")
    return json.loads(Path(os.environ["NOTES_TEST_DATA"], "vectors", name).read_text())


def test_nist_key_generation():
    cases = published("ml-kem-768-keyGen.json")["testGroups"][0]["tests"]
    assert cases
    for case in cases:
        key = MLKEM768PrivateKey.from_seed_bytes(bytes.fromhex(case["d"] + case["z"]))
        assert key.public_key().public_bytes_raw() == bytes.fromhex(case["ek"])


def test_ietf_composite_vector():
    vector = published("composite-mlkem768-rsa4096.json")
    public, private, ciphertext, secret = (base64.b64decode(vector[name]) for name in ("ek", "dk", "c", "k"))
    mlkem, rsa = MLKEM768PrivateKey.from_seed_bytes(private[:64]), load_der_private_key(private[64:], None)
    assert mlkem.public_key().public_bytes_raw() + kem.rsa_public_bytes(rsa.public_key()) == public
    assert kem.decapsulate(mlkem, rsa, ciphertext) == secret
    fresh_secret, fresh_ciphertext = kem.encapsulate(mlkem.public_key(), rsa.public_key())
    assert kem.decapsulate(mlkem, rsa, fresh_ciphertext) == fresh_secret != secret


def open_note_with(shared_secret):
    slot = Slot("0" * 32, "note", 1)
    sealed = seal_item(keyring(), slot, empty_document() | {"body": "secret"})
    return open_item(replace(keyring(), vault_key=derive(shared_secret, "vault")), slot, sealed)["body"]


@pytest.mark.parametrize("held", ["rsa", "mlkem"])
def test_one_private_key_alone_opens_no_note(held):
    mlkem, rsa = open_private_keys(MASTER_KEY, ACCOUNT_ID, KEY_SET)
    mlkem_ciphertext, rsa_ciphertext = KEY_SET.kem_ciphertext[:1088], KEY_SET.kem_ciphertext[1088:]
    halves = {
        "mlkem": mlkem.decapsulate(mlkem_ciphertext),
        "rsa": rsa.decrypt(rsa_ciphertext, OAEP(MGF1(SHA256()), SHA256(), None)),
    }

    def combined(mlkem, rsa):
        return hashlib.sha3_256(
            mlkem + rsa + rsa_ciphertext + KEY_SET.rsa_public + b"MLKEM768-RSAOAEP4096"
        ).digest()

    assert open_note_with(combined(**halves)) == "secret"
    missing = "rsa" if held == "mlkem" else "mlkem"
    guesses = [combined(**halves | {missing: guess}) for guess in (b"", bytes(32), halves[held])]
    for attempt in (halves[held], *guesses):
        with pytest.raises(DecryptionFailed):
            open_note_with(attempt)
    keys = (
        (MLKEM768PrivateKey.generate(), rsa) if held == "rsa" else (mlkem, generate_private_key(65537, 4096))
    )
    with pytest.raises(DecryptionFailed):
        open_note_with(kem.decapsulate(*keys, KEY_SET.kem_ciphertext))
