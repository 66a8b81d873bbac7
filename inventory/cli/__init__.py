"""The command line."""

from inventory.cli.app import main

__all__ = ["main"]
