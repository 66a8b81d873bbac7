"""The bundled US county codes and their changes, as the Census readers need them."""

import csv
from functools import cache
from typing import NamedTuple

from inventory.bundled import DATA

FIRST_YEAR, LAST_YEAR = 2010, 2024
PUERTO_RICO = frozenset({"72"})
TERRITORIES = PUERTO_RICO | {"60", "66", "69", "78"}


class CodeChange(NamedTuple):
    old: str
    new: str
    year: int
    share: float


@cache
def county_names(year: int) -> dict[str, str]:
    """The name of each county code in force that year."""
    with (DATA / "geographies" / "us-counties.csv").open(encoding="utf-8", newline="") as file:
        return {
            code: name
            for code, name, _, level, _, first, last, _ in csv.reader(file)
            if level == "county" and int(first or year) <= year <= int(last or year)
        }


@cache
def code_changes() -> tuple[CodeChange, ...]:
    with (DATA / "geographies" / "us-county-changes.csv").open(encoding="utf-8", newline="") as file:
        return tuple(
            CodeChange(row["old"], row["new"], int(row["year"]), float(row["share"]))
            for row in csv.DictReader(file)
        )
