"""Lays out the workbook that calculates, and checks each of its figures against the engine's."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from inventory import limits, units
from inventory.engine.activity.evaluation import logs_in
from inventory.engine.activity.formula import parse_formula
from inventory.engine.results.table import NOTES, TOTAL
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.exports.provenance import notices_with_roles
from inventory.exports.request import ExportRequest
from inventory.exports.tables.excel import Cell, Marked, Rows, Sheet, notice_rows, write_sheets
from inventory.exports.tables.formulas.cells import (
    COPIES,
    ONE,
    Conversions,
    FixedValues,
    Page,
    Row,
    Term,
    fixed,
    span,
    total,
)
from inventory.exports.tables.formulas.factors import NO_FACTOR, FactorCells
from inventory.exports.tables.formulas.inputs import InputCells
from inventory.exports.tables.formulas.shares import MeasureCells, Shares, engine_shares
from inventory.exports.tables.method_sheets import MEASURE_COLUMNS
from inventory.exports.tables.workbook import about, burned_words, by_scc, method, with_names
from inventory.model.arrays import Floats
from inventory.model.months import DAYS
from inventory.model.runs import Source
from inventory.notices import collect_notices, pass_on

_TOLERANCE = 1e-9
_NOT_TERMS = ("value", "low", "high", "sd", "source")  # columns of the Measures sheet
_KEY: list[tuple[Cell, ...]] = [
    (
        Marked("a given value", "given"),
        "Change it, and the totals follow. Each is stated once, with its unit and source.",
    ),
    (
        Marked("a fixed value", "fixed"),
        "The engine worked it out. The Fixed sheet gives its origin, and what it does not follow.",
    ),
    (
        "any other figure",
        "A formula. Its unit conversions are named cells on the Units sheet. Do not sort the rows.",
    ),
    (
        "records",
        "Cells with no colour or formula do not feed the totals. To change a unit, a place or a date, edit "
        "the recipe and export again.",
    ),
]


def write_formulas(request: ExportRequest) -> None:
    view = request.view
    if view.against or request.monthly:
        raise InputError(
            "a workbook of formulas holds one run and one period, so it takes neither --against nor "
            "--monthly; export each run, or choose the months with --months"
        )
    cells = int(view.chosen.sum()) * sum(
        len(s.pollutants & {*view.pollutants}) for s in view.calculation.sources
    )
    if cells > limits.WORKBOOK_FORMULAS:
        raise InputError(
            f"the workbook would need {cells:,} formulas for its emissions, over the limit of "
            f"{limits.WORKBOOK_FORMULAS:,}; choose fewer with --region or --pollutant"
        )
    with collect_notices() as raised:
        book = _Workbook(view)
        table = book.by_scc()
    notices = notices_with_roles(view, raised)
    records = method(view, set(), ("Tables", "Areas", "Months", "Sources"))
    book.watch_records(records)
    summary = list(book.summary(notices))
    sheets: dict[str, Sheet] = {"Summary": summary, "By SCC": table}
    sheets |= {page.name: page for page in book.pages if len(page.rows) > 1}
    sheets |= {**records, "Notices": notice_rows(notices), COPIES: book.fixed.copies}
    comment = f"Run {view.result.label}, in {view.unit_words(view.unit)}"
    write_sheets(request.path, sheets, comment, book.conversions.names)
    pass_on(*raised)


class _Workbook:
    def __init__(self, view: View) -> None:
        self._view, calculation = view, view.calculation
        self.conversions, self.fixed = Conversions(), FixedValues()
        self._inputs = inputs = InputCells(view, self.conversions, self.fixed)
        self._factors = factors = FactorCells(view, self.conversions, inputs.page)
        self._measures = MeasureCells(view, self.conversions, self.fixed)
        shares = engine_shares(view)
        self._sheet = self._calculation_page(shares)
        self._burned: list[Term] = []
        # By pollutant and region: each source's SCC and cell.
        self._emitted: dict[tuple[str, str], list[tuple[str, Term]]] = defaultdict(list)
        table = emission_table(view.grouped("source", "region"))
        keys = zip(*(table.frame[name] for name in table.groups), strict=True)
        self._engine = dict(zip(keys, table.frame[table.value].tolist(), strict=True))
        self._rounding = table.frame.groupby("pollutant", observed=True)[table.value].max().fillna(0) * 1e-12
        for source, burned, own in zip(calculation.sources, view.result.burning, shares, strict=True):
            self._add_source(source, burned.mass_kg[:, 0], own)
        self.pages = [self._sheet, inputs.page, *([inputs.activity] if inputs.regional else [])]
        self.pages += [factors.factors, factors.compositions, factors.materials, factors.mixes]
        self.pages += [self._measures.page, self.conversions.page, self.fixed.page]

    def watch_records(self, records: Mapping[str, Sheet]) -> None:
        """Have the check notice an edit to a cell that looks like an input, but that no formula reads."""
        terms = [heading for heading in MEASURE_COLUMNS if heading not in _NOT_TERMS]
        self.fixed.watch("Measures", self._measures.page, "The measures' places, dates and terms", terms)
        self.fixed.watch("Inputs", self._inputs.page, "The inputs' units and formulas", ("unit", "formula"))
        self.fixed.watch("Factors", self._factors.factors, "The factors' units and bases", ("unit", "basis"))
        for name, what in (("Areas", "The areas' shares"), ("Months", "The monthly shares")):
            if isinstance(rows := records.get(name), list):
                self.fixed.watch(name, rows, what)

    def _calculation_page(self, shares: list[Shares]) -> Page:
        view, inputs = self._view, self._inputs
        used = inputs.needed(*(source.formula for source in view.calculation.sources))
        headings = {"region": "region", "name": "name", "source": "source", "scc": "SCC"}
        headings |= {f"input {name}": heading for name, heading in inputs.regional.items() if name in used}
        headings["mass"] = f"mass in the year, before measures ({view.mass_unit})"
        if view.calculation.is_programme:
            headings["mass"] = f"collected in the year × the share that would burn ({view.mass_unit})"
        if not all(np.allclose(own.area[view.chosen], 1, rtol=1e-13, atol=0) for own in shares):
            headings["area"] = "share in the chosen area"
            self.fixed.note(
                "The share in the chosen area", "Calculation", "The recipe's `areas`.", "that table"
            )
        if any(map(self._has_several_logs, view.calculation.sources)):
            headings["monthwise"] = "correction for logs that meet month by month"
            origin = "The sum of the formula's twelve months, as a ratio to the formula on the year's sums."
            self.fixed.note("The correction for logs", "Calculation", origin, "the logs' rows")
        if len(view.months) < 12:
            headings["months"] = f"share in {view.season}"
            for source in view.calculation.sources:
                origin = source.months_table or ("The number of days." if source.is_even else "The recipe.")
                self.fixed.note(f"The months' share of `{source.name}`", "Calculation", origin, "its origin")
        if self._measures.effects:
            headings["reach"] = "share that the measure reaches"
        if len(self._measures.page.rows) > 1:
            headings["left"] = "share that measures leave"
        headings |= {"burned": f"{burned_words(view)} ({view.unit})", "mix": "factors of"}
        unit = view.unit + " avoided" * view.calculation.is_programme
        headings |= {f"of {code}": f"{code} ({unit})" for code in view.pollutants}
        return Page("Calculation", list(headings), headings)

    def _add_source(self, source: Source, mass_kg: Floats, shares: Shares) -> None:
        view, geography = self._view, self._view.calculation.geography
        formula = self._inputs.translate(source.formula, view.mass_unit + ("" if source.date else "/year"))
        to_unit = units.kilograms_in(view.mass_unit) / view.kg_per_unit()
        days = sum(DAYS[month - 1] for month in view.months)
        to_rate = self.conversions.named(f"{view.mass_unit} in {days:g} days", view.unit, to_unit)
        self._inputs.page.add(
            input=f"{source.name}: mass",
            value="see Calculation",
            formula=source.formula,
            source=source.citation,
        )
        masses, mixes, has_several_logs = [], {}, self._has_several_logs(source)
        for at in np.flatnonzero(view.chosen).tolist():
            place = view.calculation.regions[at]
            code = str(geography.codes[place])
            row = self._sheet.add(
                region=code, name=geography.names[place], source=source.name, scc=source.scc
            )
            if math.isnan(mass_kg[at]):
                masses.append(row.put("mass", "no data"))
                self._burned.append(row.put("burned", "no data"))
                origin = "An input has no value there, so the row has no formulas."
                self.fixed.note("A row with no data", "Calculation", origin, "a value that is filled in")
                continue
            masses.append(mass := row.put("mass", formula(self._inputs.lookup(row, at))))
            if has_several_logs and mass.value:
                ratio = mass_kg[at] / units.kilograms_in(view.mass_unit) / mass.value
                mass *= row.put("monthwise", fixed(float(ratio)))
            effect = self._measures.effect(source, at, mass)
            for key, share in (("area", shares.area[at]), ("months", shares.months[at])):
                if key in self._sheet.columns:
                    mass *= row.put(key, fixed(float(share)))
            is_remixed = (source.name, at) in self._measures.remixed
            mix = self._factors.mix(source, at, shares.left[at].tolist() if is_remixed else ())
            mixes[mix.label] = mix.fractions
            if "left" in self._sheet.columns:
                left = mix.left or self._left(row, source, at, effect, float(shares.left[at].sum()))
                mass *= row.put("left", left)
            self._burned.append(burned := row.write(mix=mix.label).put("burned", mass * to_rate))
            for pollutant, factor in mix.factors.items():
                emitted = self._checked(burned * factor, source.name, code, pollutant)
                self._emitted[pollutant, code].append((source.scc, row.put(f"of {pollutant}", emitted)))
        self._measures.note_dependence(source, masses, list(mixes.values()))
        self._note_months(source, masses)

    def _has_several_logs(self, source: Source) -> bool:
        return source.follows_logs and len(logs_in(self._view.calculation.inputs, source.formula)) > 1

    def _left(self, row: Row, source: Source, region: int, effect: Term | None, left: float) -> Term | Marked:
        """The share that measures leave: a formula if one has an `effect`, or else the engine's `left`."""
        if not effect:
            return fixed(left) if (source.name, region) in self._measures.reached else Marked(1.0, "plain")
        if math.isclose(reach := (1 - left) / effect.value, 1, rel_tol=1e-12):
            return ONE - effect
        origin = "The part of the burning in view that lies within the measure's places, months and days."
        self.fixed.note("The share that the measure reaches", "Calculation", origin, "those places and dates")
        return ONE - effect * row.put("reach", fixed(reach if abs(reach) > 1e-13 else 0.0))

    def _note_months(self, source: Source, masses: list[Term]) -> None:
        """Where logs are added to anything, the months of the sum depend on the size of each part."""
        items = [self._view.calculation.inputs[name] for name in self._inputs.needed(source.formula)]
        formulas = [parse_formula(text) for text in (source.formula, *(i.formula for i in items)) if text]
        has_sum = any(sign in formula.postfix for formula in formulas for sign in "+-")
        if has_sum and source.follows_logs and {"monthwise", "months", "left"} & self._sheet.columns.keys():
            origin = "The engine worked out the formula month by month, from the dates in its logs."
            self.fixed.note(
                "Shares that depend on months", "Calculation", origin, f"the mass of `{source.name}`", masses
            )

    def _checked(self, emitted: Term, source: str, region: str, pollutant: str) -> Term:
        engine = self._engine[source, region, pollutant]
        expected = 0.0 if math.isnan(engine) else engine
        if not math.isclose(emitted.value, expected, rel_tol=_TOLERANCE, abs_tol=self._rounding[pollutant]):
            raise InputError(
                f"the formulas give {emitted.value:.10g} for the {pollutant} of `{source}` in "
                f"{region}, but the run has {expected:.10g}, so they cannot stand for this run; "
                "export without --formulas"
            )
        return emitted.unless_zero(NO_FACTOR) if math.isnan(engine) else emitted

    def by_scc(self) -> Page:
        """The engine's table of regions by SCC, with a formula in place of each figure."""
        frame = by_scc(self._view).frame
        figures = [name for name in frame.columns if frame[name].dtype.kind == "f"]
        headings = {"pollutant": "pollutant avoided"} if self._view.calculation.is_programme else {}
        page = Page("By SCC", list(frame.columns), headings)
        columns: dict[tuple[str, str], list[Term]] = defaultdict(list)
        is_last = ~frame.duplicated("pollutant", keep="last")
        for record, is_total in zip(frame.to_dict("records"), is_last, strict=True):
            row = page.add(**{str(key): text for key, text in record.items() if key not in figures})
            pollutant, region = record["pollutant"], record["region"]
            for name in figures:
                own = [
                    cell for scc, cell in self._emitted[pollutant, region] if name in (scc or "no scc", TOTAL)
                ]
                own = [span(columns[pollutant, name])] if is_total else own
                content = (total(own) if len(own) > 1 or is_total else own[0]) if own else ""
                if isinstance(content, Term) and math.isnan(record[name]):
                    content = total(own).unless_zero(NO_FACTOR)
                columns[pollutant, name].append(row.put(name, content, "total" if is_total else "formula"))
        return page

    def summary(self, notices: Mapping[str, str]) -> Rows:
        view = self._view
        burned = total([span(self._burned)])
        head = list(
            about(view, notices, {burned_words(view): Marked(burned.value, "beside a label", burned.text)})
        )
        table = emission_table(view.grouped())
        frame = with_names(view, table.frame).assign(note=NOTES[table.status])
        texts = [name for name in ("unit", "part_of", "note") if name in frame and any(frame[name])]
        keys = ["pollutant", "pollutant_name", table.value, "engine", "difference", *texts]
        headings = {"engine": "the engine's figure", "difference": "relative difference"}
        page = Page("Summary", keys, headings, above=[*head, (), (), (), (), *_KEY, ()])
        differences = []
        for record in frame.to_dict("records"):
            row = page.add(**{key: record[key] for key in (*keys[:2], *texts)})
            code, figure = record["pollutant"], record[table.value]
            column = self._sheet.column(f"of {code}")
            value = sum(
                cell.value for (own, _), cells in self._emitted.items() if own == code for _, cell in cells
            )
            summed = Term(f"SUM({column})", value)
            ours = row.put(
                table.value, summed.unless_zero(NO_FACTOR) if math.isnan(figure) else summed, "total"
            )
            theirs = row.put("engine", NO_FACTOR if math.isnan(figure) else fixed(figure))
            text = f"ROUND(ABS(N({ours.text})-N({theirs.text}))/MAX(N({theirs.text}),1E-300),12)"
            off = round(abs(ours.value - theirs.value) / max(theirs.value, 1e-300), 12)
            differences.append(row.put("difference", Term(text, off)))
        agrees = "The workbook agrees with the engine."
        test = f"AND(MAX({span(differences).text})<={_TOLERANCE:.0E},{self.fixed.stale_count}=0)"
        check = f'IF({test},"{agrees}","The workbook DIFFERS from the engine: a cell has been changed.")'
        page.rows[len(head) + 1] = ("check", Marked(agrees, "verdict", check.replace("Summary!", "")))
        page.rows[len(head) + 2] = ("fixed values", self.fixed.verdict())
        return iter(page)
