"""A run or a comparison as arrays with one row per place, for files and maps that have shapes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inventory.engine.results.comparison import compare_results
from inventory.engine.results.totals import burned_table, emission_table
from inventory.errors import InputError, listing, unknown
from inventory.exports.gis.shapes import Shapes, as_array, region_shapes
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.boundaries import Boundaries
from inventory.model.pollutants import PollutantCatalogue
from inventory.model.regions import NO_REGION, Geography
from inventory.model.runs import Calculation, Result
from inventory.notices import notify

_VALUES = ("emissions", "coverage", "baseline", "scenario", "change", "change_percent", "note")
_PARTLY_SKIPPED = "partly skipped for lack of data"


@dataclass(frozen=True, eq=False)
class RegionalTable:
    """Places are the chosen regions or their ancestors at one level. A skipped region is a place too."""

    runs: tuple[Result, ...]  # the run, and then any baseline
    level: str  # `region` for the smallest regions
    leaves: Mask  # over the geography: the regions that the places are made of
    codes: Texts
    names: Texts
    # For each run, [its region]: the place, or -1 if the region was not chosen
    places_of: tuple[Indices, ...]
    pollutants: tuple[str, ...]
    pollutant_labels: Texts  # for notices
    unit: str
    values: Mapping[str, NDArray[Any]]  # [place, pollutant] or [place, pollutant, month]; NaN where unknown
    skipped: Mask  # [place, pollutant]: a source of the pollutant has no data for some or all of the place

    @property
    def geography(self) -> Geography:
        return self.runs[0].calculation.geography

    @property
    def quantity(self) -> str:
        """The key of the main values."""
        return "change" if len(self.runs) > 1 else "emissions"

    @property
    def run_label(self) -> str:
        return " minus ".join(run.label for run in self.runs)

    @property
    def positions(self) -> Indices:
        """Each place's index in the geography, or NO_REGION if only the baseline has it."""
        return np.array([self.geography.position.get(code, NO_REGION) for code in self.codes], np.int64)

    @property
    def is_skipped(self) -> Mask:
        """[place]: it has no value at all, for lack of data."""
        unknown = np.isnan(np.atleast_3d(self.values[self.quantity])).all(axis=(1, 2))
        return np.asarray(unknown & self.skipped.any(axis=1) & (len(self.runs) == 1))

    def pollutant_name(self, code: str) -> str:
        return pollutant_name(code, *self.runs)

    def burned(self) -> list[Floats]:
        """For each run, the mass that each place burns after measures, or NaN where it is skipped."""
        masses = []
        for run, place_of in zip(self.runs, self.places_of, strict=True):
            rows = burned_table(run, by=["region"], unit=self.unit)
            codes = pd.Index(run.calculation.geography.codes[run.calculation.regions])
            sums = rows["burned"].groupby(place_of[_positions(codes, rows["region"])]).sum()
            masses.append(sums.reindex(range(len(self.codes))).to_numpy())
        return masses

    def label(self, place: int) -> str:
        code, name = self.codes[place], self.names[place]
        return str(name if code == name else f"{name} ({code})")

    def labels(self, places: Mask) -> str:
        return listing(map(self.label, np.flatnonzero(places).tolist()))

    def notes(self) -> Texts:
        """[place, pollutant]: why an annual value is blank or incomplete, or empty text."""
        known = ~np.isnan(self.values[self.quantity])
        given = self.values.get("note", np.full(known.shape, None))
        both = zip(given.flat, np.where(self.skipped & known, _PARTLY_SKIPPED, "").flat, strict=True)
        return np.array(["; ".join(filter(None, texts)) for texts in both], object).reshape(known.shape)

    def shapes(self, boundaries: Boundaries) -> Shapes:
        """Each place's shape, or None."""
        found = region_shapes(self.geography, boundaries, self.codes, self.leaves)
        lacking = self.leaves & ~self.geography.with_descendants(
            self.geography.position[code]
            for code in (*boundaries.regions, *(set(self.codes) - set(found)))
            if code in self.geography.position
        )
        lacking[self.runs[0].calculation.regions[~self.runs[0].worked_out]] = False
        if lacking.any():
            notify(
                f"These have no shape, so they count in a larger region's values but not in its outline: "
                f"{self.geography.summarise(lacking)}.",
                code="no-shape",
            )
        return as_array(map(found.get, self.codes))

    def report_shapeless(self, shapeless: Mask, consequence: str) -> None:
        """Say which places have no shape, and what they emit. A skipped place loses nothing by it."""
        shapeless = shapeless & ~self.is_skipped
        if not shapeless.any():
            return
        masses = self.values[self.quantity][shapeless]
        masses = masses.sum(axis=2) if masses.ndim == 3 else masses
        totals = (
            f"{code} {'unknown' if np.isnan(own).all() else format(np.nansum(own), ',.6g')}"
            for code, own in zip(self.pollutant_labels, masses.T, strict=True)
        )
        notify(
            f"Regions without a shape ({shapeless.sum():,}) {consequence}: {self.labels(shapeless)}. "
            f"Their {self.quantity} in {self.unit}: {listing(totals, 6)}.",
            code="no-shape",
        )


def regional_table(
    result: Result,
    *,
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    level: str | None = None,
    against: Result | None = None,
    monthly: bool = False,
) -> RegionalTable:
    group = _group(result.calculation.geography, level)
    result, stand_ins = _with_stand_ins(result, group)
    against = against and _with_stand_ins(against, group)[0]
    calculation = result.calculation
    geography = calculation.geography
    by = [group, "month"] if monthly else [group]
    unit = unit or (against or result).calculation.unit
    if against is None:
        table = emission_table(result, by=by, regions=regions, pollutants=pollutants, unit=unit)
    else:
        table = compare_results(against, result, by=by, regions=regions, pollutants=pollutants, unit=unit)
    if table.empty:
        raise InputError("the run has no emissions for these regions and pollutants")

    chosen = _chosen(calculation, regions)
    leaves = np.isin(np.arange(len(geography)), calculation.regions[chosen])
    if against is not None:
        other = against.calculation
        theirs = other.geography.codes[other.regions[_chosen(other, regions)]]
        leaves |= pd.Index(geography.codes).isin(theirs) & geography.is_leaf
    ancestors = _ancestors(calculation, group)
    if shown := np.intersect1d(stand_ins, ancestors[chosen]).tolist():
        notify(
            f"These lie in no {group}, so each is shown on its own: {listing(map(geography.label, shown))}.",
            code="no-parent-region",
            regions=geography.codes[shown],
        )

    named = table.drop_duplicates(group)
    names = {geography.codes[index]: geography.names[index] for index in ancestors[chosen]}
    names |= dict(zip(named[group], named[f"{group}_name"], strict=True))
    codes = pd.Index(sorted(names))
    found = pd.Index(list(table["pollutant"].unique()))
    cells = [_positions(codes, table[group]), _positions(found, table["pollutant"])]
    cells += [table["month"].to_numpy() - 1] if monthly else []
    values = {}
    for column in filter(table.columns.__contains__, _VALUES):
        blank, kind = (None, object) if column == "note" else (np.nan, float)
        values[column] = np.full((len(codes), len(found), 12)[: len(cells)], blank, kind)
        values[column][tuple(cells)] = table[column].to_numpy()
    runs = (result,) if against is None else (result, against)
    places_of = tuple(_places_of(run.calculation, group, regions, codes) for run in runs)
    catalogue = PollutantCatalogue(item for run in runs for item in run.calculation.pollutants.values())
    return RegionalTable(
        runs,
        group,
        leaves,
        codes.to_numpy(object),
        np.array([names[code] for code in codes], dtype=object),
        places_of,
        tuple(found),
        np.array([catalogue.label(code) for code in found], dtype=object),
        unit,
        values,
        _skipped(runs, places_of, len(codes), found),
    )


def _with_stand_ins(result: Result, level: str) -> tuple[Result, Indices]:
    """Where a branch of the tree skips the level, its region at that depth stands in, as a metro does.

    Gives the result with those regions put at the level, and their indices.
    """
    geography = result.calculation.geography
    level = next((name for name in geography.level_names if name.casefold() == level.casefold()), "region")
    if level == "region":
        return result, np.empty(0, np.int64)
    owners = geography.at_level(level)
    members = owners == np.arange(len(geography))
    eligible = (owners == NO_REGION) & ~geography.with_ancestors(members)
    eligible &= geography.is_leaf | (geography.depths >= geography.depths[members].min())
    stand_ins = eligible & ~np.append(eligible, False)[geography.parents]
    if stand_ins.any():
        geography = replace(geography, levels=np.where(stand_ins, level, geography.levels))
        result = replace(result, calculation=replace(result.calculation, geography=geography))
    return result, np.flatnonzero(stand_ins)


def _ancestors(calculation: Calculation, group: str) -> Indices:
    regions = calculation.regions
    return regions if group == "region" else calculation.geography.at_level(group)[regions]


def _places_of(calculation: Calculation, group: str, regions: Sequence[str], codes: pd.Index) -> Indices:
    own = _ancestors(calculation, _group(calculation.geography, group))
    places = codes.get_indexer(pd.Index(calculation.geography.codes[own]))
    return np.where(_chosen(calculation, regions), places, -1)


def _skipped(runs: Sequence[Result], places_of: Sequence[Indices], places: int, pollutants: pd.Index) -> Mask:
    skipped = np.zeros((places, len(pollutants)), bool)
    for run, place_of in zip(runs, places_of, strict=True):
        for source, burning in zip(run.calculation.sources, run.burning, strict=True):
            rows = place_of[(place_of >= 0) & np.isnan(burning.mass_kg[:, 0])]
            skipped[rows] |= pollutants.isin(source.pollutants)
    return skipped


def pollutant_name(code: str, result: Result, against: Result | None = None) -> str:
    known = {**(against or result).calculation.pollutants, **result.calculation.pollutants}
    return known[code].name if code in known else code


def _group(geography: Geography, level: str | None) -> str:
    known = {name.casefold(): name for name in (*geography.level_names, "region") if name}
    if level is not None and level.casefold() not in known:
        raise InputError(unknown("level", level, known.values()))
    return "region" if level is None else known[level.casefold()]


def _chosen(calculation: Calculation, regions: Sequence[str]) -> Mask:
    """The run's regions within these names. One side of a comparison may lack some of the names."""
    held = calculation.held_regions(regions)
    return calculation.select_regions(held) & bool(held or not regions)


def _positions(index: pd.Index, labels: pd.Series) -> Indices:
    distinct = pd.Categorical(labels)
    return np.asarray(index.get_indexer(distinct.categories)[distinct.codes])
