"""A table of emission factors, the user's or one of ours."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory import units
from inventory.errors import InputError, Problems, listing, unknown
from inventory.model.factors import (
    BASES,
    MIXED,
    NITROGEN_OXIDE_GRAMS_PER_MOLE,
    NITROGEN_OXIDES,
    PHASES,
    RELATIVE_UNIT,
    Factor,
    FactorTable,
    Fuel,
    material_key,
)
from inventory.notices import notify
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.datasets.factor_checks import check_factors
from inventory.readers.datasets.fields import every_spelling, find_columns, shares, texts
from inventory.readers.tables import Table, read_table
from inventory.readers.tables.numbers import is_blank

_SPELLINGS = {
    "material": ("fuel",),
    "pollutant": ("species", "compound", "pollutant_code"),
    "value": ("factor", "emission_factor", "ef"),
    "unit": ("units",),
    "sd": ("stdev", "std", "standard_deviation"),
    "basis": (),
    "phase": (),
    "rating": (),
    "detected": (),
    "expressed_as": (),
    "printed_name": (),
    "original": (),
    "inferred": (),
    "source": ("reference",),
    "note": ("notes",),
    "carbon": (),
}
_OTHER_WORDS = {"smoldering": "smouldering", "whole burn": "whole"}
_RELATIVE = re.compile(r"(?:%|percent) ?of (.+)", re.IGNORECASE)
_PRINTED_AS = re.compile(r"(.+?) ?\(?\bas (NO2?)\)?", re.IGNORECASE)


class _Amount(NamedTuple):
    number: float
    is_percent: bool
    is_blank: bool

    @property
    def as_written(self) -> float:
        return round(self.number * 100, 12) if self.is_percent else self.number


def read_factors(
    path: Path, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> FactorTable:
    table = read_table(
        path, expect=every_spelling(_SPELLINGS), sheet=sheet, encoding=encoding, decimal=decimal
    )
    columns = find_columns(table, _SPELLINGS, required=["material", "pollutant", "value"])
    header_unit = table.unit(columns["value"]) or ""
    if not header_unit:
        table.require("unit", *_SPELLINGS["unit"])
    table = _without_totals(table, columns)
    problems = Problems(table.origin)
    cells = {field: texts(table, columns.get(field)) for field in _SPELLINGS}
    detected = _flags(table, columns.get("detected"), problems, default=True)
    inferred = _flags(table, columns.get("inferred"), problems, default=False)
    values = _amounts(table, columns["value"], problems)
    sds = _amounts(table, columns.get("sd"), problems)
    sd_unit = (table.unit(columns["sd"]) or "") if "sd" in columns else ""

    factors: dict[int, Factor] = {}
    for at, row in enumerate(table.rows.tolist()):
        cell = {field: column[at] for field, column in cells.items()}
        factor = _described(cell, header_unit, inferred[at], problems, row)
        with problems.catching(row=row):
            factor = replace(factor, value=_value(values[at], factor.unit, detected[at]))
        with problems.catching(row=row):
            factor = replace(factor, sd=_sd(sds[at], sd_unit, factor))
        factors[row] = factor
    if not factors:
        problems.add("it has no factors")
    check_factors(factors, problems)
    fuels = _fuels(table, columns.get("carbon"), factors, problems)
    problems.raise_if_any()
    _note_unknown_pollutants(table.origin, list(factors.values()))
    return FactorTable(tuple(factors.values()), fuels)


def _without_totals(table: Table, columns: dict[str, str]) -> Table:
    """A material may be called `total`, but then its row names a pollutant."""
    labels = zip(table.text(columns["material"]), table.text(columns["pollutant"]), strict=True)
    is_total = np.array(
        [
            pollutant.lower() in ("total", "sum") or (not pollutant and material.lower() in ("total", "sum"))
            for material, pollutant in labels
        ]
    )
    for row in table.rows[is_total]:
        notify(f"Row {row} of {table.origin} is a totals row, and is not counted as a factor.")
    return table.take(~is_total)


def _flags(table: Table, column: str | None, problems: Problems, *, default: bool) -> list[bool]:
    return table.flags(column, problems, default=default).tolist() if column else [default] * len(table)


def _amounts(table: Table, column: str | None, problems: Problems) -> list[_Amount]:
    if not column:
        return [_Amount(math.nan, is_percent=False, is_blank=True)] * len(table)
    numbers = table.numbers(column, problems)
    blank = map(is_blank, table.text(column))
    return list(map(_Amount, numbers.values.tolist(), numbers.percent.tolist(), blank))


def _described(
    cell: dict[str, str], header_unit: str, inferred: bool, problems: Problems, row: int
) -> Factor:
    """A row's factor without its numbers. A field that cannot be read is left blank, and is a problem."""
    pollutant = expressed_as = unit = basis = phase = ""
    if not cell["material"]:
        problems.add(f"the material is blank; write `{MIXED}` for the whole mix", row=row)
    with problems.catching(row=row):
        pollutant, expressed_as = _pollutant(cell["pollutant"], cell["expressed_as"])
    with problems.catching("unit", row=row):
        unit = _unit(cell["unit"], header_unit)
    with problems.catching(row=row):
        basis = _choice("basis", cell["basis"], BASES)
    with problems.catching(row=row):
        phase = _choice("phase", cell["phase"], PHASES)
    return Factor(
        material=material_key(cell["material"]),
        pollutant=pollutant,
        value=None,
        unit=unit,
        basis=basis,
        phase=phase,
        rating=cell["rating"],
        expressed_as=expressed_as,
        printed_name=cell["printed_name"],
        original=cell["original"],
        inferred=inferred,
        citation=cell["source"],
        note=cell["note"],
    )


def _pollutant(text: str, expressed_as: str) -> tuple[str, str]:
    """The pollutant's code, and for a nitrogen oxide the molecule as which it is weighed."""
    if printed := _PRINTED_AS.fullmatch(text):
        text, expressed_as = printed[1], expressed_as or printed[2]
    code = pollutant_catalogue().identify(text).code
    molecule = unicodedata.normalize("NFKC", expressed_as).upper()
    if molecule and (code not in NITROGEN_OXIDES or molecule not in NITROGEN_OXIDE_GRAMS_PER_MOLE):
        raise InputError(
            f"{code} cannot be expressed as `{expressed_as}`; only NOX, NO and NO2 can, as NO or NO2"
        )
    return code, molecule


def _unit(in_cell: str, in_header: str) -> str:
    if relative := _RELATIVE.fullmatch(in_cell or in_header):
        return RELATIVE_UNIT + pollutant_catalogue().identify(relative[1]).code
    if not (unit := in_cell or in_header):
        raise InputError("it is blank; write one such as g/kg or lb/ton")
    scale = units.factor_scale(unit)
    if not math.isclose(scale, _scale_in_header(in_header) or scale):
        raise InputError(f"the row says {in_cell}, but the header says {in_header}")
    return unit


def _scale_in_header(text: str) -> float | None:
    """None where the header's brackets hold a remark."""
    try:
        return units.factor_scale(text) if text else None
    except InputError:
        return None


def _choice(what: str, text: str, choices: Sequence[str]) -> str:
    word = _OTHER_WORDS.get(text.lower(), text.lower()) or choices[0]
    if word not in choices:
        raise InputError(unknown(what, text, choices))
    return word


def _value(amount: _Amount, unit: str, detected: bool) -> float | None:
    if math.isnan(amount.number):
        if detected and amount.is_blank:  # the table reader reports other faults
            raise InputError(
                "the value is blank; set `detected` to false if the pollutant was not detected, "
                "or delete the row if it was not measured"
            )
        return None
    if not detected:
        raise InputError("`detected` is false, so the value must be blank")
    if amount.number < 0:
        raise InputError(f"the value is negative ({amount.number:g})")
    if amount.is_percent and unit and not unit.startswith(RELATIVE_UNIT):
        raise InputError(f"the value is a percentage, but its unit is {unit}")
    return amount.as_written


def _sd(amount: _Amount, header_unit: str, factor: Factor) -> float | None:
    """In the factor's unit. A percentage is of the value."""
    if math.isnan(amount.number) or factor.value is None or not factor.unit:
        return None
    if amount.number < 0:
        raise InputError(f"sd is negative ({amount.number:g})")
    if factor.relative_to:
        return amount.as_written
    if amount.is_percent or header_unit == "%":
        return amount.as_written / 100 * factor.value
    scale = _scale_in_header(header_unit)
    return amount.number * (scale / units.factor_scale(factor.unit)) if scale else amount.number


def _fuels(
    table: Table, column: str | None, factors: dict[int, Factor], problems: Problems
) -> tuple[Fuel, ...]:
    carbon: dict[str, float] = {}
    for (row, factor), share in zip(factors.items(), shares(table, column, problems), strict=True):
        if share is not None and carbon.setdefault(factor.material, share) != share:
            problems.add(
                f"`{factor.material}` has carbon {carbon[factor.material]:g} in an earlier row", row=row
            )
    return tuple(Fuel(material, share) for material, share in carbon.items())


def _note_unknown_pollutants(origin: str, factors: Sequence[Factor]) -> None:
    known = pollutant_catalogue().by_code
    if codes := dict.fromkeys(factor.pollutant for factor in factors if factor.pollutant not in known):
        notify(
            f"{origin} has pollutants that the catalogue does not know, which keep their own names and are "
            f"left out of agency exports: {listing(codes)}. Check their spelling."
        )
