"""Each input's value in each of the smallest regions (recipes.md, "The order of steps")."""

import calendar
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from tests.reference.logs import last_year, log_sums
from tests.reference.recipes import MASSES, Geography, Refused, Year, long_form, number, read_table, unit_of

EVERYWHERE = "*"  # stands above every region, and holds a constant
ROUNDING = 0.005  # how far parts may exceed their total


class Value(NamedTuple):
    amount: float
    year: int  # the year that it is for
    total: bool
    is_override: bool = False


def is_total(quantity, spec: dict) -> bool:
    if "kind" in spec:
        return spec["kind"] == "total"
    above, *below = unit_of(quantity).split("/")
    return above in {*MASSES, "person"} and "person" not in below


def names_in(formula: str) -> list[str]:
    return re.findall(r"[a-z_]+", formula)


class Inputs:
    def __init__(self, folder: Path, recipe: dict, geography: Geography, year: Year):
        self.folder, self.specs, self.geography, self.year = folder, recipe["inputs"], geography, year.start
        self.first_month = year.first_month
        self.area = recipe.get("regions", [])
        self.regions = geography.within(self.area)
        self.values: dict[str, dict[str, float]] = {}
        self.months: dict[str, dict[str, list[float]]] = {}  # of each dated log, by region: twelve weights
        formulas = [
            source.get(key)
            for source in recipe["sources"].values()
            for key in ("burned", "collected", "would_burn")
        ]
        used = {name for formula in formulas if isinstance(formula, str) for name in self.needs(formula)}
        for name in sorted(used):
            self.resolve(name)
        if recipe.get("changed_inputs", set()) - used:
            raise Refused("no source uses an input of the scenario")

    def needs(self, formula: str) -> list[str]:
        """The inputs of a formula, with those that they rest on."""
        names = names_in(formula)
        for name in names:
            names += names_in(self.specs[name].get("formula") or self.specs[name].get("allocate_by", ""))
        return names

    def evaluate(self, formula: str, region: str) -> float | None:
        """None where the region is skipped."""
        values = {name: self.resolve(name).get(region) for name in names_in(formula)}
        return None if None in values.values() else eval(formula, {"__builtins__": {}}, values)

    def by_month(self, formula: str, region: str) -> list[float] | None:
        """The mass of each month, with each log at that month's rate. None if there is no log."""
        values = {name: self.resolve(name).get(region) for name in names_in(formula)}
        if None in values.values() or self.months.keys().isdisjoint(values):
            return None
        masses = []
        for month, days in enumerate(calendar.mdays[1:]):
            rates = dict(values)
            for name in self.months.keys() & values:
                weights = self.months[name][region]
                rates[name] *= weights[month] / sum(weights) * 365 / days
            masses.append(eval(formula, {"__builtins__": {}}, rates) * days / 365)
        return masses

    def resolve(self, name: str) -> dict[str, float]:
        if name in self.values:
            return self.values[name]
        spec = self.specs[name]
        if "date_column" in spec:
            spec.setdefault("missing", "zero")
        given = own = self.read(name, spec)
        for table in spec["override"]:
            for layer in self.read_override(name, long_form(table, "from")):
                given = self.lay_over(given, layer)
        values = {
            region: self.carry(spec, region, value, self.year)
            for region, value in self.allocate(spec, given, own, self.regions).items()
        }
        if spec.get("missing") == "zero":
            values = dict.fromkeys(self.geography.smallest, 0.0) | values
        if name == "share" and any(values.get(region, 0) > 1 for region in self.regions):
            raise Refused("a share grows above 100 %")
        if not values.keys() >= set(self.regions) and "missing" not in spec and "formula" not in spec:
            raise Refused("a region has no value")
        if "date_column" in spec:
            sums = log_sums(self.folder, spec, self.geography, Year(self.base_year(spec), self.first_month))
            self.months[name] = {}
            for region in self.geography.smallest:
                weights = sums.get(region) or sums.get(self.geography.nearest(region, given), [])
                self.months[name][region] = weights if sum(weights) else calendar.mdays[1:]
        self.values[name] = values
        return values

    def base_year(self, spec: dict) -> int:
        if "growth" not in spec or spec.keys() & {"year", "base_year"}:
            return spec.get("year", spec.get("base_year", self.year))
        if "sum" in spec:
            return min(self.year, last_year(self.folder, spec, Year(self.year, self.first_month)))
        return min(self.year, max(int(row["year"]) for row in read_table(self.folder, spec)))

    def rows(self, name: str, table: dict, undated: int, is_override: bool) -> dict[int, dict[str, Value]]:
        """A table's values by year and region. Rows with no year are for the year `undated`."""
        years: dict[int, dict[str, Value]] = defaultdict(dict)
        for row in read_table(self.folder, table):
            if cell := row.get(table.get("column", name)):
                unit = row.get(table.get("unit_column"), table.get("unit", ""))
                cell = f"{table.get('map', {}).get(cell, cell)} {unit}".strip()
                year, region = int(row.get("year", undated)), self.geography.codes[row["region"]]
                years[year][region] = Value(number(cell), year, is_total(cell, self.specs[name]), is_override)
        return years

    def interpolate(self, years: dict[int, dict[str, Value]], year: int) -> dict[str, Value]:
        if not min(years) <= year <= max(years):
            raise Refused("a table has no rows of the year")
        values = {}
        for region in {region for rows in years.values() for region in rows}:
            own = [y for y in years if region in years[y]]
            if not min(own) <= year <= max(own):
                continue
            before, after = max(y for y in own if y <= year), min(y for y in own if y >= year)
            start, end = years[before][region], years[after][region]
            slope = (end.amount - start.amount) / (after - before or 1)
            values[region] = Value(start.amount + slope * (year - before), year, *start[2:])
        return values

    def read(self, name: str, spec: dict) -> dict[str, Value]:
        year = self.base_year(spec)
        if "formula" in spec:
            steps = {region: self.evaluate(spec["formula"], region) for region in self.geography.smallest}
            values = {region: Value(step, year, True) for region, step in steps.items() if step is not None}
        elif "value" in spec:
            values = {EVERYWHERE: Value(number(spec["value"]), year, is_total(spec["value"], spec))}
        elif "sum" in spec:
            sums = log_sums(self.folder, spec, self.geography, Year(year, self.first_month))
            values = {region: Value(sum(months), year, True) for region, months in sums.items()}
        elif spec.get("interpolate"):
            values = self.interpolate(self.rows(name, spec, year, False), year)
        elif not (values := self.rows(name, spec, year, False).get(year)):
            raise Refused("a table has no rows of the year")
        by_region = {
            self.geography.codes[place]: Value(number(cell), year, is_total(cell, spec))
            for place, cell in spec["by_region"].items()
        }
        if len(by_region) < len(spec["by_region"]):
            raise Refused("by_region spells a region in two ways")
        return self.lay_over(values, by_region)

    def read_override(self, name: str, table: dict) -> list[dict[str, Value]]:
        """The rows to lay over the input, a year at a time."""
        spec = self.specs[name]
        years = self.rows(name, table, table.get("year", self.base_year(spec)), True)
        if "year" in table:
            return [years[table["year"]]]
        if not any("year" in row for row in read_table(self.folder, table)):
            return list(years.values())
        return [
            years[year]
            for year in sorted(years)
            if year == self.year or ("growth" in spec and year < self.year)
        ]

    def lay_over(self, below: dict[str, Value], above: dict[str, Value]) -> dict[str, Value]:
        return {
            place: value
            for place, value in below.items()
            if place == EVERYWHERE or not self.geography.nearest(place, above)
        } | above

    def allocate(
        self, spec: dict, given: dict[str, Value], own: dict[str, Value], needed: list[str]
    ) -> dict[str, Value]:
        """Each smallest region's value. `own` is what is given without overrides.

        A total that cannot be shared is refused only if one of the `needed` regions would take from it.
        """
        values: dict[str, Value] = {}
        done: set[str] = set()
        # Smaller regions go first, since a larger one shares out what they leave.
        for place in sorted(given, key=lambda place: -len(self.geography.upwards(place))):
            value, shared = given[place], "allocate_by" in spec
            inside = self.geography.within(
                [place] if place != EVERYWHERE else spec.get("allocate_over", self.area) if shared else []
            )
            rest = [region for region in inside if region not in done]
            done.update(rest)
            if not value.total or place in self.geography.smallest or (place == EVERYWHERE and not shared):
                values |= dict.fromkeys(rest, value)
                continue
            weights = self.weights(spec, rest, value, own, needed)
            held = self.held(spec, given, place, inside, values)
            fault = None
            if held is None:
                fault = "a total is for a part of a region that has its own"
            elif held > value.amount * (1 + ROUNDING):
                fault = "parts exceed their total"
            elif None in weights.values() or not sum(weights.values()):
                fault = "a total has nothing to be shared by"
            if fault and not set(rest).isdisjoint(needed):
                raise Refused(fault)
            if fault and rest:  # the larger total loses this one whole
                given = given | {place: value._replace(is_override=False)}
            for region in rest if not fault else []:
                share = weights[region] / sum(weights.values())
                values[region] = value._replace(amount=max(value.amount - held, 0) * share)
        return values

    def held(
        self, spec: dict, given: dict[str, Value], place: str, inside: list[str], values: dict[str, Value]
    ) -> float | None:
        """What the other regions under a total hold, in its year. None if one is only partly under it."""
        held, subtotals = 0.0, set()
        for region in inside:
            below = [
                code
                for code in self.geography.upwards(region)
                if code in given and code not in self.geography.upwards(place)
            ]
            if below and not given[below[-1]].is_override:
                subtotals.add(below[-1])
            elif region in values:
                held += self.carry(spec, region, values[region], given[place].year)
        if any(
            values[region].amount
            for code in subtotals
            for region in self.geography.within([code])
            if region in values and region not in inside
        ):
            return None
        return held + sum(given[code].amount for code in subtotals)

    def weights(
        self, spec: dict, regions: list[str], total: Value, own: dict[str, Value], needed: list[str]
    ) -> dict:
        """What a total is shared by among these regions. None stands for a region that has no weight."""
        weights: dict[str, float | None] = dict.fromkeys(
            regions, 0 if spec.get("missing") == "zero" else None
        )
        if total.is_override:
            usual = self.allocate(spec, own, own, [region for region in regions if region in needed])
            weights |= {
                region: self.carry(spec, region, usual[region], total.year)
                for region in regions
                if region in usual
            }
        if "allocate_by" in spec and (None in weights.values() or not any(weights.values())):
            weights = {region: self.resolve(spec["allocate_by"]).get(region) for region in regions}
        return (
            dict.fromkeys(regions, 1)
            if len(regions) == 1 and (total.is_override or "allocate_by" in spec)
            else weights
        )

    def carry(self, spec: dict, region: str, value: Value, year: int) -> float:
        """What a value comes to in another year."""
        growth = long_form(spec.get("growth", 0), "value")
        rates = {self.geography.codes[place]: rate for place, rate in growth.get("by_region", {}).items()}
        if "from" in growth and not self.geography.nearest(region, rates):
            rates = {
                self.geography.codes[row["region"]]: row["growth"] for row in read_table(self.folder, growth)
            }
        rate = rates.get(self.geography.nearest(region, rates), growth["value"])
        return value.amount * (1 + number(rate)) ** (year - value.year)
