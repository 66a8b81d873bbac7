"""The reference calculator: the manual's method as plain loops over regions, materials and days.

It imports nothing from the product, and is slow on purpose. Change it only to follow the manual.
"""

import calendar
from collections import defaultdict
from pathlib import Path

from tests.reference.factors import Fuel
from tests.reference.inputs import Inputs
from tests.reference.measures import Burning, Heap, apply_rules, check_effect, days_of, read_rules
from tests.reference.recipes import Geography, Refused, read_recipe, read_table

Figures = dict[tuple[str, str, int, str], float]  # tonnes by region, source, month and what is weighed


def calculate(path: Path, year: int | None = None, regions: list[str] | None = None) -> Figures:
    """What is burned and emitted. Raises `Refused` where the manual says that the recipe is an error."""
    folder, recipe = path.parent, read_recipe(path)
    year, sources = year or recipe["year"], recipe["sources"]
    geography = Geography(folder, recipe["geography"])
    whole = geography.within(recipe.get("regions"))
    shown = [region for region in whole if region in geography.within(regions)]

    inputs = Inputs(folder, recipe, geography, year)
    fuels = {name: Fuel(folder, source, geography) for name, source in sources.items()}
    burning: Burning = {}
    worked_out = set()
    for name, source in sources.items():
        for region in whole:
            weights = weights_of_months(folder, source, geography, region, shown)
            if "monthly" not in source and sum(of_logs := inputs.by_month(source["burned"], region) or []):
                weights = of_logs
            days = share_of_each_day(source, weights, year)
            mass = inputs.evaluate(source["burned"], region)
            if mass is not None:
                worked_out.add(region)
            for material, fraction in fuels[name].fractions(region).items():
                heap = Heap(region, name, material, fuels[name].combustible(material))
                burning[heap] = {day: (mass or 0) * fraction * share for day, share in days.items()}
    if worked_out.isdisjoint(shown):
        raise Refused("every region is skipped")

    measures = [read_rules(folder, measure, geography, whole, year) for measure in recipe["measures"]]
    rules = [rule for measure in measures for rule in measure]
    switches = [rule for rule in rules if rule.kind == "switch" and rule.regions & set(shown)]
    switched_to = {
        name: {rule.keys["to"] for rule in switches if rule.names("sources", name)} for name in sources
    }
    new_fuels = {measure["to"] for measure in recipe["measures"] if "to" in measure}
    for measure in measures:
        check_effect(
            measure,
            burning,
            {name: new_fuels | {row["material"] for row in fuels[name].rows} for name in sources},
        )
    burning = apply_rules(burning, rules, {name for name in sources if "date" in sources[name]})

    factors = {name: fuels[name].factors(shown, switched_to[name]) for name in sources}
    figures: Figures = defaultdict(float)
    for heap, days in burning.items():
        if heap.region not in shown:
            continue
        combustible = fuels[heap.source].combustible(heap.material)
        per_tonne = {"burned": 1, "combustible": combustible}
        for pollutant, of_material in factors[heap.source].items():
            if heap.material in of_material:
                per_tonne |= {
                    pollutant: of_material[heap.material],
                    f"has a factor for {pollutant}": combustible,
                }
        months: dict[int, float] = defaultdict(float)
        for day, mass in days.items():
            months[day.month] += mass
        for month, mass in months.items():
            for weighed, factor in per_tonne.items():
                figures[heap.region, heap.source, month, weighed] += mass * factor
    return figures


def weights_of_months(
    folder: Path, source: dict, geography: Geography, region: str, shown: list
) -> list[float]:
    """From the source's own list, or from its table's row for the nearest region (recipes.md, "Months")."""
    monthly = source.get("monthly", calendar.mdays[1:])
    if "from" not in monthly:
        return monthly if isinstance(monthly, list) else monthly["weights"]
    by_region: dict[str | None, list[float]] = defaultdict(lambda: [0.0] * 12)
    for row in read_table(folder, monthly):
        weights = by_region[geography.codes.get(row.get("region", ""))]
        for month, name in enumerate(calendar.month_abbr[1:]):
            if name in row or row.get("month") == name:
                weights[month] = float(row.get(name) or row["weight"])
    if sum(weights := by_region.get(geography.nearest(region, by_region), [])):
        return weights
    if region in shown:
        raise Refused("a region has no months")
    return calendar.mdays[1:]


def share_of_each_day(source: dict, weights: list[float], year: int) -> dict:
    if "date" in source:
        return {source["date"]: 1.0}
    return {day: weights[day.month - 1] / sum(weights) / calendar.mdays[day.month] for day in days_of(year)}
