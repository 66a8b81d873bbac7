"""The bundled geography of US counties, on the codes in force in a year."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache

from inventory.model.regions import FIPS, Geography, Succession
from inventory.readers.catalogue import bundled_rows
from inventory.readers.us.census_codes import code_changes


@cache
def _rows() -> list[dict[str, str]]:
    return bundled_rows("geographies/us-counties.csv")


def _in_force(year: int) -> dict[str, dict[str, str]]:
    return {
        row["region"]: row
        for row in _rows()
        if int(row["first_year"] or year) <= year <= int(row["last_year"] or year)
    }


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


def _successions(year: int) -> Iterator[Succession]:
    created = {row["region"] for row in _rows() if row["first_year"]}
    for old, new, changed, share in code_changes():
        if changed <= year:
            yield Succession(old, new, share, merged=new not in created)
        elif new in created:
            yield Succession(new, old, 1.0, merged=share < 1)
