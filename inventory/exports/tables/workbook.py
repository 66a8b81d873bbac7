"""A run as an Excel workbook: its emissions, and all that they were worked out from."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from inventory.engine.results.totals import emission_table
from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.exports.request import ExportRequest
from inventory.exports.tables import workbook_sheets as sheets
from inventory.exports.tables.workbook_sheets import Cell, Heading
from inventory.model.runs import Result

EXCEL_ROWS = 1_048_576
_ROWS_THAT_SET_WIDTHS = 200
_WIDEST_COLUMN = 60


def write_workbook(request: ExportRequest) -> None:
    result, regions, pollutants = request.result, request.regions, request.pollutants
    path, unit = request.path, request.unit
    totals = emission_table(result, regions=regions, pollutants=pollutants, unit=unit)
    codes = set(totals["pollutant"])
    _refuse_past_limit("Emissions", _count_emission_rows(result, regions, codes))
    unit = unit or result.calculation.unit
    content = {
        "Summary": sheets.summary(result, totals, unit, regions, pollutants),
        "Emissions": sheets.emissions(result, unit, regions, pollutants),
        "Inputs": sheets.inputs(result, regions),
        "Activity": sheets.activity(result, unit, regions),
        "Materials": sheets.materials(result),
        "Factors": sheets.factors(result, codes),
        **({"Measures": sheets.measures(result)} if result.calculation.measures else {}),
        "Sources": sheets.sources(result),
        "Notices": sheets.notices(result),
    }
    with written_whole(path) as staging:
        try:
            with xlsxwriter.Workbook(staging, {"constant_memory": True}) as book:
                book.set_properties({"comments": f"Run {result.label}, in {unit}"})
                for name, rows in content.items():
                    _write_sheet(book, name, rows)
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, which written_whole explains


def _count_emission_rows(result: Result, regions: tuple[str, ...], pollutants: set[str]) -> int:
    """Counted without working out any emissions, so that a refusal is quick."""
    chosen = result.calculation.select_regions(regions)
    present: dict[tuple[str, str], Any] = {}
    for source, burning in zip(result.calculation.sources, result.burning, strict=True):
        has_data = chosen & ~np.isnan(burning.mass_kg[:, 0])
        for pollutant in source.pollutants & pollutants:
            present[source.scc, pollutant] = present.get((source.scc, pollutant), False) | has_data
    return sum(map(np.count_nonzero, present.values()))


def _refuse_past_limit(sheet: str, rows_below_heading: int) -> None:
    if rows_below_heading >= EXCEL_ROWS:
        raise InputError(
            f"the {sheet} sheet would need {rows_below_heading + 1:,} rows, past Excel's limit of "
            f"{EXCEL_ROWS:,}; export CSV or Parquet, or choose fewer with --region or --pollutant"
        )


def _write_sheet(book: Any, name: str, rows: Iterable[Sequence[Cell]]) -> None:
    sheet = book.add_worksheet(name)
    # The text format keeps a code's zeros, and a name like =1+1 as it is, even when the cell is edited.
    text = book.add_format({"num_format": "@"})
    bold = book.add_format({"num_format": "@", "bold": True})
    remaining = iter(rows)
    first = list(islice(remaining, _ROWS_THAT_SET_WIDTHS))
    for column in range(max(map(len, first))):
        longest = max(len(_shown(row[column])) for row in first if column < len(row))
        sheet.set_column(column, column, min(longest + 4, _WIDEST_COLUMN))
    number = 0
    for number, row in enumerate(chain(first, remaining)):
        _refuse_past_limit(name, number)
        style = bold if isinstance(row, Heading) else text
        for column, cell in enumerate(row):
            _write_cell(sheet, number, column, cell, style)
    if isinstance(first[0], Heading):
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, number, len(first[0]) - 1)


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, text_style: Any) -> None:
    if isinstance(cell, str):
        if cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for markup of its own, unless it comes in pieces.
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], text_style)
        elif cell:
            sheet.write_string(row, column, cell, text_style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif cell is not None and math.isfinite(cell):
        sheet.write_number(row, column, cell)


def _shown(cell: Cell) -> str:
    return f"{cell:.9g}" if isinstance(cell, float) else str(cell)
