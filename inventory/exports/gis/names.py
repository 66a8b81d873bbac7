"""Names of columns, variables and places, made to fit a format's rules and to tell them apart."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from inventory.model.regions import ISO, Geography

# XML cannot hold these, and no font draws them.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")


@dataclass(frozen=True)
class Field:
    """What a column of features holds."""

    column: str
    pollutant: str = ""
    pollutant_name: str = ""
    quantity: str = ""
    unit: str = ""


def printable(text: str) -> str:
    """The text with a space in place of any control characters."""
    return _CONTROLS.sub(" ", text)


def capitalised(name: str) -> str:
    """`Benzene` for `benzene`, but `pH` and `o-xylene` as they are."""
    return name[0].upper() + name[1:] if name[:2].islower() and name[:2].isalpha() else name


def place_names(geography: Geography, names: Mapping[str, str]) -> dict[str, str]:
    """Names by code, with each one's state if they lie in several, since county names recur."""
    parents = {
        code: geography.parents[geography.position[code]] for code in names if code in geography.position
    }
    if len(set(parents.values())) < 2 or geography.code_system == ISO:
        return dict(names)
    return {
        code: f"{name}, {geography.names[parents[code]]}" if parents.get(code, -1) >= 0 else name
        for code, name in names.items()
    }


def identifier(text: str) -> str:
    """ASCII letters, digits and underscores, from a letter on: `PM25_PRI`, and `P71432` for a CAS number."""
    plain = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    name = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")
    return name if name[:1].isalpha() else f"P{name}"


def unique_names(names: Iterable[str], *, reserved: Iterable[str] = (), length: int = 200) -> list[str]:
    """The names cut to `length`. One that is taken, in any case, ends in `_2`, `_3` and so on instead."""
    taken = {name.casefold() for name in reserved}
    unique = []
    for name in names:
        candidate, number = name[:length], 1
        while candidate.casefold() in taken:
            number += 1
            candidate = f"{name[: length - len(str(number)) - 1].rstrip('_')}_{number}"
        taken.add(candidate.casefold())
        unique.append(candidate)
    return unique
