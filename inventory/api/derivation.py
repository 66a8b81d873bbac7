"""From a file of burn measurements to a factor table."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from inventory.api.arguments import TableOrPath
from inventory.errors import InputError, Problems, listing
from inventory.lab.arguments import shares
from inventory.lab.burns import Burn
from inventory.lab.factors import burn_factors
from inventory.lab.gases import air_moles_per_m3
from inventory.lab.summary import factor_table
from inventory.notices import notify
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.lab.measurements import Settings, read_measurements
from inventory.readers.tables import table_source


def derive(
    path: TableOrPath,
    *,
    carbon: float | TableOrPath | None = None,
    ash_share: float | str | None = None,
    ash_carbon: float | str | None = None,
    particle_carbon: float | str | None = None,
    material: str | None = None,
    background: str | tuple[float | str, float | str] | None = None,
    split: float | str | None = None,
    temperature: str | None = None,
    pressure: str | None = None,
    ignore: str | Iterable[str] = (),
    by_burn: bool = False,
    unit: str = "g/kg",
    out: str | PathLike[str] | None = None,
    plot: str | PathLike[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Derive emission factors per dry mass from burn measurements, by carbon mass balance.

    Args:
        path: A file or DataFrame of measurements, in one of the layouts in docs/lab.md.
        carbon: The dry fuel's carbon share, or a composition's name, path or DataFrame.
        ash_share: Ash as a share of the dry fuel.
        ash_carbon: Carbon as a share of the ash.
        particle_carbon: Carbon as a share of the particles' mass.
        material: What was burned, where the file does not say.
        background: The period of a raw record that holds no smoke.
        split: The time at which smouldering begins.
        temperature: The temperature at which the mass concentrations are stated.
        pressure: The pressure at which they are stated.
        ignore: Columns or species to leave out.
        by_burn: Give each burn's factors, in place of the mean for each material.
        unit: The unit of the factors.
        out: A file to save the table as.
        plot: A file for a picture of each time series with its phases.
        sheet: The workbook's sheet.
        encoding: The text's encoding, such as "cp1252".
        decimal: The decimal mark, "." or ",".

    Returns:
        A factor table that a recipe can use.

    Example:
        >>> inventory.derive("burns.csv", carbon="50 %")
    """
    source = table_source(path, "measurements")
    for target in (out, plot):
        if target is not None and isinstance(source, Path) and Path(target).resolve() == source.resolve():
            raise InputError(f"{target} holds the measurements; write the result to another file")
    given = {
        "carbon": _fuel_carbon(carbon),
        "ash_share": ash_share,
        "ash_carbon": ash_carbon,
        "particle_carbon": particle_carbon,
    }
    settings = Settings(
        shares={name: float(shares(share, name)) for name, share in given.items() if share is not None},
        material=material,
        background=" to ".join(map(str, background)) if isinstance(background, tuple) else background,
        split=None if split is None else str(split),
        temperature=temperature,
        pressure=pressure,
        ignore=[ignore] if isinstance(ignore, str) else list(ignore),
    )
    burns = read_measurements(source, settings, sheet=sheet, encoding=encoding, decimal=decimal)
    _note_shared_carbon(burns, settings.shares.get("carbon"))
    problems = Problems(str(source))
    results = []
    for burn in burns:
        with problems.catching():
            results.append(burn_factors(burn))
    problems.raise_if_any()
    table = factor_table(results, origin=source.name, unit=unit, by_burn=by_burn)
    names = {code: pollutant.name for code, pollutant in pollutant_catalogue().by_code.items()}
    place = list(table.columns).index("pollutant") + 1
    table.insert(place, "pollutant_name", [names.get(code, code) for code in table["pollutant"]])
    if plot is not None:
        from inventory.exports.burn_plot import draw_burns, save_plot

        save_plot(draw_burns(results, air_mol_per_m3=air_moles_per_m3(temperature, pressure)), Path(plot))
    if out is not None:
        from inventory.exports.tables.tabular import write_frame

        write_frame(table, Path(out))
    return table


def _fuel_carbon(carbon: float | TableOrPath | None) -> float | str | None:
    if not isinstance(carbon, str | PathLike | pd.DataFrame):
        return carbon
    if isinstance(carbon, str) and re.fullmatch(r"[-+\d.,eE\s]*(%|percent)?", carbon):
        return carbon
    from inventory.api.library import composition_carbon

    named = table_source(carbon, "carbon") if isinstance(carbon, pd.DataFrame) else str(carbon)
    share = composition_carbon(named)
    notify(f"The composition {named} gives {100 * share:.1f} % carbon.", code="carbon-from-composition")
    return share


def _note_shared_carbon(burns: list[Burn], carbon: float | None) -> None:
    materials = dict.fromkeys(burn.material for burn in burns if burn.fuel.carbon == carbon)
    if len(materials) > 1:
        notify(
            f"One carbon share serves {listing(materials)}; a `carbon` column gives each its own.",
            code="one-carbon-share",
        )
