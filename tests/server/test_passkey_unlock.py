"""Signing in with a passkey alone, and requiring a security key."""

import pytest

from sealed_notes.protocol.clock import MINUTE
from tests.support import forms, mfa
from tests.support.cast import refusal
from tests.support.mfa import PASSKEY, RIGHT, add_unlocking_passkey, unlock_answer
from tests.support.races import race

WRONG, DIFFERS = (401, "wrong_passkey"), (409, "key_requirement_differs")


def sign_in(person, answer):
    return refusal(person.post(f"{PASSKEY}/login", answer))


def remove(person, passkey):
    return refusal(person.request("DELETE", f"{mfa.MFA}/factors/{passkey.factor_id}"))


def session(person):
    return person.get("/api/auth/session").json()


def test_takes_user_verification_an_envelope_and_an_unspent_challenge(server, cast, owner, visitor):
    passkey, second_factor = add_unlocking_passkey(owner), mfa.add_passkey(owner)
    assert sign_in(visitor, unlock_answer(visitor, passkey, verified=False)) == WRONG
    assert sign_in(visitor, unlock_answer(visitor, second_factor)) == (409, "passkey_cannot_unlock")
    with_output = unlock_answer(visitor, passkey)
    with_output["passkey"]["clientExtensionResults"] = {"prf": {"results": {"first": "c2VjcmV0"}}}
    assert sign_in(visitor, with_output) == (422, "invalid_request")
    late = unlock_answer(visitor, passkey)
    server.clock.advance(5 * MINUTE)
    assert (sign_in(visitor, late), visitor.signed_in) == (WRONG, False)

    answer = unlock_answer(visitor, passkey)
    outcomes = race(
        server, "factors", *(lambda p=person: sign_in(p, answer) for person in (visitor, cast.visitor()))
    )
    assert sorted(outcomes) == [RIGHT, WRONG]
    passkey.count -= 1
    assert sign_in(visitor, unlock_answer(visitor, passkey)) == WRONG
    assert len(server.events("auth.mfa.login.regression")) == 1


@pytest.mark.sqlite_only
def test_a_deactivated_accounts_answer_is_recorded_and_spent(server, owner, visitor):
    answer = unlock_answer(visitor, add_unlocking_passkey(owner))
    server.sql("UPDATE users SET active = false")
    assert sign_in(visitor, answer) == (403, "account_deactivated")
    server.sql("UPDATE users SET active = true")
    assert (sign_in(visitor, answer), len(server.events("auth.login.refused"))) == (WRONG, 1)


def test_proves_its_owner_and_goes_with_its_envelope(server, cast, owner, visitor):
    passkey, anothers = add_unlocking_passkey(owner), add_unlocking_passkey(cast.member("another"))
    server.clock.advance(5 * MINUTE)
    assert refusal(owner.post(f"{PASSKEY}/prove", unlock_answer(owner, anothers))) == WRONG
    assert remove(owner, passkey) == (428, "proof_needed")
    owner.post(f"{PASSKEY}/prove", unlock_answer(owner, passkey))
    assert remove(owner, passkey) == (204, None)
    assert server.sql("SELECT factor_id FROM passkey_envelopes") == [(anothers.factor_id,)]
    assert sign_in(visitor, unlock_answer(visitor, passkey)) == WRONG


@pytest.fixture
def key(owner):
    """The owner's account requires it."""
    passkey, _ = add_unlocking_passkey(owner), add_unlocking_passkey(owner, "Not at hand")
    form = forms.replacement(owner)
    form["password"]["needs_key"] = True
    form["passkeys"] = [{"factor_id": passkey.factor_id, **forms.passkey_envelope(with_secret=True)}]
    replaced = mfa.ok(owner.post("/api/auth/keys/replace", packed=form))
    assert [each["factor_id"] for each in replaced["passkeys"]] == [passkey.factor_id]
    owner.account |= form
    return passkey


def test_a_required_key_is_not_lost_by_accident(cast, owner, key):
    assert refusal(owner.post("/api/auth/password", forms.password_credential())) == DIFFERS
    assert refusal(owner.post("/api/auth/keys/rotate", packed=forms.rotation(owner))) == DIFFERS
    without_secret = owner.request(
        "PUT", f"{PASSKEY}/envelopes/{key.factor_id}", json=forms.passkey_envelope()
    )
    assert refusal(without_secret) == (422, "invalid_request")
    assert remove(owner, key) == (409, "last_security_key")
    spare = add_unlocking_passkey(owner, "Spare", with_secret=True)
    assert remove(owner, key) == (204, None)

    assert (
        cast.member("admin", "admin").post(f"/api/admin/users/{owner.user_id}/clear-factors").status_code
        == 204
    )
    assert sign_in(owner, unlock_answer(owner, spare)) == RIGHT
    assert [each["name"] for each in mfa.factors(owner)["factors"]] == ["Spare"]


@pytest.mark.sqlite_only
@pytest.mark.parametrize("way", ["recovery/reset", "password/without-key"])
def test_the_requirement_ends(server, owner, key, way):
    mfa.ok(
        owner.post(
            f"/api/auth/{way}",
            forms.reset(owner.account) if way == "recovery/reset" else forms.password_credential(),
        )
    )
    assert session(owner)["password_needs_key"] is False
    assert server.sql("SELECT 1 FROM passkey_envelopes WHERE sealed_key_secret IS NOT NULL") == []
