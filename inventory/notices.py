"""Notices: things that a user must know about a result that is still usable."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collector: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def notify(*messages: str) -> None:
    """Hand notices to the innermost collector, or log them so that none is lost."""
    collected = _collector.get()
    for message in messages:
        if collected is None:
            logging.getLogger("inventory").warning("notice: %s", message)
        elif message not in collected:
            collected.append(message)


@contextmanager
def collect_notices() -> Iterator[list[str]]:
    """Gather the block's notices in a list, instead of logging them."""
    collected: list[str] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)
