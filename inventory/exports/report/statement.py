"""The statement of a programme, or of several years' burning: what a regulator checks, on a few pages."""

import calendar
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd

from inventory import units
from inventory.digits import number
from inventory.engine.analysis.climate import HORIZON, net_climate, net_in_words
from inventory.engine.analysis.landfill import Constants
from inventory.engine.results.totals import burned_table, emission_table
from inventory.engine.results.view import View
from inventory.engine.results.years import span, summed
from inventory.engine.uncertainty.intervals import DRAWS, simulate
from inventory.errors import InputError
from inventory.exports.gis.names import capitalised
from inventory.exports.report import statement_method, summary, wording
from inventory.exports.report.analysis import POTENTIALS
from inventory.exports.report.cells import co2e_cell, interval_text, mass_cell
from inventory.exports.report.data import ReportData
from inventory.exports.report.page import write_page
from inventory.exports.report.tables import Cell, Column, Row, Table, capped, numbers, row
from inventory.model import months
from inventory.notices import collect_notices

_HEADLINE = ("PM25-PRI", "PM10-PRI", "SO2", "NOX", "CO")
_MOST_ROWS = 45  # of regions by month: about one page
_TERMS = {
    "burning": "Burning avoided: fossil CO2, methane and nitrous oxide",
    "landfill": f"Landfill methane, over {HORIZON} years",
    "trucks": "Trucks' diesel",
    "net": "Net change",
}


def write_statement(
    views: Sequence[View], path: Path, constants: Constants, errors: Sequence[str], raised: Sequence[str]
) -> None:
    """`errors` are those that the checks found. `raised` is as for `write_report`."""
    statement = _Statement(views, constants)
    fixed = (statement_method.in_own_words(statement.calculation, n) for n in statement.uncertainty.fixed)
    content = {
        "statement": statement,
        "calculation": statement.calculation,
        "place": summary.place(statement.report, most_named=12),
        "avoided": statement.headline_table(),
        "by_region": list(statement.by_region()),
        "by_year": statement.by_year(),
        "climate": statement.climate_table(),
        "has_landfill": any(source.site for view in views for source in view.calculation.sources),
        "accounts": list(statement_method.accounts(views)),
        "records": statement_method.records_sentence(views),
        "method": list(statement_method.tables(views, statement.names, constants)),
        "references": statement_method.references(views),
        "fixed": statement.report.readable("; ".join(fixed)),
        "draws": f"{DRAWS:,}",
        "errors": list(dict.fromkeys(errors)),
    }
    warnings, limits = statement_method.notices(views, raised, statement.codes)
    write_page("statement.html", path, content | {"warnings": warnings, "limits": limits})


class _Statement:
    def __init__(self, views: Sequence[View], constants: Constants) -> None:
        self.views, self.view, self._constants = views, views[-1], constants
        self.calculation, self.report = self.view.calculation, ReportData(self.view)
        self.is_programme = self.calculation.is_programme
        self.handled = "collected" if self.is_programme else "burned"
        self.unit = units.in_words(self.view.unit)
        if not any((view.chosen & view.result.worked_out).any() for view in views):
            raise InputError("there is nothing to report: every one of these regions was skipped")
        held = {code for view in views for code in view.pollutants}
        self.codes = self.view.named or (_HEADLINE if held & set(_HEADLINE) else self.view.main_pollutants)
        self.names = {code: self.report.short_name(code) for code in self.codes}
        self._chosen = [view.only(self.codes) for view in views]
        with collect_notices():  # the page says itself what the intervals leave out
            self.uncertainty = simulate(self._chosen)
        self.masses = summed(views, burned_table).frame.iloc[0]

    @property
    def period(self) -> str:
        """`1 July 2021 to 30 June 2024 (financial years 2021/22 to 2023/24)`."""
        first, last = self.views[0].calculation.reporting_year, self.calculation.reporting_year
        if self.view.season:
            return f"{self.view.season} of {span(self.views)}"
        end_year, end = last.calendar_year(last.months[-1]), last.months[-1]
        dates = (
            f"1 {months.NAMES[first.first_month - 1]} {first.start} to "
            f"{calendar.monthrange(end_year, end)[1]} {months.NAMES[end - 1]} {end_year}"
        )
        years = "years" if self.views[1:] else "year"
        return f"{dates} (financial {years} {span(self.views)})" if last.is_financial else dates

    @property
    def headline(self) -> str:
        text = f"{self.weighed(self.masses[self.handled])} {self.unit} of waste were {self.handled}"
        figure, verb = (
            self._cells(self.uncertainty.intervals)[0],
            "avoided" if self.is_programme else "emitted",
        )
        if figure.text == "unknown":
            return f"{text}."
        return f"{text}, which {verb} {figure.text} {self.unit} of {self.names[self.codes[0]]}."

    @property
    def basis(self) -> str:
        """A sentence on the share of the waste that would have been burned."""
        if not (self.is_programme and self.masses["collected"]):
            return ""
        share = number(100 * self.masses["burned"] / self.masses["collected"], trimmed=True)
        return (
            f"It is assumed that {share}% of the waste, or {number(self.masses['burned'])} {self.unit}, "
            "would otherwise have been burned in the open. The emissions avoided are in proportion to it."
        )

    @property
    def worked_sum(self) -> str:
        """The multiplication that gives the first pollutant's figure. Blank unless one factor gives it."""
        code = self.codes[0]
        applied = [
            (s, f)
            for v in self.views
            for s in v.calculation.sources
            for f in s.factors
            if f.pollutant == code
        ]
        terms = {(f.value, f.unit, f.basis, f.weight, f.relative_to) for _, f in applied}
        figure = self._cells(self.uncertainty.intervals)[0]
        if len(terms) != 1 or figure.is_gap or not self.masses["burned"]:
            return ""
        factor = applied[0][1]
        if not factor.value or factor.relative_to or factor.weight != 1 or " as " in factor.unit:
            return ""
        total = float(self.uncertainty.intervals.set_index("pollutant")[self.view.quantity][code])
        of_basis = total / units.factor_scale(factor.unit) / factor.value / self.masses["burned"]
        steps = [f"{self.weighed(self.masses[self.handled])} {self.unit}"]
        steps += (
            [wording.share(self.masses["burned"] / self.masses["collected"])] if self.is_programme else []
        )
        steps += [f"{wording.share(of_basis)} {factor.basis} matter"] if factor.basis != "total" else []
        steps.append(f"{wording.as_given(factor.value)} {factor.unit}")
        return f"For {self.names[code]}, that is {' × '.join(steps)} = {figure.text} {self.unit}."

    def weighed(self, mass: float) -> str:
        """A mass of waste. All have the same decimals, so that they can be added up by hand."""
        total = self.masses[self.handled]
        decimals = min(max(5 - math.floor(math.log10(total)), 0), 2 if total >= 10 else 6) if total else 0
        return f"{mass:,.{decimals}f}"

    def headline_table(self) -> Table:
        found = {each["pollutant"]: each for each in self.uncertainty.intervals.to_dict("records")}
        rows = []
        for code, name in self.names.items():
            own = found.get(code, {})
            value = mass_cell(own.get(self.view.quantity, math.nan), own.get("coverage", 1))
            interval = "" if value.is_gap else _interval(own["low"], own["high"])
            full = wording.in_sentence(self.view.pollutant(code).name)
            rows.append(row(Cell(name, aside="" if name.lower() in full.lower() else full), value, interval))
        columns = [Column("Pollutant"), *numbers(capitalised(self.view.quantity), "95% interval")]
        return Table(f"{capitalised(self.view.quantity_words)}, in {self.unit}", columns, rows)

    def by_region(self) -> Iterator[Table]:
        """The waste by region and month, then each region's totals. Years are summed if they fill a page."""
        level = wording.spaced(self.report.leaf_level)
        count = int(self.view.chosen.sum())
        blocks = (
            [[view] for view in self.views] if (count + 2) * len(self.views) <= _MOST_ROWS else [self.views]
        )
        rows, remark = [], ""
        for views in blocks:
            rows += [row(span(views), kind="heading")] if self.views[1:] else []
            table = summed([view.grouped("region", "month") for view in views], burned_table).frame
            regions = [own for _, own in table.groupby("region", observed=True, sort=False)]
            listed, remark = capped(sorted(regions, key=lambda own: _natural(own["region_name"].iloc[0])))
            rows += [self._months(own["region_name"].iloc[0], own) for own in listed]
            rows += [self._months("Total", table, "total")] if len(regions) > 1 else []
        names = (months.NAMES[month - 1][:3] for month in self.view.months)
        columns = [Column(capitalised(level)), *numbers(*names, "Total")]
        yield Table(f"Waste {self.handled} by {level} and month, in {self.unit}", columns, rows, remark)
        if count > 1:
            table = summed([view.grouped("region") for view in self.views], burned_table).frame
            emitted = summed([view.grouped("region") for view in self._chosen], emission_table).frame
            places = sorted(table.to_dict("records"), key=lambda own: _natural(own["region_name"]))
            listed_places, remark = capped(places)
            rows = [
                row(
                    own["region_name"],
                    self.weighed(own[self.handled]),
                    *self._cells(emitted[emitted["region"] == own["region"]]),
                )
                for own in listed_places
            ]
            total = self.weighed(self.masses[self.handled])
            columns = [columns[0], *numbers(capitalised(self.handled), *self.names.values())]
            yield Table(self._caption(level), columns, [*rows, self._total([total])], remark)

    def _months(self, name: str, table: pd.DataFrame, kind: str = "") -> Row:
        masses = table.groupby("month")[self.handled].sum().reindex(self.view.months, fill_value=0)
        return row(name, *map(self.weighed, [*masses, masses.sum()]), kind=kind)

    def _cells(self, table: pd.DataFrame) -> list[Cell]:
        found = {own["pollutant"]: own for own in table.to_dict("records")}
        figures = (found.get(code, {}) for code in self.codes)
        return [mass_cell(own.get(self.view.quantity, math.nan), own.get("coverage", 1)) for own in figures]

    def _total(self, masses: Sequence[str]) -> Row:
        return row("Total", *masses, *self._cells(self.uncertainty.intervals), kind="total")

    def _caption(self, group: str) -> str:
        return f"Waste {self.handled} and {self.view.quantity_words} by {group}, in {self.unit}"

    def by_year(self) -> Table | None:
        if not self.views[1:]:
            return None
        masses = ["collected", "burned"] if self.is_programme else ["burned"]
        rows = [
            row(
                span([view]),
                *(self.weighed(burned_table(view).frame[name].sum()) for name in masses),
                *self._cells(emission_table(view).frame),
            )
            for view in self._chosen
        ]
        total = self._total([self.weighed(self.masses[name]) for name in masses])
        titles = ["Collected", "Would have burned"] if self.is_programme else ["Burned"]
        columns = [Column("Year"), *numbers(*titles, *self.names.values())]
        return Table(self._caption("year"), columns, [*rows, total])

    @cached_property
    def _terms(self) -> pd.DataFrame:
        return net_climate(self.views, self._constants, POTENTIALS)

    @property
    def climate_sentence(self) -> str:
        return net_in_words(self._terms) if self.is_programme else ""

    def climate_table(self) -> Table | None:
        if not self.is_programme:
            return None

        views = self.views if 1 < len(self.views) <= 6 else []
        with collect_notices():  # the sum gives them
            years = [net_climate([view], self._constants, POTENTIALS)["co2e"] for view in views]
        rows = [
            row(
                _TERMS[term["term"]],
                *(co2e_cell(own[at]) for own in years),
                co2e_cell(term["co2e"], term.get("note", "")),
                "" if math.isnan(term["co2e"]) else _interval(term["low"], term["high"], signed=True),
                kind="total" if term["term"] == "net" else "",
            )
            for at, term in enumerate(self._terms.to_dict("records"))
        ]
        titles = (
            *(span([view]) for view in views),
            "All years" if self.views[1:] else "Change",
            "95% interval",
        )
        return Table(
            f"Change in greenhouse gases, in {self.unit} of CO2e ({POTENTIALS})",
            [Column("Term"), *numbers(*titles)],
            rows,
            "A cut is negative.",
        )


def _interval(low: float, high: float, *, signed: bool = False) -> Cell:
    if math.isclose(low, high):
        return Cell("no range stated", is_gap=True)
    return Cell(interval_text(low, high, signed=signed))


def _natural(name: str) -> list[str]:
    """A sort key that puts Ward 2 before Ward 10."""
    return [word.zfill(9) if word.isdigit() else word.casefold() for word in name.split()]
