"""Builds measures from a recipe's entries and their tables."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from inventory import units
from inventory.engine.activity.matching import TOTALS_LABEL, rows_of_year
from inventory.errors import InputError, Problems, listing, located, unknown
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Mask
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.factors import material_key
from inventory.model.measures import AMOUNTS, SHARES, Measure
from inventory.model.months import parse_months
from inventory.model.recipes import MeasureSpec, RangeSpec
from inventory.model.regions import Geography
from inventory.notices import notify

_LISTS = ("sources", "materials", "months")
_EVERY_AMOUNT = tuple(dict.fromkeys(key for amounts in AMOUNTS.values() for key in amounts))
_REMARKS = re.compile(r"(?i)(.*[ _])?(name|note|comment|remark|rule|state|county|source|citation)s?")


def build_measures(
    entry: int,
    spec: MeasureSpec,
    table: Dataset[Activity] | None,
    geography: Geography,
    scope: Mask,
    year: int,
) -> list[Measure]:
    """One measure, or one for each row of its table. `scope` is the run's regions and their ancestors."""
    if table is None:
        regions, beyond = _region_codes(spec.regions or (), geography, scope)
        if beyond and (not spec.optional or (regions and spec.mass)):
            raise InputError(
                f"it reaches nothing in {listing(beyond)}, which is outside the regions of this run"
            )
        if beyond:
            notify(f"Measure {entry} has no effect in {listing(beyond)}, which is outside the run.")
        return [_measure(entry, spec, regions)] if regions or not beyond else []
    if spec.regions:
        raise InputError("a measure with `from` takes its regions from the table; leave out `regions`")
    columns = _key_columns(table)
    problems, measures, outside = Problems(table.name), [], []
    seen: dict[tuple[object, ...], int] = {}
    for row in rows_of_year(table.content, year):
        label, number = table.content.regions[row], int(table.content.rows[row])
        with problems.catching(row=number):
            if not label:
                raise InputError("the row has no region")
            if TOTALS_LABEL.fullmatch(label) and not geography.candidates(label):
                notify(f"Row {number} of {table.name} is a totals row, and is not counted as a region.")
                continue
            cells = {key: _cell(key, column, row) for key, column in columns.items()}
            own = spec.model_copy(update={key: cell for key, cell in cells.items() if cell is not None})
            if own.kind != spec.kind:
                raise InputError(f"its kind is `{own.kind}`, but the recipe says `{spec.kind}`")
            blank = [key for key, cell in cells.items() if cell is None and getattr(spec, key) is None]
            for key in (key for key in blank if key in ("compliance", "coverage", "would_burn")):
                notify(
                    f"{table.name} has blanks in {key}, which take the default, "
                    f"{AMOUNTS[spec.kind].get(key)}."
                )
            measure = _measure(entry, own, _region_codes([label], geography, scope)[0])
            reach = (measure.regions, measure.sources, measure.materials, measure.months, measure.to)
            if not measure.regions:
                outside.append(label)
            elif seen.setdefault(reach, number) != number:
                raise InputError(f"`{label}` is also in row {seen[reach]}")
            else:
                measures.append(measure)
    problems.raise_if_any()
    if not measures and not spec.optional:
        raise InputError(f"{table.name} reaches nothing: none of its regions is in this run")
    if outside:
        notify(f"These rows of {table.name} lie outside the run, and have no effect: {listing(outside)}.")
    _note_nested_rows(measures, geography, table.name)
    return measures


def _region_codes(
    names: Sequence[str], geography: Geography, scope: Mask
) -> tuple[tuple[str, ...], list[str]]:
    """The codes of those in the run, and the labels of the others."""
    found = sorted({index for name in names for index in geography.find(name, scope)})
    beyond = [geography.label(index) for index in found if not scope[index]]
    return tuple(geography.codes[index] for index in found if scope[index]), beyond


def _note_nested_rows(measures: Sequence[Measure], geography: Geography, name: str) -> None:
    rows = [
        geography.position[code] for measure in measures if measure.kind != "ban" for code in measure.regions
    ]
    if parents := sorted(set(rows) & set(geography.lineage[1:, rows].ravel().tolist())):
        notify(
            f"{name} has rows for {listing(map(geography.label, parents))} and for regions within. "
            "They add up; if a row is a subtotal, delete it."
        )


def _key_columns(table: Dataset[Activity]) -> dict[str, ActivityColumn]:
    keys = (*_EVERY_AMOUNT, *_LISTS, "to", "kind", "source")
    columns = {key: column for key in keys if (column := table.content.find(key))}
    for key in ("materials", "months"):
        if key not in columns and (column := table.content.find(key.removesuffix("s"))):
            columns[key] = column
    unused = [
        c.name for c in table.content.columns if c not in columns.values() and not _REMARKS.fullmatch(c.name)
    ]
    for name in unused:
        if "did you mean" in (
            message := unknown("column", name, [key for key in keys if key not in columns])
        ):
            raise InputError(f"{table.name}: {message}")
    if unused:
        notify(
            f"These columns of {table.name} are not keys of a measure, and are ignored: {listing(unused)}."
        )
    for key, column in columns.items():
        if (
            key in SHARES
            and column.unit == "%"
            and column.numbers is not None
            and not column.percent.any()
            and 0 < np.nan_to_num(column.numbers).max() <= 1
        ):
            notify(f"{column.name} in {table.name} is read as percentages, yet none is above 1 %.")
    return columns


def _cell(key: str, column: ActivityColumn, row: int) -> Any:
    """A table's cell as the recipe would give it, or None for a blank."""
    text = "" if column.texts is None else str(column.texts[row])
    if key in _EVERY_AMOUNT and column.numbers is not None:
        if np.isnan(number := column.numbers[row]):
            return None
        return RangeSpec(value=f"{float(number)!r} {'' if column.percent[row] else column.unit}".strip())
    if not text:
        return None
    if key in _LISTS:
        together = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", text) if key == "months" else text
        return [
            item
            for item in re.split(r"[\s,;|\[\]]+" if key == "months" else r"\s*[,;|]\s*", together)
            if item
        ]
    return RangeSpec(value=text) if key in _EVERY_AMOUNT else text.lower() if key == "kind" else text


def _measure(entry: int, spec: MeasureSpec, regions: tuple[str, ...]) -> Measure:
    defaults = AMOUNTS[spec.kind]
    amounts = {}
    for key in _EVERY_AMOUNT:
        given = getattr(spec, key)
        if given is not None and key not in defaults:
            raise InputError(f"a {spec.kind} has no `{key}`; it takes {listing(defaults)}")
        if given is not None:
            with located(key):
                amounts[key] = _amount(key, given, seasonal=bool(spec.months))
        elif (default := defaults.get(key)) is not None:
            amounts[key] = Estimate(default)
    with located("months"):
        months = parse_months(spec.months or ())
    if spec.kind == "collection" and ("mass" in amounts) == ("share" in amounts):
        raise InputError("a collection needs either `mass` or `share`")
    if spec.kind == "switch" and not ("share" in amounts and spec.to):
        raise InputError("a switch needs `share` and `to`")
    if spec.to and spec.kind != "switch":
        raise InputError(f"a {spec.kind} has no `to`")
    if spec.kind == "ban" and amounts["shifted"].value and len(months) in (0, 12):
        raise InputError("`shifted` moves burning to the open months, but this ban has none; give `months`")
    return Measure(
        entry=entry,
        kind=spec.kind,
        amounts=amounts,
        regions=regions,
        sources=tuple(dict.fromkeys(spec.sources or ())),
        materials=tuple(dict.fromkeys(map(material_key, spec.materials or ()))),
        months=months,
        to=material_key(spec.to or ""),
        citation=spec.source,
    )


def _amount(key: str, spec: RangeSpec, *, seasonal: bool) -> Estimate:
    def number(text: str | None) -> float | None:
        if text is None:
            return None
        if key in SHARES:
            return units.parse_share(text)
        value = units.parse_quantity(text)
        if key != "mass":
            return float(units.magnitude_in(value, "1"))
        if seasonal and units.is_like(value, "kg/year"):
            raise InputError("with `months`, give the whole mass collected in them, such as `400 t`")
        return float(units.magnitude_in(value, "kg" if units.is_like(value, "kg") else "kg/year"))

    if (value := number(spec.value)) is None:
        raise InputError("give a `value`")
    is_relative = key not in SHARES and (spec.sd or "").endswith("%")
    sd = value * units.parse_share(spec.sd or 0, at_most=np.inf) if is_relative else number(spec.sd)
    return Estimate(value, number(spec.low), number(spec.high), sd)
