from functools import partial

from sealed_notes.protocol.fields import from_base64
from tests.support import forms
from tests.support.cast import outcomes, refusal
from tests.support.races import race

RESET = "/api/auth/recovery/reset"
WRONG = (401, "wrong_credentials")


def material(person, username):
    return person.get("/api/auth/recovery/material", params={"username": username}).raise_for_status().json()


def test_reset_replaces_both_secrets_ends_every_login_and_keeps_the_notes(cast, owner, stranger, visitor):
    account, row = owner.account, owner.row(owner.store(forms.note()))
    assert material(visitor, "Owner") == {
        "account_id": account["account_id"],
        "envelope": account["recovery"]["envelope"],
    }
    reset = forms.reset(account)
    session = visitor.post(RESET, reset).json()

    assert (session["envelope"], session["kdf"]) == (reset["password"]["envelope"], reset["password"]["kdf"])
    assert session["key_set"] == account["key_set"]
    assert visitor.sync().rows == [row]
    assert not owner.signed_in
    assert refusal(owner.post("/api/auth/refresh")) == (401, "not_signed_in")
    assert stranger.signed_in
    assert material(stranger, "stranger")["envelope"] == stranger.account["recovery"]["envelope"]
    assert material(visitor, "owner")["envelope"] == reset["recovery"]["envelope"]
    assert refusal(owner.post(RESET, forms.reset(account))) == WRONG
    assert refusal(owner.post("/api/auth/login", forms.login(account))) == WRONG
    assert owner.post("/api/auth/login", forms.login(reset)).status_code == 200


def test_wrong_code_and_unknown_name_look_alike_and_change_nothing(owner, stranger, visitor, argon2_runs):
    replies = [
        visitor.post(RESET, forms.reset(stranger.account, username=name))
        for name in ("owner", "nobody", "\0")
    ]
    assert outcomes(replies) == [WRONG] * 3
    assert len({reply.text for reply in replies}) == 1
    assert argon2_runs == []
    assert owner.signed_in


def test_decoy_material_is_stable_and_shaped_like_the_real_thing(server, owner, visitor):
    real, decoy = material(visitor, "owner"), material(visitor, "nobody")
    assert {key: len(value) for key, value in decoy.items()} == {
        key: len(value) for key, value in real.items()
    }
    assert from_base64(decoy["envelope"])[0] == 1
    assert set(decoy.values()).isdisjoint(material(visitor, "no\0body").values())
    server.restart()
    assert material(visitor, "NOBODY") == decoy


def test_one_code_resets_once_under_concurrency(server, cast, owner):
    resets = [partial(cast.visitor().post, RESET, forms.reset(owner.account)) for _ in range(2)]
    assert outcomes(race(server, "users", *resets)) == [(200, None), WRONG]
