"""Long work tells how far it is. The command line draws that as a bar; elsewhere nobody listens."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

# Each is called with what is being done, the steps finished and the steps in all.
listeners: list[Callable[[str, int, int], None]] = []


def track(items: Sequence[Item], doing: str) -> Iterator[Item]:
    for done, item in enumerate(items):
        for listener in listeners:
            listener(doing, done, len(items))
        yield item
