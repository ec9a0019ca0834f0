"""The `vectomo` command. Nothing heavy is imported until a subcommand runs."""

from vectomo.cli.commands import main

__all__ = ["main"]
