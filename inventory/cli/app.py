"""The `inventory` command: its sub-commands, notices and exit status."""

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from inventory.bundled import software_version
from inventory.cli import progress_bar
from inventory.cli.notices import print_notices
from inventory.cli.output import say
from inventory.errors import InputError
from inventory.notices import collect_notices

BAD_INPUT = 2

# The help's headings, and under each a command's module in inventory.cli. Its function has its name.
_TASKS = {
    "Make an inventory": {
        "new": "new",
        "run": "run",
        "import": "contents",
        "factors": "factors",
        "derive": "derive",
    },
    "Read and defend it": {
        "show": "results",
        "explain": "explain",
        "inputs": "notices",
        "uncertainty": "results",
        "check": "check",
        "notices": "notices",
    },
    "Compare runs": {"compare": "results", "why": "analysis", "trend": "analysis", "query": "query"},
    "Test a rule or a programme": {
        "serve": "serve",
        "target": "target",
        "avoided": "avoided",
        "climate": "analysis",
    },
    "Hand it over": {"export": "export", "map": "map", "report": "report", "pack": "contents"},
    "Manage the database": {"list": "contents", "delete": "contents"},
}


class _GroupedByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for task, names in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].get_short_help_str(80)) for name in names]
                )


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"inventory {software_version()}")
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


def _app(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        name="inventory",
        cls=_GroupedByTask,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_start)
    modules = {name: module for commands in _TASKS.values() for name, module in commands.items()}
    # Only the command that is called is built, so that it starts sooner.
    called = arguments[2:3] if "--db" in arguments[:1] else arguments[:1]
    for name in modules.keys() & called or modules:
        function = f"{name}_" if name in ("import", "list") else name
        app.command(name)(getattr(import_module(f"inventory.cli.{modules[name]}"), function))
    return app


def _tune_process() -> None:
    """Start and stop quickly."""
    # Imports make many objects and no garbage, so collecting during them and at exit only costs time.
    gc.set_threshold(1_000_000, 30, 30)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and no sum uses them
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them reads every installed package


def _prepare_output() -> None:
    if not isinstance(sys.stdout, io.TextIOWrapper):
        return
    if sys.stdout.isatty():
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a letter, as in Türkiye
        return
    sys.stdout.reconfigure(encoding="utf-8")  # Windows would write a pipe in its code page
    if sys.stdout is sys.__stdout__ and isinstance(sys.stdout.buffer, io.RawIOBase):
        # Unbuffered, Python drops the rest of a write that a full disk cuts short. A buffer raises an error.
        sys.stdout = open(sys.stdout.fileno(), "w", encoding="utf-8", closefd=False)  # noqa: SIM115


def _discard_output() -> None:
    """Keep Python from failing again when it flushes at exit."""
    with suppress(OSError):  # a stream in memory has no descriptor
        descriptor = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _tune_process()
        arguments = sys.argv[1:]
    _prepare_output()
    status = 0
    try:
        with collect_notices() as notices:
            try:
                _app(arguments)(arguments, prog_name="inventory")
            except SystemExit as stop:
                status = int(stop.code or 0)
        sys.stdout.flush()
    except InputError as error:
        say(f"error: {error}", err=True)
        return BAD_INPUT
    except BrokenPipeError:
        _discard_output()  # the reader, such as `head`, has all that it wants
    except OSError as error:
        cause = error.strerror or error
        if error.errno in (errno.ENOSPC, errno.EFBIG) and not error.filename:
            _discard_output()
            cause = f"the output is incomplete: {cause}"
        say(f"error: {error.filename}: {cause}" if error.filename else f"error: {cause}", err=True)
        return BAD_INPUT
    finally:
        progress_bar.hide()
    print_notices(notices)
    return status
