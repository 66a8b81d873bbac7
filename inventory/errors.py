"""The error that users see, and helpers that make it name the cause and the fix."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

SCREENFUL = 20


class InputError(ValueError):
    """Something that the user gave cannot be used. The message says where, why and what to do."""


class Problems:
    """Gathers all of a file's faults, so that the user can fix them in one pass."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self._found: list[tuple[int, str]] = []

    def add(self, message: str, *, row: int | None = None) -> None:
        self._found.append((row or 0, message if row is None else f"row {row}: {message}"))

    @contextmanager
    def catching(self, where: str = "", *, row: int | None = None) -> Iterator[None]:
        """Record an InputError from the block and carry on."""
        try:
            yield
        except InputError as error:
            self.add(f"{where}: {error}" if where else str(error), row=row)

    def raise_if_any(self) -> None:
        lines = [line for _, line in sorted(dict.fromkeys(self._found), key=lambda found: found[0])]
        if len(lines) == 1:
            raise InputError(f"{self.origin}: {lines[0]}")
        if lines:
            shown = lines[:SCREENFUL]
            if len(lines) > SCREENFUL:
                shown.append(f"... and {len(lines) - SCREENFUL:,} more")
            raise InputError("\n  ".join([f"{self.origin}: {len(lines):,} problems", *shown]))


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a file or key in front of any InputError from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def listing(items: Iterable[object], limit: int = 10) -> str:
    """`a, b, c and 4 more`."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + rest


def unknown(what: str, name: str, choices: Iterable[str]) -> str:
    """The message for a name that is not among the choices, with the likely fix."""
    by_folded = {choice.casefold(): choice for choice in choices}
    wanted = name.casefold()
    close = difflib.get_close_matches(wanted, by_folded, n=1, cutoff=0.65)
    close = close or [folded for folded in by_folded if len(wanted) > 2 and wanted in folded]
    if close:
        return f"unknown {what} `{name}`; did you mean `{by_folded[close[0]]}`?"
    if by_folded:
        return f"unknown {what} `{name}`; choose from {listing(by_folded.values(), 12)}"
    return f"unknown {what} `{name}`"


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 region` or `3,220 regions`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
