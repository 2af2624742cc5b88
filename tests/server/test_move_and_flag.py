from functools import partial

import pytest

from tests.support.cast import outcomes, refusal
from tests.support.forms import folder, note, tombstone
from tests.support.races import race


def chain(person, length):
    """Folders nested in one another, outermost first."""
    folders = [folder()]
    while len(folders) < length:
        folders.append(folder(folders[-1]))
    person.store(*folders)
    return folders


def test_moves_without_a_new_revision(owner):
    target, a_folder, a_note = owner.store(folder(), folder(), note())
    cursor = owner.sync().cursor
    assert owner.move(a_folder, a_note, a_note, into=target).status_code == 204
    page = owner.sync(cursor)
    assert [(row.parent_id, row.revision) for row in page.rows] == [(target["id"], 1)] * 2
    assert owner.move(a_note, into=target).status_code == 204
    assert owner.sync(page.cursor).rows == []
    assert owner.move(a_note, into=None).status_code == 204
    assert owner.row(a_note).parent_id is None


def test_sets_and_clears_one_flag_at_a_time(owner):
    a, b = owner.store(note(flags=1), note())
    for flag, value, expected in (
        ("starred", True, [3, 2]),
        ("archived", True, [7, 6]),
        ("pinned", False, [6, 6]),
        ("pinned", False, [6, 6]),
    ):
        assert owner.flag(a, b, a, flag=flag, value=value).status_code == 204
        assert [owner.row(a).flags, owner.row(b).flags] == expected


def test_one_wrong_id_changes_nothing(owner, stranger):
    a_note, a_folder, deleted = owner.store(note(), folder(), folder())
    owner.store(tombstone(deleted))
    foreign_note, foreign_folder = stranger.store(note(), folder())
    before = owner.sync()
    replies = [owner.move(a_note, wrong, into=a_folder) for wrong in (note(), deleted, foreign_note)]
    replies += [owner.move(a_folder, into=wrong) for wrong in (folder(), deleted, foreign_folder, a_note)]
    replies += [owner.flag(a_note, wrong) for wrong in (note(), deleted, foreign_note, a_folder)]
    assert set(outcomes(replies)) == {(404, "not_found")}
    assert owner.sync() == before


def test_refuses_a_cycle(owner):
    folders, bystander = chain(owner, 3), owner.store(note())
    before = owner.sync()
    for target in folders:
        assert refusal(owner.move(bystander, folders[0], into=target)) == (409, "folder_cycle")
    assert owner.sync() == before


def test_two_concurrent_moves_cannot_make_a_cycle(server, cast, owner):
    for _ in range(5):
        (a, inside_a), (b, inside_b) = chain(owner, 2), chain(owner, 2)
        moves = partial(owner.move, a, into=inside_b), partial(cast.copy(owner).move, b, into=inside_a)
        assert outcomes(race(server, "items", *moves)) == [(204, None), (409, "folder_cycle")]
        assert [owner.row(a).parent_id, owner.row(b).parent_id].count(None) == 1


def test_folders_nest_64_deep(owner):
    folders = chain(owner, 64)
    owner.store(note(parent_id=folders[-1]["id"]))
    reply = owner.write(folder(folders[-1]))
    assert refusal(reply) == (422, "folder_too_deep")
    assert "NOTES_MAX_FOLDER_DEPTH is 64" in reply.json()["message"]
    owner.store(tombstone(folders[0]), folder(folders[-1]))


@pytest.mark.settings(max_folder_depth=4)
def test_a_move_counts_the_height_of_what_it_carries(owner):
    target, moved = chain(owner, 3), chain(owner, 2)
    assert refusal(owner.move(moved[0], into=target[2])) == (422, "folder_too_deep")
    assert owner.move(moved[0], into=target[1]).status_code == 204
    assert owner.move(*moved, into=target[2]).status_code == 204  # They end up side by side.


def test_cycle_written_into_the_database_can_be_mended(server, owner):
    (outer, inner), other = chain(owner, 2), owner.store(folder())
    server.sql("UPDATE items SET parent_id = :inner WHERE id = :outer", inner=inner["id"], outer=outer["id"])
    owner.store(folder(inner))
    assert owner.move(outer, into=other).status_code == 204
    assert owner.row(outer).parent_id == other["id"]
