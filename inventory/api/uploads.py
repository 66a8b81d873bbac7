"""A spreadsheet that is uploaded in the explorer: how it is read, and what it does to a run."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from inventory.api.explorer import Area
from inventory.api.project import Project, repository_of
from inventory.api.recipes.datasets import read_dataset
from inventory.api.run import Run, state_of
from inventory.engine.activity.columns import years_in
from inventory.engine.activity.labels import match_rows
from inventory.engine.activity.row_ranges import is_range_heading
from inventory.engine.measures.periods import describe_period
from inventory.engine.measures.table_columns import MeasureColumns
from inventory.errors import InputError, Problems, counted, unknown
from inventory.model.accounts import Reason
from inventory.model.activity import Activity
from inventory.model.datasets import PIN, Dataset
from inventory.model.measures import SHARES, Measure
from inventory.model.months import parse_months
from inventory.model.recipes import MeasureSpec, RangeSpec
from inventory.model.regions import FIPS, NO_REGION
from inventory.notices import collect_notices, notify, pass_on
from inventory.readers.datasets.region_choice import region_labels
from inventory.readers.recipes.files import is_path
from inventory.readers.tables import Table, sheet_names
from inventory.readers.tables.numbers import readings
from inventory.units import parse_share

_MOST_EXPLAINED = 30  # each is a search through every name
_MOST_COLUMNS = 8  # shown in a preview


@dataclass(frozen=True)
class Choices:
    """What the user has decided about reading a file. None leaves the choice to the reader."""

    sheet: str | None = None
    region_column: str | None = None
    has_headings: bool | None = None
    leave_out: Collection[int] = ()  # rows, as the file numbers them
    only_matched: bool = False  # leave out the rows that match no region
    every_year: bool = False  # drop the year from a ban's dates


@dataclass(frozen=True)
class Row:
    number: int
    written: str
    regions: list[str]
    cells: dict[str, str]
    problem: str = ""  # why it matches no region
    remark: str = ""  # why it does not count, though nothing is wrong with it


class Spreadsheet:
    """`read` fills in what it finds as it goes, so that a preview has something to show after a fault."""

    def __init__(self, run: Run, area: str | None, path: Path, choices: Choices) -> None:
        self._run, self._path, self._choices = run, path, choices
        self._calculation = calculation = state_of(run).result.calculation
        self._geography, self._finder = calculation.geography, state_of(run).repository.finder
        self._place = Area(run, area)
        self._in_area, self._is_measure = self._place.scope, False
        self._kept: list[Row] = []
        self.sheets: list[str] = []
        self.sheet = ""
        self.columns: list[str] = []
        self.region_columns: tuple[str, ...] = ()
        self.has_headings = True
        self.rows: list[Row] = []
        self.value_columns: list[str] = []
        self.value_column = ""
        self.years: list[str] = []  # those in a workbook's dates, which its cells may not show

    @property
    def regions(self) -> list[str]:
        return list(dict.fromkeys(code for row in self._kept for code in row.regions))

    def as_measure(self, kind: str) -> Dataset[Activity] | None:
        """The table for a measure of this kind, or None if it is only a list of `regions`."""
        self._is_measure = True
        table = self._read("measures")
        terms = _terms(table, kind, self._run)
        dates = [{row[key] for key in ("start", "end") if row.get(key)} for row in terms]
        if self.sheets:
            self.years = sorted({date[:4] for own in dates for date in own if len(date) == len("2024-05-01")})
        if self._choices.every_year:
            table = replace(table, content=_without_years(table.content, dates))
        # The page's own share will fill the table's blanks.
        share = {"share": "0 %"} if kind == "collection" else {}
        self._try([{"kind": kind, "from": self._finder.hold(table), **share}])
        return table if any(terms) or table.content.years is not None else None

    def as_survey(self, name: str | None, column: str | None, unit: str | None) -> Run | None:
        """The run with the table's values in place of those of the input `name`, once that is chosen."""
        table = self._read("activity")
        numeric = [c.name for c in table.content.columns if c.numbers is not None]
        self.value_columns = [c for c in numeric if not is_range_heading(c)]
        named = table.content.find(name or "value") or table.content.find("value")
        only = self.value_columns[0] if len(self.value_columns) == 1 else ""
        self.value_column = column or (named.name if named else only)
        if name is None:
            return None
        if name not in self._calculation.inputs:
            raise InputError(unknown("input", name, self._calculation.inputs))
        if not self.value_column:
            raise InputError("choose the column of values" if numeric else "no column holds only numbers")
        override = {"from": self._finder.hold(table), "column": self.value_column, "unit": unit}
        title = f"{self._run.title}, with local values of {name.replace('_', ' ')}"
        return self._try([], inputs={name: {"override": override}}, title=title)

    def _read(self, kind: str) -> Dataset[Activity]:
        """Names become codes, so that the table needs no area later."""
        choices, path = self._choices, self._path
        options: dict[str, Any] = {"sheet": choices.sheet, "region_column": choices.region_column}
        try:
            self.sheets = sheet_names(path.read_bytes())
            options["is_data"] = self._is_data
            if kind == "measures":
                options["is_entry"] = None if choices.has_headings else self._names_region
            table: Dataset[Activity] = read_dataset(
                kind, path, path.name, geography=self._geography, choose_rows=self._choose_rows, **options
            )
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name)) from None
        content, problems = table.content, Problems(path.name)
        labels = np.array([row.regions[0] if row.regions else "" for row in self._kept], dtype=object)
        rows = np.flatnonzero([label in self._geography.position for label in labels])  # the others are areas
        for row in self._kept:
            if row.problem:
                problems.add(row.problem, row=row.number)
        problems.raise_if_any()
        with collect_notices() as noticed:
            matched = match_rows(
                content, rows, self._geography, problems, scope=self._in_area, outside="error"
            )
        problems.raise_if_any()
        if hidden := sum(not self._in_area[self._geography.position[code]] for code in set(labels[rows])):
            notify(
                f"{path.name} names {counted(hidden, 'region')} outside the area in view.",
                code="rows-out-of-view",
            )
        for at, changes in matched.retired.items():  # the code stays, to be shared among its successors
            labels[rows[at]] = changes[0].retired
        return replace(table, content=replace(content, regions=labels), notices=(*table.notices, *noticed))

    def _choose_rows(self, table: Table) -> Table:
        """Matches each row to its regions, and takes out those that are not to count."""
        choices = self._choices
        self.sheet = table.origin.partition(f"{self._path}, sheet ")[2]
        self.columns = [name for name in table.columns if table.is_readable(name)]
        self.has_headings = table.columns[0] != "column 1"
        self.rows = self._matched(table)
        gone = [
            bool(row.remark or row.number in choices.leave_out or (row.problem and choices.only_matched))
            for row in self.rows
        ]
        self._kept = [row for row, is_gone in zip(self.rows, gone, strict=True) if not is_gone]
        if not self._kept:
            raise InputError(f"no row of {self._path.name} is left to use")
        return table.without(np.array(gone), Reason.NOT_NEEDED)

    def _matched(self, table: Table) -> list[Row]:
        geography, scope = self._geography, self._in_area
        with collect_notices():  # the rows that are kept are read and matched again, with these notices
            labels = region_labels(table, self._choices.region_column, (), geography)
            listed = Activity(table.rows, labels.labels, None, (), labels.heading)
            matched = match_rows(
                listed, np.arange(len(table)), geography, Problems(""), scope=scope, outside="error"
            )
        self.region_columns = labels.columns
        others = {
            name: table.text(name) for name in self.columns[:_MOST_COLUMNS] if name not in labels.columns
        }
        rows: list[Row] = []
        faults = 0
        for at, (label, index) in enumerate(zip(labels.labels, matched.regions.tolist(), strict=True)):
            found = [geography.position[change.region] for change in matched.retired.get(at, ())]
            found = found or ([] if index == NO_REGION else [index])
            cells = {name: texts[at] for name, texts in others.items() if texts[at]}
            row = Row(int(table.rows[at]), label, [geography.codes[i] for i in found], cells)
            if area := self._plan_area(label, labels.heading):
                row = replace(row, regions=[area])
            elif label and at in matched.totals:
                row = replace(row, remark="a row of totals")
            elif found and not self._calculation.scope[found].any():
                row = replace(row, regions=[], remark="outside this baseline")
            elif not found:
                faults += 1
                row = replace(row, problem=self._why_unmatched(label, briefly=faults > _MOST_EXPLAINED))
            rows.append(row)
        return rows

    def _plan_area(self, label: str, heading: str) -> str | None:
        """A measure may name a plan area. Survey values are for whole regions."""
        return self._place.plan_area(label, heading) if self._is_measure else None

    def _why_unmatched(self, label: str, *, briefly: bool) -> str:
        if not label or briefly:
            return f"`{label}` matches no region" if label else "the row has no region"
        found = self._geography.candidates(label, self._in_area)
        return self._geography.why_unmatched(label, found, self._in_area)

    def _is_data(self, cells: list[str]) -> bool:
        """A first row with a value in it is data, even if its region is misspelt."""
        if self._choices.has_headings is not None:
            return not self._choices.has_headings
        numbers = [cell for cell in cells[1:] if readings(cell)]
        is_value = 1 <= len(numbers) <= 3 and len(cells) - len(numbers) <= 2
        return is_value and (not years_in(numbers) or self._names_region(cells[0]))

    def _names_region(self, cell: str) -> bool:
        known = self._geography.candidates(cell) or self._geography.successors(cell)
        return bool(known or self._plan_area(cell, ""))

    def _try(self, measures: list[dict[str, Any]], **changes: Any) -> Run:
        trial = self._run.with_measures(measures, **changes)
        pass_on(*(notice for notice in trial.notices if notice not in self._run.notices))
        return trial


def store_table(project: Project, table: Dataset[Activity]) -> str:
    """Store an uploaded table, and return the reference by which a recipe reads it."""
    repository_of(project).store.save_dataset(table)
    return PIN + table.digest


def describe_table(run: Run, reference: str, kind: str) -> dict[str, Any]:
    """A measure's stored table: each row's regions and terms, and whether all rows or some give each term."""
    if is_path(reference):
        raise InputError("a table is named by the reference that its upload gave, and not by a file")
    state = state_of(run)
    calculation = state.result.calculation
    geography = calculation.geography
    table: Dataset[Activity] = state.repository.finder.find("measures", reference, run.year)
    content, terms = table.content, _terms(table, kind, run)
    rows = np.arange(len(terms)) if content.years is None else np.flatnonzero(content.years == run.year)
    with collect_notices():
        matched = match_rows(
            content, rows, geography, Problems(""), scope=calculation.scope, outside="ignore"
        )
    place, described, counts = Area(run), [], dict[str, int]()
    for at, (row, index) in enumerate(zip(rows.tolist(), matched.regions.tolist(), strict=True)):
        retired = [change.region for change in matched.retired.get(at, ())]
        area = place.plan_area(content.regions[row], content.region_heading)
        if regions := [area] if area else retired or ([] if index == NO_REGION else [geography.codes[index]]):
            own = {key: cell for key, cell in terms[row].items() if cell is not None}
            described.append({"regions": regions, "terms": _in_words(dict(own))})
            for key in {"dates" if key in ("start", "end") else key for key in own}:
                counts[key] = counts.get(key, 0) + 1
    gives = {key: "all" if count == len(described) else "some" for key, count in sorted(counts.items())}
    return {"file": table.name, "rows": described, "gives": gives}


def _terms(table: Dataset[Activity], kind: str, run: Run) -> list[dict[str, Any]]:
    """Each row's keys, as the engine reads them."""
    month_first = state_of(run).result.calculation.geography.code_system == FIPS
    with collect_notices():  # a run with the table gives them
        columns = MeasureColumns(table, MeasureSpec.model_validate({"kind": kind}), month_first=month_first)
    problems, terms = Problems(table.name), []
    for at, number in enumerate(table.content.rows.tolist()):
        with problems.catching(row=number):
            terms.append(columns.cells(at))
    problems.raise_if_any()
    return terms


def _in_words(terms: dict[str, Any]) -> str:
    when = {key: terms.pop(key) for key in ("start", "end") if key in terms}
    months = parse_months(terms.pop("months", ()))
    words = []
    for key, cell in terms.items():
        if isinstance(cell, RangeSpec):
            cell = f"{100 * parse_share(cell.value or 0):g}%" if key in SHARES else cell.value
        words.append(f"{key.replace('_', ' ')} {', '.join(cell) if isinstance(cell, list) else cell}")
    if when or months:
        words.append(describe_period(Measure(0, "ban", {}, months=months, **when)))
    return " · ".join(words)


def _without_years(table: Activity, dates: list[set[str]]) -> Activity:
    """`2026-05-01` as `05-01`, in the cells that give each row's `dates`."""

    def yearly(texts: Any) -> Any:
        cells = zip(texts, dates, strict=True)
        return np.array(
            [text[5:10] if text[9:] and text[:10] in own else text for text, own in cells], object
        )

    return replace(table, columns=tuple(replace(c, texts=yearly(c.texts)) for c in table.columns))
