"""Second factors in software: an authenticator app and a passkey."""

import base64
import hashlib
import json
import secrets

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA1, SHA256
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from webauthn.helpers import encode_cbor

from sealed_notes.protocol.fields import to_base64

STEP = 30_000
_PRESENT, _NEW_CREDENTIAL = 0x01, 0x40
_VERIFIED = 0x04


class App:
    """Takes the base32 secret, and shows the codes of the given clock."""

    def __init__(self, secret, clock):
        self.secret, self._clock = base64.b32decode(secret), clock

    def code(self, steps=0):
        return TOTP(self.secret, 6, SHA1(), 30).generate((self._clock() + steps * STEP) // 1000).decode()

    def wrong_code(self):
        near = {self.code(steps) for steps in (-1, 0, 1)}
        return next(code for code in ("000000", "111111", "222222", "333333") if code not in near)


class Passkey:
    """A P-256 credential, with the browser's part of both ceremonies. A synced one keeps no count."""

    def __init__(self, origin, *, synced=False):
        self.origin, self.synced = origin, synced
        self.id, self.key = secrets.token_bytes(32), ec.generate_private_key(ec.SECP256R1())
        self.count, self.user_handle = 0, None

    def public_key(self):
        point = self.key.public_key().public_numbers()
        return encode_cbor({1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32), -3: point.y.to_bytes(32)})

    def create(self, options):
        self.user_handle = options["user"]["id"]
        data = self._authenticator_data(options["rp"]["id"], _PRESENT | _NEW_CREDENTIAL)
        data += bytes(16) + len(self.id).to_bytes(2) + self.id + self.public_key()
        attestation = encode_cbor({"fmt": "none", "attStmt": {}, "authData": data})
        return self._credential(
            self._client_data("create", options), attestationObject=to_base64(attestation)
        )

    def get(self, options, verified=False):
        self.count += not self.synced
        data = self._authenticator_data(options["rpId"], _PRESENT | (_VERIFIED if verified else 0))
        client_data = self._client_data("get", options)
        signature = self.key.sign(data + hashlib.sha256(client_data).digest(), ec.ECDSA(SHA256()))
        signed = {"authenticatorData": to_base64(data), "signature": to_base64(signature)}
        return self._credential(client_data, userHandle=self.user_handle, **signed)

    def _authenticator_data(self, rp_id, flags):
        return hashlib.sha256(rp_id.encode()).digest() + bytes([flags]) + self.count.to_bytes(4)

    def _client_data(self, ceremony, options):
        fields = {"type": f"webauthn.{ceremony}", "challenge": options["challenge"], "origin": self.origin}
        return json.dumps(fields).encode()

    def _credential(self, client_data, **response):
        return {
            "id": to_base64(self.id),
            "rawId": to_base64(self.id),
            "type": "public-key",
            "response": {"clientDataJSON": to_base64(client_data), **response},
            "clientExtensionResults": {"prf": {"enabled": True}},
        }
