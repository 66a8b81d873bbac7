"""The bundled countries, with each year's population and a stand-in for the share who burn their waste."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inventory.bundled import DATA
from inventory.errors import InputError
from inventory.model.activity import Activity
from inventory.model.datasets import Dataset
from inventory.model.regions import ISO, Geography
from inventory.notices import Notice, as_notice, notify
from inventory.readers.catalogue import bundled_rows

COUNTRIES = "world-countries"
COUNTRIES_CITATION = "ISO 3166 codes and UN M49 regions; Natural Earth, whose borders imply no position"
COUNTRY_PREFIX = "country-"  # before a country's code, where one of its own regions has that code too
FIRST_YEAR, LAST_YEAR = 2000, 2050
LAST_COUNTED = 2022
POPULATION, BURN_SHARE = "world-population", "world-burn-share"
TABLES: Mapping[str, str] = {
    POPULATION: f"Population of countries, {FIRST_YEAR} to {LAST_COUNTED}, and projected to {LAST_YEAR}",
    BURN_SHARE: "A stand-in for the share who burn: the rural share of low- and middle-income countries",
}


class Yearly(NamedTuple):
    frame: pd.DataFrame
    citation: str
    year: int


@cache
def countries() -> Geography:
    rows = _rows()
    geography = Geography.build(
        [row["region"] for row in rows],
        [row["name"] for row in rows],
        [row["parent"] for row in rows],
        [row["level"] for row in rows],
        aliases=[row["alias"] for row in rows],
        optional=[row["optional"] == "true" for row in rows],
    )
    return replace(geography, boundaries=COUNTRIES, code_system=ISO)


def has_countries(geography: Geography) -> bool:
    """Whether most of its regions have ISO codes. A few may do so by chance."""
    return bool(np.mean([code in countries().position for code in geography.codes]) > 0.5)


def read_yearly(name: str, year: int) -> Yearly:
    if year < FIRST_YEAR:
        raise InputError(f"`{name}` covers the years {FIRST_YEAR} to {LAST_YEAR}, not {year}")
    return _population(min(year, LAST_YEAR)) if name == POPULATION else _burn_share(year)


def for_country(dataset: Dataset[Any], within: str) -> Dataset[Any]:
    """Only what holds for this country, since a user's own code may be another country's.

    ETH is both Ethiopia and South Africa's eThekwini.
    """
    geography, country = countries(), within.removeprefix(COUNTRY_PREFIX)
    lineage = geography.lineage[:, geography.position[country]]
    kept = {code: code for code in geography.codes[lineage[lineage >= 0]]} | {country: within}
    content = dataset.content
    if isinstance(content, Activity):
        rows = np.isin(content.regions, list(kept))
        content = replace(
            content,
            rows=content.rows[rows],
            regions=np.array([kept[code] for code in content.regions[rows]], dtype=object),
            years=content.years[rows] if content.years is not None and rows.any() else None,
            columns=tuple(
                replace(column, numbers=np.asarray(column.numbers)[rows], percent=column.percent[rows])
                for column in content.columns
            ),
        )
    else:
        components = (replace(c, region=kept[c.region]) for c in content.components if c.region in kept)
        content = replace(content, components=tuple(components))
    notices = [n for n in map(as_notice, dataset.notices) if not n.regions or kept.keys() & set(n.regions)]
    if within != country:
        notices = [
            Notice(
                n,
                code=n.code,
                is_caveat=n.is_caveat,
                **n.subjects | {"regions": tuple(map(kept.get, n.regions, n.regions))},
            )
            for n in notices
        ]
    return replace(dataset, content=content, notices=tuple(notices))


def _population(year: int) -> Yearly:
    table = _table("world-population")
    citation = f"World Bank, population in {min(year, LAST_COUNTED)}"
    of_basis = table.groupby("basis").groups
    notify(
        "The populations of Kosovo, Taiwan and Western Sahara are the UN's rounded estimates, and its "
        f"projections from {LAST_COUNTED} on.",
        code="population-rounded",
        caveat=True,
        regions=of_basis["un"],
    )
    if year > LAST_COUNTED:
        citation += f", projected to {year} by the UN's World Population Prospects 2022, medium variant"
        notify(
            f"The population for {year} is projected from {LAST_COUNTED}, by the UN's medium variant.",
            code="population-projected",
            regions=[*of_basis["projected"], *of_basis["un"]],
        )
        notify(
            f"Countries of under 200,000 people are held at their population of {LAST_COUNTED}.",
            code="population-held",
            regions=of_basis["held"],
        )
    return Yearly(table[str(year)].rename("population").reset_index(), citation, year)


def _burn_share(year: int) -> Yearly:
    table = _table("world-rural-share")
    known = min(year, int(table.columns[-1]))
    high_income = [row["region"] for row in _rows() if row["income"] == "high"]
    shares = table[str(known)].drop(high_income, errors="ignore")
    held = f", held at its value of {known}" if known < year else ""
    notify(
        f"The share who burn is not known: the rural share of the population stands in for it{held}. It has "
        "no range, so intervals are too narrow. Give `burn_fraction` from a census or survey.",
        code="burn-share-inferred",
        regions=shares.index,
    )
    notify(
        "High-income countries have no default share who burn, since their rural share would give far more "
        "than they report.",
        code="burn-share-missing",
        caveat=True,
        regions=high_income,
    )
    citation = f"World Bank, rural share of the population in {known}, as a stand-in"
    return Yearly(shares.rename("burn_fraction").reset_index(), citation, year)


@cache
def _rows() -> list[dict[str, str]]:
    return bundled_rows(f"geographies/{COUNTRIES}.csv")


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "activity" / f"{name}.csv", index_col="region")
