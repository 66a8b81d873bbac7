"""Works out a log's `sum` on each row, with its units checked."""

import re

import numpy as np

from inventory import units
from inventory.engine.activity.columns import column_in_unit
from inventory.engine.activity.evaluation import arithmetic
from inventory.engine.activity.formula import parse_formula
from inventory.engine.activity.stated import note_stated_year
from inventory.errors import InputError, Problems, located, unknown
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Mask
from inventory.model.recipes import ColumnSpec, InputSpec, LogColumnSpec
from inventory.model.statements import is_plain, period_of
from inventory.readers.datasets.stated import log_column
from inventory.readers.tables import Table
from inventory.units import Quantity

_PER_YEAR = re.compile(r"(?i)\s*(/|\bper )\s*(year|yr|y|a|annum)$")


class LogFormula:
    def __init__(self, spec: InputSpec) -> None:
        self._spec, self._text = spec, spec.sum or ""
        self.year: int | None = None  # the year that an undated log is read for
        self._heading = ""  # where `sum` is no formula, but a heading such as `Est. Tons`
        try:
            names = parse_formula(self._text).names
        except InputError as error:
            if spec.columns:
                raise InputError(f"sum: {error}") from None
            self._heading, self._fault, self._text, names = self._text, f"sum: {error}", "amount", ("amount",)
        for name in spec.columns:
            if name not in names:
                raise InputError(f"columns.{name}: `sum` does not use it: {unknown('name', name, names)}")
        self._terms = {
            name: spec.columns.get(name) or LogColumnSpec(column=self._heading or None) for name in names
        }
        for name, term in self._terms.items():
            if term.value is not None and (others := term.given().keys() - {"value"}):
                raise InputError(f"columns.{name}: a constant cannot have `{min(others)}`")

    @property
    def columns(self) -> list[str]:
        """The file's columns that it reads."""
        named = [term.column or name for name, term in self._terms.items() if term.value is None]
        return [*named, *filter(None, [self._spec.unit_column])]

    def check_heading(self, table: Table) -> None:
        if self._heading and not table.find(self._heading):
            raise InputError(f"{self._fault}. Nor is it a column of {table.origin}")

    def evaluate(
        self, table: Table, has_months: bool, problems: Problems
    ) -> tuple[Floats, str, dict[str, Mask]]:
        """Each row's amount, the unit of their sum, and by column the rows that lack a needed cell."""
        values, blanks = {}, {}
        for name, term in self._terms.items():
            if term.value is not None:
                with located(f"columns.{name}"):
                    values[name] = units.parse_quantity(term.value)
                continue
            column = table.require(term.column or name)
            with located(table.origin):
                numbers, unit = self._read(name, column, table, problems)
            if (blank := np.isnan(numbers)).any() and term.missing == "error":
                blanks[name] = blank
            values[name] = units.quantity(np.where(blank, float(name in blanks), numbers), unit)
        with located("sum"):
            result = arithmetic(self._text, values)
            lacking = {}
            for name, blank in blanks.items():
                # A blank that is multiplied by zero is not needed, so any value in it gives the same result.
                other = arithmetic(self._text, values | {name: values[name] * np.where(blank, np.pi, 1)})
                lacking[table.require(self._terms[name].column or name)] = blank & np.ravel(other != result)
            amounts, unit = self._in_unit(result, has_months)
            if not (units.is_extensive(unit) or is_plain(unit)) or unit == "%":
                raise InputError(
                    f"`{self._spec.sum}` is in {unit}, and such rates or shares cannot be added up"
                )
        return np.broadcast_to(np.ravel(amounts), len(table)), unit, lacking

    def _read(self, name: str, column: str, table: Table, problems: Problems) -> tuple[Floats, str]:
        """A column's numbers, NaN for a blank, and their unit."""
        spec, term = self._spec, self._terms[name]
        unit, unit_column = term.unit, spec.unit_column and table.require(spec.unit_column)
        if term.map:
            kinds, kind_of = table.distinct([column])
            cells = ActivityColumn(column, "", None, np.zeros(len(kinds), bool), kinds.text(column))
            content = Activity(kinds.rows, kinds.text(column), None, (cells,))
        else:
            content, kind_of = log_column(table, column, unit_column, problems)
            cells = content.columns[0]
            if self.year:
                note_stated_year(cells, self.year, table.origin)
        if not (unit or cells.unit) and self._text.strip() == name and spec.unit:
            # The recipe may say that the sum is per year, which one row of a dated log is not.
            unit = _PER_YEAR.sub("", spec.unit) if spec.date_column else spec.unit
        elif not (unit or cells.unit or term.map or cells.percent.any() or len(content.columns) > 1):
            key = "" if self._text.strip() == name else f"columns.{name}."
            raise InputError(
                f'the column {column} has no unit; add one as in {key}unit = "t", or '
                'unit = "1" for a plain number'
            )
        # Among several columns, the column of units is for those that have no unit in their heading.
        is_named = unit_column and not term.map and (len(self._terms) == 1 or not (term.unit or cells.unit))
        keys = {"unit": unit, "map": term.map, "stated_unit": spec.stated_unit}
        own = ColumnSpec.model_validate(keys | {"unit_column": unit_column if is_named else None})
        numbers, unit = column_in_unit(content, cells, np.arange(len(content.rows)), own, problems)
        return numbers[kind_of], unit

    def _in_unit(self, result: Quantity, has_months: bool) -> tuple[Floats, str]:
        """With dates, each row is an amount, and the year's rows add up to an amount per year."""
        spec = self._spec
        if not spec.date_column:
            unit = spec.unit or _simplest(result)
            return units.magnitude_in(result, unit), unit
        if "[time]" in result.dimensionality:
            period = "month" if has_months else "year"
            if period_of(units.describe(result)) != period:
                raise InputError(
                    f"`{self._spec.sum}` is a rate, in {units.describe(result)}, but a row does not say how "
                    "long it lasted. Give each row's own amount, in a unit such as t, or multiply by a "
                    "column of days"
                )
            result = result * units.parse_unit(period)
        unit = spec.unit or _simplest(result)
        unit = (
            f"{unit.removesuffix('/month')}/year" if not period_of(unit) or unit.endswith("/month") else unit
        )
        return units.magnitude_in(result / units.parse_unit("year"), unit), unit


def _simplest(value: Quantity) -> str:
    return "1" if value.dimensionless else units.describe(units.reduced(value))
