"""The reference calculator: the manual's method as plain loops over regions, materials and days.

It imports nothing from the product, and is slow on purpose. Change it only to follow the manual.
"""

import calendar
from collections import defaultdict
from pathlib import Path

from tests.reference.factors import Fuel
from tests.reference.inputs import Inputs
from tests.reference.measures import Burning, Heap, apply_rules, check_effect, days_of, read_rules
from tests.reference.recipes import Geography, Refused, Year, long_form, number, read_recipe, read_table

Figures = dict[tuple[str, str, int, str], float]  # tonnes by region, source, month and what is weighed


def calculate(path: Path, year: int | str | None = None, regions: list[str] | None = None) -> Figures:
    """What is burned and emitted, or collected and avoided.

    Raises `Refused` where the manual says that the recipe is an error.
    """
    folder, recipe = path.parent, read_recipe(path)
    period = Year(int(str(year or recipe["year"])[:4]), int(recipe.get("year_starts", "01-01")[:2]))
    sources = recipe["sources"]
    kinds = {"collected" in source for source in sources.values()}
    if True in kinds and (False in kinds or recipe["measures"]):
        raise Refused("a programme holds a measure, or a source that burns")
    geography = Geography(folder, recipe["geography"])
    if "areas" in recipe:
        geography.split(folder, recipe["areas"])
    whole = geography.within(recipe.get("regions"))
    shown = [region for region in whole if region in geography.within(regions)]

    inputs = Inputs(folder, recipe, geography, period)
    fuels = {name: Fuel(folder, source, geography, period) for name, source in sources.items()}
    burning: Burning = {}
    figures: Figures = defaultdict(float)
    worked_out = set()
    for name, source in sources.items():
        formula = source.get("burned") or source["collected"]
        for region in whole:
            weights = weights_of_months(folder, source, geography, region, shown)
            if "monthly" not in source and sum(of_logs := inputs.by_month(formula, region) or []):
                weights = of_logs
            days = share_of_each_day(source, weights, period)
            mass = inputs.evaluate(formula, region)
            if "collected" in source and mass is not None:
                collected, share = mass, share_that_would_burn(source, inputs, region)
                mass = None if share is None else collected * share
                for day, part in days.items() if region in shown and mass is not None else ():
                    for of_region, areas in geography.pieces[region]:
                        for place in (region, *areas):
                            figures[place, name, day.month, "collected"] += collected * part * of_region
            if mass is not None:
                worked_out.add(region)
            for material, fraction in fuels[name].fractions(region).items():
                heap = Heap(region, name, material, fuels[name].combustible(material))
                burning[heap] = {day: (mass or 0) * fraction * share for day, share in days.items()}
    burning = {
        heap._replace(piece=piece, areas=areas): {day: mass * share for day, mass in days.items()}
        for heap, days in burning.items()
        for piece, (share, areas) in enumerate(geography.pieces[heap.region])
        if share > 1e-9
    }
    if worked_out.isdisjoint(shown):
        raise Refused("every region is skipped")

    measures = [read_rules(folder, measure, geography, whole, period) for measure in recipe["measures"]]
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
                for place in (heap.region, *heap.areas):
                    figures[place, heap.source, month, weighed] += mass * factor
    return figures


def share_that_would_burn(source: dict, inputs: Inputs, region: str) -> float | None:
    """A share or an input's name. Without it, all that is collected would burn (programmes.md)."""
    share = str(long_form(source.get("would_burn", 1), "value")["value"])
    return inputs.evaluate(share, region) if share[0].isalpha() else number(share)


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


def share_of_each_day(source: dict, weights: list[float], year: Year) -> dict:
    if "date" in source:
        return {source["date"]: 1.0}
    return {day: weights[day.month - 1] / sum(weights) / calendar.mdays[day.month] for day in days_of(year)}
