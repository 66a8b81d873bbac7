"""Writes and reads a run's areas, and the pieces of regions that lie in them."""

from dataclasses import replace

import numpy as np

from inventory.model.areas import NO_AREA, Area, Pieces
from inventory.model.arrays import Indices
from inventory.model.runs import BurnedMass
from inventory.store.reader import Reader
from inventory.store.schema import runs as tables
from inventory.store.writer import Writer


def write_areas(writer: Writer, run_id: int, pieces: Pieces, region_ids: Indices) -> None:
    writer.records(tables.run_areas, pieces.areas, run_id=run_id)
    count = len(pieces.region)
    writer.columns(
        tables.run_pieces,
        count,
        run_id=run_id,
        position=range(count),
        region_id=region_ids[pieces.region],
        share=pieces.share,
    )
    for area in pieces.area_of.values():
        inside = np.flatnonzero(area != NO_AREA)
        writer.columns(tables.piece_areas, len(inside), run_id=run_id, piece=inside, area=area[inside])


def read_areas(reader: Reader, run_id: int, region_ids: Indices) -> Pieces | None:
    areas = tuple(Area(row["level"], row["name"]) for row in reader.rows(tables.run_areas, run_id=run_id))
    if not areas:
        return None
    types = {"region_id": np.int64, "share": float}
    ids, share = reader.arrays(tables.run_pieces, types, run_id=run_id)
    piece, area = reader.arrays(tables.piece_areas, {"piece": np.int64, "area": np.int64}, run_id=run_id)
    levels = np.array([own.level for own in areas], object)
    area_of = {level: np.full(len(ids), NO_AREA) for level in dict.fromkeys(levels)}
    for level, own in area_of.items():
        own[piece[levels[area] == level]] = area[levels[area] == level]
    order = np.argsort(region_ids)
    return Pieces(order[np.searchsorted(region_ids[order], ids)], share, areas, area_of)


def write_piece_patterns(writer: Writer, source_id: int, pieces: Pieces, burned: BurnedMass) -> None:
    patterns = burned.patterns_of(pieces)
    own = np.flatnonzero(patterns != pieces.of(burned.pattern))
    writer.columns(tables.piece_patterns, len(own), source_id=source_id, piece=own, pattern=patterns[own])


def with_piece_patterns(
    reader: Reader, source_id: int, pieces: Pieces | None, burned: BurnedMass
) -> BurnedMass:
    if pieces is None:
        return burned
    piece, own = reader.arrays(
        tables.piece_patterns, {"piece": np.int64, "pattern": np.int64}, source_id=source_id
    )
    patterns = pieces.of(burned.pattern)
    patterns[piece] = own
    return replace(burned, piece_pattern=patterns)
