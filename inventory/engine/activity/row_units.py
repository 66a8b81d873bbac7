"""Converts each row's value from the unit and the multiplier that stand beside it."""

import math
import re

import numpy as np

from inventory import units
from inventory.engine.activity.header_units import heading_of, masses_in, scale_in, unit_readings
from inventory.errors import InputError, Problems, listing
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Indices, Texts
from inventory.notices import notify

_UNIT = "units?|uom|unitofmeasure(?:ment)?|unitmeasure|unidade?s?(?:demedida)?|unités?|einheit"
_MULTIPLIER = "unitmult(?:iplier)?|multiplier|scalarfactor|scale|powercode"
_PLAIN_COUNTS = {"", "nr", "no", "number", "count", "unit", "units"}
# The words of Eurostat's unit codes, such as THS_T and KG_HAB.
_CODE_WORDS = {"THS": "thousand", "MIO": "million", "T": "t", "HAB": "/person", "PER": "person", "PC": "%"}


def describes_units(heading: str) -> bool:
    """Whether a column such as `unit`, `waste_unit` or `UNIT_MULT` may say how to read another."""
    return bool(re.fullmatch(f".*(?:{_UNIT})|{_MULTIPLIER}", _key(heading)))


def unit_column_of(table: Activity, column: ActivityColumn) -> ActivityColumn | None:
    return _beside(table, column, _UNIT) or _beside(table, column, _MULTIPLIER)


def converted(
    table: Activity,
    column: ActivityColumn,
    rows: Indices,
    values: Floats,
    unit: str,
    problems: Problems,
    *,
    rescaled: bool,
) -> tuple[Floats, str]:
    """The values in `unit`, or in the first row's unit if that is blank."""
    written, multipliers = (_cells(_beside(table, column, kind), rows) for kind in (_UNIT, _MULTIPLIER))
    has_value = ~np.isnan(values)
    kinds = sorted(set(zip(written[has_value], multipliers[has_value], strict=True)))
    unit = unit or next((_spelled(text) for text in written if len(_readings(text)) == 1), "")
    if not unit:
        return values, unit
    wanted = units.parse_unit(unit)
    factors = np.ones(len(rows))
    in_heading = scale_in(heading_of(column))
    is_mixed = len(kinds) > 1 and any(_readings(text) for text, _ in kinds)
    changed, unused = [], []
    for text, multiplier in kinds:
        alike = has_value & (written == text) & (multipliers == multiplier)
        scale = _scale_of(multiplier)
        said = f"`{scale:.0f} {text}`" if scale else f"`{text or multiplier}`"
        with problems.catching(row=int(table.rows[rows[alike.argmax()]])):
            factor = _factor(text, scale, wanted) if text or multiplier else 1.0
            if factor and not math.isclose(factor, 1) and in_heading and not multiplier:
                factor = _factor(text, in_heading, wanted)
            if factor is None and _is_for_another_column(table, column, text, wanted):
                continue
            if factor is None and (is_mixed or scale or scale_in(text)):
                raise InputError(
                    f"its unit {said} cannot be converted to {unit}; correct it, or choose rows with `where`"
                )
            # The recipe may know of a scale from the table's title, or apply the rows' scale in a formula.
            is_deliberate = (
                len(kinds) == 1
                and not multiplier
                and (rescaled or math.isclose((factor or 0) * wanted.magnitude, 1))
            )
            if factor and math.isclose(factor, 1):
                continue
            if factor is None or is_deliberate:
                unused.append(said)
            else:
                changed.append(said)
                factors[alike] = factor
    if changed:
        notify(
            f"{column.name} in {problems.origin} is converted from {listing(changed)} to {unit}.",
            code="rows-converted",
        )
    if unused:
        notify(
            f"{column.name} in {problems.origin} is read in {unit}, though its rows say {listing(unused)}.",
            code="row-units-unused",
        )
    return values * factors, unit


def _beside(table: Activity, column: ActivityColumn, headings: str) -> ActivityColumn | None:
    """The column's own, such as `waste_unit`, or else the table's, unless its heading has a unit."""
    prefixes = [re.escape(_key(column.name)), *([] if unit_readings(column.unit) else [""])]
    found = (
        other
        for prefix in prefixes
        for other in table.columns
        if other is not column
        and other.texts is not None
        and re.fullmatch(f"{prefix}(?:{headings})", _key(other.name))
        # A column of numbers called `units` counts something, and one called `multiplier` may be any weight.
        and (other.numbers is None or _key(other.name).startswith(("unitmult", "powercode")))
    )
    return next(found, None)


def _cells(column: ActivityColumn | None, rows: Indices) -> Texts:
    return np.full(len(rows), "", object) if column is None or column.texts is None else column.texts[rows]


def _factor(text: str, scale: float | None, wanted: units.Quantity) -> float | None:
    """What a row's value is multiplied by, or None if its unit does not fit."""
    is_count = text.casefold() in _PLAIN_COUNTS and math.isnan(_kilograms(wanted))
    readings = [units.parse_unit("1")] if is_count or not text else _readings(text)
    factors = [factor for reading in readings if (factor := _ratio(reading * (scale or 1), wanted))]
    if len(factors) > 1 and not any(math.isclose(factor, 1) for factor in factors):
        raise InputError(f"its unit `{text}` is ambiguous; write `t` or `short_ton`")
    return min(factors, key=lambda factor: abs(factor - 1), default=None)


def _ratio(reading: units.Quantity, wanted: units.Quantity) -> float | None:
    """A row may leave out the time, as `t` does for t/day, or give only a scale."""
    if not list(reading.unit_items()):
        is_in_tonnes = math.isclose(reading.magnitude * 1e3, _kilograms(wanted))  # thousands, as kt
        return 1.0 if is_in_tonnes else float(reading.magnitude / wanted.magnitude)
    completed = reading
    for name, power in wanted.unit_items():
        part = units.registry.Quantity(1.0, name)
        if not part.dimensionless and set(part.dimensionality).isdisjoint(reading.dimensionality):
            completed = completed * part**power
    if completed.dimensionality != wanted.dimensionality or reading.dimensionless != wanted.dimensionless:
        return None
    ratio = float((completed / wanted).m_as(""))
    lacks_more = set(wanted.dimensionality) - set(reading.dimensionality) - {"[time]"}
    return None if lacks_more and not math.isclose(ratio, 1) else ratio


def _is_for_another_column(
    table: Activity, column: ActivityColumn, text: str, wanted: units.Quantity
) -> bool:
    """As `t` is, beside a column of waste and one of people."""
    readings = _readings(text)
    is_unrelated = bool(readings) and set(readings[0].dimensionality).isdisjoint(wanted.dimensionality)
    return is_unrelated and any(other.numbers is not None and other is not column for other in table.columns)


def _kilograms(wanted: units.Quantity) -> float:
    masses = masses_in(wanted)
    return wanted.magnitude * units.kilograms_in(masses[0]) if masses else math.nan


def _readings(text: str) -> list[units.Quantity]:
    return unit_readings(_spelled(text))


def _spelled(text: str) -> str:
    code = text.partition(":")[0]
    if not re.fullmatch(r"[A-Z]+(_[A-Z]+)*", code) or code == "TON":
        return re.sub(r"(?i)^number of ", "", text)
    return " ".join(_CODE_WORDS.get(word, word) for word in code.split("_"))


def _scale_of(multiplier: str) -> float | None:
    """A multiplier is a word such as `thousands`, or a power of ten."""
    return 10.0 ** int(multiplier) if re.fullmatch(r"[1-9]", multiplier) else scale_in(multiplier)


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())
