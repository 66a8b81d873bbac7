"""FF10 nonpoint, the inventory format that SMOKE reads."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator

import numpy as np
import pandas as pd

from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View
from inventory.errors import InputError, listing
from inventory.exports.epa import agency
from inventory.exports.files import written_whole
from inventory.exports.request import ExportRequest
from inventory.model import months
from inventory.model.arrays import Floats
from inventory.model.regions import FIPS
from inventory.model.runs import Result
from inventory.notices import notify

_MONTHS = [name[:3].lower() for name in months.NAMES]
_COLUMNS = (
    *("country_cd", "region_cd", "tribal_code", "census_tract_cd", "shape_id", "scc", "emis_type", "poll"),
    *("ann_value", "ann_pct_red", "control_ids", "control_measures", "current_cost", "cumulative_cost"),
    *("projection_factor", "reg_codes", "calc_method", "calc_year", "date_updated", "data_set_id"),
    *(f"{month}_value" for month in _MONTHS),
    *(f"{month}_pctred" for month in _MONTHS),
    "comment",
)
_FIELD_CHARACTERS = 25  # SMOKE cuts any field here
_NUMBER = "%.12g"  # at most 18 characters


def write_ff10(request: ExportRequest) -> None:
    """Write short tons for the year and for each month."""
    view, result = request.view, request.view.result
    country = _country(result, request.country)
    rows = agency.annual_rows(view, "FF10")
    codes = _region_codes(result, list(rows["region"].unique()), country)
    agency.note_inconsistencies(result, "FF10", rows)
    monthly = _monthly(view, rows)
    with written_whole(request.path) as staging, staging.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _header(view, country))
        file.writelines(_records(view, rows, monthly, codes, country))


def _country(result: Result, country: str | None) -> str:
    code = (country or "US").strip().upper()
    if code in ("US", "USA"):
        return "US"  # SMOKE stops at USA
    if not re.fullmatch(r"[A-Z]{3}", code):
        raise InputError(f"the country `{country}` is not US or a three-letter code, such as MEX or ZAF")
    if result.calculation.geography.code_system == FIPS:
        raise InputError(f"the run's regions are US counties, so its country cannot be {code}")
    return code


def _region_codes(result: Result, regions: list[str], country: str) -> dict[str, str]:
    if words := [region for region in regions if not re.fullmatch(r"[0-9]+", region)]:
        raise InputError(
            f"SMOKE silently drops a region whose code is not an integer: {listing(words)}; give the "
            "geography numeric codes (county FIPS codes in the US, up to six digits elsewhere)"
        )
    digits = 5 if country == "US" else 6
    elsewhere = "outside the US, give a three-letter `--country`, which allows six digits"
    if long := [region for region in regions if len(region) > digits]:
        fix = elsewhere if country == "US" else "give the geography shorter codes"
        raise InputError(f"SMOKE silently cuts a region code of over {digits} digits: {listing(long)}; {fix}")
    if country == "US":
        return agency.county_codes(result, regions, f"SMOKE would read them as such; {elsewhere}")
    notify(
        f"SMOKE must use its expanded geographic codes, and know these regions of {country}.",
        code="expanded-geocodes",
    )
    return agency.padded_codes(regions, digits)


def _monthly(view: View, rows: pd.DataFrame) -> Floats:
    """[row, month]. One pollutant at a time, since a table of all months is twelve times as long."""
    values = np.full((len(rows), 12), np.nan)
    for pollutant, annual in rows.groupby("pollutant", observed=True):
        table = emission_table(
            view.only([str(pollutant)]).changed(by=("region", "scc", "month"), unit=agency.UNIT)
        ).frame
        keys = ["region", "scc"]
        found = pd.MultiIndex.from_frame(annual[keys]).get_indexer(pd.MultiIndex.from_frame(table[keys]))
        kept = table[found >= 0]
        values[annual.index[found[found >= 0]], kept["month"].to_numpy(int) - 1] = kept["emissions"]
    return values


def _header(view: View, country: str) -> Iterator[str]:
    result, regions, pollutants = view.result, view.regions, view.named
    yield "#FORMAT=FF10_NONPOINT"
    yield f"#COUNTRY={country}"
    yield f"#YEAR={result.calculation.year}"
    descriptions = [
        result.calculation.title,
        f"Run: {result.label} {result.created}",
        "Units: short tons after controls. Monthly values are short tons in that month.",
        f"Regions: {' / '.join(regions)}" if regions else "",
        f"Pollutants: {' / '.join(pollutants)}" if pollutants else "",
    ]
    for text in descriptions:
        yield from (f"#DESC {line}" for line in textwrap.wrap(_harmless(text), 100))
    yield ",".join(_COLUMNS)


def _harmless(text: str) -> str:
    """ASCII with no separator, quote or `!`, and no `_point`, which SMOKE takes for another format."""
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = " ".join(re.sub(r"[^\w .:()/%@+-]", " ", unaccented).split())
    return re.sub(r"(?i)_(?=point)", "-", plain)


def _data_set_id(result: Result) -> str:
    # A spreadsheet would run a leading @, + or - as a formula.
    return _harmless(result.label).replace(" ", "-").lstrip("@+-")[:_FIELD_CHARACTERS]


def _records(
    view: View, rows: pd.DataFrame, monthly: Floats, codes: dict[str, str], country: str
) -> Iterator[str]:
    data_set = _data_set_id(view.result)
    comments = {scc: f'"{_harmless(part)[:_FIELD_CHARACTERS]}"' for scc, part in view.partial_sccs.items()}
    twelve = ",".join([_NUMBER] * 12)
    columns = (rows[name].tolist() for name in ("region", "scc", "pollutant", "emissions"))
    for region, scc, pollutant, annual, by_month in zip(*columns, monthly, strict=True):
        # A month in which only materials without a factor burn is unknown, and stays blank.
        values = (twelve % tuple(by_month.tolist())).replace("nan", "")
        yield (
            f'"{country}","{codes[region]}",,,,"{scc}",,"{pollutant}",{_NUMBER % annual}'
            f'{"," * 11}"{data_set}",{values}{"," * 13}{comments.get(scc, "")}\n'
        )
