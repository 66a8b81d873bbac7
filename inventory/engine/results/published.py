"""Matches a run with a published inventory on the regions, SCCs and pollutants that both have."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.grouping import group_names
from inventory.engine.results.table import ResultTable
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View
from inventory.errors import InputError, counted, listing
from inventory.model.pollutants import PollutantCatalogue
from inventory.model.published import PublishedInventory
from inventory.model.regions import FIPS, NO_REGION, Geography
from inventory.model.runs import Calculation, Result
from inventory.notices import notify

_KEYS = ["region", "scc", "pollutant"]
_WRITTEN_PRECISION = 1e-11  # of the twelve digits in an FF10 export


def paired_tables(
    view: View, published: PublishedInventory, catalogue: PollutantCatalogue
) -> tuple[ResultTable, ResultTable]:
    """The run's emission table and the file's, with the same rows."""
    view.require_whole_year("a published file")
    view.require_whole_regions("a published file")
    if view.potentials:
        raise InputError("a published file has no CO2e to compare with")
    result, calculation, unit = view.result, view.calculation, view.unit
    groups = _groups(calculation, view.by)
    ours = emission_table(view.grouped("region", "scc")).frame
    ours = ours[ours["emissions"].notna()]
    theirs = (
        _exported_rows(result, published) if published.is_export else _in_the_runs_codes(result, published)
    )
    if theirs.empty:
        raise InputError(
            f"{published.origin} has nothing to compare with: each of its rows for the run's SCCs is for "
            "tribal lands or another country, or gives no emissions"
        )
    if view.regions:
        chosen = calculation.regions[view.chosen]
        theirs = theirs[theirs["region"].isin(calculation.geography.codes[chosen])]
    if view.named:
        theirs = theirs[theirs["pollutant"].isin(view.pollutants)]
    if published.is_export and len(partial := theirs["pollutant"][theirs["coverage"] < 1].unique()):
        notify(
            f"In {published.origin}, the factors for {listing(map(catalogue.label, partial), 6)} cover "
            "only part of the mass, so its figures for them are too low.",
            code="export-partial",
        )
    _note_parts(view, theirs, published.origin)
    theirs = theirs[theirs["kg"].notna()].groupby(_KEYS, as_index=False)[["kg"]].sum()

    found = pd.MultiIndex.from_frame(theirs[_KEYS]).get_indexer(pd.MultiIndex.from_frame(ours[_KEYS]))
    both = ours[found >= 0].assign(
        published=theirs["kg"].to_numpy()[found[found >= 0]] / units.kilograms_in(unit)
    )
    if both.empty:
        raise InputError(
            f"{published.origin} and the run have no region, SCC and pollutant in common"
            + (
                " among those chosen"
                if view.regions or view.named
                else f"; it has {listing(theirs['region'].unique())}"
            )
        )
    same = np.isclose(both["published"], both["emissions"], rtol=_WRITTEN_PRECISION, atol=0)
    both["published"] = both["published"].mask(same, both["emissions"])
    if published.year not in (None, calculation.year):
        notify(
            f"{published.origin} is for {published.year} and the run for {calculation.year}, "
            "so the change spans those years.",
            code="years-differ",
        )
    _note_unmatched(
        theirs.drop(index=theirs.index[found[found >= 0]]), both, published.origin, "the run", catalogue
    )
    _note_unmatched(ours[found < 0], both, "the run", published.origin, catalogue)
    return _summed(calculation, both, groups, unit)


def _note_parts(view: View, rows: pd.DataFrame, origin: str) -> None:
    """Warn where one side leaves out a source of an SCC, or a part of a region, and the other does not."""
    ours = rows["scc"].map(defaultdict(str, view.partial_sccs))
    both = rows.assign(ours=ours, theirs=rows.get("part", ""))
    if len(unlike := both[both["ours"] != both["theirs"]]):
        region, scc, run, file = unlike[["region", "scc", "ours", "theirs"]].iloc[0]
        notify(
            f"{origin} and the run do not count the same burning in {counted(len(unlike), 'row')}, so the "
            f"change includes that difference. For {f'{region} {scc}'.strip()}, the file has "
            f"{file or 'all of it'} and the run has {run or 'all of it'}.",
            code="parts-differ",
        )


def _groups(calculation: Calculation, by: Sequence[str]) -> list[str]:
    groups = list(dict.fromkeys([*group_names(calculation, by), "pollutant"]))
    if lacking := [
        name for name in groups if name in ("source", "material", "month", *calculation.pieces.area_of)
    ]:
        raise InputError(
            f"a run cannot be compared with a published file by {listing(lacking)}; "
            "group by region, a level of the geography or scc"
        )
    return groups


def _exported_rows(result: Result, published: PublishedInventory) -> pd.DataFrame:
    """The rows of one of our own exports. A spreadsheet may have removed their codes' leading zeros."""
    geography, rows = result.calculation.geography, published.rows
    codes = {}
    for label in rows["region"].unique():
        found = geography.candidates(label) if label.isdigit() or label in geography.position else []
        if len(found) == 1 and not geography.is_leaf[found[0]]:
            raise InputError(
                f"{published.origin} has a row for the whole of {geography.label(found[0])}; export it by "
                "region, without a `level`"
            )
        changes = geography.successors(label)
        codes[label] = (
            changes[0].retired if changes else geography.codes[found[0]] if len(found) == 1 else label
        )
    return _with_successors(rows.assign(region=rows["region"].map(codes)), geography, published.origin)


def _in_the_runs_codes(result: Result, published: PublishedInventory) -> pd.DataFrame:
    rows, origin = published.rows, published.origin
    if len(tribal := rows[rows["tribal"]]):
        codes = listing(filter(None, tribal["region"].unique()))
        lands = f"tribal lands ({codes})" if codes else "tribal lands"
        notify(
            f"{origin}: left out {counted(len(tribal), 'row')} for {lands}, "
            "because a run does not separate them from counties.",
            code="tribal-lands",
        )
        rows = rows[~rows["tribal"]]
    countries = sorted(rows["country"].unique())
    if len(countries) > 1 or result.calculation.geography.code_system == FIPS:
        # Other countries use the same five digits for other places.
        if foreign := [country for country in countries if country != "US"]:
            notify(
                f"{origin}: left out its rows for countries other than the US: {listing(foreign)}.",
                code="other-countries",
            )
        rows = rows[rows["country"] == "US"]
    geography = result.calculation.geography
    own_code = {code.lstrip("0").zfill(5): code for code in geography.codes[result.calculation.regions]}
    rows = _with_successors(rows, geography, origin)
    return rows.assign(region=[own_code.get(code, code) for code in rows["region"]])


def _with_successors(rows: pd.DataFrame, geography: Geography, origin: str) -> pd.DataFrame:
    """Emissions under a county code of another year go to the codes that the run uses."""
    held = set(rows["region"].unique())
    changes = [change for change in geography.successions if change.retired in held]
    if not changes:
        return rows
    moves = listing(f"{change.retired} as {change.region}" for change in changes)
    notify(f"{origin}: read codes that are not in force in the run's year: {moves}.", code="retired-code")
    parts = [rows[~rows["region"].isin([change.retired for change in changes])]]
    for change in changes:
        moved = rows[rows["region"] == change.retired]
        parts.append(moved.assign(region=change.region, kg=moved["kg"] * change.share))
    return pd.concat(parts)


def _note_unmatched(
    unmatched: pd.DataFrame, both: pd.DataFrame, owner: str, other: str, catalogue: PollutantCatalogue
) -> None:
    reasons = []
    for key, plural in (("region", "regions"), ("scc", "SCCs"), ("pollutant", "pollutants")):
        absent = ~unmatched[key].isin(both[key].unique())
        if len(codes := unmatched.loc[absent, key].unique()):
            names = map(catalogue.label, codes) if key == "pollutant" else codes
            reasons.append(f"{len(codes):,} of its {plural} ({listing(names, 6)})")
        unmatched = unmatched[~absent]
    if len(unmatched):
        region, scc, pollutant = unmatched[_KEYS].iloc[0]
        example = f"{region} {scc} {catalogue.label(pollutant)}"
        reasons.append(f"{len(unmatched):,} of its single values (such as {example})")
    if reasons:
        notify(
            f"Left out of {owner}, because {other} has no match: {'; '.join(reasons)}.", code="unmatched-rows"
        )


def _summed(
    calculation: Calculation, both: pd.DataFrame, groups: list[str], unit: str
) -> tuple[ResultTable, ResultTable]:
    geography = calculation.geography
    leaves = pd.Index(geography.codes).get_indexer(pd.Index(both["region"], dtype="str"))
    levels = [name for name in groups if name not in _KEYS]
    for level in levels:
        above = geography.at_level(level)[leaves]
        both[level] = np.where(above == NO_REGION, "", geography.codes[above])
        both[f"{level}_name"] = np.where(above == NO_REGION, f"(in no {level})", geography.names[above])
    names = [f"{name}_name" for name in groups if name == "region" or name in levels]
    how = {"emissions": "sum", "published": "sum", **dict.fromkeys(names, "first")}
    how |= {"coverage": "min"} if "coverage" in both else {}
    table = both.groupby(groups, as_index=False, observed=True).agg(how).assign(unit=unit)
    theirs = table.assign(emissions=table["published"])[[*groups, "emissions", "unit", *names]]
    return ResultTable(table.drop(columns="published"), groups), ResultTable(theirs, groups)
