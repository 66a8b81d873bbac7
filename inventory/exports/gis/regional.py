"""A run or a comparison as arrays with one row per place, for files and maps that have shapes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inventory.engine.grouping import level_name
from inventory.engine.results.comparison import result_table
from inventory.engine.results.totals import burned_table
from inventory.engine.results.view import View
from inventory.errors import InputError, listing
from inventory.exports.gis.shapes import Shapes, as_array, region_shapes
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.boundaries import Boundaries
from inventory.model.pollutants import PollutantCatalogue
from inventory.model.regions import NO_REGION, Geography
from inventory.model.runs import Calculation, Result
from inventory.notices import notify

_VALUES = ("emissions", "avoided", "coverage", "baseline", "scenario", "change", "change_percent", "note")
_PARTLY_SKIPPED = "partly skipped for lack of data"


@dataclass(frozen=True, eq=False)
class RegionalTable:
    """Places are the chosen regions or their ancestors at one level. A skipped region is a place too."""

    view: View
    level: str  # `region` for the smallest regions
    leaves: Mask  # over the geography: the regions that the places are made of
    codes: Texts
    names: Texts
    # For each run, [its region]: the place, or -1 if the region was not chosen
    places_of: tuple[Indices, ...]
    pollutants: tuple[str, ...]
    pollutant_labels: Texts  # for notices
    values: Mapping[str, NDArray[Any]]  # [place, pollutant] or [place, pollutant, month]; NaN where unknown
    skipped: Mask  # [place, pollutant]: a source of the pollutant has no data for some or all of the place

    @property
    def runs(self) -> list[Result]:
        """The run, and then any baseline."""
        return [side.result for side in self.view.sides]

    @property
    def unit(self) -> str:
        return self.view.unit

    @property
    def geography(self) -> Geography:
        return self.runs[0].calculation.geography

    @property
    def quantity(self) -> str:
        """The key of the main values."""
        return "change" if len(self.runs) > 1 else self.view.quantity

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

    def of_pollutant(self, index: int) -> "RegionalTable":
        codes = (self.pollutants[index],)
        return replace(
            self,
            view=self.view.only(codes),
            pollutants=codes,
            pollutant_labels=self.pollutant_labels[[index]],
            values={name: values[:, [index]] for name, values in self.values.items()},
            skipped=self.skipped[:, [index]],
        )

    def pollutant_name(self, code: str) -> str:
        return self.view.pollutant(code).name

    def burned(self) -> list[Floats]:
        """For each run, the mass that each place burns after measures, or NaN where it is skipped."""
        masses = []
        for run, place_of in zip(self.view.sides, self.places_of, strict=True):
            rows = burned_table(run.grouped("region")).frame
            codes = pd.Index(run.calculation.geography.codes[run.calculation.regions])
            sums = rows["burned"].groupby(place_of[_positions(codes, rows["region"])]).sum()
            masses.append(sums.reindex(range(len(self.codes))).to_numpy())
        return masses

    @property
    def is_partial(self) -> Mask:
        """[place]: the area in view holds only a part of one of its regions."""
        return np.isin(np.arange(len(self.codes)), self.places_of[0][self.view.partial])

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
        if partly := self.view.partial_in_words():
            notify(
                f"The area holds only a part of these, which keep their whole shapes: {partly}.",
                code="partial-regions",
            )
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


def regional_table(view: View, level: str | None = None, *, monthly: bool = False) -> RegionalTable:
    group = level_name(view.calculation, level)
    if group in view.calculation.pieces.area_of:
        raise InputError(
            f"areas have no shapes; choose one {group} with --region, to see its part of each region"
        )
    view, stand_ins = _with_stand_ins(view, group)
    view = replace(view, against=view.against and _with_stand_ins(view.against, group)[0])
    calculation, chosen, against = view.calculation, view.chosen, view.against
    geography = calculation.geography
    table = result_table(view.grouped(group, "month") if monthly else view.grouped(group)).frame
    if table.empty:
        raise InputError("the run has no emissions for these regions and pollutants")

    leaves = np.isin(np.arange(len(geography)), calculation.regions[chosen])
    if against is not None:
        other = against.calculation
        theirs = other.geography.codes[other.regions[against.chosen]]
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
    runs = [side.result for side in view.sides]
    places_of = tuple(_places_of(side, group, codes) for side in view.sides)
    catalogue = PollutantCatalogue(item for run in runs for item in run.calculation.pollutants.values())
    return RegionalTable(
        view,
        group,
        leaves,
        codes.to_numpy(object),
        np.array([names[code] for code in codes], dtype=object),
        places_of,
        tuple(found),
        np.array([catalogue.label(code) for code in found], dtype=object),
        values,
        _skipped(runs, places_of, len(codes), found),
    )


def _with_stand_ins(view: View, level: str) -> tuple[View, Indices]:
    """Where a branch of the tree skips the level, its region at that depth stands in, as a metro does.

    Gives the view with those regions put at the level, and their indices.
    """
    result, geography = view.result, view.calculation.geography
    level = next((name for name in geography.level_names if name.casefold() == level.casefold()), "region")
    if level == "region":
        return view, np.empty(0, np.int64)
    owners = geography.at_level(level)
    members = owners == np.arange(len(geography))
    eligible = (owners == NO_REGION) & ~geography.with_ancestors(members)
    eligible &= geography.is_leaf | (geography.depths >= geography.depths[members].min())
    stand_ins = eligible & ~np.append(eligible, False)[geography.parents]
    if stand_ins.any():
        geography = replace(geography, levels=np.where(stand_ins, level, geography.levels))
        result = replace(result, calculation=replace(result.calculation, geography=geography))
    return replace(view, result=result), np.flatnonzero(stand_ins)


def _ancestors(calculation: Calculation, group: str) -> Indices:
    regions = calculation.regions
    return regions if group == "region" else calculation.geography.at_level(group)[regions]


def _places_of(view: View, group: str, codes: pd.Index) -> Indices:
    own = _ancestors(view.calculation, level_name(view.calculation, group))
    return np.where(view.chosen, codes.get_indexer(pd.Index(view.calculation.geography.codes[own])), -1)


def _skipped(runs: Sequence[Result], places_of: Sequence[Indices], places: int, pollutants: pd.Index) -> Mask:
    skipped = np.zeros((places, len(pollutants)), bool)
    for run, place_of in zip(runs, places_of, strict=True):
        for source, burning in zip(run.calculation.sources, run.burning, strict=True):
            rows = place_of[(place_of >= 0) & np.isnan(burning.mass_kg[:, 0])]
            skipped[rows] |= pollutants.isin(source.pollutants)
    return skipped


def _positions(index: pd.Index, labels: pd.Series) -> Indices:
    distinct = pd.Categorical(labels)
    return np.asarray(index.get_indexer(distinct.categories)[distinct.codes])
