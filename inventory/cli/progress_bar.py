"""A progress bar on a terminal, for a command that takes more than a moment."""

import sys
import threading
from typing import TYPE_CHECKING

from inventory import progress

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE_SECONDS = 2.0


class _Bar:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state: tuple[str, int, int | None] = ("Working", 0, None)
        self._display: Progress | None = None
        self._timer = threading.Timer(_PATIENCE_SECONDS, self._appear)
        self._timer.daemon = True
        self._timer.start()

    def __call__(self, doing: str, done: int, total: int | None) -> None:
        self._state = (doing, done, total)
        if display := self._display:
            display.update(display.task_ids[0], description=doing, completed=done, total=total)

    def close(self) -> None:
        self._timer.cancel()
        with self._lock:
            if self._display:
                self._display.stop()

    def _appear(self) -> None:
        from rich.console import Console
        from rich.progress import Progress

        with self._lock:
            if not self._timer.finished.is_set():
                display = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                display.add_task(self._state[0], completed=self._state[1], total=self._state[2])
                display.start()
                self._display = display


def show_if_slow() -> None:
    if sys.stderr.isatty():
        progress.listeners.append(_Bar())


def hide() -> None:
    for listener in list(progress.listeners):
        if isinstance(listener, _Bar):
            listener.close()
            progress.listeners.remove(listener)
