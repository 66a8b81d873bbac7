"""Arguments that take one value or several."""

import os
from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, TypeAlias, Union

from inventory.errors import InputError
from inventory.model.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

Names: TypeAlias = str | Iterable[str] | None
Months: TypeAlias = Names | int | Iterable[str | int]
FilePath: TypeAlias = str | os.PathLike[str]
TableOrPath: TypeAlias = Union[FilePath, "pd.DataFrame"]  # quoted, so that --help need not import pandas


def selected(
    by: Names = None,
    regions: Names = None,
    pollutants: Names = None,
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
    *,
    sources: Names = None,
    sccs: Names = None,
    months: Months = None,
) -> Selection:
    """The arguments of a public method, or the flags of a command, as one value."""
    filters = names(regions), names(sources), groups(names(sccs)), names(pollutants), groups(names(months))
    return Selection(*filters, groups(by), unit, co2e, biogenic)


def names(given: Months) -> tuple[str, ...]:
    """A filter. None and `()` mean all, but a selection that came out empty must not."""
    listed = _listed(given)
    if not listed and given is not None and not isinstance(given, tuple):
        raise InputError(
            "a list of regions, pollutants, sources or months is empty; leave it out to mean all"
        )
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
