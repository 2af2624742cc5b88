"""Authenticator apps and backup codes."""

import json
import re
from functools import partial
from urllib.parse import parse_qsl, urlsplit

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from tests.support import forms, mfa
from tests.support.authenticators import STEP, App
from tests.support.cast import outcomes, refusal
from tests.support.mfa import MFA, RIGHT, WRONG, verify, with_ticket
from tests.support.races import race


@pytest.fixture
def attempt(cast, owner):
    return lambda code: refusal(verify(with_ticket(cast.visitor(), owner), code=code))


def confirm(person, setup, code):
    return person.post(f"{MFA}/totp/confirm", {"id": setup["id"], "code": code})


def test_an_app_counts_only_once_confirmed(server, owner, stranger, visitor, attempt):
    abandoned, setup = owner.post(f"{MFA}/totp").json(), owner.post(f"{MFA}/totp").json()
    app = App(setup["secret"], server.clock)
    assert refusal(confirm(owner, setup, app.wrong_code())) == (422, "wrong_code")
    assert refusal(confirm(owner, setup, "é")) == (422, "wrong_code")
    assert confirm(owner, abandoned, App(abandoned["secret"], server.clock).code()).status_code == 404
    assert confirm(stranger, setup, app.code()).status_code == 404
    assert mfa.factors(owner) == {"factors": [], "backup_codes_left": 0, "required": False}
    assert visitor.post("/api/auth/login", forms.login(owner.account)).json()["session"]
    assert attempt(app.code()) == WRONG

    assert refusal(confirm(owner, setup, app.code())) == RIGHT
    assert confirm(owner, setup, app.code(1)).status_code == 404
    assert attempt(app.code()) == WRONG  # Confirming has used it.
    assert attempt(f" {app.code(1)[:3]} {app.code(1)[3:]}\n") == RIGHT
    times = dict.fromkeys(("created_at", "last_used_at"), server.clock())
    assert mfa.factors(owner)["factors"] == [
        {"id": setup["id"], "kind": "totp", "name": "Authenticator app", "credential_id": None, **times}
    ]


@pytest.mark.sqlite_only
def test_the_uri_is_one_that_apps_read(cast):
    setup = cast.member("a:b/c &é+").post(f"{MFA}/totp").json()
    uri = urlsplit(setup["uri"])
    assert uri[:3] == ("otpauth", "totp", "/Sealed%20Notes:a_b_c%20%26%C3%A9%2B") and "+" not in uri.query
    fixed = {"issuer": "Sealed Notes", "algorithm": "SHA1", "digits": "6", "period": "30"}
    assert dict(parse_qsl(uri.query)) == fixed | {"secret": setup["secret"]}
    assert re.fullmatch("[A-Z2-7]{32}", setup["secret"])


def test_accepts_the_codes_of_rfc_6238(test_data, server, owner, attempt):
    vectors = json.loads((test_data / "vectors" / "rfc6238-sha1.json").read_text())
    place = f"mfa:totp:{owner.user_id}:{mfa.add_app(owner).factor_id}"
    sealed = server.context.audit.key.seal(vectors["secret_ascii"].encode(), place.encode())
    server.sql("UPDATE factors SET sealed_secret = :sealed, counter = 0", sealed=sealed)
    for vector in vectors["tests"]:
        server.clock.now = vector["time"] * 1000
        assert attempt(vector["totp6"]) == RIGHT
        assert server.sql("SELECT counter FROM factors") == [(int(vector["step_hex"], 16),)]


def test_a_code_is_good_one_step_either_way_and_only_once(server, owner, attempt):
    app = mfa.add_app(owner)
    server.clock.advance(10 * STEP - server.clock() % STEP)
    assert attempt(app.code(-2)) == WRONG
    server.clock.advance(STEP - 1)
    assert attempt(app.code(2)) == WRONG
    assert [attempt(app.code(-1)), attempt(app.code(1))] == [RIGHT, RIGHT]
    server.restart()
    assert [attempt(app.code(steps)) for steps in (1, 0, -1)] == [WRONG] * 3
    server.clock.advance(1)
    assert attempt(app.code(1)) == RIGHT


def test_of_parallel_uses_of_a_code_one_succeeds(server, cast, owner):
    app = mfa.add_app(owner)
    people = [with_ticket(cast.visitor(), owner) for _ in range(3)]
    for person in people:  # Known devices, so that no shared counter puts them in order.
        mfa.ok(verify(person, code=app.backup_codes.pop()))
    for table, code in (("factors", app.code()), ("backup_codes", app.backup_codes[0])):
        calls = [partial(verify, with_ticket(person, owner), code=code) for person in people]
        assert outcomes(race(server, table, *calls)) == [RIGHT, WRONG, WRONG]


def test_secrets_are_sealed_and_bound_to_their_owner(server, owner, stranger, attempt):
    mine, theirs = mfa.add_app(owner), mfa.add_app(stranger)
    stored = dict(server.sql("SELECT id, sealed_secret FROM factors"))
    sealed, place = stored[mine.factor_id], f"mfa:totp:{owner.user_id}:{mine.factor_id}"
    cipher = AESGCM(bytes.fromhex(server.settings.audit_key_path.read_text()))
    assert cipher.decrypt(sealed[1:13], sealed[13:], place.encode()) == mine.secret
    hashes = {code_hash for (code_hash,) in server.sql("SELECT code_hash FROM backup_codes")}
    mac = partial(server.context.audit.key.mac, "backup-code", owner.user_id)
    assert {mac(code.replace("-", "")) for code in mine.backup_codes} < hashes

    assert [attempt(theirs.code()), attempt(theirs.backup_codes[0])] == [WRONG, WRONG]
    for table in ("factors", "backup_codes"):
        server.sql(f"UPDATE {table} SET user_id = :id", id=owner.user_id)
    assert [attempt(theirs.code()), attempt(theirs.backup_codes[0])] == [WRONG, WRONG]
    assert attempt(mine.code()) == RIGHT


def test_ten_backup_codes_work_once_each_until_they_are_replaced(server, owner, attempt):
    assert refusal(owner.post(f"{MFA}/backup-codes")) == (409, "no_such_factor")
    old = mfa.add_app(owner).backup_codes
    assert mfa.add_app(owner).backup_codes == []
    assert attempt(old[0].lower().replace("-", " ")) == RIGHT
    server.restart()
    assert attempt(old[0]) == WRONG
    assert mfa.factors(owner)["backup_codes_left"] == 9

    new = owner.post(f"{MFA}/backup-codes").json()["codes"]
    assert len({*old, *new}) == 20
    assert all(re.fullmatch(r"([A-Z2-9]{4}-){5}[A-Z2-9]{4}", code) for code in new)
    assert attempt(old[1]) == WRONG
    assert [attempt(code.replace("-", "")) for code in new] == [RIGHT] * 10
    assert mfa.factors(owner)["backup_codes_left"] == 0
    assert mfa.events(server).count("backup_code.used") == 11
