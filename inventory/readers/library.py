"""The datasets that are known by name: those in `data/`, and the Census Bureau's county tables."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from inventory.bundled import DATA
from inventory.errors import InputError
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.datasets import Dataset
from inventory.model.regions import Geography
from inventory.notices import collect_notices
from inventory.readers import world
from inventory.readers.catalogue import bundled_index, entry_notices
from inventory.readers.factor_sets import bundled_composition, bundled_factors, pm_from_co
from inventory.readers.us import census
from inventory.readers.us.counties import FIRST_YEAR, LAST_YEAR, county_names, us_counties

__all__ = ["US_COUNTIES", "bundled_dataset", "bundled_listing", "bundled_names", "pm_from_co"]

US_COUNTIES = "us-counties"
_FOLDERS = {"activity": "activity", "factors": "factors", "composition": "compositions"}
_UNITS = {"population": "person", "rural_population": "person", "rural_share": "1", "burn_fraction": "1"}


def bundled_listing() -> list[tuple[str, str, str]]:
    """The kind, name and title of each dataset."""
    return [
        ("geography", US_COUNTIES, f"US states, territories and counties, {FIRST_YEAR} to {LAST_YEAR}"),
        ("geography", world.COUNTRIES, "The world's countries and territories, in the UN's regions"),
        *(("activity", name, title) for name, title in {**census.PUBLISHED_TABLES, **world.TABLES}.items()),
        *(
            (kind, name, entry["title"])
            for kind, folder in _FOLDERS.items()
            for name, entry in bundled_index(folder).items()
        ),
    ]


def bundled_names(kind: str) -> dict[str, str]:
    """The titles of the datasets of one kind, by name."""
    return {name: title for its_kind, name, title in bundled_listing() if its_kind == kind}


def bundled_dataset(kind: str, name: str, year: int, within: str = "") -> Dataset[Any] | None:
    """The dataset of this kind and name, if there is one.

    A yearly table serves its last year, marked as such, for any later year. `within` is the country in which
    the user's own regions lie: a table of the world then keeps only what holds for that country.
    """
    if name not in bundled_names(kind):
        return None
    if kind == "geography":
        return _us_counties(_year_of_codes(year)) if name == US_COUNTIES else _countries()
    if kind == "factors":
        return bundled_factors(name)
    dataset = bundled_composition(name) if kind == "composition" else _activity(name, year)
    return world.for_country(dataset, within) if within and _is_by_country(kind, name) else dataset


def check_geography(kind: str, name: str, geography: Geography) -> None:
    """Refuse a bundled table of the world for regions that are neither countries nor within one."""
    if _is_by_country(kind, name) and not geography.within and not world.has_countries(geography):
        raise InputError(
            f"`{name}` is a table of countries, and the geography's regions are not countries; if they lie "
            'in one, add it to `geography`, as in within = "Nigeria"'
        )


def _is_by_country(kind: str, name: str) -> bool:
    entry = bundled_index(_FOLDERS[kind]).get(name, {}) if kind in _FOLDERS else {}
    return name in world.TABLES or entry.get("geography") == world.COUNTRIES


def _year_of_codes(year: int) -> int:
    return min(max(year, FIRST_YEAR), LAST_YEAR)


@cache
def _us_counties(year: int) -> Dataset[Geography]:
    return Dataset(US_COUNTIES, us_counties(year), "US Census Bureau, county codes and names")


@cache
def _countries() -> Dataset[Geography]:
    return Dataset(world.COUNTRIES, world.countries(), world.COUNTRIES_CITATION)


def _activity(name: str, year: int) -> Dataset[Activity]:
    """Not cached here: the Census reader keeps a table for as long as its file is unchanged."""
    if name in bundled_index("activity"):
        return _fixed_table(name, _year_of_codes(year))
    with collect_notices() as notices:
        if name in world.TABLES:
            frame, citation, year = world.read_yearly(name, year)
        else:
            year = min(year, LAST_YEAR)
            frame, citation = census.read_published(name, year), census.published_source(name, year)
    table = _as_activity(frame, _UNITS)
    if name == census.POPULATION or name in world.TABLES:
        table = replace(table, years=np.full(len(frame), float(year)))
    return Dataset(name, table, citation, tuple(notices))


@cache
def _fixed_table(name: str, year: int) -> Dataset[Activity]:
    entry = bundled_index("activity")[name]
    columns = ["region", *entry["units"]]
    frame = pd.read_csv(DATA / "activity" / f"{name}.csv", dtype={"region": str}, usecols=columns)
    if entry.get("geography") == US_COUNTIES:  # it has a row for the codes of every year
        frame = frame[frame["region"].isin(county_names(year))]
    return Dataset(name, _as_activity(frame, entry["units"]), entry["citation"], entry_notices(entry))


def _as_activity(frame: pd.DataFrame, units: dict[str, str]) -> Activity:
    no_percent_signs = np.zeros(len(frame), bool)
    return Activity(
        rows=np.arange(len(frame), dtype=np.int64) + 2,
        regions=frame["region"].to_numpy(dtype=object),
        years=None,
        columns=tuple(
            ActivityColumn(name, units[name], frame[name].to_numpy(dtype=float), no_percent_signs, None)
            for name in frame.columns.drop("region")
        ),
    )
