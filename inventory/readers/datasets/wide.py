"""Factor tables and compositions that have a column for each pollutant or material, turned into rows."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from inventory import units
from inventory.engine.activity.columns import years_in
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, counted, listing
from inventory.model.accounts import Reason
from inventory.model.arrays import Mask
from inventory.model.pollutants import Pollutant
from inventory.notices import notify
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.datasets.fields import is_percent_column, texts, without_totals
from inventory.readers.datasets.printed_factors import read_words, split_pollutant, split_value
from inventory.readers.datasets.region_columns import usual_columns
from inventory.readers.tables import Table, column_key
from inventory.readers.tables.numbers import readings

_SD_HEADING = re.compile(
    r"(?i)(?:sd|std|stdev|σ)[ _.](?:of )?(.+)|(.+?)[ _.]\(?(?:sd|std|stdev|σ|standard deviation)\)?"
)
_FACTOR_WORDS = re.compile(r"(?i)^(ef|emission factor|factor)[ _]|[ _](ef|emission factor|factor)$")
_SHARE_WORDS = re.compile(
    r"(?i)^(composition|share|fraction|percent|pct|%)[ _]|[ _](share|fraction|percent|pct|%)$"
)
_SERIAL_NUMBER = re.compile(r"(No|no|Nr|nr|N|n|#|S\.? ?No)\.?")
# Compilations list optical properties, particle counts and ratios among their factors.
_NO_MASS = re.compile(
    r"(?i)\b(ssa|aae|sae|mce|mac|cc?n|optical|albedo|ratio|fraction|number|particles|mode|efficiency)\b"
    r"|\bb ?(abs|scat)|ef ?(abs|scat)|absorption|scattering|\bm ?[2²][ /]+kg|#/"
)


class Turned(NamedTuple):
    """A table with a row for each value, its column for each field, and the headings that gave the values."""

    table: Table
    columns: dict[str, str]
    headings: list[str]


def factors_by_pollutant(table: Table, columns: Mapping[str, str], unit: str) -> Turned | None:
    """From a table with a column for each pollutant, or None if it has no such column."""
    candidates, sds = _value_columns(table, columns.values())
    named = {column: _name_and_unit(table, column) for column in candidates}
    named = {
        column: (name, own)
        for column, (name, own) in named.items()
        if (_known(name) or _is_factor_unit(own)) and not _SERIAL_NUMBER.fullmatch(name)
    }
    if not named:
        return None
    if others := [f"`{column}`" for column in candidates if column not in named]:
        notify(
            f"{table.origin}: these columns are not read, as they name no known pollutant and no unit such "
            f"as g/kg: {listing(others)}.",
            code="column-unread",
        )
    table = _without_totals(table, columns.get("material"), "material")
    return _turned(table, columns, "pollutant", named, sds, unit)


def factors_by_material(table: Table, columns: Mapping[str, str], unit: str) -> Turned | None:
    """From a table with a column for each material, or None if it has no column of factors."""
    candidates, sds = _value_columns(table, columns.values())
    named = {column: _name_and_unit(table, column) for column in candidates}
    with_unit = {column: own for column, own in named.items() if _is_factor_unit(own[1])}
    if not (with_unit or unit or "unit" in columns) or not named:
        return None
    return _turned(table, columns, "material", with_unit or named, sds, unit)


def factors_in_column(
    table: Table, columns: Mapping[str, str], column: str, sd: str | None, unit: str
) -> Turned:
    """One material's factors, from the column that the recipe names."""
    named = {column: (column, table.unit(column) or "")}
    return _turned(table, columns, "material", named, {column: sd} if sd else {}, unit)


def _turned(
    table: Table,
    columns: Mapping[str, str],
    across: str,
    named: Mapping[str, tuple[str, str]],
    sds: Mapping[str, str],
    unit: str,
) -> Turned:
    for column, (_, own) in named.items():
        if not (own or unit or "unit" in columns):
            raise InputError(
                f"{table.origin}: the column `{column}` has no unit; head it `{column} (g/kg)`, or give "
                'the factors a `unit`, as in { from = "factors.csv", unit = "g/kg" }'
            )
    labels = {
        across: [name for name, _ in named.values()],
        "heading unit": [own for _, own in named.values()],
        "sd unit": [(table.unit(sds[column]) or "") if column in sds else "" for column in named],
    }
    # Each new row has one value, so the other columns of numbers are dropped.
    kept = [name for name in table.columns if name in columns.values() or not _holds_numbers(table, name)]
    kept = [name for name in kept if column_key(name) not in map(column_key, [across, "value", "sd", *named])]
    long = table.stacked(kept, labels, {"value": list(named), "sd": [sds.get(column) for column in named]})
    fields = {**columns, **{name: name for name in (*labels, "value", "sd")}}
    blank = np.array([not cell or split_value(cell).form == "not measured" for cell in long.text("value")])
    if blank.all():
        raise InputError(f"{table.origin}: there is no factor in {listing(f'`{name}`' for name in named)}")
    long = long.without(blank, Reason.BLANK)
    long = long if across == "pollutant" else _single_masses(long, fields)
    if not len(long):
        raise InputError(
            f"{table.origin}: no row has one pollutant's own mass; check `{columns['pollutant']}`"
        )
    return Turned(long, fields, list(named))


def _single_masses(table: Table, columns: Mapping[str, str]) -> Table:
    """Leave out the rows that are not masses, and those whose name repeats, as `unknown` does."""
    names = table.text(columns["pollutant"])
    kinds = [name for name in table.columns if re.search(r"(?i)categor|class|type|group", name)]
    about = zip(names, *map(table.text, filter(table.is_readable, kinds)), strict=True)
    is_other = np.array(
        [bool(_NO_MASS.search(" ".join(cells))) and not _known(cells[0]) for cells in about], bool
    )
    is_other |= np.array(
        [
            bool(re.search(r"m ?[2²]|#|^(-|1)$|(?i:less)", text)) and not _is_factor_unit(text)
            for text in texts(table, columns.get("unit"))
        ],
        bool,
    )
    table = _without(table, is_other, Reason.NOT_A_MASS, columns["pollutant"], "with no mass")

    names = table.text(columns["pollutant"]).tolist()
    codes = [(known.code if (known := _known(name)) else name.casefold()) for name in names]
    keys = list(zip(codes, table.text("material"), texts(table, columns.get("phase")), strict=True))
    rivals: dict[object, list[int]] = {}
    for at, key in enumerate(keys):
        rivals.setdefault(key, []).append(at)
    is_repeat = np.zeros(len(table), bool)
    for places in (places for places in rivals.values() if len(places) > 1):
        # Of BC and EC, which are one pollutant here, the row with the pollutant's own code serves.
        exact = [at for at in places if names[at] == codes[at] and _known(names[at])]
        is_repeat[[at for at in places if [at] != exact]] = True
    return _without(
        table, is_repeat, Reason.REPEATED, columns["pollutant"], "whose pollutant has another row"
    )


def _without(table: Table, rows: Mask, reason: Reason, column: str, why: str) -> Table:
    names = table.text(column)[rows].tolist()
    if names:
        notify(
            f"{table.origin}: left out {counted(len(set(table.rows[rows].tolist())), 'row')} {why}: "
            f"{listing(dict.fromkeys(names), 20)}.",
            code=f"factor-{reason.replace('_', '-')}",
        )
    return table.without(rows, reason, labels=names)


def composition_by_material(table: Table, others: Iterable[str]) -> Turned | None:
    """From a table with a column for each material, and a row for each region or only one."""
    taken = [*others, *usual_columns(table)]
    shares = [name for name in table.columns if name not in taken and _holds_numbers(table, name)]
    shares = [name for name in shares if any(table.text(name)) and not TOTALS_LABEL.fullmatch(name)]
    if len(marked := [name for name in shares if is_percent_column(table, name)]) > 1:
        shares = [name for name in shares if name in marked or any("%" in cell for cell in table.text(name))]
    if len(shares) < 2:
        return None
    kept = [name for name in table.columns if name in taken or not _holds_numbers(table, name)]
    heading = "fraction (%)" if len(marked) == len(shares) else "fraction"
    names = [_SHARE_WORDS.sub("", name) for name in shares]
    table = _without_totals(table, next(iter(usual_columns(table)), None), "region")
    long = table.stacked(kept, {"material": names}, {heading: list(shares)})
    return Turned(long, {}, shares)


def _without_totals(table: Table, column: str | None, entry: str) -> Table:
    """`All` or `Sample total` may be a row of its own, so only the bare word counts."""
    is_total = np.array([cell.casefold() in ("total", "sum") for cell in texts(table, column)], bool)
    return table if is_total.all() else without_totals(table, is_total, entry)


def _value_columns(table: Table, taken: Collection[str]) -> tuple[list[str], dict[str, str]]:
    """The columns of numbers, and for each the column of its standard deviations."""
    taken = [*taken, *usual_columns(table)]
    numeric = [
        name
        for name in table.columns
        if name not in taken
        and any(table.text(name))
        and (_holds_numbers(table, name) or _is_factor_unit(_name_and_unit(table, name)[1]))
    ]
    by_key = {column_key(_name_and_unit(table, name)[0]): name for name in numeric}
    sds = {}
    for name in numeric:
        found = _SD_HEADING.fullmatch(_name_and_unit(table, name)[0])
        if found and (owner := by_key.get(column_key(found[1] or found[2]))):
            sds[owner] = name
    return [name for name in numeric if name not in sds.values()], sds


def _holds_numbers(table: Table, column: str) -> bool:
    """Whether most of its cells are factors as journals print them. Years are not."""
    cells = list(filter(None, table.text(column)[:200]))
    values = [split_value(cell) for cell in cells]
    numbers = sum(bool(readings(value.value)) or value.form.startswith("not ") for value in values)
    is_dated = re.search(r"(?i)year|date|^yr$|a[ñn]o", column) and years_in(cells)
    return numbers * 2 >= len(cells) and not is_dated


def _name_and_unit(table: Table, column: str) -> tuple[str, str]:
    """`CO` and `g/kg`, from `CO (g/kg)`, `EF CO g/kg` or `CO_g_per_kg`."""
    name, unit = _FACTOR_WORDS.sub("", column), table.unit(column) or ""
    if unit and not _is_factor_unit(unit) and not unit.startswith("%"):
        return (name if unit in name else f"{name} ({unit})"), ""
    splits: Sequence[tuple[str, str]] = [
        (name[: gap.start()].rstrip(","), name[gap.end() :]) for gap in re.finditer(r"[ _]", name)
    ]
    bare = (
        (stem, rest) for stem, rest in splits if re.match(r"[kmunμµ]?g|lb", rest) and _is_factor_unit(rest)
    )
    return (name.removesuffix(f" ({unit})"), unit) if unit else next(bare, (name, ""))


def _known(name: str) -> Pollutant | None:
    return pollutant_catalogue().find(split_pollutant(name)[0])


def _is_factor_unit(text: str) -> bool:
    try:
        return bool(text and units.factor_scale(read_words(text).unit))
    except InputError:
        return False
