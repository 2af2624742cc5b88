"""The Python end of web/src/crypto/exchange.test.ts.

Opens the account on standard input, and prints what it found along with an account of its own making.
"""

import json
import sys

from sealed_notes.client.crypto import device, password, recovery
from sealed_notes.client.crypto.boxes import new_id, new_key
from sealed_notes.client.crypto.items import Sealed, Slot, open_item, seal_item
from sealed_notes.client.crypto.key_set import create_key_set, open_key_set
from sealed_notes.protocol.accounts import KeySet
from sealed_notes.protocol.fields import from_base64, to_base64


def read(account, typed):
    account_id = account["account_id"]
    keys = password.derive_password_keys(typed, password.read_kdf(account["kdf"]))
    master_key = password.open_password_envelope(keys, account_id, from_base64(account["password_envelope"]))
    recovered = recovery.open_recovery_envelope(
        account["code"], account_id, from_base64(account["recovery_envelope"])
    )
    stored = device.open_stored_key(
        from_base64(account["login_secret"]), account_id, from_base64(account["stored_key"])
    )
    keyring = open_key_set(master_key, account_id, KeySet.model_validate(account["key_set"]))
    return {
        "auth_key": to_base64(keys.auth_key),
        "verifier": to_base64(recovery.recovery_verifier(account["code"], recovered)),
        "record": device.open_record(stored, account_id, "draft", from_base64(account["record"])),
        "documents": [
            open_item(
                keyring,
                Slot(item["id"], item["kind"], item["revision"]),
                Sealed(from_base64(item["wrapped_key"]) or None, from_base64(item["content"])),
            )
            for item in account["items"]
        ],
    }


def write(typed, document):
    account_id, master_key, login_secret, code = new_id(), new_key(), new_key(), recovery.new_recovery_code()
    by_password = password.create_password_credential(typed, account_id, master_key)
    by_code = recovery.create_recovery_credential(code, account_id, master_key)
    key_set = create_key_set(master_key, account_id, 3)
    keyring = open_key_set(master_key, account_id, key_set)
    slots = [Slot(new_id(), kind, 2) for kind in ("note", "folder", "tombstone")]
    sealed = [seal_item(keyring, slot, document) for slot in slots]
    return {
        "account_id": account_id,
        "kdf": by_password.kdf.model_dump(),
        "auth_key": by_password.auth_key,
        "password_envelope": by_password.envelope,
        "code": code,
        "verifier": by_code.verifier,
        "recovery_envelope": by_code.envelope,
        "login_secret": login_secret,
        "stored_key": device.seal_stored_key(login_secret, account_id, master_key),
        "record": device.seal_record(master_key, account_id, "draft", document),
        "key_set": key_set.model_dump(),
        "items": [
            slot._asdict() | {"wrapped_key": wrapped_key or b"", "content": content}
            for slot, (wrapped_key, content) in zip(slots, sealed, strict=True)
        ],
    }


if __name__ == "__main__":
    request = json.loads(sys.stdin.buffer.read())
    found = read(request["account"], request["password"])
    print(
        json.dumps(
            {"found": found, "account": write(request["password"], found["documents"][0])}, default=to_base64
        )
    )
