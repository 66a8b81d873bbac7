"""Finds the column, or the pair of columns, that says which region a row is about."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from inventory.engine.activity.matching import TOTALS_LABEL
from inventory.errors import InputError, listing
from inventory.model.arrays import Texts
from inventory.readers.tables import Table

_FIPS = ("fips", "fips_code", "geoid", "geoid20", "geoid10", "stcofips", "state_county_fips")
_CODES = ("region", "regions", "region_code", "region_cd", "region_id", *_FIPS, "geo_code", "code")
_COUNTIES = ("county_fips", "county_fips_code", "county_code", "countyfp", "county", "county_name", "ctyname")
_STATES = ("state_fips", "state_fips_code", "state_code", "statefp", "state", "state_name", "stname", "st")
_PLACES = ("id", "iso3", "iso2", "iso", "ward", "township", "municipality", "district", "city", "place")
_NAMES = ("region_name", "name")
_LARGE_PLACES = ("province", "country_code", "country")
REGION_COLUMNS = (*_CODES, *_COUNTIES, *_PLACES, *_NAMES, *_STATES, *_LARGE_PLACES)
_DIGITS = re.compile(r"(\d+)(?:[.,]0+)?", re.ASCII)


def region_labels(table: Table, named: str | None, values: Collection[str]) -> tuple[Texts, list[str]]:
    """Each row's region as written, and the columns that it came from. Those in `values` are not tried."""
    if named:
        column = table.require(named)
        labels, used = _with_state(table, column, values, join_names=False)
    else:
        labels, used = _likeliest(table, values)
    _label_totals(table, labels)
    return labels, used


def _likeliest(table: Table, values: Collection[str]) -> tuple[Texts, list[str]]:
    """The first candidate that is not a mere grouping of another, as the Census's REGION is of counties."""
    tried = []
    for labels, used in _candidates(table, values):
        tried.append((len(set(labels) - {""}), labels, used))
        if tried[-1][0] * 2 >= len(table):
            break
    if not tried:
        raise InputError(
            f"{table.origin}: no column names the region; the columns are "
            f"{listing((f'`{column}`' for column in table.columns), 30)}; "
            "call one `region`, or give `region_column`"
        )
    most = max(distinct for distinct, _, _ in tried)
    return next((labels, used) for distinct, labels, used in tried if distinct * 2 >= most)


def _candidates(table: Table, values: Collection[str]) -> Iterator[tuple[Texts, list[str]]]:
    for name in REGION_COLUMNS:
        if (column := table.find(name)) and column not in values:
            yield _with_state(table, column, values, join_names=name in _COUNTIES)


def _with_state(
    table: Table, column: str, values: Collection[str], *, join_names: bool
) -> tuple[Texts, list[str]]:
    """The column's text, joined to the state where it is a county that means little without one."""
    labels = table.text(column)
    state_column = next(
        (found for name in _STATES if (found := table.find(name)) and found not in values), None
    )
    if not state_column or column not in map(table.find, [*_COUNTIES, "fips"]):
        return labels, [column]
    pairs = zip(table.text(state_column), labels, strict=True)
    joined = [_county_label(state, county, join_names) for state, county in pairs]
    return np.array(joined, dtype=object), [state_column, column]


def _county_label(state: str, county: str, join_names: bool) -> str:
    state_code, county_code = _DIGITS.fullmatch(state), _DIGITS.fullmatch(county)
    if county_code and state_code and len(county_code[1]) <= 3 and len(state_code[1]) <= 2:
        return state_code[1].zfill(2) + (county_code[1].zfill(3) if int(county_code[1]) else "")
    if not county:
        return state if join_names else ""
    if county_code:
        return f"{county_code[1].zfill(3)}, {state}" if state and len(county_code[1]) <= 3 else county
    needs_state = join_names and state and not re.search(r"[\d,]", county)
    return f"{county}, {state}" if needs_state else county


def _label_totals(table: Table, labels: Texts) -> None:
    """A totals row often has its word in the column of names, and no code."""
    blank = labels == ""
    if not blank.any():
        return
    unlabelled = table.take(blank)
    for column in filter(None, map(table.find, REGION_COLUMNS)):
        for at, text in zip(np.flatnonzero(blank), unlabelled.text(column), strict=True):
            if TOTALS_LABEL.fullmatch(text):
                labels[at] = text
