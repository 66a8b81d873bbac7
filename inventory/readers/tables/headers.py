"""Column names: how they are compared, and the unit that one may carry."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from inventory.readers.tables.cells import Row, clean

_IGNORED = re.compile(r"[\s_\-‐-―−]+")
_TRAILING_BRACKETS = re.compile(r"(.+?) ?(?:\(((?:[^()]|\([^()]*\))+)\)|\[([^\[\]]+)\])")
_PLURAL = re.compile(r"[a-z]\(s\)$")
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_LONGEST_NAME = 300


@dataclass(frozen=True)
class Header:
    """One named column. `name` is `whole` without its unit, unless that would make two columns alike."""

    position: int
    name: str
    whole: str
    stem: str
    unit: str | None
    other_names: tuple[str, ...] = ()  # from the other rows of a header


def column_key(name: str) -> str:
    """What headers are compared by: case, spaces, hyphens and underscores do not matter."""
    if name.isascii() and (letters := name.replace("_", "")).isalnum():
        return letters.lower()
    folded = unicodedata.normalize("NFKC", clean(name)).casefold()
    return _IGNORED.sub("", folded).replace("[", "(").replace("]", ")")


def split_unit(header: str) -> tuple[str, str | None]:
    """`waste (t/yr)` as `waste` and `t/yr`."""
    if header.endswith(("）", "］")):
        header = header.translate(_WIDE_BRACKETS)
    if header.endswith((")", "]")) and len(header) < _LONGEST_NAME and not _PLURAL.search(header):
        found = _TRAILING_BRACKETS.fullmatch(header)
        if found:
            return found[1].rstrip("_") or found[1], (found[2] or found[3]).strip() or None
    return header, None


def read_headers(row: Row) -> list[Header]:
    wholes = {position: name for position, cell in enumerate(row) if (name := clean(cell))}
    parts = {position: split_unit(whole) for position, whole in wholes.items()}
    uses = Counter(column_key(stem) for stem, _ in parts.values())
    return [
        Header(
            position, stem if uses[column_key(stem)] == 1 else wholes[position], wholes[position], stem, unit
        )
        for position, (stem, unit) in parts.items()
    ]


def count_expected(row: Sequence[str], expected: frozenset[str]) -> int:
    """How many of the expected column keys the row holds."""
    if not expected:
        return 0
    names = [clean(cell) for cell in row if cell]
    stems = [split_unit(name)[0] for name in names if name.endswith((")", "]", "）", "］"))]
    return len(expected.intersection(map(column_key, names + stems)))
