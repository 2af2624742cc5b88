import msgpack

from sealed_notes.protocol.items import Row
from sealed_notes.protocol.limits import MIB
from tests.support.forms import edit, folder, note, tombstone


def recent(person):
    return {row[0]: Row(*row) for row in msgpack.unpackb(person.get("/api/recent").content)["rows"]}


def test_gives_folders_pinned_notes_and_the_last_saved_ones(owner, stranger):
    shelf = owner.store(folder())
    pinned, edited, *others = owner.store(note(flags=1), *(note() for _ in range(60)))
    edited = owner.store(edit(edited))
    owner.store(tombstone(others.pop()))
    owner.flag(others[0], flag="starred").raise_for_status()
    stranger.store(note(id=edited["id"]), note())
    rows = recent(owner)
    assert set(rows) == {write["id"] for write in (shelf, pinned, edited, *others[-19:])}
    assert rows[edited["id"]] == owner.row(edited)


def test_leaves_out_what_would_make_it_slow(owner):
    small, _, large, _ = owner.store(note(), note(MIB // 2 + 1), note(MIB // 2), note(MIB + 1))
    assert set(recent(owner)) == {small["id"], large["id"]}
