"""Arguments that take one value or several."""

import os
from collections.abc import Iterable
from numbers import Integral
from typing import TypeAlias

from inventory.errors import InputError

Names: TypeAlias = str | Iterable[str] | None
FilePath: TypeAlias = str | os.PathLike[str]


def names(given: Names) -> tuple[str, ...]:
    """A filter. None and `()` mean all, but a selection that came out empty must not."""
    listed = _listed(given)
    if not listed and given is not None and not isinstance(given, tuple):
        raise InputError("a list of regions or pollutants is empty; leave it out to mean all")
    return listed


def groups(given: Names) -> tuple[str, ...]:
    """`"state,month"` is two groups."""
    return tuple(part.strip() for name in _listed(given) for part in name.split(",") if part.strip())


def _listed(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    if isinstance(given, str | Integral):
        return (str(given),)
    if not isinstance(given, Iterable):
        raise InputError(f"expected a name or a list of names, not {given!r}")
    return tuple(map(str, given))
