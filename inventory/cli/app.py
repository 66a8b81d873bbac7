"""The `inventory` command: its sub-commands, notices and exit status."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from inventory.cli import progress_bar
from inventory.cli.output import say
from inventory.errors import InputError
from inventory.notices import collect_notices

BAD_INPUT = 2

# command: (module of inventory.cli, function)
_COMMANDS = {
    "run": ("run", "run"),
    "show": ("results", "show"),
    "explain": ("explain", "explain"),
    "compare": ("results", "compare"),
    "avoided": ("avoided", "avoided"),
    "uncertainty": ("results", "uncertainty"),
    "check": ("check", "check"),
    "export": ("export", "export"),
    "map": ("map", "map"),
    "report": ("report", "report"),
    "serve": ("serve", "serve"),
    "factors": ("factors", "factors"),
    "derive": ("derive", "derive"),
    "list": ("contents", "list_"),
    "new": ("new", "new"),
    "import": ("contents", "import_"),
    "delete": ("contents", "delete"),
}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"inventory {version('open-burning-inventory')}")
        raise typer.Exit


def _start(
    ctx: typer.Context,
    db: Annotated[
        str | None,
        typer.Option(metavar="PATH|URL", help="The database. [default: $INVENTORY_DB, or inventory.db]"),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Emissions inventories for open burning.

    Start with: inventory run demo-georgia"""
    ctx.obj = db
    if ctx.invoked_subcommand != "serve":
        progress_bar.show_if_slow()


def _app() -> typer.Typer:
    app = typer.Typer(
        name="inventory",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_start)
    for name, (module, function) in _COMMANDS.items():
        app.command(name)(getattr(import_module(f"inventory.cli.{module}"), function))
    return app


def _tune_process() -> None:
    """Imports make many objects and no garbage, so collecting during them and at exit only costs time."""
    gc.set_threshold(200_000, 30, 30)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would write a pipe in its code page
    status = 0
    try:
        with collect_notices() as notices:
            try:
                _app()(arguments, prog_name="inventory")
            except SystemExit as stop:
                status = int(stop.code or 0)
        sys.stdout.flush()
    except InputError as error:
        say(f"error: {error}", err=True)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Keep Python from flushing again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        progress_bar.hide()
    for notice in notices:
        say(f"notice: {notice}", err=True)
    return status
