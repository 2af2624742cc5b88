"""The operator's commands in this process, which spares the interpreter's start."""

from typer.testing import CliRunner

from sealed_notes.cli import build_app


def notes(home, url, *arguments, code=0, stdin="", **variables):
    """Returns what the command printed."""
    variables |= {"NOTES_HOME": str(home), "NOTES_DATABASE_URL": url}
    done = CliRunner().invoke(
        build_app(), list(map(str, arguments)), stdin, variables, catch_exceptions=False
    )
    assert done.exit_code == code, done.output
    return done.output
