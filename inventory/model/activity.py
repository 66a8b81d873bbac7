"""An activity table as the user wrote it, before its regions are matched to a geography."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from inventory.errors import InputError, listing, unknown
from inventory.model.accounts import PLAIN_READING, LeftOut, Reading, Reason, left_out
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.notices import notify


class Place(StrEnum):
    HEADING = "heading"
    FORMAT = "number format"
    TITLE = "title"
    SHEET = "sheet's name"


@dataclass(frozen=True)
class Caption:
    """A text outside a column's cells and its own name that states a unit, scale, period or year."""

    place: Place
    text: str


@dataclass(frozen=True, eq=False)
class ActivityColumn:
    name: str
    unit: str  # from the header, or blank
    numbers: Floats | None  # NaN for a blank; None for a column of text
    percent: Mask  # the cell had a percent sign, and its number is the fraction
    texts: Texts | None
    captions: tuple[Caption, ...] = field(default=(), kw_only=True)
    # A title or a column of units may then be about the file's other values.
    is_one_of_several: bool = field(default=False, kw_only=True)

    @property
    def has_value(self) -> Mask:
        return np.asarray(self.texts != "" if self.numbers is None else ~np.isnan(self.numbers))


@dataclass(frozen=True, eq=False)
class Activity:
    rows: Indices  # as numbered in the user's file
    regions: Texts
    years: Floats | None
    columns: tuple[ActivityColumn, ...]
    region_heading: str = ""  # the heading of the column that the regions came from
    reading: Reading = PLAIN_READING

    def find(self, name: str) -> ActivityColumn | None:
        for column in self.columns:
            if _key(name) in (_key(column.name), _key(column.name + column.unit)):
                return column
        return None

    def column(self, name: str) -> ActivityColumn:
        if found := self.find(name):
            return found
        raise InputError(unknown("column", name, [column.name for column in self.columns]))


def rows_where(
    texts: Mapping[str, Texts], wanted: Mapping[str, Sequence[str]], counts: Indices | None = None
) -> tuple[Mask, tuple[LeftOut, ...]]:
    """The rows that hold one of the wanted values in each column, and the account of the others.

    Case, a full stop after a word, and a number's zeros do not count. `counts` says how many rows of a file
    each row stands for.
    """
    kept = []
    for name, values in wanted.items():
        keys = {text: _value_key(text) for text in dict.fromkeys(texts[name])}
        absent = [value for value in values if _value_key(value) not in keys.values()]
        message = f"`where`: no row has {listing(f'`{value}`' for value in absent)} in `{name}`"
        if len(absent) == len(values):
            held = dict.fromkeys([*difflib.get_close_matches(absent[0], keys), *keys])
            raise InputError(f"{message}; it holds {listing(f'`{text}`' for text in held)}")
        if absent:
            notify(f"{message}.", code="where-unmatched")
        chosen = set(map(_value_key, values))
        kept.append(np.array([keys[text] in chosen for text in texts[name]], bool))
    if not (rows := np.logical_and.reduce(kept)).any():
        raise InputError(f"`where`: no row has the wanted values in all of {listing(wanted)}")
    counts = np.ones(len(rows), np.int64) if counts is None else counts
    first_fault, faults = np.argmin(kept, axis=0), len(kept) - np.sum(kept, axis=0)
    parts: tuple[LeftOut, ...] = ()
    for at, name in enumerate(wanted):
        own = ~rows & (first_fault == at)
        parts += left_out(Reason.WHERE, counts[own].sum(), name, texts[name][own & (faults == 1)])
    return np.asarray(rows), parts


def _value_key(text: str) -> str:
    number = re.fullmatch(r"0*(\d+?)(?:\.0*|(\.\d*?[1-9])0*)?", text)
    if number:
        return number[1] + (number[2] or "")
    words = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"(?<=[^\W\d])[.,;]$", "", words)


def _key(name: str) -> str:
    return "".join(character for character in name.casefold() if character not in " _-()[]")
