"""SIGKILL under writes."""

import threading
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.support import forms
from tests.support.process import ServeProcess

SAVES_BEFORE_KILL = 40


def test_every_acknowledged_save_is_there_afterwards(server, cast, owner, database_url):
    writers = [cast.other_device(owner) for _ in range(4)]
    acknowledged, enough = {}, threading.Semaphore(0)

    def type_on(person):
        note = forms.note(20_000)
        for _ in range(5000):
            try:
                acknowledged[note["id"]] = person.store(note)
            except httpx.TransportError:
                return
            enough.release()
            note = forms.edit(note, 20_000) if note["revision"] % 3 else forms.note(20_000)
        raise AssertionError("the server outlived the kill")

    server.stop()
    with ServeProcess(server.home, port=server.port, NOTES_DATABASE_URL=database_url or "") as process:
        with ThreadPoolExecutor(len(writers)) as pool:
            typing = [pool.submit(type_on, person) for person in writers]
            assert all(enough.acquire(timeout=60) for _ in range(SAVES_BEFORE_KILL))
            process.kill()
        assert [each.exception() for each in typing] == [None] * len(writers)
    server.start()

    page = owner.sync()
    rows = {row.id: row for row in page.rows}
    for note in acknowledged.values():
        row = rows[note["id"]]
        # One more save may have been stored without its reply getting out.
        assert (row.revision, row.content) == (note["revision"], note["content"]) or row.revision == note[
            "revision"
        ] + 1
    assert page.revision_total == sum(row.revision for row in page.rows)
