"""What a statement rests on: the account of its records, its inputs, waste and factors, and its limits."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.analysis.climate import HORIZON
from inventory.engine.analysis.landfill import Constants, decay_rate
from inventory.engine.explanation.inputs import input_step
from inventory.engine.factors.warming import carbon_of
from inventory.engine.measures.periods import describe_period
from inventory.engine.results.totals import burned_table
from inventory.engine.results.view import View
from inventory.engine.results.years import span
from inventory.errors import counted, listing
from inventory.exports.gis.names import capitalised
from inventory.exports.provenance import inputs_in_view
from inventory.exports.reader_notices import reader_notices
from inventory.exports.report import wording
from inventory.exports.report.cells import factor_cells
from inventory.exports.report.measures import terms_of
from inventory.exports.report.tables import NO_SOURCE, SOURCE, Cell, Column, Row, Table, capped, numbers, row
from inventory.model.accounts import Account, LeftOut, Reason
from inventory.model.pollutants import CO2
from inventory.model.runs import DEFAULT, Calculation, Input

# The codes of warnings that are about the method and not the data. The statement lists them as limits.
_STANDING = (
    "ipcc-shares-inferred",
    "fossil-co2-inferred",
    "decay-inferred",
    "all-new-to-landfill",
    "climate-interval-narrow",
)
_GASES = {CO2: "CO2", "CH4": "CH4", "N2O": "N2O"}
_CONSTANTS_SOURCE = "IPCC 2006 Guidelines, second-hand from the IPCC Emission Factor Database"
_UNIT = Column("Unit", "label")
_ROLES = {
    "collected": "Waste collected",
    "would_burn": "Share that would have been burned",
    "captured": "Landfill methane captured",
    "oxidised": "Landfill methane oxidised in the cover",
    "diesel": "Trucks' diesel",
}
_OF_NO_YEAR = (Reason.OTHER_YEAR, Reason.HEADING)  # rows that are no part of the year in hand
_LEFT_OUT = {
    Reason.HEADING: "Headings",
    Reason.OTHER_YEAR: "Of another year",
    Reason.WHERE: "Not chosen",
    Reason.TOTALS: "Totals rows",
    Reason.REPEATED: "Repeats of an earlier row",
    Reason.INCOMPLETE: "Incomplete",
    Reason.BLANK: "With no value",
    Reason.NOT_A_MASS: "Not a mass",
    Reason.OUTSIDE_GEOGRAPHY: "Outside the area",
    Reason.OUTSIDE_RUN: "Outside the area",
    Reason.NOT_NEEDED: "Not needed",
}


def accounts(views: Sequence[View]) -> Iterator[Table]:
    """For each of the user's tables of activity or waste: every row, used or left out, year by year."""
    by_key: dict[str, dict[str, Account]] = {}
    for view in views:
        for account in view.calculation.accounts:
            if not account.is_bundled and ".factors" not in account.input:
                by_key.setdefault(account.input, {})[span([view])] = account
    is_part = any(not view.chosen.all() or view.season for view in views)
    for years in by_key.values():
        own = list(years.values())
        parts = [part for account in own for part in account.left_out]
        # Only a dated log gives each of its rows to one year, so only its years may be added up.
        is_summed = len({account.year for account in own}) == len(own) > 1 and views[-1].calculation.is_log(
            own[-1]
        )
        rows = [_counts("Rows in the file", [account.rows for account in own], is_summed, adds=False)]
        for reason, column in dict.fromkeys((part.reason, part.column) for part in parts):
            alike = [
                [p for p in account.left_out if (p.reason, p.column) == (reason, column)] for account in own
            ]
            name = _left_out([part for each in alike for part in each])
            counts = [sum(part.rows for part in each) for each in alike]
            rows.append(_counts(name, counts, is_summed, adds=reason not in _OF_NO_YEAR))
        rows.append(Row(_counts("Rows counted", [a.rows_used for a in own], is_summed).cells, "total"))
        if len(totals := [account.total for account in own if account.total is not None]) == len(own):
            unit = wording.plain_unit(re.sub("/year$", "", own[-1].unit))
            name = Cell(f"Their sum of {wording.formula(own[-1].column)}" + (unit and f", in {unit}"))
            rows.append(_counts(name, totals, is_summed))
        yield Table(
            f"The rows of {listing(dict.fromkeys(account.file for account in own))}",
            [Column("Rows"), *numbers(*years, *["All years"] * is_summed)],
            rows,
            "This account is of the whole run, and not only the part in this statement. " * is_part
            + "A row with no date would be listed as left out once for each year." * is_summed,
        )


def _counts(name: Cell | str, years: Sequence[float], is_summed: bool, *, adds: bool = True) -> Row:
    total = [f"{sum(years):,.10g}" if adds else ""] if is_summed else []
    return row(name, *(f"{count:,.10g}" for count in years), *total)


def records_sentence(views: Sequence[View]) -> str:
    """How many rows of the logs the whole runs rest on, and how many of their years' rows were left out."""
    logs = [
        account for view in views for account in view.calculation.accounts if view.calculation.is_log(account)
    ]
    if not logs or any(not view.chosen.all() or view.season for view in views):
        return ""
    left = sum(part.rows for log in logs for part in log.left_out if part.reason not in _OF_NO_YEAR)
    return (
        f"These figures rest on {counted(sum(log.rows_used for log in logs), 'row')} of "
        f"{listing(dict.fromkeys(log.file for log in logs))}."
    ) + (f" The account of the records says why it leaves out {counted(left, 'other row')}." if left else "")


def _left_out(parts: Sequence[LeftOut]) -> Cell:
    reason, column = parts[0].reason, parts[0].column
    labels = listing(dict.fromkeys(label or "blank" for part in parts for label in part.labels), 5)
    detail = {
        Reason.OTHER_YEAR: "",
        Reason.WHERE: f"{column} is {labels}" if labels else f"by {column}",
        Reason.REPEATED: column and f"the same {column}, counted once",
        Reason.INCOMPLETE: column and f"{column.replace(', ', ' or ')} is blank",
    }.get(reason, labels)
    return Cell(f"Less: {_LEFT_OUT[reason].lower()}", aside=detail)


def tables(views: Sequence[View], names: Mapping[str, str], constants: Constants) -> Iterator[Table]:
    """`names` are those of the statement's pollutants, by code."""
    gases = _GASES if views[0].calculation.is_programme else {}
    columns = [Column("Assumption"), Column("Value"), SOURCE]
    found = [
        _by_year(views, "Assumptions", columns, lambda view: _assumptions(view, constants)),
        _materials(views),
        _by_year(
            views,
            "Emission factors",
            [Column("Pollutant"), Column("For", "label"), *numbers("Factor", "SD"), _UNIT, SOURCE],
            lambda view: _factors(view, {**names, **gases}),
        ),
    ]
    return (table.without_blank_columns() for table in found if table.rows)


def _by_year(
    views: Sequence[View], caption: str, columns: Sequence[Column], rows_of: Callable[[View], Iterable[Row]]
) -> Table:
    """Each row once. One that holds only in some of the years names them."""
    years: dict[Row, dict[str, None]] = {}
    for view in views:
        for each in rows_of(view):
            years.setdefault(each, {})[span([view])] = None
    firsts = list(dict.fromkeys(each.cells[0] for each in years))
    rows = [
        row(each.cells[0], ", ".join(own) if len(own) < len(views) else "", *each.cells[1:])
        for each, own in sorted(years.items(), key=lambda item: firsts.index(item[0].cells[0]))
    ]
    return Table(caption, [columns[0], Column("Years"), *columns[1:]], *capped(rows))


def _assumptions(view: View, constants: Constants) -> list[Row]:
    return [*_input_rows(view), *_source_rows(view), *_climate_rows(view, constants), *_measure_rows(view)]


def _titles(calculation: Calculation) -> dict[str, str]:
    """The title of each input that has a part in the method."""
    return {getattr(s, key): _ROLES[key] for s in calculation.sources for key in _ROLES if getattr(s, key)}


def in_own_words(calculation: Calculation, text: str) -> str:
    """With titles for the inputs that the text lists or quotes. Several sources keep the inputs' names."""
    if calculation.sources[1:]:
        return text
    for name, title in _titles(calculation).items():
        own = re.escape(name).replace("_", "[_ ]")
        text = re.sub(rf"`{own}`|^{own}(?= in some|$)|(?<=concerns ){own}\b", f"the {title.lower()}", text)
    return re.sub(r"\bsource `\w+`", "the waste", text)


def _input_rows(view: View) -> Iterator[Row]:
    """An input that has a part in the method goes by that part's title, with its own name beside it."""
    calculation = view.calculation
    evaluation, several = Evaluation(calculation.inputs, calculation.geography), len(calculation.sources) > 1
    roles = _titles(calculation)
    for item in inputs_in_view(calculation):
        if item.name in roles:
            name = Cell(roles[item.name], item.name if several else "", inferred=item.inferred)
        else:
            name = Cell(wording.label(item.name), inferred=item.inferred)
        citation = "; ".join(filter(None, [item.citation, item.override_citation]))
        lacking = "" if item.formula or item.table else NO_SOURCE
        yield row(name, _value(view, evaluation, item), citation or lacking)


def _source_rows(view: View) -> Iterator[Row]:
    calculation = view.calculation
    several = len(calculation.sources) > 1
    for source in calculation.sources:
        whose = wording.spaced(source.name) if several else ""
        formula = source.collected or source.formula
        if several or formula not in calculation.inputs:
            what = "Waste collected" if source.collected else "Waste burned"
            yield row(Cell(what, whose), wording.formula(wording.spaced(formula)), source.citation)
        if water := source.moisture:
            yield row(Cell("Water, as a share of dry mass", whose), wording.estimate(water, "%", 100), "")
        if source.oxidation is not None:
            yield row(Cell("Carbon oxidised", whose), wording.share(source.oxidation), "")
        if source.site:
            lacking = [key for key in ("captured", "oxidised") if not getattr(source, key)]
            gas = f"; none of its methane is {' or '.join(lacking)}" if lacking else ""
            kind = {"unknown": "a site of unknown kind"}.get(source.site, f"a {source.site} site")
            site = f"{kind.replace('-dump site', ' dump')}, in a {source.climate.replace('-', ' ')} climate"
            yield row(Cell("Landfill", whose), site.capitalize() + gas, NO_SOURCE)


def _climate_rows(view: View, constants: Constants) -> Iterator[Row]:
    """The constants from which a reader can work out the terms of the landfill and the trucks."""
    sources = view.calculation.sources
    for source in (source for source in sources if source.site):
        whose = wording.spaced(source.name) if sources[1:] else ""
        rates = (
            f"{material.name} {decay_rate(material.ipcc_material, source.climate, constants)}"
            for material in source.materials
            if material.degradable
        )
        methane = (
            f"Degradable carbon × {constants['decomposing', '']:.0%} that decomposes × a correction factor "
            f"of {constants['correction', source.site]:g} × {constants['methane_in_gas', '']:.0%} methane in "
            f"the gas × 16/12 × (1 − exp(−{HORIZON} k))"
        )
        yield row(Cell("Landfill methane generated", whose), methane, _CONSTANTS_SOURCE)
        yield row(Cell("Decay rate k, per year", whose), capitalised(", ".join(rates)), _CONSTANTS_SOURCE)
    if any(source.diesel for source in sources):
        factors = ", ".join(f"{gas} {constants['diesel_factor', gas]:,g}" for gas in _GASES.values())
        energy = f"{constants['diesel_energy', '']:g} TJ/Gg"
        yield row("Diesel's density", f"{constants['diesel_density', '']:g} kg/L", "Assumed")
        yield row("Diesel's factors", f"{factors} kg/TJ, at {energy}", _CONSTANTS_SOURCE)


def _measure_rows(view: View) -> Iterator[Row]:
    for measure in view.calculation.measures_in_view(view.chosen):
        where = [listing(measure.regions, 5)] if measure.regions else []
        terms = [describe_period(measure), *where, *terms_of(measure, view.mass_unit)]
        yield row(capitalised(measure.label), "; ".join(terms), measure.citation)


def _value(view: View, evaluation: Evaluation, item: Input) -> str:
    if not item.regional and not item.formula:
        is_plain = item.is_share and item.unit == "1"
        return wording.estimate(item.estimates[DEFAULT], *(("%", 100) if is_plain else (item.unit, 1)))
    if not view.chosen.any():
        return "not used"
    how = capitalised(input_step(view.calculation, evaluation, view.chosen, item).formula)
    values, unit = evaluation.shown(item.name)
    if units.is_extensive(unit):
        return (
            f"From {wording.formula(item.table)}"
            if item.table and not item.overrides and not item.growth
            else how
        )
    own = values[view.chosen] if len(values) > 1 else values
    ends = dict.fromkeys(wording.as_given(end) for end in (np.nanmin(own), np.nanmax(own)))
    return f"{wording.with_unit(' to '.join(ends), unit)}. {how}"


def _materials(views: Sequence[View]) -> Table:
    """Each material's share of the waste in each year, weighted by the regions' masses."""
    shares: dict[tuple[Cell, ...], dict[str, str]] = {}
    for view in views:
        found = burned_table(view.grouped("source", "material"))
        for source in (source for source in view.calculation.sources if source.composition):
            masses = found.frame[found.frame["source"] == source.name].set_index("material")[found.value]
            whose = wording.spaced(source.name) if len(view.calculation.sources) > 1 else ""
            for material in (each for each in source.materials if masses.get(each.name)):
                contents = material.dry, carbon_of(material), material.fossil, material.degradable
                key = (
                    Cell(wording.label(material.name.replace("-", " ")), whose, inferred=material.inferred),
                    *(Cell("" if share is None else f"{100 * share:.3g}%") for share in contents),
                )
                shares.setdefault(key, {})[span([view])] = f"{masses[material.name] / masses.sum():.1%}"
    years = [span([view]) for view in views]
    rows = [row(name, *(own.get(year, "") for year in years), *rest) for (name, *rest), own in shares.items()]
    files = listing(
        dict.fromkeys(s.composition for view in views for s in view.calculation.sources if s.composition)
    )
    return Table(
        f"What the waste is made of, by mass, from {files}",
        [Column("Material"), *numbers(*years, "Dry matter", "Carbon", "Fossil", "Degradable")],
        rows,
        "Carbon is a share of the dry matter, fossil a share of that carbon, and degradable carbon a "
        "share of the wet mass. Those that the composition does not give are inferred from the IPCC's "
        "defaults.",
    )


def _factors(view: View, names: Mapping[str, str]) -> Iterator[Row]:
    for code, name in names.items():
        for factor in (
            f for source in view.calculation.sources for f in source.factors if f.pollutant == code
        ):
            phase = "" if factor.phase == "whole" else f", {wording.share(factor.weight)} {factor.phase}"
            yield row(
                Cell(name, inferred=factor.inferred),
                wording.label(factor.factor_material)
                + " waste" * (factor.factor_material in ("combined", "mixed"))
                + phase,
                *factor_cells(factor),
                f"{factor.unit}, {'wet' if factor.basis == 'total' else factor.basis}",
                factor.citation or NO_SOURCE,
            )


def references(views: Sequence[View]) -> list[str]:
    """The publications behind the bundled factors and compositions."""
    datasets = (
        each for view in views for each in view.result.datasets if each.kind in ("factors", "composition")
    )
    return list(dict.fromkeys(each.citation for each in datasets if each.citation))


def notices(
    views: Sequence[View], raised: Iterable[str], codes: Collection[str]
) -> tuple[list[str], list[str]]:
    """The warnings, and the limits of the method. One that holds only in some of the years names them."""
    shown = [*codes, *(_GASES if views[0].calculation.is_programme else ())]
    years: dict[tuple[str, bool], list[str]] = {}
    for view in views:
        for notice in reader_notices(view.only(shown), raised):
            text = in_own_words(view.calculation, notice.text)
            text += f" Reviewed: {notice.review}" if notice.review else ""
            years.setdefault((text, notice.is_caveat or notice.code in _STANDING), []).append(span([view]))
    warnings, limits = (
        [
            text if len(own) == len(views) else f"{listing(own)}: {text}"
            for (text, is_caveat), own in years.items()
            if is_caveat == wanted
        ]
        for wanted in (False, True)
    )
    return warnings, limits
