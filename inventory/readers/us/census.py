"""The US Census Bureau's county tables, as ordinary activity tables."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import pandas as pd

from inventory.errors import InputError, unknown
from inventory.notices import collect_notices, pass_on
from inventory.readers.downloads import is_on_disk
from inventory.readers.us.census_estimates import annual_population, on_planning_regions, rural_share
from inventory.readers.us.census_files import (
    CENSUS_2010,
    CENSUS_2020,
    ESTIMATES_2020,
    ESTIMATES_2024,
    ESTIMATES_2025,
    CensusFile,
    Counts,
    read_counts,
)
from inventory.readers.us.counties import FIRST_YEAR, LAST_YEAR

POPULATION = "us-population"
PUBLISHED_TABLES: Mapping[str, str] = {
    "us-census-2010": "Total and rural population of US counties, 2010 Census",
    "us-census-2020": "Total and rural population of US counties, 2020 Census",
    POPULATION: f"Estimated total and rural population of US counties, {FIRST_YEAR} to {LAST_YEAR}",
}
_CENSUSES = {"us-census-2010": CENSUS_2010, "us-census-2020": CENSUS_2020}
# A new vintage revises earlier years too. Those keep their file, so that past results stay the same.
_ANNUAL_FILES = {
    range(2010, 2020): (CENSUS_2010, ESTIMATES_2020),
    range(2020, 2025): (CENSUS_2020, ESTIMATES_2024),
    range(2025, 2026): (CENSUS_2020, ESTIMATES_2025),
}


def read_published(name: str, year: int) -> pd.DataFrame:
    """`region, population, rural_population, rural_share`. A census keeps the codes of its own year."""
    census, *estimates = _read_all(name, _files_for(name, year))
    table, notices = _table(census, estimates[0] if estimates else None, year)
    pass_on(*notices)
    return table.copy()


def published_source(name: str, year: int) -> str:
    """A short citation of the files behind a table."""
    census, *estimates = (file.citation for file in _files_for(name, year))
    if not estimates:
        return f"US Census Bureau, {census}"
    return f"US Census Bureau, {year} population from {estimates[0]}; rural share from {census}"


def _files_for(name: str, year: int) -> Sequence[CensusFile]:
    if name not in PUBLISHED_TABLES:
        raise InputError(unknown("published table", name, PUBLISHED_TABLES))
    if name in _CENSUSES:
        return [_CENSUSES[name]]
    for years, files in _ANNUAL_FILES.items():
        if year in years:
            return files
    raise InputError(f"`{name}` covers the years {FIRST_YEAR} to {LAST_YEAR}, not {year}")


def _read_all(name: str, files: Sequence[CensusFile]) -> list[Counts]:
    """Names every file that is missing, so that the user can fetch them in one go."""
    counts, failures = [], []
    for file in files:
        try:
            counts.append(read_counts(file))
        except InputError as error:
            failures.append(str(error))
    if not failures:
        return counts
    if name == POPULATION:
        others = dict.fromkeys(
            file.url for its in _ANNUAL_FILES.values() for file in its if file not in files
        )
        if absent := [url for url in others if not is_on_disk(url)]:
            failures.append("\n  ".join(["Other years need these files too:", *absent]))
    raise InputError("\n".join(failures))


@lru_cache(maxsize=32)
def _table(census: Counts, estimates: Counts | None, year: int) -> tuple[pd.DataFrame, Sequence[str]]:
    with collect_notices() as notices:
        counts = on_planning_regions(census, year)
        if estimates is None:
            table = counts.assign(rural_share=rural_share(counts))
        else:
            table = annual_population(year, estimates.table[str(year)], counts, census.file.year)
    return table.reset_index(names="region"), notices
