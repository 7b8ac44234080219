"""The `rap` command: its grammar in `arguments`, and what each command does in `commands`."""

from rap.cli.commands import main

__all__ = ["main"]
