"""Writes notes as Markdown files in their folders. It never replaces a file."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from sealed_notes.client.file_names import numbered, safe_name
from sealed_notes.client.models import Folder, Note, Progress, Report, Skipped
from sealed_notes.client.tree import name_key
from sealed_notes.errors import InvalidInput


class _Directory:
    """Hands out names that collide with no other, even where case is ignored."""

    def __init__(self, path: Path) -> None:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._path = path
        self._found = {name_key(entry.name): entry for entry in path.iterdir()}
        self._taken: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = {}

    def subfolder(self, name: str) -> "_Directory":
        while True:
            path, exists = self._claim(name, "")
            if not exists or (path.is_dir() and not path.is_symlink()):
                return _Directory(path)

    def write(self, note: Note) -> Path | None:
        """Returns the new file if another one was in its way."""
        data = to_utf8(note.body)
        displaced = False
        while True:
            path, exists = self._claim(note.title, ".md")
            if not exists:
                _create(path, data, note)
                return path if displaced else None
            if path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data:
                return None
            displaced = True

    def _claim(self, title: str, suffix: str) -> tuple[Path, bool]:
        stem = _for_system(safe_name(title))
        numbers = self._numbers.setdefault(name_key(stem + suffix), itertools.count(1))
        names = (numbered(stem, number, suffix) for number in numbers)
        name = next(name for name in names if name_key(name) not in self._taken)
        self._taken.add(name_key(name))
        found = self._found.get(name_key(name))
        return found or self._path / name, found is not None


def export_notes(
    notes: Sequence[Note], folders: Mapping[str, Folder], target: Path, progress: Progress | None
) -> Report:
    """A note or folder whose parent is not in `folders` goes straight into `target`."""
    try:
        top = _Directory(target)
    except OSError as error:
        raise InvalidInput(f"Cannot export to {target}: {error.strerror}.") from None
    report = Report()
    directories: dict[str | None, _Directory] = {}
    for folder in sorted(folders.values(), key=lambda folder: (len(folder.path), folder.id)):
        parent = directories.get(folder.parent_id, top)
        try:
            directories[folder.id] = parent.subfolder(folder.name)
        except OSError as error:
            directories[folder.id] = parent
            reason = f"{error.strerror}; its notes are in the folder above"
            report.skipped.append(Skipped(path=Path(error.filename), reason=reason, failed=False))
    # A steady order gives notes of the same title the same numbers each time.
    for done, note in enumerate(sorted(notes, key=lambda note: (note.created, note.id)), 1):
        try:
            if renamed := directories.get(note.folder_id, top).write(note):
                report.renamed.append(renamed)
            report.notes += 1
        except OSError as error:
            path = Path(error.filename or safe_name(note.title))
            report.skipped.append(Skipped(path=path, reason=error.strerror or str(error), failed=True))
        if progress:
            progress(done, len(notes))
    return report


def to_utf8(text: str) -> bytes:
    """Half a surrogate pair, which a browser can save but UTF-8 cannot hold, becomes U+FFFD."""
    try:
        return text.encode()
    except UnicodeEncodeError:
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").encode()


def _for_system(name: str) -> str:
    """A name that the locale cannot spell is written as UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode())
    return name


def _create(path: Path, data: bytes, note: Note) -> None:
    file = open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600))  # noqa: SIM115
    try:
        with file:
            file.write(data)
    except BaseException:
        path.unlink()  # Half a note must not pass for the whole.
        raise
    with suppress(OSError, OverflowError):  # Not every file system takes every time.
        os.utime(path, (note.modified.timestamp(),) * 2)
