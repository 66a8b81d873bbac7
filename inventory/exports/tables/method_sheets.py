"""The sheets of a workbook that show what a run was worked out from."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.exports.tables.excel import Heading, Rows, frame_rows
from inventory.model.arrays import Floats, Mask, Texts
from inventory.model.runs import DEFAULT, Result


def inputs(result: Result, chosen: Mask) -> Rows:
    """What the recipe says. Values that come from a table are on the Activity sheet."""
    calculation = result.calculation
    geography = calculation.geography
    in_view = geography.with_ancestors(np.isin(np.arange(len(geography)), calculation.regions[chosen]))
    yield Heading(
        [
            *("input", "region", "value", "unit", "low", "high", "sd"),
            *("formula", "table", "allocate_by", "inferred", "source"),
        ]
    )
    for item in calculation.inputs.values():
        about = (item.formula, item.table, item.allocate_by, item.inferred, item.citation)
        if DEFAULT not in item.estimates:
            yield (item.name, None, None, item.unit, None, None, None, *about)
        for origin, given in sorted(item.estimates.items()):
            if origin == DEFAULT or in_view[origin]:
                region = None if origin == DEFAULT else geography.codes[origin]
                yield (item.name, region, given.value, item.unit, given.low, given.high, given.sd, *about)


def activity(result: Result, chosen: Mask, unit: str) -> Rows:
    """Each input that differs between regions, and the mass that each source burns there."""
    calculation = result.calculation
    geography = calculation.geography
    evaluation = Evaluation(calculation.inputs, geography)
    columns: dict[str, Texts | Floats] = {
        "region": geography.codes[calculation.regions],
        "region_name": geography.names[calculation.regions],
    }
    for name, item in calculation.inputs.items():
        if item.regional:
            columns[f"{name} ({item.unit})"] = item.regional.values
        elif item.formula and (step := evaluation.formula(name)).shape[0] > 1:
            columns[f"{name} ({units.describe(step)})"] = step.magnitude[:, 0]
    for source, burning in zip(calculation.sources, result.burning, strict=True):
        before = burning.mass_kg[:, 0] / units.kilograms_in(unit)
        if calculation.measures:
            columns[f"{source.name} before measures ({unit})"] = before
        columns[f"{source.name} burned ({unit})"] = (
            before * burning.shares.sum(axis=(1, 2, 3))[burning.pattern]
        )
    yield from frame_rows(pd.DataFrame(columns)[chosen])


def materials(result: Result) -> Rows:
    fields = ("fraction", "combustible", "dry", "carbon", "inferred")
    yield Heading(["source", "material", *fields, "citation"])
    for source in result.calculation.sources:
        for material in source.materials:
            yield (
                source.name,
                material.name,
                *(getattr(material, name) for name in fields),
                material.citation,
            )


def factors(result: Result, pollutants: Collection[str]) -> Rows:
    """Each factor as it was printed, and as it is applied to a kilogram of the material."""
    fields = (
        "material",
        "pollutant",
        "value",
        "unit",
        "sd",
        "basis",
        "phase",
        "weight",
        "rating",
        "inferred",
    )
    yield Heading(
        ["source", *fields, "detected", "applied (g/kg)", "factor_set", "factor_material", "citation"]
    )
    for source in result.calculation.sources:
        for factor in source.factors:
            if factor.pollutant in pollutants:
                detected = factor.value is not None
                yield (
                    source.name,
                    *(getattr(factor, name) for name in fields),
                    *(detected, factor.kg_per_kg * 1000 if detected else None),
                    *(source.factor_set, factor.factor_material, factor.citation),
                )


def measures(result: Result) -> Rows:
    yield Heading(
        [
            *("measure", "kind", "regions", "sources", "materials", "months", "to"),
            *("amount", "value", "unit", "low", "high", "sd", "source"),
        ]
    )
    for measure in result.calculation.measures:
        reach = (measure.regions, measure.sources, measure.materials, measure.months)
        about = ["; ".join(map(str, names)) or "all" for names in reach]
        for name, amount in measure.amounts.items():
            numbers = (amount.value, "kg" if name == "mass" else "1", amount.low, amount.high, amount.sd)
            yield (measure.entry, measure.kind, *about, measure.to, name, *numbers, measure.citation)


def sources(result: Result) -> Rows:
    """The recipe's sources of emissions, then the datasets that the run read."""
    yield Heading(["kind", "name", "scc", "burned", "date", "composition", "factors", "digest", "citation"])
    for source in result.calculation.sources:
        about = (source.scc, source.formula, source.date, source.composition, source.factor_set)
        yield ("source", source.name, *about, None, source.citation)
    for dataset in result.datasets:
        name = f"{dataset.name}@{dataset.version}" if dataset.version else dataset.name
        yield (dataset.kind, name, *[None] * 5, dataset.digest, dataset.citation)
