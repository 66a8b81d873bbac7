"""The emissions avoided by collecting waste: equation 3 of Wang et al. (2023)."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from inventory import units
from inventory.api.arguments import FilePath, Names, groups, names
from inventory.api.project import Project, repository_of
from inventory.api.recipes.datasets import DatasetFinder
from inventory.api.recipes.running import run_recipe
from inventory.engine.results.totals import emission_table
from inventory.errors import InputError, listing, located
from inventory.model.pollutants import MAIN_POLLUTANTS
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify
from inventory.readers.datasets.collections import read_collections
from inventory.readers.recipes.files import checked, is_path
from inventory.readers.recipes.loading import LoadedRecipe

_ANY_YEAR = 2000  # a recipe needs one, and nothing here depends on it


def avoided(
    mass: str | None = None,
    *,
    records: FilePath | None = None,
    records_unit: str | None = None,
    factors: FilePath = "wang-2023",
    material: str | None = None,
    composition: FilePath | None = None,
    moisture: str | float | None = None,
    would_burn: str | float = 1.0,
    by: Names = None,
    pollutants: Names = None,
    unit: str = "t",
    co2e: str | None = None,
    project: Project | None = None,
) -> pd.DataFrame:
    """`pollutant, avoided, unit` for a mass such as "1000 t", or for a file of monthly `records`.

    It uses the set's measured mix, unless a `material` or a `composition` is given. `by` takes "material"
    and, with records, "month". `project` makes its stored factors and compositions known.
    """
    wanted = groups(by)
    if extra := set(wanted) - {"material", "pollutant", *(["month"] if records else [])}:
        raise InputError(f"cannot group by {listing(sorted(extra))}; choose material or, with records, month")
    collected, per_time = _collected_kg(mass, records, records_unit)
    with located("would_burn"):
        share = units.parse_share(would_burn)
    finder = repository_of(project).finder if project else DatasetFinder(lambda: None)
    with collect_notices():  # the calculation gives them again
        fuels = finder.find("factors", os.fspath(factors), _ANY_YEAR).content
    mix = next((fuel.material for fuel in fuels.fuels if fuel.is_measured_mix), None)
    only = fuels.materials[0] if len(fuels.materials) == 1 else None
    source = {
        "factors": os.fspath(factors),
        "material": material or (None if composition else mix or only),
        "composition": composition and os.fspath(composition),
        "moisture": moisture,
    }
    result = _one_kilogram(source, finder)
    notify(*result.notices, "Landfill gas and truck exhaust are not netted off.")

    parts = [name for name in wanted if name == "material"]
    per_kg = emission_table(result, by=parts, pollutants=names(pollutants), unit=unit, co2e=co2e)
    table = per_kg.rename(columns={"emissions": "avoided"}).astype(
        dict.fromkeys([*parts, "pollutant"], "str")
    )
    table["unit"] = unit + per_time
    if composition and mix and not material and not parts:
        _compare_with_mix(table, result, source | {"material": mix}, finder)
    if "month" not in wanted:
        return table.assign(avoided=table["avoided"] * sum(collected.values()) * share)
    months = [
        table.assign(avoided=table["avoided"] * kg * share, month=month) for month, kg in collected.items()
    ]
    return pd.concat(months, ignore_index=True)[["month", *table.columns]]


def _collected_kg(
    mass: str | None, records: FilePath | None, unit: str | None
) -> tuple[dict[str, float], str]:
    """Kilograms by period, and `/year` if the mass is a rate."""
    if records is None and isinstance(mass, str) and is_path(mass) and Path(mass).is_file():
        mass, records = None, mass
    if (mass is None) == (records is None):
        raise InputError('give either a mass, such as "1000 t", or a file of records')
    if records is not None:
        return read_collections(Path(records), unit), ""
    with located("mass"):
        quantity = units.parse_quantity(mass or "")
        per_time = "/year" if units.is_like(quantity, "kg/year") else ""
        if not units.is_like(quantity, "kg" + per_time) or quantity.magnitude < 0:
            raise InputError(f'`{mass}` is not a mass collected, such as "1000 t"')
    return {"": float(units.magnitude_in(quantity, "kg" + per_time))}, per_time


def _one_kilogram(source: dict[str, Any], finder: DatasetFinder) -> Result:
    given = {key: value for key, value in source.items() if value is not None}
    recipe = {
        "year": _ANY_YEAR,
        "geography": {"region": "programme"},
        "inputs": {"collected": "1 kg/year"},
        "sources": {"waste": {"burned": "collected", **given}},
    }
    try:
        return run_recipe(LoadedRecipe("avoided", "avoided", checked(recipe, "avoided")), finder)[0]
    except InputError as error:  # the user wrote no recipe, so its keys would mean nothing
        raise InputError(str(error).removeprefix("avoided: sources.waste").lstrip(".: ")) from None


def _compare_with_mix(
    table: pd.DataFrame, summed: Result, source: dict[str, Any], finder: DatasetFinder
) -> None:
    """Adds how many times the measured mix's emissions the sum over materials gives."""
    ours, measured = (
        emission_table(result).astype({"pollutant": "str"}).set_index("pollutant")["emissions"]
        for result in (summed, _one_kilogram(source, finder))
    )
    ratios = (ours / measured.where(measured > 0)).dropna()
    table["times_measured_mix"] = table["pollutant"].map(ratios)
    if told := listing(f"{code} {ratios[code]:.2f} ×" for code in MAIN_POLLUTANTS if code in ratios):
        notify(
            f"Against `{source['material']}`, which was burned as a mix, this sum over materials "
            f"gives {told}."
        )
