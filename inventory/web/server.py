"""Listens on loopback."""

import errno
import socket

import uvicorn

from inventory import Project
from inventory.errors import InputError
from inventory.web.app import create_app

HOST = "127.0.0.1"


def listen(port: int) -> socket.socket:
    """Port 0 takes any free port. Connections wait until a server runs on the socket."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        reason = (
            "is already in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        )
        raise InputError(
            f"port {port} {reason}; choose another with --port, or any free one with --port 0"
        ) from None
    # Without this, the body of a small answer waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address(listener: socket.socket) -> str:
    return f"http://{HOST}:{listener.getsockname()[1]}/"


def create_server(project: Project) -> uvicorn.Server:
    config = uvicorn.Config(
        create_app(project),
        log_level="warning",
        ws="none",
        lifespan="off",
        proxy_headers=False,
        server_header=False,
    )
    return uvicorn.Server(config)
