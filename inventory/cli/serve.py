"""`inventory serve`."""

import sys
from contextlib import suppress
from importlib.util import find_spec
from typing import Annotated

import typer

from inventory.cli.database import open_project
from inventory.errors import InputError


def serve(
    ctx: typer.Context,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Port on this computer; 0 takes a free one.")
    ] = 8000,
    browser: Annotated[
        bool, typer.Option(help="Open the page in a browser, when run from a terminal.")
    ] = True,
) -> None:
    """Explore bans and waste collection on a map, in the browser."""
    if not all(map(find_spec, ("fastapi", "uvicorn"))):
        raise InputError("the explorer needs the extra `web`; run: pip install 'open-burning-inventory[web]'")
    import threading
    import webbrowser

    from inventory.web.server import address, create_server, listen

    with listen(port) as listener, open_project(ctx) as project, suppress(KeyboardInterrupt):
        server = create_server(project)
        typer.echo(f"The explorer is at {address(listener)} (Ctrl+C stops it).")
        if browser and sys.stdout.isatty():
            # In a thread, since some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address(listener)], daemon=True).start()
        server.run([listener])
