"""The bundled factor sets and compositions."""

from dataclasses import replace
from functools import cache
from typing import Any

from inventory.bundled import DATA
from inventory.model.datasets import Dataset
from inventory.model.factors import FUEL_SHARES, Composition, Factor, FactorTable, Fuel
from inventory.readers.catalogue import bundled_index, bundled_rows, entry_notices, references
from inventory.readers.datasets.compositions import read_composition
from inventory.readers.datasets.factors import read_factors


@cache
def pm_from_co() -> tuple[Factor, ...]:
    """Estimates of PM as a share of CO, for sets that measured none."""
    return tuple(
        Factor(
            material=row["material"],
            pollutant=row["pollutant"],
            value=float(row["value"]),
            unit=row["unit"],
            sd=float(row["sd"]),
            basis=row["basis"],
            printed_name=row["printed_name"],
            original=row["original"],
            inferred=row["inferred"] == "true",
            citation=row["source"],
            note=row["note"],
        )
        for row in bundled_rows("factor_estimates/pm-from-co.csv")
    )


@cache
def bundled_factors(name: str) -> Dataset[FactorTable]:
    entry = bundled_index("factors")[name]
    table = read_factors(DATA / "factors" / f"{name}.csv", encoding="utf-8", decimal=".")
    measured: dict[str, dict[str, Any]] = {
        row["material"]: {field: float(row[field]) for field in FUEL_SHARES if row[field]}
        for row in bundled_rows("factors/fuels.csv")
        if row["set"] == name
    }
    written = entry.get("material_notices", {})
    notices = dict(zip(written, entry_notices({"notices": written.values()}), strict=True))
    fuels = tuple(
        Fuel(
            material,
            notice=notices.get(material, ""),
            is_measured_mix=material == entry.get("measured_mix"),
            **measured.get(material, {}),
        )
        for material in table.materials
    )
    return Dataset(name, replace(table, fuels=fuels), references()[entry["reference"]], entry_notices(entry))


@cache
def bundled_composition(name: str) -> Dataset[Composition]:
    entry = bundled_index("compositions")[name]
    content = read_composition(DATA / "compositions" / f"{name}.csv", encoding="utf-8", decimal=".")
    return Dataset(name, content, references()[entry["reference"]], entry_notices(entry))
