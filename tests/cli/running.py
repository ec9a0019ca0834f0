"""Runs the command in this process."""

import shlex

from typer.testing import CliRunner

from vectomo.cli.commands import app


def run(command, status=0, stdin=None):
    outcome = CliRunner().invoke(app, shlex.split(command), stdin, catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome


def facts(command):
    """The lines of the summary, by their labels."""
    return {line[:22].strip(): line[23:] for line in run(command).stdout.splitlines()}
