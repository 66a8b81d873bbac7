"""An activity table as the user wrote it, before its regions are matched to a geography."""

from dataclasses import dataclass

from inventory.errors import InputError, unknown
from inventory.model.arrays import Floats, Indices, Mask, Texts


@dataclass(frozen=True, eq=False)
class ActivityColumn:
    name: str
    unit: str  # from the header, or blank
    numbers: Floats | None  # NaN for a blank; None for a column of text
    percent: Mask  # the cell had a percent sign, and its number is the fraction
    texts: Texts | None


@dataclass(frozen=True, eq=False)
class Activity:
    rows: Indices  # as numbered in the user's file
    regions: Texts
    years: Floats | None
    columns: tuple[ActivityColumn, ...]
    region_heading: str = ""  # the heading of the column that the regions came from

    def find(self, name: str) -> ActivityColumn | None:
        for column in self.columns:
            if _key(name) in (_key(column.name), _key(column.name + column.unit)):
                return column
        return None

    def column(self, name: str) -> ActivityColumn:
        if found := self.find(name):
            return found
        raise InputError(unknown("column", name, [column.name for column in self.columns]))


def _key(name: str) -> str:
    return "".join(character for character in name.casefold() if character not in " _-()[]")
