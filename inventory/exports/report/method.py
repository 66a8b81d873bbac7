"""Every input, material, factor and dataset of a run, each with its source."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.results.accounts import accounts_in_view
from inventory.engine.results.view import View
from inventory.errors import counted
from inventory.exports.provenance import RECIPE, Provenance, compositions, inputs_in_view, provenances
from inventory.exports.report import wording
from inventory.exports.report.cells import factor_cells
from inventory.exports.report.data import ReportData
from inventory.exports.report.results import pollutant_cell, source_cell
from inventory.exports.report.tables import (
    MOST_ROWS,
    NO_SOURCE,
    SOURCE,
    Cell,
    Column,
    Row,
    Table,
    capped,
    numbers,
    row,
)
from inventory.model import months
from inventory.model.arrays import Floats
from inventory.model.factors import MIXED
from inventory.model.pollutants import display_order
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, AppliedFactor, Calculation, Input, Source

_MOST_LISTED = 25  # regions of one table
_FINGERPRINT = 12  # hexadecimal digits


def method_tables(report: ReportData) -> Iterator[Table]:
    """The run's tables, each followed by whatever the baseline has instead."""
    builders: tuple[Callable[[ReportData, View], Table], ...] = (
        _sources,
        _inputs,
        _materials,
        _factors,
        _accounts,
        _datasets,
    )
    for build in builders:
        ours = build(report, next(iter(report.runs.values())))
        tables = [ours]
        if report.against:
            theirs, same = build(report, report.against), set(_headed(ours.rows))
            differing = [pair for pair in _headed(theirs.rows) if pair not in same]
            rows = _under_headings(differing)
            tables.append(replace(theirs, caption=f"{ours.caption}: where the baseline differs", rows=rows))
        yield from (table.without_blank_columns() for table in tables if table.rows)


def _headed(rows: Iterable[Row]) -> Iterator[tuple[str, Row]]:
    """Each row of values, with the heading that it stands under."""
    heading = ""
    for each in rows:
        if each.kind == "heading":
            heading = each.cells[0].text
        else:
            yield heading, each


def _under_headings(headed: Iterable[tuple[str, Row]]) -> list[Row]:
    groups: dict[str, dict[Row, None]] = {}
    for heading, each in headed:
        groups.setdefault(heading, {row(heading, kind="heading"): None} if heading else {})[each] = None
    return [each for own in groups.values() for each in own]


def _sources(report: ReportData, run: View) -> Table:
    rows = [
        row(
            source_cell(source),
            report.readable(source.formula),
            source.date or _monthly(source, source.mean_months(burned.mass_kg, run.chosen)),
            source.composition,
            source.factor_set,
            "" if source.oxidation is None else wording.share(source.oxidation),
            source.citation,
        )
        for source, burned in zip(run.calculation.sources, run.result.burning, strict=True)
    ]
    titles = ("Name", "Mass burned", "When", "Composition", "Factors", "Carbon oxidised")
    return Table("What is burned", [*map(Column, titles), SOURCE], rows)


def _monthly(source: Source, shares: Floats) -> str:
    if source.is_even:
        return "All year"
    text = months.describe_shares(shares)
    if source.profiles:
        text = f"By region, from {wording.formula(source.months_table)}. Together: {text}"
    return f"{text} ({source.months_citation})" if source.months_citation else text


def _inputs(report: ReportData, run: View) -> Table:
    rows: list[Row] = []
    for item in inputs_in_view(run.calculation):
        name, found = Cell(wording.label(item.name)), provenances(item, run.chosen)
        for each in found:
            own = replace(name, inferred=each.inferred)
            if len(found) > 1 or each.is_override:
                own = replace(own, aside=_served(run.calculation, each))
            rows += _given(report, run.calculation.geography, item, each, own)
            if each.base_year:
                rows.append(
                    row(own, f"These values are projected from {each.base_year} at {item.growth}.", "")
                )
    return Table("Inputs", [Column("Input"), Column("Value"), SOURCE], rows)


def _served(calculation: Calculation, given: Provenance) -> str:
    """Where a value applies: the names of the regions for local data, and their number for a default."""
    if given.is_override:
        return f"in {calculation.summarise(given.where, _MOST_LISTED)}"
    return f"in {counted(int(given.where.sum()), 'region')}"


def _given(
    report: ReportData, geography: Geography, item: Input, given: Provenance, name: Cell
) -> Iterator[Row]:
    """The rows for the values of an input that came from one place."""
    source = given.citation or NO_SOURCE
    shared = f", shared out by {wording.spaced(item.allocate_by)}" if item.allocate_by else ""
    if given.given_in == RECIPE and item.formula:
        yield row(name, f"= {report.readable(item.formula)}", given.citation)
        return
    origins = [origin for origin in given.origins if origin in item.estimates]
    if given.given_in != RECIPE and item.regional:
        table = wording.formula(given.given_in)
        start = f"Local data from {table}" if given.is_override else f"From {table}{shared}"
        if len(given.origins) == len(origins) == 1:
            yield row(name, f"{start}: {wording.estimate(item.estimates[origins[0]], item.unit)}", source)
            return
        yield row(name, f"{start}: {_spread(item, item.regional.values[given.where])}", source)
    listed, remark = capped(origins, MOST_ROWS if given.given_in == RECIPE else _MOST_LISTED)
    for origin in listed:
        own = name if origin == DEFAULT else replace(name, aside=f"in {geography.label(origin)}")
        yield row(own, wording.estimate(item.estimates[origin], item.unit) + shared, source)
    if remark:
        yield row(replace(name, aside=""), Cell("and others", note=remark), source)


def _spread(item: Input, values: Floats) -> str:
    """The range of a table's values, and their total where they can be added."""
    known = values[~np.isnan(values)]
    if not known.size:
        return "no value in these regions"
    ends = " to ".join(dict.fromkeys(wording.amount(end, item.unit) for end in (known.min(), known.max())))
    text = wording.with_unit(ends, item.unit)
    if known.size == 1:
        return text
    total = f", {wording.amount(known.sum(), item.unit)} in all" if units.is_extensive(item.unit) else ""
    return f"{text} in each of {known.size:,} regions{total}"


def _materials(report: ReportData, run: View) -> Table:
    sources, geography = run.calculation.sources, run.calculation.geography
    rows = []
    for source in sources:
        is_damp = any(material.dry != 1 for material in source.materials)
        if not (source.composition or is_damp):
            continue
        for code, fractions in compositions(source, run.chosen):
            place = geography.names[geography.position[code]] if code in geography.position else code
            rows += [
                row(
                    wording.label(source.name) if len(sources) > 1 else "",
                    place or ("Elsewhere" if source.mixes else ""),
                    Cell(wording.label(material.name), inferred=material.inferred),
                    wording.share(fraction),
                    wording.share(material.combustible),
                    wording.share(material.dry) if is_damp else "",
                    *(
                        "" if source.oxidation is None or share is None else wording.share(share)
                        for share in (material.carbon, material.fossil)
                    ),
                    material.citation or NO_SOURCE,
                )
                for material, fraction in zip(source.materials, fractions, strict=True)
                if fraction or (source.composition and not source.mixes)
            ]
    columns = [
        *map(Column, ("Burned in", "Given for", "Material")),
        *numbers("Share", "Combustible", "Dry", "Carbon", "Fossil"),
        SOURCE,
    ]
    listed, remark = capped(rows)
    if any(source.oxidation is not None for source in sources):
        remark = f"Carbon is a share of the dry mass, and fossil a share of the carbon. {remark}".strip()
    return Table("Materials", columns, listed, remark)


def _factors(report: ReportData, run: View) -> Table:
    sources = run.calculation.sources
    applied = [(source, factor) for source in sources for factor in source.factors]
    wanted = set(report.view.named or (factor.pollutant for _, factor in applied))
    while parents := {f.relative_to for _, f in applied if f.pollutant in wanted} - {""} - wanted:
        wanted |= parents
    has_fuels = len({factor.factor_material for _, factor in applied}) > 1
    # A whole mix's factor is applied to each of its materials, and printed once.
    rows = _under_headings(
        (
            f"{wording.label(source.name)}, from {factor.factor_set}: {factor.citation or 'no source given'}",
            row(
                replace(pollutant_cell(report, factor.pollutant), inferred=factor.inferred),
                _fuel(factor, is_named=has_fuels or factor.factor_material != MIXED),
                *factor_cells(factor),
                factor.unit,
                "" if factor.relative_to else f"{factor.basis} mass",
                factor.rating,
            ),
        )
        for source, factor in sorted(applied, key=lambda pair: display_order(pair[1].pollutant))
        if factor.pollutant in wanted
    )
    labels = (Column(title, "label") for title in ("Unit", "Per", "Rating"))
    return Table(
        "Emission factors", [*map(Column, ("Pollutant", "Material")), *numbers("Factor", "SD"), *labels], rows
    )


def _fuel(factor: AppliedFactor, *, is_named: bool) -> str:
    phase = "" if factor.phase == "whole" else f"{wording.share(factor.weight)} {factor.phase}"
    return ", ".join(filter(None, [factor.factor_material if is_named else "", phase]))


def _accounts(report: ReportData, run: View) -> Table:
    rows = [
        row(
            wording.label(account.input.replace(".", " ")),
            Cell(account.file, aside=str(account.year or "")),
            Cell(
                wording.formula(account.column), aside=account.region_column and f"by {account.region_column}"
            ),
            f"{account.rows:,}",
            f"{account.rows_used:,}",
            ""
            if account.total is None
            else wording.with_unit(wording.amount(account.total, account.unit), account.unit),
            account.reasons,
        )
        for account in accounts_in_view(run.calculation)
    ]
    columns = [
        *map(Column, ("Input", "Table", "Column")),
        *numbers("Rows", "Used", "Total"),
        Column("Left out", "prose"),
    ]
    return Table("How the tables were read, for the whole run", columns, rows)


def _datasets(report: ReportData, run: View) -> Table:
    rows = [
        row(
            Cell(f"{each.name}@{each.version}" if each.version else each.name),
            each.kind,
            each.digest[:_FINGERPRINT],
            each.citation or NO_SOURCE,
        )
        for each in run.result.datasets
    ]
    return Table("Datasets", [Column("Dataset"), Column("Kind"), Column("SHA-256", "code"), SOURCE], rows)
