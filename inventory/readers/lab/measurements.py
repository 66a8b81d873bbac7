"""A table of smoke measurements as burns."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inventory.errors import InputError, Problems, listing, unknown
from inventory.lab.burns import FLAMING, PHASES, SMOULDERING, WHOLE, Burn, Fuel
from inventory.lab.gases import DEFAULT_PRESSURE, DEFAULT_TEMPERATURE, air_moles_per_m3, molecule
from inventory.model.factors import MIXED, material_key
from inventory.notices import notify
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.lab.burns import BACKGROUND, BurnRows, spot_samples, time_series
from inventory.readers.lab.layouts import SPECIES, UNIT, VALUE, Amounts, read_amounts, split_units_row
from inventory.readers.lab.species import Species
from inventory.readers.lab.times import TIME, read_times
from inventory.readers.tables import Table, TableSource, column_key, read_table

_SHARES = {
    "carbon": ("carbon", "fuel carbon", "carbon share", "carbon fraction"),
    "ash_share": ("ash share", "ash", "ash fraction"),
    "ash_carbon": ("ash carbon", "ash carbon share", "ash carbon fraction"),
    "particle_carbon": ("particle carbon", "pm carbon"),
}
_COLUMNS = {
    "burn": ("burn", "burn id", "fire", "test", "run"),
    "material": ("material", "fuel"),
    "time": TIME,
    "date": ("date",),
    "sample": ("sample", "sample id"),
    "phase": ("phase",),
    "background": ("background",),
    "split": ("split", "split time"),
    **_SHARES,
}
_SUMMARIES = {"total", "sum", "mean", "average", "avg", "sd", "stdev"}
_PHASES = {phase: phase for phase in (*PHASES, BACKGROUND)}
_PHASES |= {"": WHOLE, "total": WHOLE, "smoldering": SMOULDERING, "flame": FLAMING, "ambient": BACKGROUND}


@dataclass(frozen=True)
class Settings:
    """What the user states for all burns. A burn's own value in a column goes first."""

    shares: dict[str, float] = field(default_factory=dict)  # by the fields of Fuel
    material: str | None = None
    background: str | None = None
    split: str | None = None
    temperature: str | None = None
    pressure: str | None = None
    ignore: Collection[str] = ()


def read_measurements(
    path: TableSource,
    settings: Settings,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Burn]:
    expect = ("burn", "material", *TIME, *SPECIES, *VALUE, *UNIT, "CO2", "CO", "CO2 ppm", "CO ppm")
    table, units = split_units_row(
        read_table(path, expect=expect, sheet=sheet, encoding=encoding, decimal=decimal)
    )
    ignored = {column_key(name) for name in settings.ignore}
    found = {role: table.find(*names) for role, names in _COLUMNS.items()}
    columns = {role: name for role, name in found.items() if name and column_key(name) not in ignored}
    table = _without_summary_rows(table, columns)
    columns = {role: name for role, name in columns.items() if any(table.text(name))}
    problems = Problems(table.origin)
    amounts = _amounts(table, {c: u for c, u in units.items() if c not in found.values()}, settings, problems)
    times = (
        read_times(table, columns["time"], units[columns["time"]], problems) if "time" in columns else None
    )
    labels = _labels(table, columns, settings, problems)
    shares = {
        role: _shares(table, columns[role], units[columns[role]], problems)
        for role in _SHARES
        if role in columns
    }
    problems.raise_if_any()
    _require_carbon_oxides(table, amounts)

    carbon_shares = {s.code: molecule(s.formula).carbon_share for s in amounts if s.formula}
    burns, without_background = [], []
    for name, material, index, rows in _rows_by_burn(table, labels, amounts):
        with problems.catching(f"burn {name} ({material})"):
            own = {role: _constant(role, values[index], rows) for role, values in shares.items()}
            burn = Burn(
                name, material, _fuel(own, settings), {}, carbon_shares, named=pollutant_catalogue().label
            )
            background, split = (
                _constant(role, labels[role][index], rows) or getattr(settings, role) or ""
                for role in ("background", "split")
            )
            clock = times.clock(index) if times else None
            if clock and np.unique(clock.seconds[~np.isnan(clock.seconds)]).size > 1:
                burns.append(time_series(burn, rows, clock, background=background, split=split))
            elif background or split:
                raise InputError(
                    f"a {'background period' if background else 'split time'} needs a `time` column; "
                    "mark spot samples in a `phase` column"
                )
            else:
                burns.extend(spot_samples(burn, rows))
                if BACKGROUND not in rows.phases:
                    without_background.append(burn.label)
    problems.raise_if_any()
    if without_background and BACKGROUND in labels["phase"]:
        notify(
            f"Other burns have a background sample, but there is none for {listing(without_background)}. "
            "Those values were taken as excesses; if they are raw, the factors are wrong: "
            "give each burn its background row.",
            code="background-missing",
        )
    return burns


def _without_summary_rows(table: Table, columns: dict[str, str]) -> Table:
    """A spreadsheet's totals and means would count as one more burn."""
    summary = np.zeros(len(table), dtype=bool)
    for role in columns.keys() & {"burn", "material", "time", "sample"}:
        cells = pd.Series(table.text(columns[role]))
        summary |= cells.isin([cell for cell in cells.unique() if cell.lower() in _SUMMARIES]).to_numpy()
    if summary.all() or not summary.any():
        return table
    notify(
        f"{table.origin}: rows that sum up others were left out: {listing(table.rows[summary])}.",
        code="totals-row",
    )
    return table.take(~summary)


def _amounts(
    table: Table, units: dict[str, str], settings: Settings, problems: Problems
) -> dict[Species, Amounts]:
    air = air_moles_per_m3(settings.temperature, settings.pressure)
    amounts, mixed = read_amounts(table, units, ignore=settings.ignore, air_mol_per_m3=air, problems=problems)
    if mixed and not (settings.temperature and settings.pressure):
        notify(
            f"Mass concentrations are taken to be at {settings.temperature or DEFAULT_TEMPERATURE} and "
            f"{settings.pressure or DEFAULT_PRESSURE}; if they are not, give --temperature and --pressure.",
            code="standard-conditions",
        )
    return amounts


def _require_carbon_oxides(table: Table, amounts: dict[Species, Amounts]) -> None:
    codes = [species.code for species in amounts]
    for code in ("CO2", "CO"):
        if code not in codes:
            held = (
                f"the species are {listing(codes)}" if codes else f"the columns are {listing(table.columns)}"
            )
            raise InputError(
                f"{table.origin}: there is no {code}, which the carbon balance needs; {held}. "
                f"Give it in rows of `species, value, unit`, or in a column such as `{code} (ppm)`"
            )


def _labels(
    table: Table, columns: dict[str, str], settings: Settings, problems: Problems
) -> dict[str, NDArray[np.object_]]:
    blank = np.full(len(table), "", dtype=object)
    labels = {
        role: table.text(columns[role]) if role in columns else blank
        for role in ("burn", "material", "sample", "phase", "background", "split")
    }
    if "material" not in columns and not settings.material:
        notify(
            f"No material is given, so it is called `{MIXED}`; name it with --material.",
            code="material-unnamed",
        )
    fallbacks = {"burn": "" if "burn" in columns else "1", "material": settings.material or ""}
    if "material" not in columns:
        fallbacks["material"] = settings.material or MIXED
    for role, fallback in fallbacks.items():
        labels[role] = np.where(labels[role] == "", fallback, labels[role])
        for row in table.rows[labels[role] == ""]:
            problems.add(f"the {role} is blank", row=int(row))
    keys = {name: material_key(name) for name in set(labels["material"])}
    labels["material"] = np.array([keys[name] for name in labels["material"]], dtype=object)
    phases = {text: _PHASES.get(text.lower()) for text in set(labels["phase"])}
    for text in (text for text, phase in phases.items() if phase is None):
        row = int(table.rows[labels["phase"] == text][0])
        problems.add(unknown("phase", text, (*PHASES, BACKGROUND)), row=row)
    labels["phase"] = np.array([phases[text] for text in labels["phase"]], dtype=object)
    return labels


def _shares(table: Table, column: str, unit: str, problems: Problems) -> NDArray[np.float64]:
    in_percent = "%" in unit or "percent" in unit.lower()
    if not in_percent and unit.lower() not in ("", "1", "-", "share", "fraction", "g/g", "kg/kg"):
        problems.add(f"{column}: must be a share, such as 0.4 or 40 %, but the header says `{unit}`")
    numbers = table.numbers(column, problems)
    values = np.where(numbers.percent | (not in_percent), numbers.values, numbers.values / 100)
    for value in np.unique(values[(values < 0) | (values > 1)]):
        problems.add(
            f"{column}: {value:g} is not a share between 0 and 1; for percentages, "
            f"name the column `{column} (%)`",
            row=int(table.rows[values == value][0]),
        )
    return values


def _rows_by_burn(
    table: Table, labels: dict[str, NDArray[np.object_]], amounts: dict[Species, Amounts]
) -> Iterator[tuple[str, str, NDArray[np.intp], BurnRows]]:
    names = pd.DataFrame({"material": labels["material"], "burn": labels["burn"]})
    burn_of_row = names.groupby(["material", "burn"], sort=False).ngroup().to_numpy()
    places = {species: _positions(burn_of_row[found.index]) for species, found in amounts.items()}
    for burn, index in _positions(burn_of_row).items():
        own = {
            species.code: Amounts(np.searchsorted(index, found.index[at]), found.mg_per_m3[at])
            for species, found in amounts.items()
            if (at := places[species].get(burn)) is not None
        }
        samples = labels["sample"][index]
        rows = BurnRows(table.rows[index], labels["phase"][index], samples if any(samples) else None, own)
        yield labels["burn"][index[0]], labels["material"][index[0]], index, rows


def _positions(groups: NDArray[Any]) -> dict[Any, Any]:
    return pd.Series(groups).groupby(groups).indices


def _constant(role: str, cells: NDArray[Any], rows: BurnRows) -> Any:
    """A burn's one value in a column, which may be given in only one of its rows."""
    filled = np.flatnonzero(cells != "" if cells.dtype == object else ~np.isnan(cells))
    if not filled.size:
        return None
    if (others := filled[cells[filled] != cells[filled[0]]]).size:
        raise InputError(
            f"{role} is {cells[filled[0]]} in row {rows.numbers[filled[0]]}, "
            f"but {cells[others[0]]} in row {rows.numbers[others[0]]}; a burn has one value"
        )
    return cells[filled[0]]


def _fuel(own: dict[str, float | None], settings: Settings) -> Fuel:
    shares = settings.shares | {role: float(share) for role, share in own.items() if share is not None}
    if "carbon" not in shares:
        raise InputError("the fuel's carbon share is not known; give --carbon, or a `carbon` column")
    for role in sorted(settings.shares):
        if shares[role] != settings.shares[role]:
            notify(
                f"Where the file gives a burn's `{role}`, that was used instead of the option.",
                code="option-unused",
            )
    return Fuel(**shares)
