"""audit verify and audit restart."""

import typer

from sealed_notes.cli.server_context import PANEL, Yes, confirm, server_context


def register(app: typer.Typer) -> None:
    audit = typer.Typer(help="Check the audit log on this machine.", no_args_is_help=True)
    audit.command()(verify)
    audit.command()(restart)
    app.add_typer(audit, name="audit", rich_help_panel=PANEL)


def verify() -> None:
    """Check every row of the audit log. If one is bad, name the first and exit with 1."""
    from sealed_notes.server.audit import watch

    with server_context() as ctx:
        had_checkpoint = ctx.audit.checkpoint.path.exists()
        status = watch.check_everything(ctx)
    if status.broken:
        typer.echo(
            f"Error: The audit log is broken. Row {status.broken.position} {status.broken.reason}.", err=True
        )
        raise typer.Exit(1)
    typer.echo(f"The audit log is intact, up to row {status.head}.")
    if not had_checkpoint:
        typer.echo(
            "This machine had no checkpoint, so a cut-off tail may not have shown. It has one now.", err=True
        )


def restart(yes: Yes = False) -> None:
    """Begin a new chain after a break has been looked into.

    The old rows stay, but are no longer checked. Until then, no further break raises an alert.
    """
    from sealed_notes.server.audit import watch

    with server_context() as ctx:
        confirm("The events so far can then no longer be proved intact.", yes)
        watch.restart(ctx, "by the operator")
    typer.echo("Began a new chain.")
