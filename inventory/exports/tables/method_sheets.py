"""The sheets of a workbook that show what a run was worked out from. `chosen` is over the run's regions."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.results.view import View
from inventory.exports.provenance import RECIPE, compositions, inputs_in_view, provenances
from inventory.exports.tables.excel import Cell, Heading, Rows, frame_rows
from inventory.model import waste_materials
from inventory.model.areas import REST
from inventory.model.arrays import Floats, Mask, Texts
from inventory.model.measures import Measure
from inventory.model.months import NAMES
from inventory.model.runs import DEFAULT, AppliedFactor, Result

MEASURE_COLUMNS = (
    *("measure", "kind", "regions", "sources", "materials", "months", "to"),
    *("amount", "value", "unit", "low", "high", "sd", "source", "start", "end", "site", "climate"),
)


def inputs(result: Result, chosen: Mask) -> Rows:
    """A row for each step, table, value of the recipe and range. Activity has each region's value."""
    calculation = result.calculation
    evaluation = Evaluation(calculation.inputs, calculation.geography)
    yield Heading(
        [
            *("input", "region", "value", "unit", "low", "high", "sd", "formula", "table", "allocate_by"),
            *("inferred", "source", "override", "projected_from", "growth"),
        ]
    )
    for item in inputs_in_view(calculation):
        values, unit = evaluation.shown(item.name)
        for each in provenances(item, chosen):
            formula, table = (item.formula, "") if each.given_in == RECIPE else ("", each.given_in)
            about = (formula, table, item.allocate_by, each.inferred, each.citation, each.is_override)
            about_all = (*about, each.base_year, item.growth if each.base_year else "")
            if formula or table:
                value = float(values[0]) if formula and len(values) == 1 else None
                yield (item.name, None, value, unit, None, None, None, *about_all)
            for origin in each.origins:
                if given := item.estimates.get(origin):
                    region = None if origin == DEFAULT else calculation.geography.codes[origin]
                    yield (item.name, region, given.value, unit, given.low, given.high, given.sd, *about_all)


def activity(result: Result, chosen: Mask, unit: str) -> Rows:
    """Each input that differs between regions, and the mass that each source burns there."""
    calculation = result.calculation
    geography = calculation.geography
    evaluation = Evaluation(calculation.inputs, geography)
    columns: dict[str, Texts | Floats] = {
        "region": geography.codes[calculation.regions],
        "region_name": geography.names[calculation.regions],
    }
    for item in inputs_in_view(calculation):
        values, own_unit = evaluation.shown(item.name)
        if item.regional or len(values) > 1:
            columns[f"{item.name} ({own_unit})"] = values
        if len(found := provenances(item, chosen)) > 1 or item.override:
            given_in = np.full(len(chosen), "", object)
            for each in found:
                given_in[each.where] = each.given_in
            columns[f"{item.name} given in"] = given_in
    for source, burned in zip(calculation.sources, result.burning, strict=True):
        if source.mixes:
            origins = np.array([code or "default" for code in source.mixes.origins], object)
            columns[f"{source.name} composition given for"] = origins[source.mixes.of_region]
        before = burned.mass_kg[:, 0] / units.kilograms_in(unit)
        if calculation.measures:
            columns[f"{source.name} before measures ({unit})"] = before
        burns = "would have burned" if source.collected else "burned"
        columns[f"{source.name} {burns} ({unit})"] = (
            before * burned.shares.sum(axis=(1, 2, 3))[burned.pattern]
        )
    yield from frame_rows(pd.DataFrame(columns)[chosen])


def months(result: Result, chosen: Mask) -> Rows:
    """The shares before measures of each source that has seasons. `region` is blank where all are alike."""
    calculation = result.calculation
    regions, geography = calculation.regions[chosen], calculation.geography
    order = np.array(calculation.reporting_year.months) - 1
    yield Heading(
        ["source", "region", "region_name", *(NAMES[at] for at in order), "table", "given_for", "citation"]
    )
    for source in calculation.sources:
        if profiles := source.profiles:
            for region, at in zip(regions.tolist(), profiles.of_region[chosen].tolist(), strict=True):
                place = (source.name, geography.codes[region], geography.names[region])
                about = (source.months_table, profiles.origins[at], source.months_citation)
                yield (*place, *profiles.shares[at, order].tolist(), *about)
        elif not source.is_even and not source.date:
            yield (
                source.name,
                None,
                None,
                *(source.monthly[at] for at in order),
                None,
                None,
                source.months_citation,
            )


def areas(view: View) -> Rows:
    """Each piece in view that lies in an area, with its share of its region's burning."""
    calculation, pieces = view.calculation, view.calculation.pieces
    regions, geography = pieces.of(calculation.regions), calculation.geography
    columns = {
        "region": geography.codes[regions],
        "region_name": geography.names[regions],
        "share": pieces.share,
    }
    table = pd.DataFrame(columns | {level: pieces.labels(level) for level in pieces.area_of})
    yield from frame_rows(table[view.chosen_pieces & (table[list(pieces.area_of)] != REST).any(axis=1)])


def materials(result: Result, chosen: Mask) -> Rows:
    """`region` is that for which a composition was given, and is blank for the default."""
    fields = ("combustible", "dry", "carbon", "inferred", "citation", "fossil", "degradable")
    yield Heading(["source", "material", "fraction", *fields, "region", "defaults"])
    for source in result.calculation.sources:
        for region, fractions in compositions(source, chosen):
            for material, fraction in zip(source.materials, fractions.tolist(), strict=True):
                defaults = material.ipcc_material and (
                    "Shares that the composition lacks are inferred from those of "
                    f"{material.ipcc_material} in the {waste_materials.CITATION}."
                )
                yield (source.name, material.name, fraction, *_values(material, fields), region, defaults)


def factors(result: Result, pollutants: Collection[str]) -> Rows:
    """Each factor as it was printed, and as it is applied to a kilogram of its material or its whole mix."""
    printed = ("pollutant", "value", "unit", "sd", "basis", "phase", "weight", "rating", "inferred")
    yield Heading(
        [
            "source",
            "material",
            *printed,
            "detected",
            "applied (g/kg)",
            "factor_set",
            "factor_material",
            "citation",
        ]
    )
    for source in result.calculation.sources:
        fractions = {material.name: material.fraction for material in source.materials}
        uses: dict[tuple[str, ...], list[AppliedFactor]] = {}
        for f in source.factors:
            if f.pollutant in pollutants:
                uses.setdefault(
                    (f.factor_set, f.factor_material, f.pollutant, f.phase, f.relative_to), []
                ).append(f)
        for factor, *others in uses.values():
            weights = [fractions[each.material] for each in (factor, *others)]
            per_kg = [each.kg_per_kg for each in (factor, *others)]
            applied = 1000 * float(np.average(per_kg, weights=weights if any(weights) else None))
            detected = factor.value is not None
            yield (
                *(source.name, "whole mix" if others else factor.material, *_values(factor, printed)),
                *(detected, applied if detected else None),
                *(factor.factor_set or source.factor_set, factor.factor_material, factor.citation),
            )


def measures(result: Result, chosen: Mask) -> Rows:
    """A row for each amount of each measure."""
    yield Heading(MEASURE_COLUMNS)
    for measure in result.calculation.measures_in_view(chosen):
        yield from measure_rows(measure)


def measure_rows(measure: Measure) -> Rows:
    covered = (measure.regions, measure.sources, measure.materials, measure.months)
    about: list[Cell] = [measure.entry, measure.kind, *("; ".join(map(str, own)) or "all" for own in covered)]
    amounts: dict[str, tuple[Cell, ...]] = {
        name: (amount.value, "kg" if name == "mass" else "1", amount.low, amount.high, amount.sd)
        for name, amount in measure.amounts.items()
    }
    if measure.site:
        amounts |= {name: (getattr(measure, name), "1", *[None] * 3) for name in ("oxidised", "captured")}
    if measure.diesel_l_per_t is not None:
        amounts["diesel"] = (measure.diesel_l_per_t, "L/t", *[None] * 3)
    for name, numbers in amounts.items():
        yield (*about, measure.to, name, *numbers, measure.citation, *_values(measure, MEASURE_COLUMNS[-4:]))


def sources(result: Result) -> Rows:
    """The recipe's sources of emissions, then the datasets that the run read."""
    yield Heading(
        [
            *("kind", "name", "scc", "burned", "date", "composition", "factors", "digest", "citation"),
            *("category", "oxidation", "landfill", "climate"),
        ]
    )
    for source in result.calculation.sources:
        about = (source.scc, source.formula, source.date, source.composition, source.factor_set)
        more = _values(source, ("citation", "category", "oxidation", "site", "climate"))
        yield ("source", source.name, *about, None, *more)
    for dataset in result.datasets:
        name = f"{dataset.name}@{dataset.version}" if dataset.version else dataset.name
        yield (dataset.kind, name, *[None] * 5, dataset.digest, dataset.citation)


def _values(record: object, fields: Collection[str]) -> list[Cell]:
    return [getattr(record, name) for name in fields]
