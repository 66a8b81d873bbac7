"""Looking up the factor library: its sets, one set's factors, or a pollutant across the studies."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from inventory import units
from inventory.api.arguments import TableOrPath
from inventory.engine.factors.applied import converted
from inventory.errors import InputError, listing, unknown
from inventory.model.datasets import Dataset
from inventory.model.factors import FUEL_SHARES, Factor, FactorTable, material_key
from inventory.notices import notify, pass_on
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.datasets.compositions import read_composition
from inventory.readers.datasets.factors import read_factors
from inventory.readers.library import bundled_dataset, bundled_names
from inventory.readers.tables import Frame, table_source

_COLUMNS = (
    *("material", "pollutant", "value", "unit", "sd", "basis", "phase", "rating", "detected", "expressed_as"),
    *("printed_name", "original", "inferred", "source", "note", *FUEL_SHARES),
)
_ANY_YEAR = 0


def factors(
    set: TableOrPath | None = None,
    *,
    pollutants: str | Iterable[str] = (),
    materials: str | Iterable[str] = (),
    unit: str | None = None,
    database: str | PathLike[str] | None = None,
) -> pd.DataFrame:
    """Look up emission factors, in one set or across all the bundled ones.

    Args:
        set: A bundled set's name, a file, a DataFrame, or a name stored in `database`. The default is all
            the bundled sets.
        pollutants: Only these, each by its code, name, formula or CAS number.
        materials: Only these materials.
        unit: Convert the factors to this unit, such as "g/kg". Each is then the mass of the pollutant itself,
            with NOX as NO2, and `original` keeps the printed figure. The `basis` does not change.
        database: The database to look in for a stored name. By default, the usual one.

    Returns:
        A row per factor: `material, pollutant, value, unit, sd, basis, phase`, its citation in `source`, and
        the fuel's measured `carbon`, `nitrogen` and `flaming_share` as fractions. Saved as CSV, one set's
        rows are a factor table that a recipe can name. Across sets there is a `set` column too. With no
        arguments, a row per bundled set: `set, title, materials, pollutants, reference`.

    Example:
        >>> inventory.factors("wang-2023", materials="paper", pollutants=["CO", "PM2.5"])
        >>> inventory.factors(pollutants="HCl", unit="lb/ton")
    """
    pollutants, materials = _as_list(pollutants), _as_list(materials)
    if unit:
        units.factor_scale(unit)
    if set is not None:
        return _table([_factor_set(set, database)], pollutants, materials, unit).drop(columns="set")
    sets = [_factor_set(name, None) for name in bundled_names("factors")]
    return _table(sets, pollutants, materials, unit) if pollutants or materials or unit else _overview(sets)


def composition_carbon(name_or_path: str | PathLike[str] | Frame) -> float:
    """Carbon as a share of a composition's whole mass, what does not burn included."""
    if bundled := bundled_dataset("composition", str(name_or_path), _ANY_YEAR):
        components = bundled.content.components
    elif isinstance(name_or_path, Frame):
        components = read_composition(name_or_path).components
    elif _is_file(name_or_path):
        components = read_composition(Path(name_or_path)).components
    else:
        raise InputError(unknown("composition", str(name_or_path), bundled_names("composition")))
    if lacking := [c.material for c in components if c.carbon is None and c.fraction and c.combustible != 0]:
        raise InputError(f"the composition {name_or_path} gives no `carbon` for {listing(lacking)}")
    carbon = sum(c.fraction * (c.carbon or 0) for c in components if c.combustible != 0)
    return float(carbon / sum(c.fraction for c in components))


def _as_list(names: str | Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else [] if names is None else list(names)


def _is_file(reference: str | PathLike[str]) -> bool:
    return not isinstance(reference, str) or bool(Path(reference).suffix) or Path(reference).is_file()


def _factor_set(reference: TableOrPath, database: str | PathLike[str] | None) -> Dataset[FactorTable]:
    if not isinstance(reference, str | PathLike):
        frame = table_source(reference, "factors")
        return Dataset(frame.name, read_factors(frame))
    name = str(reference)
    if bundled := bundled_dataset("factors", name, _ANY_YEAR):
        return bundled
    if not Path(name).is_file() and (stored := _stored(name, database)):
        return stored
    if _is_file(reference):
        return Dataset(name, read_factors(Path(reference)))
    raise InputError(unknown("factor set", name, bundled_names("factors")))


def _stored(name: str, database: str | PathLike[str] | None) -> Dataset[FactorTable] | None:
    from inventory.api.repository import Repository

    with closing(Repository(database)) as repository:
        store = repository.existing_store()
        return store.find_dataset("factors", name) if store else None


def _overview(sets: Sequence[Dataset[FactorTable]]) -> pd.DataFrame:
    titles = bundled_names("factors")
    return pd.DataFrame(
        {
            "set": dataset.name,
            "title": titles[dataset.name],
            "materials": ", ".join(dataset.content.materials),
            "pollutants": len({factor.pollutant for factor in dataset.content.factors}),
            "reference": dataset.citation,
        }
        for dataset in sets
    )


def _table(
    sets: Sequence[Dataset[FactorTable]], pollutants: list[str], materials: list[str], unit: str | None
) -> pd.DataFrame:
    every = [factor for dataset in sets for factor in dataset.content.factors]
    where = sets[0].name if len(sets) == 1 else "the library"
    codes = [_held_pollutant(name, every, where) for name in pollutants]
    keys = [_held_material(name, every) for name in materials]
    rows = [row for dataset in sets for row in _rows(dataset, codes, keys, unit)]
    if not rows:
        raise InputError(f"{where} has no factor for {listing(codes)} from {listing(keys)}")
    frame = pd.DataFrame(rows, columns=["set", *_COLUMNS]).astype(
        dict.fromkeys(("value", "sd", *FUEL_SHARES), float)
    )
    if frame["set"].nunique() > 1 and frame["basis"].nunique() > 1:
        notify(
            "These factors are not all per the same mass; mind the `basis` column when comparing them.",
            code="mixed-bases",
        )
    return frame


def _held_pollutant(name: str, held: Sequence[Factor], where: str) -> str:
    codes = dict.fromkeys(factor.pollutant for factor in held)
    catalogue = pollutant_catalogue()
    if (code := catalogue.identify(name).code) in codes:
        return code
    if code in catalogue.by_code:
        raise InputError(f"{where} has no factor for {code}; it has {listing(codes, 12)}")
    names = [catalogue.by_code[code].name for code in codes if code in catalogue.by_code]
    raise InputError(unknown("pollutant", name, [*codes, *names]))


def _held_material(name: str, held: Sequence[Factor]) -> str:
    keys = dict.fromkeys(factor.material for factor in held)
    if material_key(name) not in keys:
        raise InputError(unknown("material", name, keys))
    return material_key(name)


def _rows(
    dataset: Dataset[FactorTable], codes: list[str], keys: list[str], unit: str | None
) -> list[dict[str, Any]]:
    table = dataset.content
    by_key = {(factor.material, factor.pollutant, factor.phase): factor for factor in table.factors}
    fuels = {fuel.material: {name: getattr(fuel, name) for name in FUEL_SHARES} for fuel in table.fuels}
    rows = []
    for factor in table.factors:
        if (codes and factor.pollutant not in codes) or (keys and factor.material not in keys):
            continue
        parent = by_key.get((factor.material, factor.relative_to or "", factor.phase))
        shown = factor
        if unit:
            shown = _in_unit(factor, unit, parent)
        elif parent and codes and parent.pollutant not in codes:
            # A share cannot stand in a factor table without the pollutant that it is a share of.
            shown = _in_unit(factor, parent.unit, parent)
        extra = {"set": dataset.name, "detected": factor.value is not None, "source": factor.citation}
        rows.append(asdict(shown) | extra | fuels.get(factor.material, {}))
    if materials := {row["material"] for row in rows}:
        pass_on(*dataset.notices, *(f.notice for f in table.fuels if f.notice and f.material in materials))
    return rows


def _in_unit(factor: Factor, unit: str, parent: Factor | None) -> Factor:
    """Rounded to hide the conversion's last digits, and with the printed figure kept in `original`."""
    exact = converted(factor, unit, parent)
    value, sd = (None if number is None else float(f"{number:.12g}") for number in (exact.value, exact.sd))
    is_changed = value is not None and (value, unit) != (factor.value, factor.unit)
    printed = f"{factor.value:g} {factor.printed_unit}" if is_changed else ""
    return replace(exact, value=value, sd=sd, original=factor.original or printed)
