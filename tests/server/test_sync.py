import random
from functools import partial
from unittest.mock import patch

from sqlalchemy import Engine, event

from sealed_notes.protocol.clock import DAY, SECOND
from sealed_notes.protocol.limits import MIB
from sealed_notes.server.db import direct
from sealed_notes.server.vault import queries
from tests.support.cast import refusal
from tests.support.forms import edit, folder, note, tombstone
from tests.support.races import together


def pages(person, after=0):
    page = person.sync(after, have=after)
    yield page
    while page.more:
        page = person.sync(page.cursor, have=after)
        yield page


def test_sends_changes_oldest_first_and_content_only_when_it_is_new(owner):
    a, b, c = owner.store(note(), note(), note())
    cursor = owner.sync().cursor
    owner.flag(c).raise_for_status()
    a = owner.store(edit(a))
    changes = owner.sync(cursor, have=cursor).rows
    assert [(row.id, row.content) for row in changes] == [(c["id"], None), (a["id"], a["content"])]
    assert changes[0].wrapped_key == c["wrapped_key"]
    assert [row.content for row in owner.sync().rows] == [b["content"], c["content"], a["content"]]


def test_pages_are_bounded_by_rows(owner):
    writes = [write for _ in range(2) for write in owner.store(*(note(29) for _ in range(1000)))]
    assert [len(page.rows) for page in pages(owner)] == [2000]
    writes.append(owner.store(note()))
    first, last = pages(owner)
    assert [row.id for row in first.rows + last.rows] == [write["id"] for write in writes]
    assert len(last.rows) == 1


def test_pages_are_bounded_by_the_bytes_that_they_send(owner):
    writes = [owner.store(note(size * MIB)) for size in (9, 4, 4, 1)]
    read = list(pages(owner))
    assert [len(page.rows) for page in read] == [1, 2, 1]
    owner.flag(*writes).raise_for_status()
    assert [len(page.rows) for page in pages(owner, read[-1].cursor)] == [4]


def test_cursor_follows_the_clock_but_never_goes_back(server, owner):
    server.clock.advance(SECOND)
    owner.store(note(), note())
    head = owner.sync().cursor
    assert head == server.clock.now * 1000 + 1
    server.clock.advance(-DAY)
    owner.store(note())
    assert owner.sync(head).cursor == head + 1
    assert owner.sync(head + 999).cursor == head + 1  # A client that is ahead of a restored server.
    for cursor in (-1, 2**64, "x"):
        assert refusal(owner.get("/api/sync", params={"after": cursor})) == (422, "invalid_request")


def test_work_does_not_grow_with_the_vault_or_the_batch(owner):
    def statements(action):
        seen = []

        def record(_conn, _cursor, statement, *_):
            seen.append(statement)

        event.listen(Engine, "before_cursor_execute", record)
        try:
            with patch.object(direct, "on_sqlite", wraps=direct.on_sqlite) as past_sqlalchemy:
                action()
        finally:
            event.remove(Engine, "before_cursor_execute", record)
        return seen + [call.args[1] for call in past_sqlalchemy.call_args_list]

    one = statements(lambda: owner.store(note()))
    assert len(statements(lambda: owner.store(*(note() for _ in range(300))))) == len(one)
    idle = statements(partial(owner.sync, owner.sync().cursor))
    assert any("vaults" in statement for statement in idle)
    assert not any("items" in statement for statement in idle)


def test_page_is_one_snapshot(cast, owner, monkeypatch):
    first, phone, change_totals = owner.store(note()), cast.copy(owner), queries.change_totals

    def write_meanwhile(*arguments):
        phone.store(edit(first))
        return change_totals(*arguments)

    monkeypatch.setattr(queries, "change_totals", write_meanwhile)
    page = owner.sync()
    assert ([row.content for row in page.rows], page.revision_total) == ([first["content"]], 1)


def test_readers_miss_nothing_while_many_write(cast, owner):
    def type_away(device):
        write = device.store(note())
        for _ in range(10):
            write = device.store(edit(write))

    def follow(device):
        revisions, cursor = {}, 0
        for _ in range(5000):
            page = device.sync(cursor)
            revisions |= {row.id: row.revision for row in page.rows}
            cursor = page.cursor
            assert sum(revisions.values()) == page.revision_total
            if page.revision_total == 12 * 11:
                return True
        return False

    work = [type_away] * 12 + [follow] * 3
    assert together(*(partial(job, cast.copy(owner)) for job in work))[12:] == [True] * 3


def test_random_changes_keep_totals_tree_and_a_follower_true(server, owner):
    chance, latest, mirror, cursor = random.Random(2), {}, {}, 0
    for _ in range(40):
        live = [write for write in latest.values() if write["kind"] != "tombstone"]
        folders = [None, *(write for write in live if write["kind"] == "folder")]
        batch = [folder(chance.choice(folders), kind=chance.choice(["note", "folder"])) for _ in range(3)]
        for write in chance.sample(live, min(3, len(live))):
            batch.append(chance.choice([edit, tombstone])(write, chance.randrange(29, 600)))
        chance.shuffle(batch)
        if live:
            assert owner.move(chance.choice(live), into=chance.choice(folders)).status_code in (204, 409)
        owner.store(*batch)
        latest |= {write["id"]: write for write in batch}
        page = owner.sync(cursor, have=cursor)
        mirror |= {row.id: row._replace(content=row.content or mirror[row.id].content) for row in page.rows}
        cursor = page.cursor
        assert {mirror[row.parent_id].kind for row in mirror.values() if row.parent_id} <= {"folder"}

    assert mirror == {row.id: row for row in owner.sync().rows}
    assert {key: row.content for key, row in mirror.items()} == {k: w["content"] for k, w in latest.items()}
    rows = mirror.values()
    assert server.sql("SELECT item_count, bytes_used, revision_total FROM vaults") == [
        (
            sum(row.kind != "tombstone" for row in rows),
            sum(len(row.content) for row in rows)
            + sum(size for (size,) in server.sql("SELECT size FROM versions")),
            sum(row.revision for row in rows),
        )
    ]
