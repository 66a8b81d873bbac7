"""The bundled geography of US counties, on the codes in force in a year."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from inventory.model.regions import FIPS, Geography, Succession
from inventory.readers.catalogue import bundled_rows

FIRST_YEAR, LAST_YEAR = 2010, 2025
CONNECTICUT = "09"
PLANNING_REGIONS_BEGIN = 2022
PUERTO_RICO = frozenset({"72"})
TERRITORIES = PUERTO_RICO | {"60", "66", "69", "78"}


class CodeChange(NamedTuple):
    old: str
    new: str
    year: int
    share: float


@lru_cache(maxsize=32)
def us_counties(year: int) -> Geography:
    """The nation, its states and territories, and their counties. Codes of other years have successions."""
    regions = _in_force(year)
    rows = regions.values()
    geography = Geography.build(
        list(regions),
        [row["name"] for row in rows],
        [row["parent"] for row in rows],
        [row["level"] for row in rows],
        aliases=[row["alias"] for row in rows],
        optional=[row["optional"] == "true" for row in rows],
        successions=_successions(year),
    )
    return replace(geography, boundaries="us-counties", code_system=FIPS)


@cache
def county_names(year: int) -> dict[str, str]:
    """The name of each county code in force that year."""
    return {code: row["name"] for code, row in _in_force(year).items() if row["level"] == "county"}


@cache
def code_changes() -> tuple[CodeChange, ...]:
    return tuple(
        CodeChange(row["old"], row["new"], int(row["year"]), float(row["share"]))
        for row in bundled_rows("geographies/us-county-changes.csv")
    )


@cache
def _rows() -> dict[str, dict[str, str]]:
    return {row["region"]: row for row in bundled_rows("geographies/us-counties.csv")}


def _in_force(year: int) -> dict[str, dict[str, str]]:
    return {
        code: row
        for code, row in _rows().items()
        if int(row["first_year"] or year) <= year <= int(row["last_year"] or year)
    }


def _successions(year: int) -> Iterator[Succession]:
    for old, new, changed, share in code_changes():
        is_new_code = bool(_rows()[new]["first_year"])
        if changed <= year:
            yield _succession(old, new, share, merged=not is_new_code)
        elif is_new_code:
            yield _succession(new, old, 1.0, merged=share < 1)


def _succession(retired: str, region: str, share: float, *, merged: bool) -> Succession:
    row = _rows()[retired]
    return Succession(retired, region, share, merged, row["name"], row["alias"])
