"""Rotating keys with real cryptography, and what happens when that is disturbed."""

import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from starlette.responses import Response

from sealed_notes import Client
from sealed_notes.errors import ConnectionFailed, DecryptionFailed, RolledBack, WrongCredentials
from sealed_notes.protocol.clock import DAY
from tests.client.rig import NEW_PASSWORD, PASSWORD, RECOVERY_CODE, USERNAME, after, lose_reply
from tests.support.process import ServeProcess

ROTATE = "/api/auth/keys/rotate"


def bodies(client):
    return sorted(note.body for note in client.notes())


def test_survives_a_new_note_a_damaged_key_and_a_lost_reply(rig, client):
    other = rig.device()
    large, damaged = client.add("Large", "x" * 50_000), client.add("Damaged")
    assert len(other.notes()) == 2
    rig.tamper(damaged, wrapped_key=bytes([1]) * 61)
    before = rig.row(large)
    with pytest.raises(WrongCredentials):
        client.rotate_keys("a mistyped password")

    rig.wire.fail(ROTATE, after(lambda: other.add("Meanwhile", "new")), lose_reply)
    assert client.rotate_keys(PASSWORD) == 2
    assert rig.row(large)["content"] == before["content"]
    assert rig.row(large)["wrapped_key"] != before["wrapped_key"]

    rig.wire.log.clear()
    other.add("Afterwards", "later")
    assert sum(exchange.reply_bytes for exchange in rig.wire.log) < 20_000
    with Client.recover(
        rig.server.url, USERNAME, RECOVERY_CODE, NEW_PASSWORD, save_recovery_code=len
    ) as recovered:
        assert bodies(recovered) == ["later", "new", "x" * 50_000]


def test_happens_at_sign_in_once_it_is_due(rig, client):
    client.add("Old", "kept")
    (salt,) = rig.server.sql("SELECT kdf_salt FROM users")
    rig.server.clock.advance(90 * DAY)
    for _ in range(2):
        with Client.login(rig.server.url, USERNAME, PASSWORD) as later:
            assert bodies(later) == ["kept"]
        assert rig.server.sql("SELECT version FROM key_sets") == [(2,)]
    assert rig.server.sql("SELECT kdf_salt FROM users") != [salt]


def test_the_servers_word_does_not_make_another_password_the_accounts(rig, client):
    rig.wire.fail("/api/auth/prove", *[Response(status_code=204)] * 3)
    with pytest.raises(DecryptionFailed, match="not the one that it claims"):
        client.rotate_keys("x")
    with pytest.raises(DecryptionFailed, match="not the one that it claims"):
        client.replace_keys("x", "x", save_recovery_code=len)
    assert not rig.wire.to(ROTATE) + rig.wire.to("/api/auth/keys/replace")


@pytest.mark.parametrize("rotated_again", [False, True])
def test_a_restore_from_before_a_rotation_takes_consent_and_costs_no_text(rig, client, home, rotated_again):
    client.add("Old", "in the backup")
    restore = rig.backup()
    client.rotate_keys(PASSWORD)
    client.add("New", "only here")
    restore()
    if rotated_again:
        rig.device().rotate_keys(PASSWORD)
    with pytest.raises(RolledBack, match="--accept-older-keys"):
        rig.device(home)
    with Client.login(rig.server.url, USERNAME, PASSWORD, home=home, accept_older_keys=True) as again:
        assert again.repair() == 1
    assert bodies(rig.device(home)) == bodies(rig.device()) == ["in the backup", "only here"]


def test_a_server_killed_halfway_through_has_changed_nothing(rig, client):
    client.add("Note", "kept")
    # Stalls the transaction after the items and the password have been updated.
    rig.server.sql(
        "CREATE TRIGGER stall AFTER INSERT ON key_sets BEGIN SELECT count(*) FROM "
        "(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 2e9) SELECT i FROM n); END"
    )
    rig.server.stop()
    with ServeProcess(rig.server.home, port=rig.server.port) as process, ThreadPoolExecutor(1) as pool:
        rotating = pool.submit(client.rotate_keys, PASSWORD)
        with closing(sqlite3.connect(rig.server.settings.sqlite_path, timeout=1)) as db:
            while not rotating.done():
                try:
                    db.executescript("BEGIN IMMEDIATE; ROLLBACK")
                    time.sleep(0.05)
                except sqlite3.OperationalError:
                    break
        process.kill()
        assert isinstance(rotating.exception(), ConnectionFailed)
    rig.server.start()
    assert rig.server.sql("SELECT key_version FROM items") == [(1,)]
    with Client.login(rig.server.url, USERNAME, PASSWORD) as later:
        assert bodies(later) == ["kept"]
