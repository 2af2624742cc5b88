"""import, export and sync."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sealed_notes.cli.common import IntoFolder, OnlyFolder, describe, folder_or_top, signed_in
from sealed_notes.cli.terminal import counted, progress_bar, say

if TYPE_CHECKING:
    from sealed_notes import Report

_PANEL = "Import, export and sync"


def register(app: typer.Typer) -> None:
    app.command("import", rich_help_panel=_PANEL)(import_files)
    app.command(rich_help_panel=_PANEL)(export)
    app.command(rich_help_panel=_PANEL)(sync)


def import_files(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Markdown or text files, or folders.")
    ],
    folder: IntoFolder = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The encoding of files not in UTF-8, such as cp1252.")
    ] = None,
) -> None:
    """Import Markdown and text files, or all that a folder holds.

    A file's name becomes the title, and subfolders are kept. Whatever is skipped is named, with the reason.
    """
    from sealed_notes import Report, Skipped
    from sealed_notes.client.text_files import check_encoding
    from sealed_notes.errors import InvalidInput

    total = Report()
    if encoding is not None:
        check_encoding(encoding)
    with signed_in() as client, progress_bar("Importing") as progress:
        folder = folder_or_top(folder)
        into = client.folder(folder) if folder else None
        for path in paths:
            try:
                report = client.import_files(path, folder=into, encoding=encoding, progress=progress)
            except InvalidInput as error:
                if len(paths) == 1:
                    raise
                report = Report(skipped=[Skipped(path=path, reason=str(error), failed=True)])
            total.notes += report.notes
            total.skipped += report.skipped
    _finish("Imported", total)


def export(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. It is made if missing.")],
    folder: OnlyFolder = None,
    everything: Annotated[bool, typer.Option("--all", "-a", help="Include trashed notes.")] = False,
) -> None:
    """Write your notes as Markdown files, unencrypted, in their folders.

    No file is ever replaced: where another one is in the way, the note's file gets a number.
    """
    with signed_in() as client:
        with progress_bar("Exporting") as progress:
            folder = folder_or_top(folder)
            report = client.export_files(directory, folder=folder, trashed=everything, progress=progress)
        unreadable = [problem for problem in client.sync() if not problem.has_copy]
    for path in report.renamed:
        say(f"Wrote {path}, as a different file already had its name.")
    _finish("Exported", report)
    if unreadable:
        say(f"Error: the export may lack {counted(len(unreadable), 'item')} that did not open.")
        raise typer.Exit(1)


def sync(
    full: Annotated[bool, typer.Option("--full", help="Download and check everything again.")] = False,
    repair: Annotated[bool, typer.Option("--repair", help="Send this device's good copies back.")] = False,
) -> None:
    """Check the server's copies against what this device has seen.

    Every command syncs by itself. This one names each item in doubt, and fails if there is any.

    An item of which no good copy is left goes away with: notes rm --forever ID
    """
    from sealed_notes import Client

    with Client.resume() as client:
        with progress_bar("Syncing") as progress:
            problems = client.sync(full=full, progress=progress)
        if repair:
            say(f"Sent {counted(client.repair(), 'item')} back to the server.")
            problems = client.sync()
    for problem in problems:
        say(f"Error: {describe(problem)}")
    if problems:
        raise typer.Exit(1)
    say("Up to date.")


def _finish(verb: str, report: "Report") -> None:
    for skipped in report.skipped:
        say(f"Skipped {skipped.path}: {skipped.reason}")
    failed = sum(skipped.failed for skipped in report.skipped)
    say(f"{verb} {counted(report.notes, 'note')}." + (f" {failed:,} failed." if failed else ""))
    if failed:
        raise typer.Exit(1)
