"""The datasets that are known by name: those in `data/`, and the Census Bureau's county tables."""

import tomllib
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from inventory.bundled import DATA
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats
from inventory.model.datasets import Dataset
from inventory.model.factors import Composition, Factor, FactorTable, Fuel
from inventory.model.regions import Geography
from inventory.notices import collect_notices
from inventory.readers.catalogue import bundled_rows, references
from inventory.readers.datasets.activity import read_activity
from inventory.readers.datasets.compositions import read_composition
from inventory.readers.datasets.factors import read_factors
from inventory.readers.us.census import PUBLISHED_TABLES, published_source, read_published
from inventory.readers.us.census_codes import FIRST_YEAR, LAST_YEAR
from inventory.readers.us.counties import us_counties

US_COUNTIES = "us-counties"
_GEORGIA = "georgia-1990"
_FOLDERS = {"factors": "factors", "composition": "compositions"}
_UNITS = {"population": "person", "rural_population": "person", "rural_share": "1", "percent_rural": "%"}


def bundled_listing() -> list[tuple[str, str, str]]:
    """The kind, name and title of each dataset."""
    return [
        ("geography", US_COUNTIES, f"US states, territories and counties, {FIRST_YEAR} to {LAST_YEAR}"),
        ("activity", _GEORGIA, "Population and percent rural of Georgia's counties, 1990 Census"),
        *(("activity", name, title) for name, title in PUBLISHED_TABLES.items()),
        *((kind, name, entry["title"]) for kind in _FOLDERS for name, entry in _index(kind).items()),
    ]


def bundled_names(kind: str) -> dict[str, str]:
    """The titles of the datasets of one kind, by name."""
    return {name: title for its_kind, name, title in bundled_listing() if its_kind == kind}


def bundled_dataset(kind: str, name: str, year: int) -> Dataset[Any] | None:
    """The dataset of this kind and name, if there is one. Only US codes and estimates depend on the year."""
    if kind == "geography" and name == US_COUNTIES:
        return _us_counties(min(max(year, FIRST_YEAR), LAST_YEAR))
    if kind == "activity" and name == _GEORGIA:
        return _georgia()
    if kind == "activity" and name in PUBLISHED_TABLES:
        return _published(name, year)
    if kind in _FOLDERS and name in _index(kind):
        return _factor_set(name) if kind == "factors" else _composition(name)
    return None


@cache
def pm_from_co() -> tuple[Factor, ...]:
    """Estimates of PM as a share of CO, for sets that measured none."""
    return tuple(
        Factor(
            material=row["material"],
            pollutant=row["pollutant"],
            value=float(row["value"]),
            unit=row["unit"],
            sd=float(row["sd"]),
            basis=row["basis"],
            printed_name=row["printed_name"],
            original=row["original"],
            inferred=row["inferred"] == "true",
            citation=row["source"],
            note=row["note"],
        )
        for row in bundled_rows("factor_estimates/pm-from-co.csv")
    )


@cache
def _index(kind: str) -> dict[str, dict[str, Any]]:
    return tomllib.loads((DATA / _FOLDERS[kind] / "index.toml").read_text(encoding="utf-8"))


@cache
def _factor_set(name: str) -> Dataset[FactorTable]:
    entry = _index("factors")[name]
    table = read_factors(DATA / "factors" / f"{name}.csv", encoding="utf-8", decimal=".")
    carbon = {
        row["material"]: float(row["carbon"])
        for row in bundled_rows("factors/carbon.csv")
        if row["set"] == name
    }
    fuels = tuple(
        Fuel(
            material,
            carbon.get(material),
            entry.get("material_notices", {}).get(material, ""),
            is_measured_mix=material == entry.get("measured_mix"),
        )
        for material in table.materials
    )
    return Dataset(
        name, replace(table, fuels=fuels), references()[entry["reference"]], tuple(entry["notices"])
    )


@cache
def _composition(name: str) -> Dataset[Composition]:
    entry = _index("composition")[name]
    content = read_composition(DATA / "compositions" / f"{name}.csv", encoding="utf-8", decimal=".")
    return Dataset(name, content, references()[entry["reference"]], tuple(entry["notices"]))


@cache
def _us_counties(year: int) -> Dataset[Geography]:
    return Dataset(US_COUNTIES, us_counties(year), "US Census Bureau, county codes and names")


@cache
def _georgia() -> Dataset[Activity]:
    table = read_activity(DATA / "activity" / f"{_GEORGIA}.csv", columns=["population", "percent_rural"])
    columns = tuple(replace(column, unit=_UNITS[column.name]) for column in table.columns)
    return Dataset(_GEORGIA, replace(table, columns=columns), "US Census Bureau, 1990 Census")


def _published(name: str, year: int) -> Dataset[Activity]:
    """Not cached here: the Census reader keeps a table for as long as its file is unchanged."""
    with collect_notices() as notices:
        frame = read_published(name, year)

    def column(name: str, values: Floats) -> ActivityColumn:
        return ActivityColumn(name, _UNITS[name], values, np.zeros(len(frame), bool), None)

    table = Activity(
        rows=np.arange(len(frame), dtype=np.int64) + 2,
        regions=frame["region"].to_numpy(dtype=object),
        years=np.full(len(frame), float(year)) if name == "us-population" else None,
        columns=tuple(
            column(name, frame[name].to_numpy(dtype=float)) for name in frame.columns.drop("region")
        ),
    )
    return Dataset(name, table, published_source(name, year), tuple(notices))
