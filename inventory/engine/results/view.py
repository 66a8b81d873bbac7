"""A run with a user's selection resolved. Every table, map and file is made from a view."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.emissions import pollutant_code
from inventory.engine.factors.warming import CO2E, warming_potentials
from inventory.engine.grouping import Grouping
from inventory.engine.results.common_regions import CommonRegions
from inventory.errors import InputError, listing, unknown
from inventory.model.arrays import Floats, Mask
from inventory.model.months import DAYS, NAMES, describe_months, parse_months
from inventory.model.pollutants import MAIN_POLLUTANTS, Pollutant
from inventory.model.recipes import parse_scc
from inventory.model.regions import Geography
from inventory.model.runs import Calculation, Result, Source
from inventory.model.selection import EVERYTHING, Selection
from inventory.notices import notify

REPORTED_GASES = ("co2-fossil", "CH4", "N2O")  # what a national greenhouse gas inventory counts

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class View:
    """A run with a selection resolved against it.

    In a comparison, each run's view holds as much of the selection as that run has."""

    result: Result  # with only the chosen sources
    selection: Selection
    chosen: Mask  # over the run's regions
    regions: tuple[str, ...]  # the names that were asked for, for titles; none means all
    pollutants: tuple[str, ...]  # the codes to show
    named: tuple[str, ...]  # the codes that were asked for, of any of the runs; none means all
    potentials: dict[str, float] | None  # each gas's weight in CO2e, if that is shown
    months: tuple[int, ...]  # in the order of the run's year
    by: tuple[str, ...]
    unit: str
    part: Mask | None = None  # where an area is asked for, the pieces of the chosen regions that count
    against: "View | None" = None  # the baseline
    common: CommonRegions | None = None  # with it, counties whose codes changed between the runs are one row

    @property
    def calculation(self) -> Calculation:
        return self.result.calculation

    @property
    def quantity(self) -> str:
        """What the figures are, and the name of their column."""
        return "avoided" if self.calculation.is_programme else "emissions"

    @property
    def quantity_words(self) -> str:
        return "emissions avoided" if self.calculation.is_programme else "emissions"

    def require(self, what: str, *, burning: bool = True, calendar_year: bool = False) -> None:
        """Refuse a programme or a financial year, where the output would present it as something else."""
        year, label = self.calculation.reporting_year, self.result.label or "this run"
        if burning and self.calculation.is_programme:
            raise InputError(
                f"{what} needs emissions from burning, but {label} is a collection programme, whose figures "
                "are emissions avoided"
            )
        if calendar_year and year.is_financial:
            raise InputError(
                f"{what} needs a calendar year, but {label} is for {year}; run it without `year_starts`"
            )

    @property
    def sides(self) -> tuple["View", ...]:
        """This view, and then any baseline's."""
        return (self, self.against) if self.against else (self,)

    @property
    def baseline(self) -> "View":
        """The baseline's view, for callers that cannot work without one."""
        if self.against is None:
            raise InputError("give the baseline that the scenario is set against (--against)")
        return self.against

    def changed(self, **fields: Any) -> "View":
        """The view and its baseline with other groups, months or unit."""
        return replace(self, against=self.against and self.against.changed(**fields), **fields)

    def grouped(self, *by: str) -> "View":
        return self.changed(by=by)

    def only(self, codes: Iterable[str]) -> "View":
        """The view and its baseline with these pollutants instead."""
        named = tuple(codes)
        held = tuple(code for code in named if code in (*self.calculation.pollutant_codes, CO2E))
        return replace(self, pollutants=held, named=named, against=self.against and self.against.only(named))

    def grouping(self) -> Grouping:
        return Grouping(self.calculation, self.by, self.chosen, self.months, self.part)

    @property
    def chosen_pieces(self) -> Mask:
        return np.asarray(
            self.calculation.pieces.of(self.chosen) & (True if self.part is None else self.part)
        )

    @property
    def shares(self) -> Floats:
        """[region]: how much of its burning is in view. An area may hold only a part of a region."""
        return self.calculation.pieces.shares_of(self.chosen_pieces)

    @property
    def partial(self) -> Mask:
        """The regions that count only in part."""
        return np.zeros_like(self.chosen) if self.part is None else self.chosen & (self.shares < 1)

    def partial_in_words(self, limit: int = 8) -> str:
        """`Boone County (75%)` for each region that counts only in part."""
        names = self.calculation.geography.names[self.calculation.regions[self.partial]]
        parts = zip(names, self.shares[self.partial], strict=True) if len(names) else ()
        return listing((f"{name} ({100 * share:.4g}%)" for name, share in parts), limit)

    @property
    def partial_sccs(self) -> dict[str, str]:
        """`only leaves` for each SCC that a source out of view has too."""
        sources, hidden = self.calculation.sources, {own.scc for own in self.calculation.hidden_sources}
        return {
            scc: "only " + " and ".join(source.name for source in sources if source.scc == scc)
            for scc in hidden.intersection(source.scc for source in sources)
        }

    @property
    def area_levels(self) -> list[str]:
        """The groups that are levels of areas."""
        areas, groups = self.calculation.areas, set(map(str.casefold, self.by))
        return [level for level in areas.area_of if level.casefold() in groups] if areas else []

    @property
    def uses_areas(self) -> bool:
        return self.part is not None or bool(self.area_levels)

    def has_other_areas(self, other: "View", common: CommonRegions) -> bool:
        """Whether the request uses areas, and the two runs give them different shares of the regions."""
        uses_areas = self.uses_areas or other.uses_areas
        return uses_areas and self._area_shares(common) != other._area_shares(common)

    def _area_shares(self, common: CommonRegions) -> set[tuple[Any, ...]]:
        """The share of each region that is in view, by the areas that the table is grouped by."""
        calculation, pieces, chosen = self.calculation, self.calculation.pieces, self.chosen_pieces
        keys = [pieces.region, pieces.of(common.codes(calculation))]
        keys += [pieces.labels(level) for level in self.area_levels]
        shares = pd.Series(pieces.share[chosen]).groupby([key[chosen] for key in keys]).sum()
        return {(*key[1:], share) for key, share in zip(shares.index, shares.round(9), strict=True)}

    def place_names(self, name_of: Callable[[Geography, int], str] | None = None) -> str:
        """The regions and areas that were asked for, in their own spelling."""
        calculation, geography = self.calculation, self.calculation.geography

        def named(text: str) -> str:
            if calculation.areas and (area := calculation.areas.find(text, geography, calculation.scope)):
                return area
            if not (found := geography.candidates(text, calculation.scope)):
                return text
            return name_of(geography, found[0]) if name_of else str(geography.names[found[0]])

        return listing(map(named, self.regions), 4)

    def require_whole_regions(self, what: str) -> None:
        if self.partial.any():
            raise InputError(
                f"{what} holds whole regions, and this area has only a part of "
                f"{self.partial_in_words(5)}; name the regions instead"
            )

    @property
    def main_pollutants(self) -> tuple[str, ...]:
        """Those that were asked for, or else the run's criteria pollutants and greenhouse gases."""
        codes = self.calculation.pollutant_codes
        wanted = {*MAIN_POLLUTANTS, *(REPORTED_GASES if REPORTED_GASES[0] in codes else ())}
        return self.named or tuple(code for code in codes if code in wanted) or codes[: len(MAIN_POLLUTANTS)]

    def pollutant(self, code: str) -> Pollutant:
        known = (side.calculation.pollutants for side in self.sides)
        return next((own[code] for own in known if code in own), None) or Pollutant(code, code)

    @property
    def is_rate(self) -> bool:
        return units.kilograms_a_day(self.unit) is not None

    @property
    def mass_unit(self) -> str:
        """The unit, or the mass of a rate."""
        return units.describe(units.parse_unit(self.unit)).partition("/")[0] if self.is_rate else self.unit

    def kg_per_unit(self, month: Any = None) -> Any:
        """What to divide kilograms by. A rate is the mean over the months in view, or over each `month`."""
        if (daily := units.kilograms_a_day(self.unit)) is None:
            return units.kilograms_in(self.unit)
        if month is None:
            return daily * DAYS[np.array(self.months) - 1].sum()
        return daily * DAYS[np.asarray(month, np.int64) - 1]

    @property
    def season(self) -> str:
        """The months that each figure is for. It is blank for a year's mass, and in a table by month."""
        if "month" in map(str.casefold, self.by):
            return ""
        whole = f"{NAMES[self.months[0] - 1]} to {NAMES[self.months[-1] - 1]}"
        return describe_months(self.months) or (whole if self.is_rate else "")

    def unit_words(self, unit: str = "") -> str:
        """`short tons per day from May to September`, for headings."""
        words, season = unit or units.in_words(self.unit), self.season
        return f"{words} {'from' if ' to ' in season else 'in'} {season}" if season else words

    def whole_year(self) -> "View":
        return self.changed(months=self.calculation.reporting_year.months, unit=self.mass_unit)

    def require_whole_year(self, what: str) -> None:
        if len(self.months) < 12 or self.is_rate:
            raise InputError(
                f"{what} holds the mass of a whole year, so it takes neither --months nor a rate"
            )


def view_of(result: Result, selection: Selection = EVERYTHING, against: Result | None = None) -> View:
    if against is None:
        return views_of([result], selection)[0]
    baseline, view = views_of([against, result], selection)
    return replace(view, against=baseline)


def views_of(results: Sequence[Result], selection: Selection, *, strict: bool = True) -> list[View]:
    """A view of each run. All use the first run's unit, unless the selection gives one.

    If `strict`, each name in the selection must be found in at least one run."""
    if not (selection.co2e or selection.biogenic):
        raise InputError("--no-biogenic changes only CO2e; add --co2e AR5 or AR6")
    unit = units.spelt_out(selection.unit or results[0].calculation.unit)
    units.kilograms_a_day(unit)
    seasons = [parse_months(names) for names in selection.filters("months")]
    order = results[-1].calculation.reporting_year.months
    months = tuple(month for month in order if all(month in season for season in seasons))
    if not months:
        raise InputError("none of these months is among those that the run is narrowed to")

    sources = _sources([result.calculation for result in results], selection, strict)
    results = [result.only_sources(own) for result, own in zip(results, sources, strict=True)]
    results = _split_alike(results)
    calculations = [result.calculation for result in results]
    chosen, parts, regions = _regions(calculations, selection, strict)
    named = _pollutants(calculations, selection, strict)
    if strict and len(months) < 12:
        note_even_months(source for calculation in calculations for source in calculation.sources)
    views = []
    for result, own, part, has_sources in zip(results, chosen, parts, map(bool, sources), strict=True):
        held, report = result.calculation.pollutant_codes, selection.co2e
        codes = tuple(code for code in named if code in held) if named else held
        potentials = warming_potentials(result.calculation, report, selection.biogenic) if report else None
        codes += (CO2E,) if report else ()
        views.append(
            View(
                result,
                selection,
                own & has_sources,
                regions,
                codes,
                named,
                potentials,
                months,
                selection.by,
                unit,
                part,
            )
        )
    if any(not view.calculation.is_programme for view in views):
        for view in views:
            view.require("a comparison or a sum with a run that burns")
    return views


def joined(views: Sequence[View]) -> list[View]:
    """The views of several years, each widened to cover the same ground where counties' codes changed."""
    common = CommonRegions([view.calculation for view in views])
    chosen = common.widened([(view.calculation, view.chosen) for view in views])
    return [replace(view, chosen=own, common=common) for view, own in zip(views, chosen, strict=True)]


def joined_pair(view: View) -> View:
    baseline, scenario = joined([view.baseline, view])
    return replace(scenario, against=baseline)


def _found(
    calculations: Sequence[Calculation],
    names: Sequence[str],
    find: Callable[[Calculation, str], Iterable[Item]],
    strict: bool,
) -> list[list[Item]]:
    """What the names mean in each run. A name that no run has raises the first run's error."""
    found: list[list[Item]] = [[] for _ in calculations]
    for name in names:
        errors = []
        for own, calculation in zip(found, calculations, strict=True):
            try:
                own += find(calculation, name)
            except InputError as error:
                errors.append(error)
        if strict and len(errors) == len(calculations):
            raise errors[0]
    return found


def _sources(calculations: Sequence[Calculation], selection: Selection, strict: bool) -> list[set[str]]:
    """The names of each run's sources that pass the filters by name and by SCC."""

    def having(calculation: Calculation, key: str, value: str) -> list[str]:
        if found := [source.name for source in calculation.sources if getattr(source, key) == value]:
            return found
        held = dict.fromkeys(filter(None, (getattr(source, key) for source in calculation.sources)))
        if key == "scc":
            raise InputError(f"no source has the SCC {value}; the run has {listing(held) or 'no SCC'}")
        raise InputError(unknown("source", value, held))

    kept = [{source.name for source in calculation.sources} for calculation in calculations]
    for found in (
        *(
            _found(calculations, n, lambda c, name: having(c, "name", name), strict)
            for n in selection.filters("sources")
        ),
        *(
            _found(calculations, n, lambda c, scc: having(c, "scc", parse_scc(scc)), strict)
            for n in selection.filters("sccs")
        ),
    ):
        kept = [own.intersection(names) for own, names in zip(kept, found, strict=True)]
    if strict and not any(kept):
        raise InputError("no source is among all of the sources and SCCs that were chosen")
    return kept


def _split_alike(results: list[Result]) -> list[Result]:
    """A run with no areas is split by the shares of the run nearest in year that has them."""
    if not (with_own := [result.calculation for result in results if result.calculation.areas]):
        return results

    def with_areas(own: Calculation) -> Calculation:
        split = min(with_own, key=lambda other: (abs(other.year - own.year), other.year))
        renamed = {c.retired: c.region for c in own.geography.successions if c.share == 1 and not c.merged}
        codes = pd.Index(own.geography.codes[own.regions])
        others = pd.Index([renamed.get(code, code) for code in split.geography.codes[split.regions]])
        return replace(own, areas=split.pieces.moved(codes.get_indexer(others), len(codes)))

    return [r if r.calculation.areas else replace(r, calculation=with_areas(r.calculation)) for r in results]


def _find_place(calculation: Calculation, name: str) -> Iterable[int | str]:
    """The name of an area, or else positions in the geography."""
    if calculation.areas and (area := calculation.areas.find(name, calculation.geography, calculation.scope)):
        if not len(calculation.areas.members[area]):
            raise InputError(f"{area} is outside the regions of this run")
        return [area]
    return calculation.find_regions(name)


def _regions(
    calculations: Sequence[Calculation], selection: Selection, strict: bool
) -> tuple[list[Mask], list[Mask | None], tuple[str, ...]]:
    """Each run's chosen regions, their chosen pieces if an area is named, and the names to call them by."""
    chosen = [calculation.select_regions(()) for calculation in calculations]
    parts: list[Mask | None] = [None] * len(calculations)
    filters, areas = selection.filters("regions"), dict[str, None]()
    for names in filters:
        found = _found(calculations, names, _find_place, strict)
        for at, (calculation, places) in enumerate(zip(calculations, found, strict=True)):
            regions = [place for place in places if not isinstance(place, str)]
            whole = calculation.geography.with_descendants(regions)[calculation.regions]
            if named := [place for place in places if isinstance(place, str)]:
                part, earlier = calculation.pieces.of(whole), parts[at]
                part[np.concatenate([calculation.pieces.members[name] for name in named])] = True
                parts[at] = part = part if earlier is None else part & earlier
                whole = calculation.pieces.shares_of(part) > 0
                areas |= dict.fromkeys(named)
            chosen[at] &= whole
    if len(filters) < 2:
        return chosen, parts, filters[0] if filters else ()
    if strict and not any(own.any() for own in chosen):
        raise InputError(f"{listing(filters[-1])} is outside the regions that the run is narrowed to")
    geography = calculations[-1].geography
    topmost = geography.topmost(geography.with_descendants(calculations[-1].regions[chosen[-1]]))
    if areas:  # only the filters together describe what is left
        return chosen, parts, (" within ".join(listing(names) for names in reversed(filters)),)
    return chosen, parts, tuple(geography.codes[topmost]) or filters[-1]


def _pollutants(calculations: Sequence[Calculation], selection: Selection, strict: bool) -> tuple[str, ...]:
    """The codes that were asked for, in the order given."""

    def code(name: str) -> str:
        if selection.co2e and name.casefold() == CO2E.casefold():
            return CO2E
        found = _found(calculations, [name], lambda c, name: [pollutant_code(c, name)], strict)
        return next((own[0] for own in found if own), name)

    named: tuple[str, ...] = ()
    for names in selection.filters("pollutants"):
        codes = tuple(dict.fromkeys(map(code, names)))
        if strict and named and (outside := [each for each in codes if each not in (*named, CO2E)]):
            raise InputError(f"the run is narrowed to {listing(named)}, so it has no {listing(outside)}")
        named = codes
    return named


def note_even_months(sources: Iterable[Source]) -> None:
    if even := dict.fromkeys(source.name for source in sources if source.is_even):
        notify(
            f"The recipe gives no `monthly` for {listing(f'`{name}`' for name in even)}, so before any "
            "measure a day of these months burns as much as any other day of the year.",
            code="no-seasons",
            sources=even,
        )
