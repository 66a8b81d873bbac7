"""Every input, material, factor and dataset of a run, each with its source."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.exports.report import wording
from inventory.exports.report.data import ReportData
from inventory.exports.report.results import pollutant_cell
from inventory.exports.report.tables import Cell, Column, Row, Table, capped, numbers, row
from inventory.model import months
from inventory.model.arrays import Floats
from inventory.model.factors import MIXED
from inventory.model.pollutants import display_order
from inventory.model.runs import DEFAULT, AppliedFactor, Calculation, Input, Result

_SOURCE = Column("Source", "source")
_NO_SOURCE = Cell("none given", is_gap=True)
_FINGERPRINT = 12  # hexadecimal digits


def method_tables(report: ReportData) -> Iterator[Table]:
    """The run's tables, each followed by whatever the baseline has instead."""
    builders: tuple[Callable[[ReportData, Result], Table], ...] = (
        _sources,
        _inputs,
        _materials,
        _factors,
        _datasets,
    )
    for build in builders:
        ours = build(report, report.result)
        tables = [ours]
        if report.against:
            theirs, same = build(report, report.against), set(ours.rows)
            rows = [each for each in theirs.rows if each not in same]
            tables.append(replace(theirs, caption=f"{ours.caption}: where the baseline differs", rows=rows))
        yield from (table.without_blank_columns() for table in tables if table.rows)


def _sources(report: ReportData, run: Result) -> Table:
    rows = [
        row(
            Cell(source.name, aside=source.scc and f"SCC {source.scc}"),
            source.formula.replace(" * ", " × "),
            source.date or _monthly(source.monthly),
            source.composition,
            source.factor_set,
            source.citation,
        )
        for source in run.calculation.sources
    ]
    titles = ("Name", "Mass burned", "When", "Composition", "Factors")
    return Table("What is burned", [*map(Column, titles), _SOURCE], rows)


def _monthly(shares: tuple[float, ...]) -> str:
    if not shares or np.allclose(shares, months.EVEN_SHARES):
        return "Evenly through the year"
    return ", ".join(f"{name[:3]} {wording.share(s)}" for name, s in zip(months.NAMES, shares, strict=True))


def _inputs(report: ReportData, run: Result) -> Table:
    rows = [
        each for item in run.calculation.inputs.values() for each in _input(report, run.calculation, item)
    ]
    return Table("Inputs", [Column("Input"), Column("Value"), _SOURCE], rows)


def _input(report: ReportData, calculation: Calculation, item: Input) -> Iterator[Row]:
    name = Cell(item.name, inferred=item.inferred)
    if item.formula:
        yield row(name, "= " + item.formula.replace(" * ", " × "), item.citation)
        return
    chosen = calculation.select_regions(calculation.held_regions(report.regions))
    source = item.citation or _NO_SOURCE
    if item.table and item.regional:
        yield row(name, _spread(item, item.regional.values[chosen]), source)
    used = set(item.regional.origins[chosen].tolist()) if item.regional else set()
    given = []
    for origin, estimate in sorted(item.estimates.items()):
        value = wording.estimate(estimate, item.unit)
        value += f", shared out by {item.allocate_by}" * bool(item.allocate_by)
        if origin == DEFAULT:
            given.append(row(name, value, source))
        elif origin in used:
            given.append(row(replace(name, aside=f"in {calculation.geography.label(origin)}"), value, source))
    listed, remark = capped(given)
    yield from listed
    if remark:
        yield row(name, Cell("and others", note=remark), source)


def _spread(item: Input, values: Floats) -> str:
    """A column of a table, in a line."""
    known = values[~np.isnan(values)]
    origin = f"From {item.table}" + f", shared out by {item.allocate_by}" * bool(item.allocate_by)
    if not known.size:
        return f"{origin}: no value in these regions"
    ends = " to ".join(dict.fromkeys(wording.as_given(end) for end in (known.min(), known.max())))
    text = f"{origin}: {wording.with_unit(ends, item.unit)}"
    if known.size > 1:
        text += f" in each of {known.size:,} regions"
        text += f", {wording.as_given(known.sum())} in all" * units.is_extensive(item.unit)
    return text


def _materials(report: ReportData, run: Result) -> Table:
    sources = run.calculation.sources
    rows = [
        row(
            source.name * (len(sources) > 1),
            Cell(material.name, inferred=material.inferred),
            wording.share(material.fraction),
            wording.share(material.combustible),
            wording.share(material.dry) if any(m.dry != 1 for m in source.materials) else "",
            material.citation or _NO_SOURCE,
        )
        for source in sources
        if source.composition or any(material.dry != 1 for material in source.materials)
        for material in source.materials
        if material.fraction or source.composition
    ]
    columns = [Column("Burned in"), Column("Material"), *numbers("Share", "Combustible", "Dry"), _SOURCE]
    return Table("Materials", columns, rows)


def _factors(report: ReportData, run: Result) -> Table:
    sources = run.calculation.sources
    applied = [(source, factor) for source in sources for factor in source.factors]
    wanted = set(report.pollutants or (factor.pollutant for _, factor in applied))
    while parents := {f.relative_to for _, f in applied if f.pollutant in wanted} - {""} - wanted:
        wanted |= parents
    has_fuels = len({factor.factor_material for _, factor in applied}) > 1
    # A whole mix's factor is applied to each of its materials, and printed once.
    rows = dict.fromkeys(
        row(
            source.name * (len(sources) > 1),
            replace(pollutant_cell(report, factor.pollutant), inferred=factor.inferred),
            _fuel(factor, is_named=has_fuels or factor.factor_material != MIXED),
            Cell("not detected", is_gap=True) if factor.value is None else wording.as_given(factor.value),
            wording.as_given(factor.sd) if factor.sd else "",
            factor.unit,
            "" if factor.relative_to else f"{factor.basis} mass",
            factor.rating,
            factor.citation or _NO_SOURCE,
        )
        for source, factor in sorted(applied, key=lambda pair: display_order(pair[1].pollutant))
        if factor.pollutant in wanted
    )
    columns = [
        *map(Column, ("Burned in", "Pollutant", "Material")),
        *numbers("Factor", "SD"),
        *(Column(title, "label") for title in ("Unit", "Per", "Rating")),
        _SOURCE,
    ]
    return Table("Emission factors", columns, list(rows))


def _fuel(factor: AppliedFactor, *, is_named: bool) -> str:
    phase = "" if factor.phase == "whole" else f"{wording.share(factor.weight)} {factor.phase}"
    return ", ".join(filter(None, [factor.factor_material * is_named, phase]))


def _datasets(report: ReportData, run: Result) -> Table:
    rows = [
        row(
            Cell(f"{each.name}@{each.version}" if each.version else each.name),
            each.kind,
            each.digest[:_FINGERPRINT],
            each.citation or _NO_SOURCE,
        )
        for each in run.datasets
    ]
    return Table("Datasets", [Column("Dataset"), Column("Kind"), Column("SHA-256", "code"), _SOURCE], rows)
