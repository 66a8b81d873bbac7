"""Column and variable names that fit a format's rules."""

import re
import unicodedata
from collections.abc import Iterable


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
