"""The `dtop` command."""

from dtop.cli.app import main

__all__ = ["main"]
