from functools import partial

from tests.support.cast import refusal
from tests.support.forms import edit, folder, new_id, note, tombstone
from tests.support.races import race


def test_stores_and_returns_the_same_bytes(owner):
    parent = folder()
    write = note(parent_id=parent["id"], flags=5)
    owner.store(parent, write)
    assert owner.row(write) == (
        write["id"],
        "note",
        1,
        1,
        write["wrapped_key"],
        write["content"],
        parent["id"],
        5,
    )


def test_refuses_a_stale_write_and_stores_the_rest(owner):
    first = owner.store(note())
    second, fresh = owner.store(edit(first)), note()
    same_revision, skips_ahead = edit(first), edit(first, revision=9)
    goes_back, stands_still = edit(second, revision=1), edit(second, revision=2)
    for stale in (same_revision, skips_ahead, goes_back, stands_still, first, tombstone(first)):
        assert owner.stale(stale, fresh) == [first["id"]]
    assert [row.content for row in owner.sync().rows] == [second["content"], fresh["content"]]


def test_content_that_the_writer_has_not_read_is_not_replaced(owner):
    read = owner.store(note())
    have = owner.sync().cursor
    unread = owner.store(note())
    owner.move(read, into=owner.store(folder()))
    change = edit(read)
    for _ in range(2):
        assert owner.stale(change, edit(unread), note(), have=have) == [unread["id"]]
    assert owner.stale(edit(unread), have=owner.sync().cursor) == []


def test_repeating_a_write_succeeds_and_changes_nothing(owner):
    a, b = owner.store(note(), note())
    writes = owner.store(edit(a), tombstone(b), note())
    before = owner.sync()
    owner.store(*writes)
    assert owner.sync() == before


def test_of_concurrent_saves_exactly_one_wins(server, cast, owner):
    first = owner.store(note())
    edits = [edit(first) for _ in range(4)]
    results = race(server, "items", *(partial(cast.copy(owner).stale, write) for write in edits))
    assert results.count([]) == 1
    assert owner.row(first).content == edits[results.index([])]["content"]


def test_takes_back_what_a_restore_lost(owner):
    owner.store(note(base_revision=6, revision=7), note(base_revision=3, revision=3), tombstone(note()))
    page = owner.sync()
    assert [(row.kind, row.revision) for row in page.rows] == [("note", 7), ("note", 3), ("tombstone", 2)]
    assert page.revision_total == 12


def test_old_key_version_refuses_the_whole_batch(server, owner):
    server.sql("UPDATE vaults SET key_version = 2")
    for version in (1, 3):
        assert refusal(owner.write(note(), key_version=version)) == (409, "key_version_mismatch")
    assert owner.sync().rows == []
    owner.write(note(), key_version=2).raise_for_status()
    assert (owner.sync().key_version, owner.sync().rows[0].key_version) == (2, 2)


def test_place_and_flags_apply_on_creation_and_revival_only(owner):
    parent, write = owner.store(folder(), note(flags=1))
    write = owner.store(edit(write, parent_id=parent["id"], flags=6))
    assert owner.row(write)[6:] == (None, 1)
    gone = owner.store(tombstone(write))
    assert owner.row(write)[1:] == ("tombstone", 3, 0, None, gone["content"], None, 0)
    owner.store(edit(gone, kind="note", wrapped_key=write["wrapped_key"]))
    assert owner.row(write)[6:] == (parent["id"], 6)


def test_parent_that_is_no_live_folder_of_the_account_means_the_top_level(owner, stranger):
    a_note, deleted, just_deleted = owner.store(note(), folder(), folder())
    owner.store(tombstone(deleted))
    later, own_parent = folder(), folder()
    parents = [a_note, deleted, just_deleted, later, stranger.store(folder()), {"id": new_id()}]
    children = [folder(parent) for parent in parents] + [own_parent | {"parent_id": own_parent["id"]}]
    owner.store(tombstone(just_deleted), *children, later)
    assert {row.parent_id for row in owner.sync().rows} == {None}


def test_deleting_folders_hands_their_contents_to_the_nearest_survivor(owner):
    top = folder()
    middle = folder(top)
    inner = folder(middle)
    kept, edited, subfolder = note(parent_id=inner["id"]), note(parent_id=inner["id"]), folder(middle)
    owner.store(top, middle, inner, kept, edited, subfolder)
    cursor, added = owner.sync().cursor, note(parent_id=inner["id"])
    owner.store(added, tombstone(middle), edit(edited), tombstone(inner))
    moved = {
        row.id: (row.parent_id, row.revision) for row in owner.sync(cursor).rows if row.kind != "tombstone"
    }
    assert moved == {
        item["id"]: (top["id"], revision)
        for item, revision in ((kept, 1), (edited, 2), (subfolder, 1), (added, 1))
    }


def test_one_malformed_write_refuses_the_batch(owner):
    a_note, a_folder = owner.store(note(), folder())
    before, fine = owner.sync(), note()
    for bad in (
        edit(a_note, kind="folder"),
        edit(a_folder, kind="note"),
        note(wrapped_key=None),
        note(wrapped_key=b"short"),
        note(content=b"short"),
        note(content="text" * 20),
        note(id="\0" * 32),
        note(flags=8),
        note(revision=2**31),
        edit(fine),
    ):
        assert refusal(owner.write(fine, bad)) == (422, "invalid_request")
    assert owner.sync() == before


def test_accounts_that_share_an_id_do_not_touch_each_other(owner, stranger):
    parent = folder()
    child = note(parent_id=parent["id"])
    owner.store(parent, child)
    before = owner.sync()
    stranger.store(parent, note(id=child["id"]))
    assert stranger.stale(child) == [child["id"]]  # A repeat of the owner's bytes is not recognised.
    stranger.flag(child).raise_for_status()
    stranger.store(tombstone(parent))
    assert stranger.row(child).parent_id is None
    assert owner.sync() == before
