"""The emissions avoided by collecting waste: equation 3 of Wang et al. (2023)."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from inventory import units
from inventory.api.arguments import Names, TableOrPath, groups, selected
from inventory.api.project import Project, repository_of
from inventory.api.recipes.datasets import DatasetFinder
from inventory.api.recipes.running import run_recipe
from inventory.engine.analysis.climate import HORIZON, net_climate
from inventory.engine.results.notices import notices_that_apply
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import view_of, views_of
from inventory.errors import InputError, listing, located
from inventory.model.runs import Result
from inventory.notices import notify, pass_on
from inventory.readers.catalogue import climate_constants
from inventory.readers.datasets.collections import read_collections
from inventory.readers.recipes.files import checked, is_path
from inventory.readers.recipes.loading import LoadedRecipe
from inventory.readers.tables import Frame, table_source

_ANY_YEAR = 2000  # a recipe needs one, and nothing here depends on it
_RECIPE_KEYS = re.compile(r"^avoided: (sources\.waste|measure 1( \(collection\))?)?[.: ]*")


def avoided(
    mass: str | None = None,
    *,
    records: TableOrPath | None = None,
    records_unit: str | None = None,
    factors: TableOrPath = "wang-2023",
    material: str | None = None,
    composition: TableOrPath | None = None,
    moisture: str | float | None = None,
    oxidation: str | float | None = None,
    would_burn: str | float = 1.0,
    landfill: Mapping[str, str | float] | None = None,
    diesel: str | None = None,
    horizon: int = HORIZON,
    by: Names = None,
    pollutants: Names = None,
    unit: str = "t",
    co2e: str | None = None,
    biogenic: bool = True,
    project: Project | None = None,
) -> pd.DataFrame:
    """Calculate the emissions that are avoided by collecting waste that would have been burned.

    It needs no recipe and no database. Give either `mass` or `records`.

    Args:
        mass: The waste collected, such as "1000 t". A rate, such as "3 t/day", gives results for a year.
        records: A table of what was collected, with a column of months or dates and one of masses.
        records_unit: The unit of those masses, if the table gives none.
        factors: A factor set's name, or a table of factors as a path or DataFrame.
        material: One material of that set. The default is the mixed waste that the set measured.
        composition: A composition's name, path or DataFrame, to sum over its materials instead.
        moisture: Water as a share of dry mass, such as "15 %", or "composition" for each material's own.
        oxidation: The share of the composition's carbon that becomes CO2, such as "58 %".
        would_burn: The share of the waste that would have been burned, such as "80 %".
        landfill: Where the waste goes: its `site` and `climate`, and optionally the shares of its methane
            that are `oxidised` and `captured`. docs/climate.md lists the choices.
        diesel: The trucks' fuel, such as "5 L/t".
        horizon: The years over which landfill gas is counted.
        by: "material" and, with `records`, "month". With a landfill, "year" gives its methane by year.
        pollutants: Only these pollutants, by code, name or CAS number.
        unit: A unit of mass for the results, such as "t" or "kg".
        co2e: "AR5" or "AR6" adds CO2-equivalent, on that IPCC report, as one more pollutant.
        biogenic: False leaves biogenic CO2 out of CO2e, as national reports do.
        project: A project whose stored factor sets and compositions may be named.

    Returns:
        A table with the groups and `pollutant, avoided, unit`. With a `composition`, the column
        `times_measured_mix` compares its result with that of the set's measured mix.

        With a `landfill` or `diesel`, the table of `Run.climate` instead: `term, co2e, unit` for burning,
        landfill, trucks and the net. There a cut is negative, and `co2e` defaults to "AR5".

    Example:
        >>> inventory.avoided("1000 t", would_burn="80 %", pollutants="PM2.5")
        >>> site = {"site": "shallow-dump", "climate": "temperate-dry"}
        >>> inventory.avoided("1000 t", composition="zamdela", landfill=site, diesel="5 L/t")
    """
    collected, per_time = _collected_kg(mass, records, records_unit)
    units.kilograms_in(unit)
    with located("would_burn"):
        share = units.parse_share(would_burn)
    finder = repository_of(project).finder if project else DatasetFinder(lambda: None)
    given = {"factors": factors, "composition": composition}
    frames = {key: Frame(table, key) for key, table in given.items() if isinstance(table, pd.DataFrame)}
    tables = {key: str(frames.get(key, table)) for key, table in given.items() if key in frames or table}
    finder = finder.with_frames({frame.name: frame for frame in frames.values()})
    fuels = finder.find("factors", tables.get("factors", ""), _ANY_YEAR).content
    mix = next((fuel.material for fuel in fuels.fuels if fuel.is_measured_mix), None)
    only = fuels.materials[0] if len(fuels.materials) == 1 else None
    source = {
        **tables,
        "material": material or (None if "composition" in tables else mix or only),
        "moisture": moisture,
        "oxidation": oxidation,
    }
    result = _one_kilogram(source, finder)
    pass_on(
        *notices_that_apply(
            result.notices, views_of([result], selected(pollutants=pollutants), strict=False)[0]
        )
    )
    if landfill is not None or diesel is not None:
        if pollutants:
            raise InputError("a landfill or diesel gives the net CO2e, so it takes no pollutant")
        disposal = {"landfill": landfill if landfill is None else dict(landfill), "diesel": diesel}
        trucked = _one_kilogram(
            source, finder, {"kind": "collection", "share": 1, "would_burn": share, **disposal}
        )
        terms = net_climate(
            view_of(trucked, selected(by, unit=unit), result), climate_constants(), co2e or "AR5", horizon
        )
        return _for_mass(terms, sum(collected.values()), unit + per_time)
    if horizon != HORIZON:
        raise InputError("a horizon counts landfill gas, so it needs a landfill")
    notify(
        "Landfill gas and truck exhaust are not netted off. For the net, give a landfill and diesel.",
        code="landfill-not-netted",
    )

    wanted = groups(by)
    if extra := set(wanted) - {"material", "pollutant", *([] if records is None else ["month"])}:
        raise InputError(f"cannot group by {listing(sorted(extra))}; choose material or, with records, month")
    parts = [name for name in wanted if name == "material"]
    per_kg = emission_table(view_of(result, selected(parts, None, pollutants, unit, co2e, biogenic))).frame
    table = per_kg.rename(columns={"emissions": "avoided"}).astype(
        dict.fromkeys([*parts, "pollutant"], "str")
    )
    table["unit"] = unit + per_time
    if "composition" in tables and mix and not material and not parts:
        _compare_with_mix(table, result, source | {"material": mix, "oxidation": None}, finder)
    if "month" not in wanted:
        return table.assign(avoided=table["avoided"] * sum(collected.values()) * share)
    months = [
        table.assign(avoided=table["avoided"] * kg * share, month=month) for month, kg in collected.items()
    ]
    return pd.concat(months, ignore_index=True)[["month", *table.columns]]


def _for_mass(per_kg: pd.DataFrame, kilograms: float, unit: str) -> pd.DataFrame:
    """A table of `climate` for the mass collected. Its years count from the collection, which has no date."""
    table = per_kg.assign(
        **{name: per_kg[name] * kilograms for name in ("methane", "co2e") if name in per_kg}
    )
    return table.assign(unit=unit, **({"year": table["year"] - _ANY_YEAR} if "year" in table else {}))


def _collected_kg(
    mass: str | None, records: TableOrPath | None, unit: str | None
) -> tuple[dict[str, float], str]:
    """The kilograms collected in each period, and the unit's suffix: `/year` if the mass is a rate."""
    is_file = isinstance(mass, str) and is_path(mass) and Path(mass).is_file()
    if records is None and (is_file or isinstance(mass, pd.DataFrame)):
        mass, records = None, mass
    if (mass is None) == (records is None):
        raise InputError('give either a mass, such as "1000 t", or a file of records')
    if records is not None:
        return read_collections(table_source(records, "records"), unit), ""
    with located("mass"):
        quantity = units.parse_quantity(mass or "")
        per_time = "/year" if units.is_like(quantity, "kg/year") else ""
        if not units.is_like(quantity, "kg" + per_time) or quantity.magnitude < 0:
            raise InputError(f'`{mass}` is not a mass collected, such as "1000 t"')
    return {"": float(units.magnitude_in(quantity, "kg" + per_time))}, per_time


def _one_kilogram(source: dict[str, Any], finder: DatasetFinder, *measures: dict[str, Any]) -> Result:
    """A run that burns one kilogram of the waste, before any measures."""

    def given(keys: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in keys.items() if value is not None}

    recipe = {
        "year": _ANY_YEAR,
        "geography": {"region": "programme"},
        "inputs": {"collected": "1 kg/year"},
        "sources": {"waste": {"burned": "collected", **given(source)}},
        "measures": list(map(given, measures)),
    }
    try:
        return run_recipe(LoadedRecipe("avoided", "avoided", checked(recipe, "avoided")), finder)[0]
    except InputError as error:  # the user wrote no recipe, so its keys would mean nothing
        raise InputError(_RECIPE_KEYS.sub("", str(error))) from None


def _compare_with_mix(
    table: pd.DataFrame, summed: Result, source: dict[str, Any], finder: DatasetFinder
) -> None:
    """Add the ratio of the sum over materials to the emissions of the mix that was burned whole."""
    ours, measured = (
        emission_table(view_of(result)).frame.astype({"pollutant": "str"}).set_index("pollutant")["emissions"]
        for result in (summed, _one_kilogram(source, finder))
    )
    ratios = (ours / measured.where(measured > 0)).dropna()
    table["times_measured_mix"] = table["pollutant"].map(ratios)
