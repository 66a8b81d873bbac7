"""A calculation with every input resolved, and its result. This is what a run stores."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from inventory.errors import InputError, listing, unknown
from inventory.model.accounts import Account
from inventory.model.areas import Pieces
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import DatasetVersion
from inventory.model.estimates import Estimate
from inventory.model.measures import Measure
from inventory.model.months import EVEN_SHARES, ReportingYear
from inventory.model.pollutants import Pollutant, PollutantCatalogue, display_order
from inventory.model.regions import Geography

DEFAULT = -1  # the origin of a value that was given for no region in particular


@dataclass(frozen=True, eq=False)
class RegionalValues:
    """An input's value in each region of the run."""

    values: Floats  # NaN where the region is skipped
    origins: Indices  # the region for which the value was given, or DEFAULT
    weights: Floats  # the region's share of that value: 1, unless it was allocated
    # Only an input that sums a log has these.
    by_month: Floats | None = None  # [region, 12]: the shares of the value from January, which sum to 1
    log_rows: Indices | None = None  # how many of the log's rows gave the origin its value

    def of(self, regions: Indices) -> "RegionalValues":
        arrays = (getattr(self, own.name) for own in fields(self))
        return RegionalValues(*(array if array is None else array[regions] for array in arrays))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Override:
    """Local values of an input, from one table and for one year."""

    table: str  # and its column
    citation: str
    origins: tuple[int, ...]  # the regions for which it gives the value
    base_year: int | None = None  # the year that the values were projected from, if they were
    is_in_total: bool = True  # False in runs of earlier releases, which kept it out of an allocated total


@dataclass(frozen=True, eq=False)
class Input:
    """A constant, a value per region, or a named step."""

    name: str
    unit: str
    formula: str = ""
    estimates: Mapping[int, Estimate] = field(default_factory=dict)  # the recipe's own values, by origin
    regional: RegionalValues | None = None
    is_share: bool = False
    allocate_by: str = ""
    table: str = ""  # the dataset and column that it is read from, in words
    dataset: str = ""  # the name of that dataset
    citation: str = ""
    inferred: bool = False
    overrides: tuple[Override, ...] = ()
    ranged_rows: tuple[int, ...] = ()  # the origins whose estimates are rows of the input's own table
    growth: str = ""  # the rate at which the input was projected, in words
    base_year: int | None = None  # the year that its own values were projected from, if they were
    interpolated: str = ""  # the two years of its table that it lies between, in words

    @property
    def table_in_words(self) -> str:
        return f"{self.table}, interpolated {self.interpolated}" if self.interpolated else self.table

    @cached_property
    def overridden(self) -> Mapping[int, Override]:
        """The override that gives each origin its value."""
        return {origin: override for override in self.overrides for origin in override.origins}

    @property
    def override(self) -> str:
        return " and ".join(dict.fromkeys(override.table for override in self.overrides))

    @property
    def override_citation(self) -> str:
        return "; ".join(dict.fromkeys(filter(None, (override.citation for override in self.overrides))))

    def base_years(self, origins: Iterable[int] | None = None) -> list[int]:
        """The years that the values of these origins, or of all, were projected from."""
        givers: list[Input | Override] = [self, *self.overrides]
        if origins is not None:
            givers = [self.overridden.get(origin, self) for origin in origins]
        return sorted({giver.base_year for giver in givers if giver.base_year})


@dataclass(frozen=True)
class Material:
    """Each share is of the material's own mass, but `fraction` is of the source's."""

    name: str
    fraction: float
    combustible: float = 1.0
    dry: float = 1.0
    carbon: float | None = None  # share of dry mass
    inferred: bool = False
    citation: str = ""
    fossil: float | None = None  # the fossil share of its carbon
    degradable: float | None = None  # degradable organic carbon, as a share of wet mass
    ipcc_material: str = ""


@dataclass(frozen=True, eq=False)
class RegionalMixes:
    """A composition that differs by region. Regions with the same composition share one mix."""

    of_region: Indices  # [region]
    fractions: Floats  # [mix, material]
    origins: tuple[str, ...]  # [mix]: the code of the region that it was given for, or blank for the default


@dataclass(frozen=True, eq=False)
class Profiles:
    """Monthly shares that differ by region. Regions with the same months share one profile."""

    of_region: Indices  # [region]
    shares: Floats  # [profile, month]
    origins: tuple[str, ...]  # [profile]: the code of the region that a table gave it for, or blank


@dataclass(frozen=True)
class AppliedFactor:
    """One published factor at work on one material. Two phases of a pollutant add up."""

    material: str
    pollutant: str
    kg_per_kg: float  # of the material as burned, after basis, species and phase weight
    value: float | None  # as printed; None where not detected
    unit: str
    sd: float | None
    basis: str
    phase: str
    weight: float  # the phase's share of the burn
    factor_material: str  # the row's material in the factor set
    relative_to: str  # the pollutant that this one was derived from, or blank
    rating: str
    inferred: bool
    citation: str
    factor_set: str = ""  # the set that the factor came from


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    scc: str  # blank where none fits
    formula: str
    date: str  # ISO date of a single fire, or blank
    monthly: tuple[float, ...]
    materials: tuple[Material, ...]
    factor_set: str
    factors: tuple[AppliedFactor, ...]
    composition: str = ""
    citation: str = ""
    category: str = ""  # a reporting code that is not an SCC, such as the IPCC's 4.C.2
    oxidation: float | None = None  # the share of the carbon that becomes CO2, where CO2 is derived from it
    mixes: RegionalMixes | None = None  # where present, these replace the materials' own fractions
    combusted: str = ""  # the input that says how much of the waste set alight really burns
    moisture: Estimate | None = None  # water as a share of dry mass, where one value serves for all materials
    # In a programme, `formula` is `collected` times the input `would_burn`.
    collected: str = ""
    would_burn: str = ""
    site: str = ""  # the kind of landfill that the waste goes to
    climate: str = ""  # and its climate zone
    # The inputs that give the shares of its methane that are oxidised and captured, and the trucks' fuel.
    oxidised: str = ""
    captured: str = ""
    diesel: str = ""
    profiles: Profiles | None = None  # where present, these replace `monthly`, which is then their mean
    months_table: str = ""  # the table or the logs that gave the profiles
    months_citation: str = ""
    follows_logs: bool = False  # its formula is worked out month by month

    def months_in(self, regions: Indices) -> Floats:
        """[region, month]: each month's share of the mass before measures, in these of the run's regions."""
        if self.profiles:
            return self.profiles.shares[self.profiles.of_region[regions]]
        return np.tile(self.monthly, (len(regions), 1))

    def mean_months(self, mass_kg: Floats, chosen: Mask) -> Floats:
        """[month]: each month's share of what the chosen regions burn together, before measures."""
        mass = np.nan_to_num(mass_kg[chosen, 0])
        if not self.profiles or not chosen.any():
            return np.array(self.monthly)
        return np.asarray(np.average(self.months_in(np.flatnonzero(chosen)), 0, mass if mass.any() else None))

    @property
    def is_even(self) -> bool:
        """Whether it burns the same on every day, everywhere."""
        return bool(np.allclose(self.profiles.shares if self.profiles else self.monthly, EVEN_SHARES))

    @cached_property
    def pollutants(self) -> frozenset[str]:
        """Those that were detected in at least one material."""
        return frozenset(factor.pollutant for factor in self.factors if factor.value is not None)

    @cached_property
    def measured(self) -> tuple[set[str], ...]:
        """For each material, those of the source's pollutants that it has a factor for."""
        codes: dict[str, set[str]] = {name: set() for name in self.material_names}
        for factor in self.factors:
            codes[factor.material].add(factor.pollutant)
        return tuple(own & self.pollutants for own in codes.values())

    @cached_property
    def material_names(self) -> tuple[str, ...]:
        return tuple(material.name for material in self.materials)


@dataclass(frozen=True, eq=False)
class Calculation:
    title: str
    year: int
    unit: str
    geography: Geography
    regions: Indices  # the leaves that the run covers; every regional array follows this order
    inputs: Mapping[str, Input]
    sources: tuple[Source, ...]
    measures: tuple[Measure, ...]
    pollutants: Mapping[str, Pollutant]
    # In a run that is narrowed to some of its sources, the others. They still share a collected mass.
    hidden_sources: tuple[Source, ...] = ()
    first_month: int = 1  # of the run's year. Arrays by month always run from January
    prepared_by: str = ""
    prepared_for: str = ""

    @property
    def reporting_year(self) -> ReportingYear:
        return ReportingYear(self.year, self.first_month)

    @property
    def is_programme(self) -> bool:
        """Its masses are those that would have burned, and its results are the emissions avoided."""
        return any(source.collected for source in self.sources)

    accounts: tuple[Account, ...] = ()  # one for each table that it read
    areas: Pieces | None = None

    @cached_property
    def scope(self) -> Mask:
        """Over the geography: the run's regions and all that they lie in."""
        return self.geography.with_ancestors(self.regions)

    @property
    def levels(self) -> tuple[str, ...]:
        """Those of the geography, and then those of the areas."""
        return (*self.geography.level_names, *(self.areas.area_of if self.areas else ()))

    @cached_property
    def pieces(self) -> Pieces:
        return self.areas or Pieces(np.arange(len(self.regions)), np.ones(len(self.regions)))

    def is_log(self, account: Account) -> bool:
        item = self.inputs.get(account.input)
        return bool(item and item.regional and item.regional.log_rows is not None)

    def year_of(self, account: Account) -> int | str | None:
        """The year of the rows that were used. A log's may be a financial year, such as 2022/23."""
        if account.year is None or not self.is_log(account):
            return account.year
        return self.reporting_year._replace(start=account.year).cell

    def measures_in_view(self, chosen: Mask) -> list[Measure]:
        """Those that apply to one of the chosen regions, and to a source that is not hidden."""
        in_view = set(self.geography.codes[self.geography.with_ancestors(self.regions[chosen])])
        if self.areas:
            in_view |= {
                name for name, own in self.areas.members.items() if chosen[self.areas.region[own]].any()
            }
        return [
            measure
            for measure in self.measures
            if (not measure.regions or not in_view.isdisjoint(measure.regions))
            and any(measure.reaches_source(source.name) for source in self.sources)
        ]

    def find_regions(self, name: str) -> list[int]:
        """The positions in the geography that a code or name means in this run."""
        found = list(self.geography.find(name, self.scope))
        for index in found:
            if not self.scope[index]:
                raise InputError(f"{self.geography.label(index)} is outside the regions of this run")
        return found

    def select_regions(self, codes: Sequence[str]) -> Mask:
        """Over the run's regions: those within these regions, or touched by these areas. None means all."""
        if not codes:
            return np.ones(len(self.regions), bool)
        members = self.areas.members if self.areas else {}
        found = [index for code in codes if code not in members for index in self.find_regions(code)]
        selected = self.geography.with_descendants(found)[self.regions]
        for name in members.keys() & codes:
            selected[self.pieces.region[members[name]]] = True
        return selected

    def summarise(self, regions: Mask, limit: int = 10) -> str:
        """Name these of the run's regions briefly."""
        leaves = np.zeros(len(self.geography), bool)
        leaves[self.regions[regions]] = True
        return self.geography.summarise(leaves, limit)

    @cached_property
    def pollutant_codes(self) -> tuple[str, ...]:
        emitted = {code for source in self.sources for code in source.pollutants}
        return tuple(sorted(emitted, key=display_order))

    @cached_property
    def catalogue(self) -> PollutantCatalogue:
        return PollutantCatalogue(self.pollutants.values())


@dataclass(frozen=True, eq=False)
class BurnedMass:
    """What one source burns: `mass_kg[region] × shares[pattern[region], material, month]`.

    Regions under the same measures share a pattern, which keeps a run small. The last axis of both arrays
    is the trial: it has length 1 in an ordinary run, and wherever nothing is uncertain.
    """

    mass_kg: Floats  # [region, trial], before measures; NaN where the region is skipped
    pattern: Indices  # [region]
    shares: Floats  # [pattern, material, month, trial], after measures
    # In a run with areas, [piece]. A region whose pieces differ has their mean as its own pattern.
    piece_pattern: Indices | None = None

    def patterns_of(self, pieces: Pieces) -> Indices:
        return np.asarray(pieces.of(self.pattern)) if self.piece_pattern is None else self.piece_pattern


@dataclass(frozen=True, eq=False)
class Result:
    calculation: Calculation
    burning: tuple[BurnedMass, ...]  # one per source
    notices: tuple[str, ...] = ()
    name: str = ""
    version: int = 0  # 0 until it is stored
    created: str = ""  # ISO time in UTC, set when it is stored
    recipe: str = ""  # TOML, with `extends` merged in and each dataset pinned by its digest
    datasets: tuple[DatasetVersion, ...] = ()
    software: str = ""  # the version of inventory that stored it; blank for the first release
    baseline: str = ""  # for a scenario, the label of the stored run that it started from
    changes: str = ""  # and TOML with the measures and inputs that it added to that run

    @property
    def label(self) -> str:
        return f"{self.name}@{self.version}" if self.version else self.name

    def only_sources(self, names: Iterable[str]) -> "Result":
        """The same result without the other sources. No names means all."""
        calculation, wanted = self.calculation, set(names)
        held = [source.name for source in calculation.sources]
        if strangers := wanted.difference(held):
            raise InputError(unknown("source", min(strangers), held))
        if len(wanted) in (0, len(held)):
            return self
        hidden = (*calculation.hidden_sources, *(s for s in calculation.sources if s.name not in wanted))
        sources = tuple(source for source in calculation.sources if source.name in wanted)
        title = f"{calculation.title} (only {listing(source.name for source in sources)})"
        return replace(
            self,
            calculation=replace(calculation, title=title, sources=sources, hidden_sources=hidden),
            burning=tuple(burned for name, burned in zip(held, self.burning, strict=True) if name in wanted),
        )

    @cached_property
    def worked_out(self) -> Mask:
        """Over the run's regions: at least one source did not skip it."""
        return np.asarray(np.any([~np.isnan(burned.mass_kg[:, 0]) for burned in self.burning], axis=0))


def series_name(name: str, year: int) -> str:
    """The name of one year's run in a series."""
    return f"{name}-{year}"


def series_of(name: str, year: int) -> str:
    """A run's name without its year."""
    return name.removesuffix(series_name("", year))


def split_series_name(name: str) -> tuple[str, int | None]:
    """`town-2021` as `town` and 2021. A name that ends in no year comes back whole, with None."""
    found = re.fullmatch(r"(.+)-((?:1[89]|2[0-2])\d\d)", name)
    return (found[1], int(found[2])) if found else (name, None)
