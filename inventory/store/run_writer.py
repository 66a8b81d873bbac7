"""Writes a run, with the datasets that it read."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from inventory.bundled import software_version
from inventory.errors import InputError
from inventory.model.arrays import Floats, Indices
from inventory.model.datasets import Dataset
from inventory.model.pollutants import Pollutant
from inventory.model.runs import BurnedMass, Input, Override, Result, Source
from inventory.store.accounts import write_accounts
from inventory.store.areas import write_areas, write_piece_patterns
from inventory.store.datasets import StoredDataset, add_dataset, find_by_digest
from inventory.store.geographies import RegionIds
from inventory.store.measures import write_measures
from inventory.store.names import split_version
from inventory.store.notices import write_notices
from inventory.store.runs import next_version
from inventory.store.schema import runs as tables
from inventory.store.schema.columns import MONTHS
from inventory.store.writer import Writer


def write_run(writer: Writer, result: Result, datasets: Sequence[Dataset[Any]]) -> Result:
    from inventory.units import kilograms_in  # pint is slow to import, and reading needs none of it

    _check_name(result.name)
    calculation, runs = result.calculation, tables.runs
    used, geography_id = _link_datasets(writer, result, datasets)
    result = replace(
        result,
        version=next_version(writer.connection, result.name),
        software=software_version(),
        created=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        datasets=tuple(stored.version for stored in used),
    )
    run_id = writer.next_id(runs)
    writer.records(
        runs,
        [result],
        id=run_id,
        title=calculation.title,
        year=[calculation.year],
        first_month=calculation.first_month,
        prepared_by=calculation.prepared_by,
        prepared_for=calculation.prepared_for,
        unit=calculation.unit,
        kg_per_unit=kilograms_in(calculation.unit),
        geography_id=geography_id,
    )
    writer.records(tables.run_datasets, used, run_id=run_id, dataset_id=[stored.id for stored in used])
    write_notices(writer, tables.run_notices, result.notices, run_id=run_id)
    _write_pollutants(writer, run_id, list(calculation.pollutants.values()))
    write_measures(writer, run_id, calculation.measures)
    write_accounts(writer, run_id, calculation.accounts)

    numbering = RegionIds.of(writer.connection, geography_id)
    region_ids = numbering.ids(calculation.regions)
    count = len(region_ids)
    writer.columns(tables.run_regions, count, run_id=run_id, position=range(count), region_id=region_ids)
    if calculation.areas:
        write_areas(writer, run_id, calculation.areas, region_ids)
    for item in calculation.inputs.values():
        _write_input(writer, run_id, item, numbering, region_ids)
    for source, burning in zip(calculation.sources, result.burning, strict=True):
        source_id = _write_source(writer, run_id, source)
        _write_burning(writer, source_id, source, burning, region_ids)
        if calculation.areas:
            write_piece_patterns(writer, source_id, calculation.areas, burning)
        _write_rates(writer, source_id, source, burning, list(calculation.pollutants))
    return result


def _check_name(name: str) -> None:
    if not name.strip():
        raise InputError("a run needs a name")
    if split_version(name)[1] is not None:
        raise InputError(f"a run cannot be named `{name}`, since `@` and a number pick a version")


def _link_datasets(
    writer: Writer, result: Result, datasets: Sequence[Dataset[Any]]
) -> tuple[list[StoredDataset], int]:
    """Every dataset of the run, and the id of its geography."""
    given = {dataset.digest: add_dataset(writer, dataset) for dataset in datasets}
    used = {}
    for named in result.datasets:
        if not (stored := given.get(named.digest) or find_by_digest(writer.connection, named.digest)):
            raise InputError(
                f"the run read the {named.kind} `{named.name}`, which this database lacks; run it again here"
            )
        used[named.digest] = stored
    used |= given
    geographies = [
        *(given[dataset.digest] for dataset in datasets if dataset.content is result.calculation.geography),
        *(stored for stored in used.values() if stored.version.kind == "geography"),
    ]
    if not geographies:
        raise ValueError("a run's datasets must include its geography")
    return list(used.values()), geographies[0].id


def _write_pollutants(writer: Writer, run_id: int, pollutants: list[Pollutant]) -> None:
    writer.records(tables.run_pollutants, pollutants, run_id=run_id)
    codes = [pollutant.code for pollutant in pollutants for _ in pollutant.aliases]
    writer.columns(
        tables.run_pollutant_aliases,
        len(codes),
        run_id=run_id,
        pollutant=codes,
        position=[at for pollutant in pollutants for at in range(len(pollutant.aliases))],
        alias=[alias for pollutant in pollutants for alias in pollutant.aliases],
    )


def _write_input(writer: Writer, run_id: int, item: Input, numbering: RegionIds, region_ids: Indices) -> None:
    input_id = writer.next_id(tables.inputs)
    writer.records(tables.inputs, [item], id=input_id, run_id=run_id, is_regional=item.regional is not None)
    origins = numbering.ids(np.array(list(item.estimates), np.int64))
    writer.records(
        tables.input_estimates, list(item.estimates.values()), input_id=input_id, region_id=origins
    )
    overrides = [*item.overridden.values(), *[Override("", "", ())] * len(item.ranged_rows)]
    writer.records(
        tables.input_origins,
        overrides,
        input_id=input_id,
        role=[role for role in tables.ORIGIN_ROLES for _ in getattr(item, role)],
        region_id=numbering.ids(np.array([*item.overridden, *item.ranged_rows], np.int64)),
        override=[override.table if override.is_in_total else "" for override in overrides],
        override_citation=[override.citation for override in overrides],
    )
    if item.regional:
        writer.columns(
            tables.input_values,
            len(region_ids),
            input_id=input_id,
            region_id=region_ids,
            value=item.regional.values,
            origin_region_id=numbering.ids(item.regional.origins),
            origin_share=item.regional.weights,
        )
        key = {"input_id": input_id, "region_id": region_ids}
        if item.regional.by_month is not None:
            writer.columns(tables.input_months, len(region_ids), **key, **_by_month(item.regional.by_month))
        if item.regional.log_rows is not None:
            writer.columns(tables.input_log_rows, len(region_ids), **key, row_count=item.regional.log_rows)


def _write_source(writer: Writer, run_id: int, source: Source) -> int:
    source_id = writer.next_id(tables.sources)
    moisture = {name: getattr(source.moisture, part, None) for part, name in tables.MOISTURE_COLUMNS.items()}
    writer.records(
        tables.sources,
        [source],
        **moisture,
        id=source_id,
        run_id=run_id,
        **_by_month(np.array([source.monthly])),
    )
    writer.records(tables.source_materials, source.materials, source_id=source_id)
    writer.records(tables.applied_factors, source.factors, source_id=source_id)
    if mixes := source.mixes:
        count, materials = mixes.fractions.shape
        writer.columns(
            tables.source_mixes,
            count * materials,
            source_id=source_id,
            mix=np.repeat(np.arange(count), materials),
            material=source.material_names * count,
            origin_region=np.repeat(np.array(mixes.origins, object), materials),
            fraction=mixes.fractions.ravel(),
        )
    if profiles := source.profiles:
        count = len(profiles.shares)
        writer.columns(
            tables.source_profiles,
            count,
            source_id=source_id,
            profile=range(count),
            origin_region=profiles.origins,
            **_by_month(profiles.shares),
        )
    return source_id


def _write_burning(
    writer: Writer, source_id: int, source: Source, burning: BurnedMass, region_ids: Indices
) -> None:
    # `squeeze` refuses a calculation with several trials, which is not a run.
    mass_kg, shares = burning.mass_kg.squeeze(-1), burning.shares.squeeze(-1)
    writer.columns(
        tables.burned_masses,
        len(region_ids),
        source_id=source_id,
        region_id=region_ids,
        before_measures_kg=mass_kg,
        pattern=burning.pattern,
        **({"mix": source.mixes.of_region} if source.mixes else {}),
        **({"profile": source.profiles.of_region} if source.profiles else {}),
    )
    patterns, materials = len(shares), len(source.materials)
    writer.columns(
        tables.burn_patterns,
        patterns * materials,
        source_id=source_id,
        pattern=np.repeat(np.arange(patterns), materials),
        material=np.tile(np.array(source.material_names, object), patterns),
        **_by_month(shares.reshape(-1, len(MONTHS))),
    )


def _write_rates(
    writer: Writer, source_id: int, source: Source, burning: BurnedMass, codes: list[str]
) -> None:
    """For a kilogram before measures: what it emits, how much of it can burn, and how much has a factor."""
    from inventory.engine.emissions import factor_matrix  # reading a run needs none of the engine

    shares = burning.shares[..., 0].sum(axis=2, keepdims=True)  # [pattern, material, 1]
    combustible = shares * np.array([[material.combustible] for material in source.materials])
    measured = {(factor.material, factor.pollutant) for factor in source.factors}
    has_factor = np.array([[(name, code) in measured for code in codes] for name in source.material_names])
    writer.columns(
        tables.emission_rates,
        len(shares) * len(codes),
        source_id=source_id,
        pattern=np.repeat(np.arange(len(shares)), len(codes)),
        pollutant=codes * len(shares),
        is_emitted=[code in source.pollutants for code in codes] * len(shares),
        kg_per_kg=(shares * factor_matrix(source, codes)[..., 0]).sum(axis=1).ravel(),
        combustible=np.repeat(combustible.sum(axis=(1, 2)), len(codes)),
        covered=(combustible * has_factor).sum(axis=1).ravel(),
    )


def _by_month(shares: Floats) -> dict[str, Floats]:
    return {f"{month}_share": column for month, column in zip(MONTHS, shares.T, strict=True)}
