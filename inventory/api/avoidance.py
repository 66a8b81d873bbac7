"""The emissions avoided by collecting waste: equation 3 of Wang et al. (2023)."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from inventory import units
from inventory.api.arguments import Names, TableOrPath, groups, selected
from inventory.api.outputs.tables import plain
from inventory.api.project import Project, repository_of
from inventory.api.recipes.datasets import DatasetFinder
from inventory.api.recipes.running import run_recipe
from inventory.engine.analysis.climate import HORIZON, net_climate
from inventory.engine.results.notices import notices_that_apply
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View, views_of
from inventory.engine.results.years import summed
from inventory.errors import InputError, listing, located
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify, pass_on
from inventory.readers.catalogue import climate_constants
from inventory.readers.datasets.records import ANY_YEAR, guess_log, month_label
from inventory.readers.recipes.files import is_path
from inventory.readers.recipes.loading import load_dict
from inventory.readers.tables import Frame, table_source

_RECIPE_KEYS = re.compile(r"^avoided: (sources\.waste|inputs\.records)?[.: ]*")
# `guess_log` has dealt with these, for the records as a whole.
_OWN_WORDS = ("log-part-of-year", "log-in-one-place", "status-unused")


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
        records: A table of what was collected, with a column of months or dates and one of masses, or
            of gross and tare. Repeated and void tickets and totals rows are left out.
        records_unit: The unit of those masses, if the table gives none.
        factors: A factor set's name, or a table of factors as a path or DataFrame.
        material: One material of that set. The default is the mixed waste that the set measured.
        composition: A composition's name, path or DataFrame, to sum over its materials instead.
        moisture: Water as a share of dry mass, such as "15 %", or "composition" for each material's own.
        oxidation: The share of the composition's carbon that becomes CO2, such as "58 %".
        would_burn: The share of the waste that would have been burned, such as "80 %".
        landfill: Where the waste goes: its `site` and `climate`, and optionally the shares of its methane
            that are `oxidised` and `captured`. docs/programmes.md lists the choices.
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
    wanted, is_net = groups(by), landfill is not None or diesel is not None
    collected, months, per_time = _collected(mass, records, records_unit)
    units.kilograms_in(unit)
    with located("would_burn"):
        share = units.parse_share(would_burn)
    finder = repository_of(project).finder if project else DatasetFinder(lambda: None)
    fuel, mix = _fuel(finder, factors, composition, material)
    source = fuel | {"moisture": moisture, "oxidation": oxidation, "would_burn": share}
    source |= {"landfill": landfill, "diesel": diesel}
    selection = selected(None, None, pollutants, unit, *(() if is_net else (co2e, biogenic)))
    years = sorted({year or ANY_YEAR for year, _ in months}) or [ANY_YEAR]

    def views(source: Mapping[str, Any], *, strict: bool = True) -> list[View]:
        results = [_programme(collected, source, year, finder) for year in years]
        return views_of(results, selection, strict=strict)

    found = views(source)
    pass_on(
        *dict.fromkeys(
            n
            for view in found
            for n in notices_that_apply(view.result.notices, view)
            if n.code not in _OWN_WORDS
        )
    )
    if is_net:
        if pollutants:
            raise InputError("a landfill or diesel gives the net CO2e, so it takes no pollutant")
        terms = net_climate(
            [view.grouped(*wanted) for view in found], climate_constants(), co2e or "AR5", horizon
        )
        if "year" in terms:  # counted from the first year of collection
            terms["year"] -= years[0]
        return terms.drop(columns=["low", "high"], errors="ignore").assign(unit=unit + per_time)
    if horizon != HORIZON:
        raise InputError("a horizon counts landfill gas, so it needs a landfill")
    notify(
        "Landfill gas and truck exhaust are not netted off. For the net, give a landfill and diesel.",
        code="landfill-not-netted",
    )

    if extra := set(wanted) - {"material", "pollutant", *(["month"] if months else [])}:
        raise InputError(f"cannot group by {listing(sorted(extra))}; choose material or, with records, month")
    parts = [name for name in wanted if name == "material"]
    table = _total(found, parts) if "month" not in wanted else _by_month(found, parts, months)
    if composition is not None and mix and not material and not parts:
        with collect_notices():
            whole = _total(views(source | {"material": mix, "oxidation": None}, strict=False), [])
        ours, measured = (own.set_index("pollutant")["avoided"] for own in (_total(found, []), whole))
        table["times_measured_mix"] = table["pollutant"].map((ours / measured.where(measured > 0)).dropna())
    return table.assign(unit=unit + per_time)


def _collected(
    mass: str | None, records: TableOrPath | None, unit: str | None
) -> tuple[dict[str, Any], list[tuple[int, int]], str]:
    """The input of the mass collected, the years and months of any records, and `/year` for a rate."""
    is_file = isinstance(mass, str) and is_path(mass) and Path(mass).is_file()
    if records is None and (is_file or isinstance(mass, pd.DataFrame)):
        mass, records = None, mass
    if (mass is None) == (records is None):
        raise InputError('give either a mass, such as "1000 t", or a file of records')
    if records is not None:
        keys, months = guess_log(source := table_source(records, "records"), unit)
        return {"from": source.data if isinstance(source, Frame) else source, **keys}, months, ""
    with located("mass"):
        quantity = units.parse_quantity(mass or "")
        per_time = "/year" if units.is_like(quantity, "kg/year") else ""
        if not units.is_like(quantity, "kg" + per_time) or quantity.magnitude < 0:
            raise InputError(f'`{mass}` is not a mass collected, such as "1000 t"')
    return {"value": f"{float(units.magnitude_in(quantity, 'kg' + per_time)):.15g} kg/year"}, [], per_time


def _fuel(
    finder: DatasetFinder, factors: TableOrPath, composition: TableOrPath | None, material: str | None
) -> tuple[dict[str, Any], str | None]:
    """The keys that say what would have burned, and the mixed waste that the factor set measured, if any."""
    frames = [Frame(factors, "factors")] if isinstance(factors, pd.DataFrame) else []
    with collect_notices():  # the calculation gives them again
        finder = finder.with_frames({frame.name: frame for frame in frames})
        table = finder.find("factors", str(frames[0] if frames else factors), ANY_YEAR).content
    mix = next((fuel.material for fuel in table.fuels if fuel.is_measured_mix), None)
    only = table.materials[0] if len(table.materials) == 1 else None
    material = material or ((mix or only) if composition is None else None)
    return {"factors": factors, "composition": composition, "material": material}, mix


def _programme(
    collected: Mapping[str, Any], source: Mapping[str, Any], year: int, finder: DatasetFinder
) -> Result:
    recipe = {
        "year": year,
        "geography": {"region": "(all records)"},
        "inputs": {"records": collected},
        "sources": {"waste": {"collected": "records", **source}},
    }
    try:
        return run_recipe(load_dict(recipe, "avoided", lambda _: None), finder)[0]
    except InputError as error:  # the user wrote no recipe, so its keys would mean nothing
        raise InputError(_RECIPE_KEYS.sub("", str(error))) from None


def _total(views: Sequence[View], parts: Sequence[str]) -> pd.DataFrame:
    return plain(summed([view.grouped(*parts) for view in views], emission_table).frame)


def _by_month(views: Sequence[View], parts: Sequence[str], months: Sequence[tuple[int, int]]) -> pd.DataFrame:
    """Only the months that have records, each with its year if the records give one."""
    by_year = {view.calculation.year: _total([view], ["month", *parts]) for view in views}
    tables = []
    for year, month in months:
        table = by_year[year or ANY_YEAR]
        tables.append(table[table["month"] == month].assign(month=month_label(year, month)))
    return pd.concat(tables, ignore_index=True)
