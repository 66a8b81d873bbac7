"""Arguments that take one value or several."""

import os
from collections.abc import Iterable
from typing import TypeAlias

Names: TypeAlias = str | Iterable[str] | None
FilePath: TypeAlias = str | os.PathLike[str]


def names(given: Names) -> tuple[str, ...]:
    if given is None:
        return ()
    return (str(given),) if isinstance(given, str | int) else tuple(map(str, given))


def groups(given: Names) -> tuple[str, ...]:
    """`"state,month"` is two groups."""
    return tuple(part.strip() for name in names(given) for part in name.split(",") if part.strip())
