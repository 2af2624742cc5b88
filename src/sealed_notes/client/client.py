"""`sealed_notes.Client`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Self

from sealed_notes.client import accounts, device, rotation
from sealed_notes.client.accounts import SaveCode
from sealed_notes.client.cache import Entry
from sealed_notes.client.exporting import export_notes
from sealed_notes.client.home import StrPath, default_home
from sealed_notes.client.importing import Import
from sealed_notes.client.logins import LoginStore
from sealed_notes.client.models import Draft, Folder, Note, Problem, Progress, Report
from sealed_notes.client.search import search
from sealed_notes.client.second_step import AskCode
from sealed_notes.client.tree import name_key, within
from sealed_notes.client.vault import Vault, only
from sealed_notes.errors import InvalidInput, NotFound, StaleWrite
from sealed_notes.protocol.items import FLAG_BITS, Flag

NoteRef = Note | str
FolderRef = Folder | str


class Client:
    """One signed-in account. Get one from `register`, `login`, `recover` or `resume`.

    Each call first fetches what has changed on the server. A note is named by a `Note`, its id or the start
    of it; a folder, by a `Folder`, its id or a path such as `Work/Plans`. For one thread at a time.
    """

    def __init__(self, _vault: Vault, _store: LoginStore) -> None:
        self._vault = _vault
        self._store = _store

    @classmethod
    def register(
        cls,
        server: str,
        username: str,
        password: str,
        *,
        save_recovery_code: SaveCode,
        invite: str | None = None,
        home: StrPath | None = None,
        ca_file: StrPath | None = None,
    ) -> Self:
        """Creates an account. `save_recovery_code` gets the code first, and can raise to call it off."""
        details = (username, password, invite, save_recovery_code)
        return cls(*device.start(server, ca_file, home, lambda to: accounts.register(to, *details)))

    @classmethod
    def login(
        cls,
        server: str,
        username: str,
        password: str,
        *,
        ask_code: AskCode | None = None,
        home: StrPath | None = None,
        ca_file: StrPath | None = None,
    ) -> Self:
        """Signs in. With `home`, the login is remembered there; without, nothing is written to disk.

        Where the account has a second factor, `ask_code` is given a prompt and returns a code.
        """
        details = (username, password, ask_code)
        vault, store = device.start(server, ca_file, home, lambda to: accounts.login(to, *details))
        rotation.rotate_if_due(vault, password)
        return cls(vault, store)

    @classmethod
    def recover(
        cls,
        server: str,
        username: str,
        recovery_code: str,
        new_password: str,
        *,
        save_recovery_code: SaveCode,
        home: StrPath | None = None,
        ca_file: StrPath | None = None,
    ) -> Self:
        """Sets a new password and a new recovery code, and ends all other logins. Every note stays."""
        details = (username, recovery_code, new_password, save_recovery_code)
        return cls(*device.start(server, ca_file, home, lambda to: accounts.recover(to, *details)))

    @classmethod
    def resume(cls, home: StrPath | None = None) -> Self:
        """Opens the login remembered in `home`: by default, that of the `notes` command."""
        return cls(*device.resume(default_home() if home is None else home))

    def logout(self, *, force: bool = False) -> bool:
        """Ends the login and clears this device. Returns False if the server could not be told."""
        if not force:
            device.check_nothing_unsent(self._vault.cache)
        self.close()
        saved = self._store.read()
        if saved is None or saved.account != self._vault.api.login.account:
            return True  # Another command has ended this login already.
        return device.end(self._store, force=True)

    def rotate_keys(self, password: str, *, progress: Progress | None = None) -> int:
        """Wraps every note's key under new RSA and ML-KEM keys. Returns the new key version."""
        return rotation.rotate(self._vault, password, progress)

    def close(self) -> None:
        """Frees the connections. The login lasts."""
        self._vault.api.close()
        self._vault.cache.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def username(self) -> str:
        return self._vault.api.login.username

    @property
    def server(self) -> str:
        return self._vault.api.login.server

    def sync(self, *, full: bool = False, progress: Progress | None = None) -> list[Problem]:
        """Fetches what has changed, or with `full` everything. Returns the items that are in doubt."""
        self._vault.sync.run(full=full, progress=progress)
        return [
            Problem(id=entry.id, kind=entry.problem, has_copy=entry.content is not None)
            for entry in self._vault.cache.with_problem()
            if entry.problem
        ]

    def repair(self) -> int:
        """Sends the last good copies of the items in doubt to the server. Returns how many."""
        vault = self._synced()
        held = [each for each in vault.cache.with_problem() if each.content and each.problem != "unsupported"]
        # A note can only be put back into a folder that is there.
        depth = {folder.id: len(folder.path) for folder in vault.folders().values()}
        held.sort(key=lambda entry: (entry.id not in depth, depth.get(entry.id)))
        vault.writer.save([vault.revision(entry) for entry in held])
        return len(held)

    def notes(self, *, folder: FolderRef | None = None) -> list[Note]:
        """All notes, archived and trashed ones too: pinned first, then the most recently changed."""
        vault = self._synced()
        if folder is None:
            return vault.notes()
        inside = within(vault.folders(), self._folder(folder).id)
        return [note for note in vault.notes() if note.folder_id in inside]

    def search(self, query: str, *, trashed: bool = False, folder: FolderRef | None = None) -> list[Note]:
        """The notes that hold every word of `query`, whatever the case and the accents."""
        return search((note for note in self.notes(folder=folder) if trashed or not note.trashed), query)

    def get(self, note: NoteRef) -> Note:
        return self._synced().note(_id(note))

    def add(self, title: str, body: str = "", *, folder: FolderRef | None = None) -> Note:
        _check_text(title=title, body=body)
        vault = self._synced()
        change = vault.creation("note", self._folder_id(folder), title=title, body=body)
        vault.writer.save([change])
        return vault.note(change.id)

    def update(self, note: Note, *, title: str | None = None, body: str | None = None) -> Note:
        """Saves a change to `note`. Raises `StaleWrite` if it has changed or gone since it was read."""
        text = {name: value for name, value in {"title": title, "body": body}.items() if value is not None}
        _check_text(**text)
        vault = self._synced()
        vault.writer.save([vault.revision(self._entry(note), modified=vault.clock(), **text)])
        return vault.note(note.id)

    def trash(self, *notes: NoteRef) -> None:
        self._set_trashed(notes, self._vault.clock())

    def untrash(self, *notes: NoteRef) -> None:
        self._set_trashed(notes, None)

    def delete(self, *notes: NoteRef) -> None:
        """Deletes for good. Given a `Note` that has changed since it was read, raises `StaleWrite`."""
        vault = self._synced()
        entries = {entry.id: entry for entry in map(self._entry, notes)}
        vault.writer.save([vault.deletion(entry) for entry in entries.values()])

    def set_flag(self, *notes: NoteRef, flag: Flag, value: bool = True) -> None:
        """Sets or clears `pinned`, `starred` or `archived`."""
        if flag not in FLAG_BITS:
            raise InvalidInput(f"The flags are {', '.join(FLAG_BITS)}.")
        self._synced().api.set_flag([entry.id for entry in self._entries(notes)], flag, value)

    def move(self, *notes: NoteRef, to: FolderRef | None) -> None:
        """Moves notes into a folder, or with None to the top level."""
        self._synced().api.move([entry.id for entry in self._entries(notes)], self._folder_id(to))

    def folders(self) -> list[Folder]:
        return sorted(self._synced().folders().values(), key=lambda folder: [*map(name_key, folder.path)])

    def folder(self, folder: FolderRef) -> Folder:
        return self._synced().folder(_id(folder))

    def add_folder(self, name: str, *, parent: FolderRef | None = None) -> Folder:
        _check_name(name)
        vault = self._synced()
        change = vault.creation("folder", self._folder_id(parent), title=name)
        vault.writer.save([change])
        return vault.folder(change.id)

    def rename_folder(self, folder: FolderRef, name: str) -> None:
        _check_name(name)
        vault = self._synced()
        vault.writer.save([vault.revision(self._folder_entry(folder), title=name, modified=vault.clock())])

    def move_folder(self, folder: FolderRef, *, to: FolderRef | None) -> None:
        self._synced().api.move([self._folder(folder).id], self._folder_id(to))

    def delete_folder(self, folder: FolderRef) -> None:
        """Deletes the folder alone. What it held goes to its parent."""
        vault = self._synced()
        vault.writer.save([vault.deletion(self._folder_entry(folder))])

    def import_files(
        self,
        path: StrPath,
        *,
        folder: FolderRef | None = None,
        encoding: str | None = None,
        progress: Progress | None = None,
    ) -> Report:
        """Imports a Markdown or text file, or all that a folder holds. `encoding` is for non-UTF-8 ones."""
        vault = self._synced()
        return Import(vault, None if folder is None else self._folder(folder), encoding).run(
            Path(path), progress
        )

    def export_files(
        self,
        directory: StrPath,
        *,
        folder: FolderRef | None = None,
        trashed: bool = False,
        progress: Progress | None = None,
    ) -> Report:
        """Writes the notes as Markdown files in their folders. It never replaces a file."""
        notes = [note for note in self.notes(folder=folder) if trashed or not note.trashed]
        folders = self._vault.folders()
        if top_id := self._folder_id(folder):
            folders = {each: folders[each] for each in within(folders, top_id) - {top_id}}
        return export_notes(notes, folders, Path(directory), progress)

    def drafts(self) -> list[Draft]:
        """Texts that only this device holds. The draft methods need no server."""
        return self._vault.drafts.all()

    def draft(self, draft_id: str) -> Draft:
        found = [draft for draft in self.drafts() if draft_id and draft.id.startswith(draft_id.lower())]
        return only(found, "draft", draft_id)

    def keep_draft(self, title: str, body: str, *, folder_id: str | None = None) -> Draft:
        """Keeps a text on this device, encrypted, for when it cannot be saved."""
        _check_text(title=title, body=body)
        return self.draft(self._vault.drafts.keep(title, body, folder_id))

    def discard_draft(self, draft_id: str) -> None:
        self._vault.cache.remove_draft(self.draft(draft_id).id)

    def _synced(self) -> Vault:
        self._vault.sync.run()
        return self._vault

    def _entry(self, note: NoteRef) -> Entry:
        if isinstance(note, str):
            return self._vault.entry(note)
        entry = self._vault.cache.get(note.id)
        if entry is None or entry.revision != note.revision:
            raise StaleWrite(f"Note {note.id} has been changed or deleted since it was read.")
        return entry

    def _entries(self, notes: Iterable[NoteRef]) -> list[Entry]:
        entries = [self._vault.entry(_id(note)) for note in notes]
        return list({entry.id: entry for entry in entries}.values())

    def _set_trashed(self, notes: Iterable[NoteRef], time: int | None) -> None:
        vault = self._synced()
        moving = [
            each
            for each in self._entries(notes)
            if (vault.document(each)["trashed"] is None) != (time is None)
        ]
        vault.writer.save([vault.revision(entry, trashed=time) for entry in moving])

    def _folder(self, folder: FolderRef) -> Folder:
        return self._vault.folder(_id(folder))

    def _folder_id(self, folder: FolderRef | None) -> str | None:
        return None if folder is None else self._folder(folder).id

    def _folder_entry(self, folder: FolderRef) -> Entry:
        entry = self._vault.cache.get(self._folder(folder).id)
        if entry is None or entry.kind != "folder":
            raise NotFound("The folder has just been deleted.")
        return entry


def _id(item: Note | Folder | str) -> str:
    return item if isinstance(item, str) else item.id


def _check_text(**fields: object) -> None:
    # Saved with another type, the note would open in no client.
    for name, value in fields.items():
        if not isinstance(value, str):
            raise TypeError(f"{name} must be str, not {type(value).__name__}")


def _check_name(name: str) -> None:
    _check_text(name=name)
    if not name.strip():
        raise InvalidInput("A folder needs a name.")
