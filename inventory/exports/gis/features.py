"""One feature per region: as a GeoDataFrame, GeoPackage, GeoJSON, GeoParquet or shapefile."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.exports.gis.geopackage import Layer, write_geopackage
from inventory.exports.gis.names import Field, unique_names
from inventory.exports.gis.regional import RegionalTable, regional_table
from inventory.exports.gis.shapefile import write_shapefile
from inventory.exports.gis.shapes import require_boundaries
from inventory.exports.request import ExportRequest
from inventory.model.boundaries import Boundaries
from inventory.model.runs import Calculation
from inventory.notices import notify

_LABELS = (
    "region",
    "region_name",
    "run",
    "baseline_run",
    "year",
    "unit",
    "months",
    "fid",
    "geom",
    "geometry",
)
_EVERY_LEVEL = "all"


def to_geodataframe(view: View, boundaries: Boundaries | None, level: str | None) -> gpd.GeoDataFrame:
    """In WGS 84. A region without a shape keeps its row, with no geometry."""
    boundaries = require_boundaries(boundaries)
    return _layer(regional_table(view, level), boundaries).features


def write_gis(request: ExportRequest) -> None:
    path, boundaries = request.path, require_boundaries(request.boundaries)
    levels = _layer_levels(request)
    layers = {name: _layer(regional_table(request.view, levels[name]), boundaries) for name in levels}
    first = next(iter(layers.values()))
    try:
        if request.format == "shapefile":
            write_shapefile(first.features, first.fields, path, request.day)
        elif request.format == "gpkg":
            write_geopackage(layers, request)
        else:
            with written_whole(path) as staged:
                if request.format == "geoparquet":
                    first.features.to_parquet(staged, index=False)
                else:
                    text = first.features.to_json(drop_id=True, ensure_ascii=False)
                    staged.write_text(text, encoding="utf-8")
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"cannot write {path}: {error}") from None


def _layer_levels(request: ExportRequest) -> dict[str, str | None]:
    """Each layer's name, and the level that it sums to."""
    calculation = request.view.calculation
    if (request.level or "").casefold() != _EVERY_LEVEL or _EVERY_LEVEL in calculation.geography.level_names:
        return {request.view.quantity: request.level}
    if request.format != "gpkg":
        raise InputError(f"a {request.format} file holds one level; a GeoPackage (.gpkg) holds them all")
    return {level: level for level in _levels_in_use(calculation)}


def _levels_in_use(calculation: Calculation) -> list[str]:
    """From the smallest regions up to the first that holds the whole run. Those above would repeat it."""
    levels = []
    for level in reversed(calculation.geography.level_names):
        owners = np.unique(calculation.geography.at_level(level)[calculation.regions])
        if owners[-1] >= 0:
            levels.append(level)
            if len(owners) == 1:
                break
    return levels


def _layer(table: RegionalTable, boundaries: Boundaries) -> Layer:
    # Outer rings run anticlockwise, as GeoJSON requires.
    shapes = shapely.orient_polygons(table.shapes(boundaries))
    table.report_shapeless(shapely.is_missing(shapes), "are kept as features with no geometry")
    calculation = table.runs[0].calculation
    wanted = list(_value_columns(table))
    names = unique_names(
        (code if quantity == "emissions" else f"{code}_{quantity}" for code, quantity, _ in wanted),
        reserved=(
            *_LABELS,
            *(["sources"] if calculation.hidden_sources else []),
            *(["area", "partial"] if calculation.areas else []),
        ),
    )
    columns: dict[str, Any] = {"region": table.codes, "region_name": table.names}
    fields = {}
    for name, (code, quantity, values) in zip(names, wanted, strict=True):
        columns[name] = pd.array(values, dtype="str") if quantity == "note" else values
        unit = {"coverage": "1", "change_percent": "%", "note": ""}.get(quantity, table.unit)
        fields[name] = Field(name, code, table.pollutant_name(code), quantity, unit)
        if quantity == "emissions" and name != code:
            notify(
                f"The name `{code}` is taken, so that pollutant's column is `{name}`.", code="column-renamed"
            )
    columns |= zip(("run", "baseline_run"), (run.label for run in table.runs), strict=False)
    if calculation.hidden_sources:
        columns["sources"] = ", ".join(source.name for source in calculation.sources)
    if table.view.part is not None:
        columns |= {"area": table.view.place_names(), "partial": table.is_partial.astype(int)}
    columns |= {"year": calculation.reporting_year.cell, "unit": table.unit}
    if table.view.season:
        columns["months"] = table.view.season
    frame = gpd.GeoDataFrame(columns, geometry=shapes, crs="EPSG:4326")
    return Layer(table, frame, [fields.get(name, Field(name)) for name in columns])


def _value_columns(table: RegionalTable) -> Iterator[tuple[str, str, Any]]:
    """Pollutant, quantity and values. Coverage and notes appear only where they have something to say."""
    arrays = {**table.values, "note": table.notes()}
    for column, code in enumerate(table.pollutants):
        for quantity, array in arrays.items():
            values = array[:, column]
            if quantity == "note":
                if values.any():
                    yield code, quantity, np.where(values == "", None, values)  # type: ignore[call-overload]
            elif quantity != "coverage" or (values < 1).any():
                yield code, quantity, values
