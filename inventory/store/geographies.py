"""A geography's rows, and the ids by which runs refer to its regions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, func, select

from inventory.model.arrays import Floats, Indices
from inventory.model.regions import NO_REGION, Geography, Succession
from inventory.store.reader import Reader
from inventory.store.schema.datasets import geographies, region_successions, regions
from inventory.store.writer import Writer


@dataclass(frozen=True)
class RegionIds:
    """Turns a geography's indices into ids and back. A negative index, meaning no region, is NULL."""

    first: int

    @classmethod
    def of(cls, connection: Connection, dataset_id: int) -> "RegionIds":
        lowest = select(func.min(regions.c.id)).where(regions.c.dataset_id == dataset_id)
        return cls(connection.execute(lowest).scalar_one())

    def ids(self, indices: Indices) -> NDArray[Any]:
        ids = indices + self.first
        return np.where(indices < 0, np.array(None), ids) if (indices < 0).any() else ids

    def indices(self, ids: Floats) -> Indices:
        return np.where(np.isnan(ids), NO_REGION, ids - self.first).astype(np.int64)


def write_geography(writer: Writer, dataset_id: int, geography: Geography) -> None:
    numbering = RegionIds(writer.next_id(regions))
    order = np.argsort(geography.depths, kind="stable")  # parents first, for the foreign key
    writer.columns(
        regions,
        len(geography),
        id=numbering.ids(order),
        dataset_id=dataset_id,
        code=geography.codes[order],
        name=geography.names[order],
        parent_id=numbering.ids(geography.parents[order]),
        level=geography.levels[order],
        alias=geography.aliases[order],
        is_optional=geography.optional[order],
        also_levels="" if geography.also_levels is None else geography.also_levels[order],
    )
    writer.records(geographies, [geography], dataset_id=dataset_id)
    writer.records(region_successions, geography.successions, dataset_id=dataset_id)


def read_geography(reader: Reader, dataset_id: int) -> Geography:
    types = {
        "code": object,
        "name": object,
        "parent_id": float,
        "level": object,
        "alias": object,
        "is_optional": bool,
        "also_levels": object,
    }
    codes, names, parent_ids, levels, aliases, optional, also = reader.arrays(
        regions, types, dataset_id=dataset_id
    )
    parents = RegionIds.of(reader.connection, dataset_id).indices(parent_ids)
    successions = reader.records(Succession, region_successions, dataset_id=dataset_id)
    (row,) = reader.rows(geographies, dataset_id=dataset_id)
    about = {name: row[name] for name in ("boundaries", "code_system", "within")}
    also_levels = also if any(also) else None
    return Geography(
        codes, names, parents, levels, aliases, optional, successions, also_levels=also_levels, **about
    )
