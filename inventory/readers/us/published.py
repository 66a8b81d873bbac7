"""Inventories in files: EPA's NEI tables of 2014 and later, FF10 nonpoint files, and our own exports."""

import re
from collections.abc import Callable, Collection

import numpy as np
import pandas as pd

from inventory import units
from inventory.errors import InputError, Problems, counted, listing
from inventory.model.arrays import Floats, Texts
from inventory.model.published import PublishedInventory
from inventory.notices import notify
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.tables import Table, TableSource, column_key
from inventory.readers.us.code_lists import plain_code, published_scc
from inventory.readers.us.published_files import declared_year, read_published_table

# Each column's name in the NEI of 2017 and 2020, in that of 2014, and in FF10.
_REGION = ("fips code", "state_and_county_fips_code", "region_cd")
_POLLUTANT = ("pollutant code", "pollutant_cd", "poll")
_EMISSIONS = ("total emissions", "ann_value")
_UNIT = ("emissions uom", "uom")
_TRIBE = ("tribal name", "tribal_code")
_EXPORTED = ("region", "pollutant", "emissions", "unit")
_NAMES = (*_REGION, *_POLLUTANT, *_EMISSIONS, *_UNIT, "scc", *_EXPORTED)
_EIS_UNITS = {"TON": "short_ton", "TONS": "short_ton", "LB": "lb", "LBS": "lb", "KG": "kg", "G": "g"}
_TRIBAL_CODE = re.compile(r"88\d{3}")


def read_published(path: TableSource, sccs: Collection[str], year: int | None = None) -> PublishedInventory:
    """The file's emissions from these SCCs. Notices tell of the rows that are left out.

    A blank SCC stands for sources that have none. `year` chooses among the years of an export.
    """
    table, passed_over = read_published_table(path, _NAMES, sccs)
    is_export = not table.find(*_REGION) and not table.find(*_EMISSIONS)
    if is_export and not all(map(table.find, _EXPORTED)):
        raise InputError(
            f"{table.origin}: this is neither an NEI table by county and SCC nor an FF10 nonpoint file, nor "
            f"a run's export with the columns region, scc, pollutant, emissions and unit; its columns are "
            f"{listing(table.columns)}"
        )
    if not is_export and not (sccs := set(sccs) - {""}):
        raise InputError(
            f"{path} is matched by SCC, and no source of the run has one; add `scc` in the recipe"
        )
    problems = Problems(table.origin)
    if is_export and not any(sccs) and not table.find("scc"):
        held = np.full(len(table), "", dtype=object)
    else:
        held = _parsed(table, table.require("scc"), _exported_scc if is_export else published_scc, problems)
    problems.raise_if_any()
    wanted = np.isin(held, list(sccs))
    others = sorted(set(held[~wanted]))
    if not wanted.any():
        has = f"; it has {listing(code or 'rows with no SCC' for code in others)}" if others else ""
        ours = listing(code or "blank" for code in sorted(sccs))
        raise InputError(f"{table.origin}: it has no rows for the run's SCCs, {ours}{has}")
    if left_out := passed_over + int((~wanted).sum()):
        which = f": {listing(others, 6)}" if others and not passed_over else ""
        notify(
            f"{table.origin}: left out {left_out:,} of its rows, for SCCs that the run does not have{which}.",
            code="other-sccs",
        )
    if is_export:
        return _exported(table.take(wanted), held[wanted], year)
    return PublishedInventory(table.origin, _rows(table.take(wanted), held[wanted]), declared_year(path))


def _exported_scc(text: str) -> str:
    return text and published_scc(text)


def _exported(table: Table, sccs: Texts, wanted_year: int | None) -> PublishedInventory:
    """The rows of one year of an export. Those of its months, sources or materials add up."""
    problems, year = Problems(table.origin), None
    if column := table.find("year"):
        years = table.numbers(column, problems).values
        held = [int(year) for year in np.unique(years[~np.isnan(years)])]
        if len(held) > 1 and wanted_year not in held:
            raise InputError(
                f"{table.origin}: it has the years {listing(held)}, and the run is for {wanted_year}; "
                "export only the year to compare with"
            )
        if year := (held[0] if len(held) == 1 else wanted_year) if held else None:
            table, sccs = table.take(years == year), sccs[years == year]
    if (column := table.find("month")) and len(months := set(table.text(column))) != 12:
        raise InputError(
            f"{table.origin}: it has {counted(len(months), 'month')}, and a run is compared over all twelve"
        )
    if (column := table.find("months")) and (season := max(table.text(column))):
        raise InputError(
            f"{table.origin}: it is for the months {season}, in {table.text('unit')[0]}; "
            "export a whole year's mass"
        )
    values = table.numbers("emissions", problems).values
    for row in table.rows[values < 0].tolist():
        problems.add("emissions cannot be negative", row=row)
    regions = table.text("region")
    if all(re.fullmatch(r"\d+\.0", code) for code in set(regions)):  # the codes were saved as floats
        regions = np.array([code[:-2] for code in regions], dtype=object)
    coverage = table.numbers("coverage", problems).values if table.find("coverage") else 1.0
    rows = pd.DataFrame(
        {
            "region": regions,
            "scc": sccs,
            "pollutant": _parsed(table, "pollutant", _pollutant, problems),
            "kg": values * _parsed(table, "unit", units.kilograms_in, problems, np.nan).astype(float),
            "coverage": coverage,
            "part": table.text("part") if table.find("part") else "",
        }
    )
    parts = [table.text(name) for name in ("month", "source", "category", "material") if table.find(name)]
    keys = rows[["region", "scc", "pollutant"]].assign(
        **{f"part {at}": part for at, part in enumerate(parts)}
    )
    for row in table.rows[keys.duplicated()].tolist():
        problems.add("an earlier row has the same region, SCC and pollutant", row=row)
    problems.raise_if_any()
    return PublishedInventory(table.origin, rows, year, is_export=True)


def _rows(table: Table, sccs: Texts) -> pd.DataFrame:
    problems = Problems(table.origin)
    country, tribe = table.find("country_cd"), table.find(*_TRIBE)
    rows = pd.DataFrame(
        {
            "country": _parsed(table, country, _country, problems) if country else "US",
            "region": _parsed(table, table.require(*_REGION), _region, problems),
            "scc": sccs,
            "pollutant": _parsed(table, table.require(*_POLLUTANT), _pollutant, problems),
            "kg": _kilograms(table, problems),
        }
    )
    if table.find("comment"):  # our own FF10 file says so where a row has only some sources of its SCC
        rows["part"] = [text if text.startswith("only ") else "" for text in table.text("comment")]
    has_tribe = ~_parsed(table, tribe, _is_no_tribe, problems).astype(bool) if tribe else False
    rows["tribal"] = has_tribe | ((rows["country"] == "US") & rows["region"].str.fullmatch(_TRIBAL_CODE))
    for row in table.rows[(rows["region"] == "") & ~rows["tribal"]].tolist():
        problems.add("the region's code is blank", row=row)
    problems.raise_if_any()
    if (blank := rows["kg"].isna()).any():
        notify(
            f"{table.origin}: left out, because they give no emissions: rows {listing(table.rows[blank])}.",
            code="rows-without-emissions",
        )
    if (
        repeats := rows.duplicated(["country", "region", "scc", "pollutant"]) & ~rows["tribal"] & ~blank
    ).any():
        notify(
            f"{table.origin}: added to earlier rows for the same region, SCC and pollutant: "
            f"rows {listing(table.rows[repeats])}.",
            code="rows-added",
        )
    return rows[~blank]


def _kilograms(table: Table, problems: Problems) -> Floats:
    column = table.require(*_EMISSIONS)
    values = table.numbers(column, problems).values
    for row in table.rows[values < 0].tolist():
        problems.add(f"{column}: emissions cannot be negative", row=row)
    if column_key(column) == column_key("ann_value"):
        return _annual_or_months(table, values, problems) * units.kilograms_in("short_ton")
    scales = _parsed(table, table.require(*_UNIT), _kilograms_in, problems, np.nan)
    return np.asarray(values * scales.astype(float))


def _annual_or_months(table: Table, annual: Floats, problems: Problems) -> Floats:
    """An FF10 row may give its months and leave the year blank."""
    months = [name for name in table.columns if re.fullmatch(r"(?!ann)[a-z]{3}value", column_key(name))]
    blank = np.isnan(annual)
    if not months or not blank.any():
        return annual
    without_year = table.take(blank)
    monthly = pd.DataFrame({name: without_year.numbers(name, problems).values for name in months})
    filled = annual.copy()
    filled[blank] = monthly.sum(axis=1, min_count=1)
    return filled


def _parsed(
    table: Table, column: str, parse: Callable[[str], object], problems: Problems, faulty: object = "?"
) -> Texts:
    """Parse each different text once. A fault is reported at the first row that has it."""
    positions, texts = pd.factorize(table.text(column))
    first_rows = table.rows[np.unique(positions, return_index=True)[1]]
    values = np.full(len(texts), faulty, dtype=object)
    for index, text in enumerate(texts):
        with problems.catching(column, row=int(first_rows[index])):
            values[index] = parse(text)
    return values[positions]


def _is_no_tribe(text: str) -> bool:
    return bool(re.fullmatch(r"[0.]*|-9?|na|n/a|nan|null|none", text, re.IGNORECASE))


def _country(text: str) -> str:
    return "US" if text.upper() in ("", "USA") else text.upper()


def _region(text: str) -> str:
    digits = re.fullmatch(r"[0-9]*", plain_code(text))
    if not digits:
        raise InputError(f"`{text}` is not a numeric region code")
    return digits[0] and digits[0].lstrip("0").zfill(5)


def _pollutant(text: str) -> str:
    return pollutant_catalogue().identify(plain_code(text)).code


def _kilograms_in(unit: str) -> float:
    if not unit:
        raise InputError("the unit is blank; write TON or LB")
    return units.kilograms_in(_EIS_UNITS.get(unit.upper(), unit))
