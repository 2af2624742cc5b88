"""Protocol 2.3: the IETF composite KEM MLKEM768-RSAOAEP4096."""

import hashlib

from cryptography.hazmat.primitives.asymmetric.mlkem import MLKEM768PrivateKey, MLKEM768PublicKey
from cryptography.hazmat.primitives.asymmetric.padding import MGF1, OAEP
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey, RSAPublicKey
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from sealed_notes.client.crypto.boxes import new_key
from sealed_notes.errors import DecryptionFailed

_LABEL = b"MLKEM768-RSAOAEP4096"
_MLKEM_CIPHERTEXT_BYTES = 1088
_OAEP = OAEP(MGF1(SHA256()), SHA256(), label=None)


def rsa_public_bytes(key: RSAPublicKey) -> bytes:
    return key.public_bytes(Encoding.DER, PublicFormat.PKCS1)


def encapsulate(mlkem: MLKEM768PublicKey, rsa: RSAPublicKey) -> tuple[bytes, bytes]:
    """Returns a new shared secret and its ciphertext."""
    mlkem_secret, mlkem_ciphertext = mlkem.encapsulate()
    rsa_secret = new_key()
    rsa_ciphertext = rsa.encrypt(rsa_secret, _OAEP)
    return _combine(mlkem_secret, rsa_secret, rsa_ciphertext, rsa), mlkem_ciphertext + rsa_ciphertext


def decapsulate(mlkem: MLKEM768PrivateKey, rsa: RSAPrivateKey, ciphertext: bytes) -> bytes:
    rsa_ciphertext = ciphertext[_MLKEM_CIPHERTEXT_BYTES:]
    try:
        mlkem_secret = mlkem.decapsulate(ciphertext[:_MLKEM_CIPHERTEXT_BYTES])
        rsa_secret = rsa.decrypt(rsa_ciphertext, _OAEP)
    except ValueError:
        raise DecryptionFailed("The vault key's ciphertext is damaged.") from None
    return _combine(mlkem_secret, rsa_secret, rsa_ciphertext, rsa.public_key())


def _combine(mlkem_secret: bytes, rsa_secret: bytes, rsa_ciphertext: bytes, rsa: RSAPublicKey) -> bytes:
    return hashlib.sha3_256(
        mlkem_secret + rsa_secret + rsa_ciphertext + rsa_public_bytes(rsa) + _LABEL
    ).digest()
