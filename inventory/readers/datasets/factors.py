"""A table of emission factors, the user's or one of ours."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from inventory import units
from inventory.errors import InputError, Problems, listing, unknown
from inventory.model.accounts import Reading, Reason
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
from inventory.readers.datasets.fields import (
    every_spelling,
    find_columns,
    flags,
    plain_material,
    shares,
    texts,
    without_totals,
)
from inventory.readers.datasets.printed_factors import (
    PrintedUnit,
    read_words,
    split_pollutant,
    split_unit,
    split_value,
    toxic_equivalent,
)
from inventory.readers.datasets.row_scope import refuse_alternatives, row_regions, warn_of_unread_columns
from inventory.readers.datasets.wide import factors_by_material, factors_by_pollutant, factors_in_column
from inventory.readers.tables import Table, TableSource, read_table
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
    "flaming_share": (),
}
_OTHER_WORDS = {"smoldering": "smouldering", "whole burn": "whole"}
_FORM_NOTICES = {
    "brackets": "the number in brackets is read as a standard deviation",
    "with range": "the range is not used, so intervals leave it out; give an `sd` for them",
    "range": "the middle of the range is taken, and marked as inferred",
}
_SCALE_OR_UNIT = re.compile(r"(?i)/|\b1(0|,000|e)|thousand|million")
_RELATIVE = re.compile(r"(?:%|percent) ?of (.+)", re.IGNORECASE)


class _Amount(NamedTuple):
    number: float
    is_percent: bool
    is_blank: bool

    @property
    def as_written(self) -> float:
        return round(self.number * 100, 12) if self.is_percent else self.number


def read_factors(
    path: TableSource,
    *,
    column: str | None = None,
    sd_column: str | None = None,
    pollutant_column: str | None = None,
    unit: str = "",
    basis: str = "",
    **table_options: Any,
) -> FactorTable:
    """`column` chooses one material, in a table that has a column for each.

    `table_options` are those of `read_table`.
    """
    named = {"value": column, "sd": sd_column, "pollutant": pollutant_column}
    spellings = {field: others for field, others in _SPELLINGS.items() if not named.get(field)}
    table = read_table(
        path, expect=[*every_spelling(spellings), *filter(None, named.values())], **table_options
    )
    columns = find_columns(table, spellings, required=[])
    columns |= {field: table.require(name) for field, name in named.items() if name}
    table, columns, reading = _in_rows(table, columns, bool(column), unit)
    if not (unit or table.unit(columns["value"]) or "heading unit" in columns):
        table.require("unit", *_SPELLINGS["unit"])
    table = _measured_rows(_without_totals(table, columns), columns)
    chosen = table_options.get("where") or ()
    regions, region_columns = row_regions(table, columns.values(), chosen)
    problems, rows = Problems(table.origin), table.rows.tolist()
    cells = {field: texts(table, columns.get(field)) for field in _SPELLINGS}
    cells["material"] = _spelt_alike(cells["material"]) if "material" in columns else [MIXED] * len(table)
    cells["heading unit"] = _heading_units(table, columns, "heading unit", "value")
    inferred = flags(table, columns.get("inferred"), problems, default=False)
    factors = []
    for at, row in enumerate(rows):
        factor = _described({field: own[at] for field, own in cells.items()}, unit, basis, problems, row)
        factors.append(replace(factor, inferred=inferred[at], region=regions[at]))
    keys = [(factor.material, factor.pollutant, factor.phase) for factor in factors]
    refuse_alternatives(table, keys, columns.values())
    warn_of_unread_columns(table, [*columns.values(), *region_columns], chosen)
    factors = _with_numbers(factors, table, columns, problems)
    if not factors:
        problems.add("it has no factors")
    check_factors(factors, rows, problems)
    fuels = _fuels(table, columns, factors, problems)
    problems.raise_if_any()
    _note_pollutants(table.origin, factors)
    return FactorTable(tuple(factors), fuels, replace(reading, left_out=table.left_out))


def _in_rows(
    table: Table, columns: dict[str, str], is_chosen: bool, unit: str
) -> tuple[Table, dict[str, str], Reading]:
    """The table with a row for each factor, however it was laid out."""
    turned, across = None, ""
    if "material" in columns and is_chosen and "pollutant" in columns:
        return table, columns, Reading(column=columns["value"])
    if is_chosen and "pollutant" in columns:
        own = {field: name for field, name in columns.items() if field not in ("value", "sd")}
        turned = factors_in_column(table, own, columns["value"], columns.get("sd"), unit)
    elif not columns.keys() & {"pollutant", "value"}:
        turned, across = factors_by_pollutant(table, columns, unit), "pollutant"
    elif not columns.keys() & {"material", "value"}:
        turned, across = factors_by_material(table, columns, unit), "material"
    if turned:
        return turned.table, turned.columns, Reading(column=listing(turned.headings), across=across)
    for field in ("pollutant", "material", "value"):
        try:
            if field not in columns:
                table.require(field, *_SPELLINGS[field])
        except InputError as error:
            if field == "pollutant" and is_chosen:
                raise InputError(f"{error}, or give `pollutant_column`") from None
            if field == "material" and "value" not in columns:
                raise InputError(
                    f"{error}, or choose one material's column with `column` and `unit`"
                ) from None
            raise
    return table, columns, Reading()


def _spelt_alike(materials: Sequence[str]) -> list[str]:
    """`paper.` is `paper` if other rows say so. Otherwise it stays, since a recipe may name it as written."""
    keys = set(map(material_key, materials))
    return [plain if (plain := plain_material(name)) in keys else name for name in materials]


def _heading_units(table: Table, columns: dict[str, str], turned: str, field: str) -> list[str]:
    """For each row, what the brackets in the heading of its value or its sd hold."""
    if turned in columns:
        return texts(table, columns[turned])
    return [(table.unit(columns[field]) or "") if field in columns else ""] * len(table)


def _measured_rows(table: Table, columns: dict[str, str]) -> Table:
    column = columns["value"]
    skipped = np.array([split_value(cell).form == "not measured" for cell in table.text(column)], bool)
    skipped &= flags(table, columns.get("detected"), Problems(table.origin), default=True)
    if skipped.any():
        notify(
            f"{table.origin}: `{table.text(column)[skipped][0]}` is read as not measured, which is not zero, "
            f"and such rows are left out (row {listing(table.rows[skipped], 5)}).",
            code="not-measured",
        )
    return table.without(skipped, Reason.BLANK)


def _with_numbers(
    factors: list[Factor], table: Table, columns: dict[str, str], problems: Problems
) -> list[Factor]:
    """Each row's factor with its value and standard deviation, from one cell or from two."""
    column, printed = columns["value"], table.text(columns["value"]).tolist()
    forms = [split_value(cell).form for cell in printed]
    names = (column, f"sd in {column}", f"range in {column}")
    parts = table.split_column(column, names, lambda cell: split_value(cell)[:3])
    values, own_sds, highs = (_amounts(parts, name, problems) for name in names)
    sds, sd_units = _amounts(table, None, problems), _heading_units(table, columns, "sd unit", "sd")
    if "sd" in columns:
        bare = table.split_column(columns["sd"], [columns["sd"]], _without_plus_minus)
        sds = _amounts(bare, columns["sd"], problems)
    detected = flags(table, columns.get("detected"), problems, default=True)

    filled = []
    for at, (row, factor) in enumerate(zip(table.rows.tolist(), factors, strict=True)):
        if forms[at] in _FORM_NOTICES or forms[at] == "not detected":
            factor = replace(factor, original=factor.original or f"{printed[at]} {factor.unit}")
        with problems.catching(row=row):
            value = _value(values[at], factor.unit, detected[at] and forms[at] != "not detected")
            factor = replace(factor, value=value)
            if forms[at] == "range":
                factor = _middle(factor, highs[at].number)
        with problems.catching(row=row):
            if not (own_sds[at].is_blank or sds[at].is_blank):
                raise InputError(f"`{printed[at]}` has an sd, and so has `{columns['sd']}`; keep one")
            sd = _sd(sds[at], sd_units[at], factor) if own_sds[at].is_blank else _sd(own_sds[at], "", factor)
            factor = replace(factor, sd=sd)
        filled.append(factor)
    for form, reading in _FORM_NOTICES.items():
        if places := [at for at, its_form in enumerate(forms) if its_form == form]:
            rows = dict.fromkeys(table.rows[places].tolist())
            notify(
                f"{table.origin}: in `{printed[forms.index(form)]}`, {reading} (row {listing(rows, 5)}).",
                code="printed-value",
                pollutants=[filled[at].pollutant for at in places],
            )
    return filled


def _without_plus_minus(cell: str) -> tuple[str]:
    """A column of standard deviations is often printed as `± 2` or `(2)`."""
    bare = re.fullmatch(r"\s*(?:±(.+)|\(±?(.+)\))\s*", cell)
    return (bare[1] or bare[2],) if bare else (cell,)


def _middle(factor: Factor, high: float) -> Factor:
    if factor.value is None or math.isnan(high):  # the table reader reports such a fault
        return factor
    if high <= factor.value:
        raise InputError(f"`{factor.original}` is neither a number nor a range from low to high")
    return replace(factor, value=(factor.value + high) / 2, inferred=True)


def _without_totals(table: Table, columns: dict[str, str]) -> Table:
    """A material may be called `total`, but then its row names a pollutant."""
    labels = zip(texts(table, columns.get("material")), table.text(columns["pollutant"]), strict=True)
    is_total = np.array(
        [
            pollutant.lower() in ("total", "sum") or (not pollutant and material.lower() in ("total", "sum"))
            for material, pollutant in labels
        ],
        bool,
    )
    return without_totals(table, is_total, "factor")


def _amounts(table: Table, column: str | None, problems: Problems) -> list[_Amount]:
    if not column:
        return [_Amount(math.nan, is_percent=False, is_blank=True)] * len(table)
    numbers = table.numbers(column, problems)
    blank = map(is_blank, table.text(column))
    return list(map(_Amount, numbers.values.tolist(), numbers.percent.tolist(), blank))


def _described(cell: dict[str, str], unit: str, given_basis: str, problems: Problems, row: int) -> Factor:
    """A row's factor without its numbers. A field that cannot be read is left blank, and is a problem.

    `unit` and `given_basis` are the recipe's.
    """
    pollutant = expressed_as = basis = phase = ""
    material, printed = material_key(cell["material"]), PrintedUnit("")
    if not material:
        problems.add(f"the material is blank; write `{MIXED}` for the whole mix", row=row)
    equivalent = toxic_equivalent(cell["expressed_as"])
    with problems.catching(row=row):
        pollutant, expressed_as = _pollutant(cell["pollutant"], "" if equivalent else cell["expressed_as"])
    with problems.catching("unit", row=row):
        printed = _unit(cell["unit"], cell["heading unit"], unit, pollutant, material)
    with problems.catching(row=row):
        written = _choice("basis", cell["basis"], BASES) if cell["basis"] else ""
        basis = _agreed("basis", _agreed("basis", written, printed.basis), given_basis) or BASES[0]
        expressed_as = _agreed("molecule", expressed_as, printed.expressed_as)
    with problems.catching(row=row):
        phase = _choice("phase", cell["phase"], PHASES)
    # A toxic equivalent is a pollutant of its own, so that it is never added to or exported as a plain mass.
    if (equivalent := printed.equivalent or equivalent) and pollutant and not toxic_equivalent(pollutant):
        known = pollutant_catalogue().by_code.get(pollutant)
        pollutant = f"{(known.name if known else pollutant).lower()} ({equivalent})"
    return Factor(
        material=material,
        pollutant=pollutant,
        value=None,
        unit=printed.unit,
        basis=basis,
        phase=phase,
        rating=cell["rating"],
        expressed_as=expressed_as,
        printed_name=cell["printed_name"],
        original=cell["original"],
        citation=cell["source"],
        note=cell["note"],
    )


def _pollutant(text: str, expressed_as: str) -> tuple[str, str]:
    """The pollutant's code, and for a nitrogen oxide the molecule as which it is weighed."""
    text, in_name = split_pollutant(text)
    expressed_as = expressed_as or in_name
    code = pollutant_catalogue().identify(text).code
    molecule = unicodedata.normalize("NFKC", expressed_as).upper()
    if molecule and (code not in NITROGEN_OXIDES or molecule not in NITROGEN_OXIDE_GRAMS_PER_MOLE):
        raise InputError(
            f"{code} cannot be expressed as `{expressed_as}`; only NOX, NO and NO2 can, as NO or NO2"
        )
    return code, molecule


def _unit(in_cell: str, in_header: str, in_recipe: str, pollutant: str, material: str) -> PrintedUnit:
    """The recipe's unit serves where the file states none, and must agree with one that it does state."""
    if not in_recipe or _RELATIVE.fullmatch(in_cell or in_header):
        return _printed_unit(in_cell, in_header, pollutant, material)
    if not in_cell:
        return _printed_unit(in_recipe, in_header, pollutant, material, "the recipe")
    own = _printed_unit(in_cell, in_header, pollutant, material)
    if not math.isclose(units.factor_scale(own.unit), units.factor_scale(read_words(in_recipe).unit)):
        raise InputError(f"the row says {in_cell}, but the recipe says {in_recipe}; leave out its `unit`")
    return own._replace(basis=_agreed("basis", own.basis, read_words(in_recipe).basis))


def _printed_unit(
    in_cell: str, in_header: str, pollutant: str, material: str, whose: str = "the row"
) -> PrintedUnit:
    """The unit in the row's cell, or else in the header's brackets. If both state one, they must agree."""
    if relative := _RELATIVE.fullmatch(in_cell or in_header):
        return PrintedUnit(RELATIVE_UNIT + pollutant_catalogue().identify(relative[1]).code)
    if not (in_cell or in_header):
        raise InputError("it is blank; write one such as g/kg or lb/ton")
    own = split_unit(in_cell or in_header, pollutant, material)
    if not (in_cell and in_header):
        return own
    header, scale = read_words(in_header, pollutant, material), units.factor_scale(own.unit)
    if not math.isclose(scale, _scale_in_header(header.unit) or scale):
        raise InputError(f"{whose} says {in_cell}, but the header says {in_header}")
    if not _scale_in_header(header.unit) and _SCALE_OR_UNIT.search(header.unit):
        notify(
            f"The values' heading says `{in_header}`, which is not applied: each row's own unit is used.",
            code="heading-unit-unused",
        )
    return PrintedUnit(
        own.unit,
        _agreed("basis", own.basis, header.basis),
        _agreed("molecule", own.expressed_as, header.expressed_as),
        own.equivalent or header.equivalent,
    )


def _agreed(what: str, first: str, second: str) -> str:
    if first and second and first != second:
        raise InputError(f"the {what} is given as both {first} and {second}; mind the unit's words")
    return first or second


def _scale_in_header(text: str) -> float | None:
    """The size of the unit in the header's brackets, or None if they hold only a remark."""
    try:
        return units.factor_scale(read_words(text).unit) if text else None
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
    """The standard deviation in the factor's unit. A percentage is taken as a share of the value."""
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
    table: Table, columns: dict[str, str], factors: list[Factor], problems: Problems
) -> tuple[Fuel, ...]:
    """Each of a material's shares may be given in any of its rows."""
    fuels: dict[str, dict[str, Any]] = {}
    for field in ("carbon", "flaming_share"):
        given = shares(table, columns.get(field), problems)
        for row, factor, share in zip(table.rows.tolist(), factors, given, strict=True):
            if share is None:
                continue
            earlier = fuels.setdefault(factor.material, {}).setdefault(field, share)
            if earlier != share:
                problems.add(f"`{factor.material}` has {field} {earlier:g} in an earlier row", row=row)
    return tuple(Fuel(material, **fields) for material, fields in fuels.items())


def _note_pollutants(origin: str, factors: Sequence[Factor]) -> None:
    known = pollutant_catalogue().by_code
    codes = list(dict.fromkeys(factor.pollutant for factor in factors if factor.pollutant not in known))
    if equivalents := list(filter(toxic_equivalent, codes)):
        notify(
            f"{origin} gives toxic equivalents, which are weighted by toxicity and are not the mass emitted. "
            f"They keep their own names and are left out of agency exports: {listing(equivalents)}.",
            code="toxic-equivalents",
            pollutants=equivalents,
        )
    if others := [code for code in codes if code not in equivalents]:
        notify(
            f"{origin} has pollutants that the catalogue does not know, which keep their own names and are "
            f"left out of agency exports: {listing(others)}. Check their spelling.",
            code="unknown-pollutant",
        )
