"""Reads a stored run back as the `Result` that was saved."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from inventory.model.arrays import Indices
from inventory.model.estimates import Estimate
from inventory.model.pollutants import Pollutant
from inventory.model.regions import Geography
from inventory.model.runs import (
    DEFAULT,
    AppliedFactor,
    BurnedMass,
    Calculation,
    Input,
    Material,
    Override,
    Profiles,
    RegionalMixes,
    RegionalValues,
    Result,
    Source,
)
from inventory.store.accounts import read_accounts
from inventory.store.areas import read_areas, with_piece_patterns
from inventory.store.datasets import StoredDataset, list_datasets
from inventory.store.geographies import RegionIds
from inventory.store.measures import read_measures
from inventory.store.notices import read_notices
from inventory.store.reader import Reader, build
from inventory.store.schema import runs as tables
from inventory.store.schema.columns import MONTHS
from inventory.store.schema.datasets import datasets

_MONTH_COLUMNS = [f"{month}_share" for month in MONTHS]


def read_run(
    reader: Reader, run_id: int, geography_of: Callable[[Reader, StoredDataset], Geography]
) -> Result:
    (run,) = reader.rows(tables.runs, id=run_id)
    dataset_ids = [link["dataset_id"] for link in reader.rows(tables.run_datasets, run_id=run_id)]
    used = {stored.id: stored for stored in list_datasets(reader.connection, datasets.c.id.in_(dataset_ids))}
    numbering = RegionIds.of(reader.connection, run["geography_id"])
    (region_ids,) = reader.arrays(tables.run_regions, {"region_id": float}, run_id=run_id)
    order = np.argsort(np.argsort(region_ids))  # from the tables' order, which is by id, to the run's
    source_rows = reader.rows(tables.sources, run_id=run_id)
    sources = {row["id"]: _read_source(reader, row, order) for row in source_rows}
    areas = read_areas(reader, run_id, region_ids.astype(np.int64))
    calculation = build(
        Calculation,
        run,
        geography=geography_of(reader, used[run["geography_id"]]),
        regions=numbering.indices(region_ids),
        inputs={
            row["name"]: _read_input(reader, row, numbering, order)
            for row in reader.rows(tables.inputs, run_id=run_id)
        },
        sources=tuple(sources.values()),
        measures=read_measures(reader, run_id),
        pollutants=_read_pollutants(reader, run_id),
        hidden_sources=(),
        areas=areas,
        accounts=read_accounts(reader, run_id),
    )
    return build(
        Result,
        run,
        calculation=calculation,
        burning=tuple(
            with_piece_patterns(reader, source_id, areas, _read_burning(reader, source_id, source, order))
            for source_id, source in sources.items()
        ),
        notices=read_notices(reader, tables.run_notices, run_id=run_id),
        datasets=tuple(used[dataset_id].version for dataset_id in dataset_ids),
    )


def _read_pollutants(reader: Reader, run_id: int) -> dict[str, Pollutant]:
    aliases = reader.grouped(tables.run_pollutant_aliases, "pollutant", run_id=run_id)
    return {
        row["code"]: build(Pollutant, row, aliases=tuple(alias["alias"] for alias in aliases[row["code"]]))
        for row in reader.rows(tables.run_pollutants, run_id=run_id)
    }


def _read_input(reader: Reader, row: dict[str, Any], numbering: RegionIds, order: Indices) -> Input:
    estimates = {
        DEFAULT if given["region_id"] is None else given["region_id"] - numbering.first: build(
            Estimate, given
        )
        for given in reader.rows(tables.input_estimates, input_id=row["id"])
    }
    regional = None
    if row["is_regional"]:
        types = dict.fromkeys(["value", "origin_region_id", "origin_share"], float)
        values, origin_ids, weights = reader.arrays(tables.input_values, types, input_id=row["id"])
        months = reader.arrays(tables.input_months, dict.fromkeys(_MONTH_COLUMNS, float), input_id=row["id"])
        (log_rows,) = reader.arrays(tables.input_log_rows, {"row_count": np.int64}, input_id=row["id"])
        of_log = (array if len(array) else None for array in (np.column_stack(months), log_rows))
        regional = RegionalValues(values, numbering.indices(origin_ids), weights, *of_log).of(order)
    listed = reader.grouped(tables.input_origins, "role", input_id=row["id"])
    origins = defaultdict(list)
    for own in listed["overridden"]:
        told = own if own["override"] else row
        key = (told["override"], told["override_citation"], told["base_year"], told is own)
        origins[key].append(own["region_id"] - numbering.first)
    return build(
        Input,
        row,
        estimates=estimates,
        regional=regional,
        overrides=tuple(Override(*key[:2], tuple(its), *key[2:]) for key, its in origins.items()),
        ranged_rows=tuple(own["region_id"] - numbering.first for own in listed["ranged_rows"]),
    )


def _read_source(reader: Reader, row: dict[str, Any], order: Indices) -> Source:
    moisture = {part: row[name] for part, name in tables.MOISTURE_COLUMNS.items()}
    materials = reader.records(Material, tables.source_materials, source_id=row["id"])
    return build(
        Source,
        row,
        monthly=tuple(row[column] for column in _MONTH_COLUMNS),
        materials=materials,
        moisture=None if moisture["value"] is None else Estimate(**moisture),
        mixes=_read_mixes(reader, row["id"], materials, order),
        profiles=_read_profiles(reader, row["id"], order) if row["months_table"] else None,
        factors=reader.records(AppliedFactor, tables.applied_factors, source_id=row["id"]),
    )


def _read_mixes(
    reader: Reader, source_id: int, materials: tuple[Material, ...], order: Indices
) -> RegionalMixes | None:
    if not (mixes := reader.grouped(tables.source_mixes, "mix", source_id=source_id).values()):
        return None
    (of_region,) = reader.arrays(tables.burned_masses, {"mix": np.int64}, source_id=source_id)
    by_name = [{row["material"]: row["fraction"] for row in rows} for rows in mixes]
    fractions = np.array([[mix[material.name] for material in materials] for mix in by_name])
    return RegionalMixes(of_region[order], fractions, tuple(rows[0]["origin_region"] for rows in mixes))


def _read_profiles(reader: Reader, source_id: int, order: Indices) -> Profiles:
    types = {"origin_region": object} | dict.fromkeys(_MONTH_COLUMNS, float)
    origins, *months = reader.arrays(tables.source_profiles, types, source_id=source_id)
    (of_region,) = reader.arrays(tables.burned_masses, {"profile": np.int64}, source_id=source_id)
    return Profiles(of_region[order], np.column_stack(months), tuple(origins))


def _read_burning(reader: Reader, source_id: int, source: Source, order: Indices) -> BurnedMass:
    mass_kg, pattern = reader.arrays(
        tables.burned_masses, {"before_measures_kg": float, "pattern": np.int64}, source_id=source_id
    )
    types = {"pattern": np.int64, "material": object} | dict.fromkeys(_MONTH_COLUMNS, float)
    patterns, names, *months = reader.arrays(tables.burn_patterns, types, source_id=source_id)
    position = {name: at for at, name in enumerate(source.material_names)}
    shares = np.zeros((len(patterns) // len(position), len(position), len(MONTHS)))
    shares[patterns, [position[name] for name in names]] = np.column_stack(months)
    return BurnedMass(mass_kg[order, np.newaxis], pattern[order], shares[..., np.newaxis])
