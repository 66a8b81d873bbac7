"""The US Census Bureau's county tables, as ordinary activity tables."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import pandas as pd

from inventory.errors import InputError, unknown
from inventory.notices import collect_notices, notify
from inventory.readers.us.census_codes import FIRST_YEAR, LAST_YEAR
from inventory.readers.us.census_estimates import annual_population, rural_share
from inventory.readers.us.census_files import (
    CENSUS_2010,
    CENSUS_2020,
    ESTIMATES_2020,
    ESTIMATES_2024,
    CensusFile,
    Counts,
    read_counts,
)

PUBLISHED_TABLES: Mapping[str, str] = {
    "us-census-2010": "Total and rural population of US counties, 2010 Census",
    "us-census-2020": "Total and rural population of US counties, 2020 Census",
    "us-population": f"Estimated total and rural population of US counties, {FIRST_YEAR} to {LAST_YEAR}",
}
_CENSUSES = {"us-census-2010": CENSUS_2010, "us-census-2020": CENSUS_2020}


def read_published(name: str, year: int) -> pd.DataFrame:
    """`region, population, rural_population, rural_share`. A census keeps the codes of its own year."""
    census, estimates = _files_for(name, year)
    if estimates is None:
        return _census_table(read_counts(census)).copy()
    table, notices = _annual_table(read_counts(census), read_counts(estimates), year)
    notify(*notices)
    return table.copy()


def published_source(name: str, year: int) -> str:
    """A short citation of the files behind a table."""
    census, estimates = _files_for(name, year)
    if estimates is None:
        return f"US Census Bureau, {census.citation}"
    return (
        f"US Census Bureau, {year} population from {estimates.citation}; rural share from {census.citation}"
    )


def _files_for(name: str, year: int) -> tuple[CensusFile, CensusFile | None]:
    if name not in PUBLISHED_TABLES:
        raise InputError(unknown("published table", name, PUBLISHED_TABLES))
    if name in _CENSUSES:
        return _CENSUSES[name], None
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise InputError(f"`{name}` covers the years {FIRST_YEAR} to {LAST_YEAR}, not {year}")
    return (CENSUS_2010, ESTIMATES_2020) if year < CENSUS_2020.year else (CENSUS_2020, ESTIMATES_2024)


@lru_cache(maxsize=4)
def _census_table(census: Counts) -> pd.DataFrame:
    return census.table.assign(rural_share=rural_share(census.table)).reset_index(names="region")


@lru_cache(maxsize=32)
def _annual_table(census: Counts, estimates: Counts, year: int) -> tuple[pd.DataFrame, Sequence[str]]:
    with collect_notices() as notices:
        table = annual_population(year, estimates.table[str(year)], census.table, census.file.year)
    return table.reset_index(names="region"), notices
