"""Holds what a file says of a column against the recipe.

A column of units is converted. Any other unit, scale or period that conflicts stops the run, and another year
gets a warning.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from inventory import units
from inventory.errors import InputError, Problems, listing
from inventory.model import statements
from inventory.model.activity import Activity, ActivityColumn, Place
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.recipes import ColumnSpec
from inventory.model.statements import Statement, heading_key, statement_in, unit_in
from inventory.notices import notify

_PLAIN_COUNTS = {"", "nr", "no", "number", "count", "unit", "units"}
_IGNORE = 'stated_unit = "ignore"'


class _Quote(NamedTuple):
    place: str
    text: str
    says: Statement


class StatedColumn:
    """Some rows of a column of numbers, with all that the file says of them."""

    def __init__(self, table: Activity, column: ActivityColumn, rows: Indices, spec: ColumnSpec) -> None:
        self._table, self._column, self._rows, self._spec = table, column, rows, spec
        self._headings = list(_headings(column, spec.unit))
        self._own = _merged(self._headings)
        self._is_ignored = spec.stated_unit == "ignore"
        self.unit_column = self._unit_column()
        self._multipliers = None if self._own.is_unit else next(filter(_is_multiplier, self._beside()), None)

    def in_unit(self, values: Floats, unit: str, problems: Problems, *, rescaled: bool) -> tuple[Floats, str]:
        """The values in `unit`. If that is blank, the heading or else the first row gives it.

        `rescaled` says that a formula may make up for a scale or a size that the unit lacks.
        """
        has_value = ~np.isnan(values)
        written, multipliers = (self._cells(own) for own in (self.unit_column, self._multipliers))
        unit = unit or self._heading_unit() or _first_unit(written[has_value])
        if not unit:
            return values, unit
        kinds = sorted(set(zip(written[has_value], multipliers[has_value], strict=True)))
        in_rows = [said for text, multiplier in kinds if (said := _row_statement(text, multiplier, unit))]
        in_rows = [said for said in in_rows if said.tells_unit and not self._is_about_others(said, unit)]
        if not self._is_ignored:
            for quotes in self._readings(unit, in_rows):
                self._hold(quotes, unit, values, rescaled=rescaled)
        if self.unit_column or self._multipliers:
            values = values * self._row_factors(kinds, has_value, unit, problems, rescaled=rescaled)
        return values, unit

    def _heading_unit(self) -> str:
        if unit := self._column.unit:
            try:
                units.parse_unit(unit)
            except InputError as error:
                raise InputError(
                    f"the header of {self._column.name}: {error} (or give the input a `unit`)"
                ) from None
        return unit

    def _readings(self, unit: str, in_rows: list[Statement]) -> Iterator[list[_Quote]]:
        """Each set of texts that holds for some of the rows, the nearest text first."""
        formats, titles, labels = [], [], []
        for each in self._column.captions:
            if each.place == Place.FORMAT:
                said = unit_in(each.text) or statement_in(each.text)
                formats.append(_Quote(each.place, each.text, replace(said, is_unit=False)))
            elif each.place != Place.HEADING:
                titles.append(self._distant(each.place, each.text, unit, in_rows))
        for other in self._beside():
            if other not in (self.unit_column, self._multipliers) and other.numbers is None:
                found = statements.labels_in(other.name, _distinct(self._cells(other)), len(self._rows))
                labels.append(
                    [self._distant(f"column `{other.name}`", text, unit, in_rows) for text in found]
                )
        common = [quotes[0] for quotes in labels if len(quotes) == 1] + titles
        varying = [[quote] for quotes in labels if len(quotes) > 1 for quote in quotes]
        for own in formats:
            yield [own, *self._headings, *common]
        for label in varying or [[]]:
            yield [*self._headings, *label, *common]

    def _distant(self, place: str, text: str, unit: str, in_rows: list[Statement]) -> _Quote:
        """What a title or a label says of this column, and its rows do not say themselves."""
        said = _clause_for(text, self._column.name, unit)
        is_rate = statements.is_plain(unit) or not units.is_extensive(unit)
        if self._column.percent.any():
            said = Statement()
        elif self._is_about_others(said, unit):
            if not (self._own.measures or in_rows or _is_named_apart(text, self._column.name)):
                notify(
                    f"The {place} says `{text}`, which is taken to be about other columns than "
                    f"{self._column.name}, in {unit}. To confirm that, add {_IGNORE}.",
                    code="stated-unit",
                )
            said = Statement()
        elif self._column.is_one_of_several and not said.measures:
            said = replace(said, per=(), scale=None if is_rate else said.scale)
        for row in in_rows:
            whole = row.completed_by(said)
            said = Statement(
                scale=None if row.scale or said.measures else whole.scale,
                per=() if row.per else whole.per,
                period="" if row.period else whole.period,
            )
        return _Quote(place, text, said)

    def _is_about_others(self, said: Statement, unit: str) -> bool:
        """Whether a stated unit belongs to another column.

        In a table of waste and people, for example, `t` is not about the people."""
        has_others = self._column.is_one_of_several or self._is_read_with_others()
        return has_others and bool(said.measures) and not said.is_like(unit)

    def _is_read_with_others(self) -> bool:
        others = (other for other in self._table.columns if other is not self._column)
        return any(
            c.numbers is not None and c.texts is None and not statement_in(c.name).years for c in others
        )

    def _hold(self, quotes: list[_Quote], unit: str, values: Floats, *, rescaled: bool) -> None:
        said = _binding(_merged(quotes), unit, values)
        if not said.tells_unit or said.agrees_with(unit):
            return
        telling = [q for at, q in enumerate(quotes) if _facts(quotes[: at + 1]) != _facts(quotes[:at])]
        places = " and ".join(f"the {quote.place} says `{quote.text}`" for quote in telling)
        readings = [replace(said, measures=(measure,)) for measure in said.measures] or [said]
        cure = " or ".join(f'"{reading.as_unit(unit)}"' for reading in readings)
        message = f"{places}, but the column is read in {unit}. Give it the unit {cure}"
        # A plain number is often scaled by another input.
        is_scale = not (said.is_unit or said.period not in ("", statements.period_of(unit)))
        if not (
            is_scale and said.factors_to(unit) and (rescaled or (said.scale and statements.is_plain(unit)))
        ):
            raise InputError(f"{message}, or add {_IGNORE} if {unit} is right")
        notify(f"Check the scale: {message}, or add {_IGNORE} if a formula applies it.", code="stated-scale")

    def _row_factors(
        self, kinds: list[tuple[str, str]], has_value: Mask, unit: str, problems: Problems, *, rescaled: bool
    ) -> Floats:
        """What each row's value is multiplied by, from the unit and the multiplier beside it."""
        written, multipliers = (self._cells(own) for own in (self.unit_column, self._multipliers))
        factors, changed, unused = np.ones(len(written)), [], []
        has_units = any(text and _row_statement(text, "", unit) for text, _ in kinds)
        for text, multiplier in kinds:
            alike = has_value & (written == text) & (multipliers == multiplier)
            said, scale = _row_statement(text, multiplier, unit), _scale_of(multiplier)
            quoted = f"`{scale:.0f} {text}`" if scale else f"`{text or multiplier}`"
            if not (text or multiplier):
                unused += ["nothing"] * has_units
                continue
            if said and self._is_about_others(said, unit) and len(kinds) == 1:
                unused += [quoted] * (not self._is_read_with_others())
                continue
            with problems.catching(row=int(self._table.rows[self._rows[alike.argmax()]])):
                factor = _factor(said, unit, text) if said else None
                if said and factor not in (None, 1) and not said.scale and (outer := self._outer_scale(unit)):
                    factor = _factor(replace(said, scale=outer), unit, text)
                is_known = has_units and not (len(kinds) == 1 and statements.is_plain(unit))
                if factor is None and (is_known or scale or statements.scale_in(text)):
                    raise InputError(
                        f"its unit {quoted} cannot be converted to {unit}; correct it, choose rows with "
                        f"`where`, or add {_IGNORE} if {unit} is right"
                    )
                # The recipe may know of a scale from elsewhere, or apply the rows' scale in a formula.
                is_meant = len(kinds) == 1 and not multiplier
                is_meant &= rescaled or math.isclose((factor or 0) * units.parse_unit(unit).magnitude, 1)
                if factor is None or (is_meant and factor != 1):
                    unused.append(quoted)
                elif factor != 1:
                    changed.append(quoted)
                    factors[alike] = factor
        about = f"{self._column.name} in {problems.origin}"
        if changed:
            notify(f"{about} is converted from {listing(changed)} to {unit}.", code="unit-converted")
        if unused:
            notify(f"{about} is read in {unit}, though its rows say {listing(unused)}.", code="unit-unused")
        return factors

    def _outer_scale(self, unit: str) -> float | None:
        """A scale that the heading or a title states, such as thousands.

        It multiplies each row's own unit."""
        said = _merged(next(self._readings(unit, [])))
        return self._own.scale or (None if said.measures != self._own.measures else said.scale)

    def _unit_column(self) -> ActivityColumn | None:
        """The column that is named, or the column's own, such as `waste_unit`, or else the table's."""
        if name := self._spec.unit_column:
            if (named := self._table.column(name)).texts is None:
                raise InputError(f"`unit_column`: {named.name} holds numbers, not units")
            return named
        own, headed, found = [], [], []
        names = [heading_key(other.name) for other in self._table.columns]
        for other in self._beside():
            stem = statements.unit_heading_stem(other.name)
            if other.numbers is not None or _is_multiplier(other):
                continue  # a column of numbers called `units` counts something
            if stem and heading_key(self._column.name).startswith(stem):
                own.append(other)
            elif stem == "":
                headed.append(other)
            elif not (stem and sum(name.startswith(stem) for name in names) > 1):
                found += [other] * statements.holds_units(other.name, _distinct(self._cells(other)))
        has_own_unit = self._own.is_unit or (self._own.measures and self._column.is_one_of_several)
        if own or (has_own_unit and not self._own.is_hint):
            return own[0] if own else None
        if not headed and len({tuple(self._cells(other)) for other in found}) > 1:
            choices = listing(f"`{other.name}`" for other in found)
            raise InputError(
                f"{choices} could each give the unit of {self._column.name}; name one with `unit_column`"
            )
        return next(iter(headed + found), None)

    def _beside(self) -> list[ActivityColumn]:
        others = [c for c in self._table.columns if c is not self._column and c.texts is not None]
        return [] if self._is_ignored else others

    def _cells(self, column: ActivityColumn | None) -> Texts:
        texts = column.texts if column else None
        return np.full(len(self._rows), "", object) if texts is None else texts[self._rows]


def note_stated_year(column: ActivityColumn, year: int, origin: str) -> None:
    """Warn where the heading, or else the titles, name other years than the one that it is read for."""
    titles = [
        _Quote(each.place, each.text, statement_in(each.text, is_heading=False))
        for each in column.captions
        if each.place in (Place.TITLE, Place.SHEET)
    ]
    dated = [q for q in _headings(column, None) if q.says.years][:1] or [q for q in titles if q.says.years]
    if dated and not any(min(q.says.years) <= year <= max(q.says.years) for q in dated):
        notify(
            f"In {origin}, the {dated[0].place} says `{dated[0].text}`, and the values are used for {year}. "
            "If that is meant, give the input that `year`.",
            code="stated-year",
        )


def _headings(column: ActivityColumn, declared: str | None) -> Iterator[_Quote]:
    text = column.name if column.unit in column.name else f"{column.name} ({column.unit})"
    if column.unit.casefold() == "miles" and declared and not units.is_like(units.parse_unit(declared), "m"):
        yield _Quote(Place.HEADING, text, Statement(scale=1000))  # Spanish for thousands
        return
    whole = unit_in(column.unit)
    yield _Quote(
        Place.HEADING, text, whole.completed_by(statement_in(column.name)) if whole else statement_in(text)
    )
    for each in column.captions:
        if each.place == Place.HEADING:
            yield _Quote(each.place, each.text, statement_in(each.text))


def _merged(quotes: list[_Quote]) -> Statement:
    return reduce(Statement.completed_by, (quote.says for quote in quotes)) if quotes else Statement()


def _facts(quotes: list[_Quote]) -> Statement:
    return replace(_merged(quotes), years=(), is_unit=False)


def _clause_for(text: str, name: str, unit: str) -> Statement:
    """The part of a title that is about this column.

    A title such as `Population (thousands) and waste (t)` says something different of each column."""
    clauses = re.split(r";| (?:and|y|und|et|e) ", text)
    said = [statement_in(clause, is_heading=False) for clause in clauses]
    telling = [at for at, each in enumerate(said) if each.tells_unit]
    named = [at for at, clause in enumerate(clauses) if heading_key(name) in heading_key(clause)]
    if telling and named and not name.isdigit() and (len(telling) > 1 or named[0] > telling[0]):
        return said[min((at for at in telling if at >= named[0]), default=named[0])]
    if len(telling) > 1:
        return max(
            (said[at] for at in telling), key=lambda each: (each.agrees_with(unit), each.is_like(unit))
        )
    return statement_in(text, is_heading=False)


def _is_named_apart(text: str, name: str) -> bool:
    """Whether the title names the column without giving it a unit.

    An example is `Population` in `Population, land area (km2) and density`."""
    parts = (part for part in re.split(r"[,;]| and ", text) if heading_key(name) in heading_key(part))
    return any(not statement_in(part, is_heading=False).tells_unit for part in parts)


def _binding(said: Statement, unit: str, values: Floats) -> Statement:
    """The part of a statement that the recipe's unit must agree with.

    A unit that stands alone is checked more strictly than one that is described in words."""
    period = statements.period_of(unit)
    if said.is_unit:
        return replace(said, period=said.period or ("year" if period and said.measures else ""))
    # `people` is also what a column of thousands of people is about.
    is_subject = said.measures in (("person^1",), ("household^1",)) and said.factors_to(unit)
    if said.is_hint and (is_subject or not said.is_like(unit)):
        said = replace(said, measures=())
    if statements.is_plain(unit):
        # A column called `percent` may hold fractions.
        is_percent = said.is_like("%") and np.nanmax(values, initial=0) > 1
        said = replace(said, measures=said.measures if is_percent else (), per=())
    if not period and (said.period == "year" or not said.measures):
        said = replace(said, period="")
    return said


def _row_statement(text: str, multiplier: str, unit: str) -> Statement | None:
    """The unit that a row's cell states, or None if the cell is not a unit."""
    said = unit_in(text)
    if not said and text.casefold() in _PLAIN_COUNTS:
        is_mass = Statement(measures=("kg",)).is_like(unit)
        said = None if is_mass and text else Statement(scale=1.0 if text else None)
    elif not said and (worded := statement_in(text)).measures and not worded.is_hint:
        said = worded
    scale = _scale_of(multiplier)
    return replace(said, scale=(said.scale or 1) * scale) if said and scale else said


def _factor(said: Statement, unit: str, text: str) -> float | None:
    """What to multiply a row's value by, or None if the row's unit does not fit."""
    if said.agrees_with(unit):
        return 1
    factors = said.factors_to(unit)
    if not factors or (said.measures and not said.per and statements.divisors_of(unit)):
        return None
    if len(factors) > 1 and said.measures:
        raise InputError(f"its unit `{text}` is ambiguous; write `t` or `short_ton`")
    return factors[0]


def _first_unit(cells: Texts) -> str:
    found = (said for text in _distinct(cells) if (said := unit_in(text)) and len(said.measures) == 1)
    return next((said.as_unit("1") for said in found), "")


def _is_multiplier(column: ActivityColumn) -> bool:
    """Whether the column scales the values. A heading `multiplier` is not enough, as it may be a weight."""
    is_power = heading_key(column.name).startswith(("unitmult", "powercode"))
    return statements.is_multiplier_heading(column.name) and (column.numbers is None or is_power)


def _scale_of(multiplier: str) -> float | None:
    """A multiplier is a word such as `thousands`, or a power of ten."""
    return 10.0 ** int(multiplier) if re.fullmatch(r"[1-9]", multiplier) else statements.scale_in(multiplier)


def _distinct(cells: Texts) -> list[str]:
    return [cell for cell in dict.fromkeys(cells.tolist()) if cell]
