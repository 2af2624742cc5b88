"""Second factors, proof of identity, devices and key rotation."""

from typing import Annotated, Any, Literal

from pydantic import Field, StrictBytes

from sealed_notes.protocol.accounts import KeySet, PasswordCredential
from sealed_notes.protocol.fields import WRAPPED_KEY_BYTES, Binary, Counter, Id, Key, Model, WrappedKey

FactorName = Annotated[str, Field(min_length=1, max_length=64)]
Code = Annotated[str, Field(min_length=1, max_length=64)]
WebAuthnJson = dict[str, Any]
"""Options or a credential, in WebAuthn's own JSON form."""

KEY_RECORD_BYTES = 16 + WRAPPED_KEY_BYTES  # An item's id, then its wrapped key.


class Proof(Model):
    auth_key: Key


class SecondFactorAnswer(Model):
    """One of the two."""

    code: Code | None = Field(None, repr=False, description="From an authenticator app, or a backup code.")
    passkey: WebAuthnJson | None = None


class PasskeyAnswer(Model):
    passkey: WebAuthnJson


class PasskeyOptions(Model):
    options: WebAuthnJson


class Factor(Model):
    id: Id
    kind: Literal["totp", "passkey"]
    name: str
    created_at: int
    last_used_at: int | None
    credential_id: Binary | None


class Factors(Model):
    factors: list[Factor]
    backup_codes_left: int
    required: bool = Field(description="An admin requires a second factor of this user.")


class TotpSetup(Model):
    id: Id
    secret: str = Field(repr=False, description="Base32. It is never returned again.")
    uri: str = Field(repr=False)


class TotpConfirmation(Model):
    id: Id
    code: Code = Field(repr=False)


class NewPasskey(Model):
    name: FactorName
    passkey: WebAuthnJson


class BackupCodes(Model):
    codes: list[str] = Field(repr=False, description="On enrolment, empty unless it is the first factor.")


class SignedInDevice(Model):
    id: Id
    current: bool
    created_at: int
    last_seen_at: int
    address: str
    user_agent: str


class WrappedKeys(Model):
    key_version: Counter
    records: StrictBytes = Field(
        description="For each note and folder, by id: 16 id bytes and its wrapped key."
    )


class NewSalt(Model):
    """The same password, stretched with a fresh salt."""

    replaces_envelope: WrappedKey
    credential: PasswordCredential


class Rotation(Model):
    key_set: KeySet
    password: NewSalt | None = None
    replaces_records: Key = Field(description="The SHA-256 of the records that were re-wrapped.")
    records: StrictBytes
