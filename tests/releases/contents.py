"""What `make.py` stores. A copy goes into each release's folder, so this file may change."""

# Long past, so that a test which would fail as the date moves fails today.
FIRST, LATER = "2020-02-02T12:00:00+00:00", "2020-02-02T12:10:00+00:00"


def note(body, *, folder=(), tags=(), flags=(), files=(), created=FIRST, modified=FIRST):
    """A link to a file has the file's name in place of its id."""
    return {
        "body": body,
        "folder": list(folder),
        "tags": list(tags),
        "flags": sorted(flags),
        "files": list(files),
        "created": created,
        "modified": modified,
    }


TICKET = {"name": "ticket.txt", "type": "text/plain", "text": "Seat 41, Kraków Główny\n"}

CONTENTS = {
    "ada": {
        "password": "lantern orchid gravel t\u00e9mpo",
        "folders": [["Empty"], ["Work"], ["Work", "Plans: 2027"]],
        "notes": {
            "Shopping": note("- [x] basil\n- [ ] lemons\n", flags=["pinned"], tags=["home", "café"]),
            "Trip / 旅": note(
                "明日は東京へ 🚄 See [[Shopping]].\n[ticket.txt](attachment:ticket.txt)\n",
                folder=["Work", "Plans: 2027"],
                flags=["starred"],
                files=[TICKET],
            ),
            "Report": note("Second wording.\n", folder=["Work"], modified=LATER),
            "Old": note("---\nmood: calm\n---\nPut away.", flags=["archived"]),
            "Binned": note("In the trash.", flags=["trashed"]),
            "From the page": note("Typed in a browser.", created=LATER, modified=LATER),
        },
        "history": {"Report": ["First wording.\n"]},
        "draft": {"title": "Unsent", "body": "Only the terminal has this."},
        "unsent": {
            "title": "Shopping",
            "body": "Only the browser has this.",
            "file": {"name": "list.txt", "type": "text/plain", "text": "pine nuts\n"},
        },
    },
    "grace": {
        "password": "plinth marmot quasar fennel",
        "folders": [],
        "notes": {"Mine": note("Written before all keys were replaced.")},
    },
}
