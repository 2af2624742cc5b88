"""Imports Markdown and text files, or a folder of them."""

import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from sealed_notes.client.models import Folder, Progress, Report, Skipped
from sealed_notes.client.text_files import check_encoding, decode_text
from sealed_notes.client.vault import Vault
from sealed_notes.client.writing import Change, too_large
from sealed_notes.errors import InvalidInput, NotesError, Refused
from sealed_notes.protocol.limits import BATCH_ITEMS, MIB

_SUFFIXES = {".md", ".markdown", ".mdown", ".mkd", ".txt", ".text"}
_PENDING_CHARACTERS = 4 * MIB


class Import:
    def __init__(self, vault: Vault, into: Folder | None, encoding: str | None) -> None:
        if encoding is not None:
            check_encoding(encoding)
        self._vault = vault
        self._limits = vault.api.limits
        self._into = into
        self._encoding = encoding
        self._report = Report()
        self._folders = {(folder.parent_id, folder.name): folder.id for folder in vault.folders().values()}
        self._pending: list[Change] = []
        self._pending_characters = 0
        self._unsent: dict[str, Path] = {}

    def run(self, source: Path, progress: Progress | None) -> Report:
        root, files = self._find(source)
        done = 0
        try:
            for done, path in enumerate(files, 1):
                self._queue(path, path.parent.relative_to(root).parts)
                if len(self._pending) >= BATCH_ITEMS or self._pending_characters >= _PENDING_CHARACTERS:
                    self._flush()
                if progress:
                    progress(done, len(files))
            self._flush()
        except NotesError as error:  # Such as a full quota. The report must still say what came in.
            for path in [*self._unsent.values(), *files[done:]]:
                self._skip(path, f"the import stopped: {error}", failed=True)
        return self._report

    def _find(self, source: Path) -> tuple[Path, list[Path]]:
        try:
            source.stat()
        except OSError as error:
            raise InvalidInput(f"Cannot read {source}: {error.strerror}.") from None
        if source.is_dir():
            return source, list(self._walk(source))
        if source.suffix.lower() not in _SUFFIXES or not source.is_file():
            raise InvalidInput(f"{source} is not a Markdown or text file (.md, .markdown, .txt) or a folder.")
        return source.parent, [source]

    def _walk(self, root: Path) -> Iterator[Path]:
        waiting = [root]
        while waiting:
            path = waiting.pop()
            try:
                if path is not root and (path.name.startswith(".") or path.name == "__MACOSX"):
                    self._skip(path, "it is hidden", failed=False)
                elif path is not root and path.is_symlink():
                    self._skip(path, "it is a link, which could lead out of the folder", failed=False)
                elif path.is_dir():
                    waiting += sorted(path.iterdir(), reverse=True)
                elif path.suffix.lower() in _SUFFIXES and path.is_file():
                    yield path
                else:
                    self._skip(path, "it is not a Markdown or text file", failed=False)
            except OSError as error:
                self._skip(path, error.strerror or "it cannot be read", failed=True)

    def _queue(self, path: Path, folders: Sequence[str]) -> None:
        try:
            limits = self._limits
            if len(folders) + (len(self._into.path) if self._into else 0) > limits.folder_depth:
                raise InvalidInput(f"folders nest at most {limits.folder_depth} deep on this server")
            *names, title = map(_name, [*folders, path.stem])
            status = path.stat()
            if status.st_size > 4 * limits.note_bytes:  # No encoding takes more than four bytes a character.
                raise too_large(limits.note_bytes)
            body, time = decode_text(path.read_bytes(), self._encoding), status.st_mtime_ns // 1_000_000
            note = self._vault.creation("note", None, title=title, body=body, created=time, modified=time)
            self._vault.writer.check_size(note.document)
        except (InvalidInput, Refused) as error:
            self._skip(path, str(error), failed=True)
        except OSError as error:
            self._skip(path, error.strerror or "it cannot be read", failed=True)
        else:
            note = note._replace(parent_id=self._folder_id(names))
            self._pending.append(note)
            self._pending_characters += len(body)
            self._unsent[note.id] = path

    def _folder_id(self, names: Sequence[str]) -> str | None:
        parent_id = self._into.id if self._into else None
        for name in names:
            if (parent_id, name) not in self._folders:
                self._pending.append(self._vault.creation("folder", parent_id, title=name))
                self._folders[parent_id, name] = self._pending[-1].id
            parent_id = self._folders[parent_id, name]
        return parent_id

    def _flush(self) -> None:
        for batch in self._vault.writer.batches(self._pending):
            self._vault.writer.save(batch)
            for change in batch:
                if self._unsent.pop(change.id, None):
                    self._report.notes += 1
        self._pending, self._pending_characters = [], 0

    def _skip(self, path: Path, reason: str, *, failed: bool) -> None:
        self._report.skipped.append(Skipped(path=path, reason=reason, failed=failed))


def _name(name: str) -> str:
    try:
        name = name.encode(errors="surrogateescape").decode()  # An ASCII locale leaves other bytes undecoded.
    except UnicodeError:
        raise InvalidInput("its name, or its folder's, is not UTF-8; rename it") from None
    return unicodedata.normalize("NFC", name)  # macOS hands out decomposed accents.
